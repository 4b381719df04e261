import os
from dataclasses import replace

import pytest

from offline_evaluation.runs.journal import read_journal
from operator_console.study.conductor import Conductor, Look, Untrained
from operator_console.study.desk import StudyDesk
from operator_console.study.folder import StudyFolder
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_simulation.world.scene import SHIPPED

STUDY = """version: 1
participants: [Ann, Bo]
conditions: {plain: {}, slow: {source: jog, linear_speed: 0.05}}
scenes: [go_and_pickup]
time_limit_s: 60
"""
TASKS = STUDY.replace("scenes: [go_and_pickup]", "tasks: {cup: Lift the cup.}")


class Lab:
    """Notes what it is asked, and refuses the calls that are named in `failing`."""

    def __init__(self):
        self.seen, self.calls, self.failing = Look("armband", "classic", False), [], {}

    def _note(self, name, *arguments):
        if name in self.failing:
            raise self.failing[name]
        self.calls.append((name, *arguments))

    def set_up(self, participant, condition):
        self._note("set_up", participant, condition.source)
        self.seen = replace(self.seen, source=condition.source)

    def reset(self, scene):
        self._note("reset", scene)
        self.seen = replace(self.seen, scene=scene, success=False)
        return "Lift the can."

    def start_recording(self, bag):
        self._note("start_recording", bag.name)
        bag.mkdir()

    def stop_recording(self):
        self._note("stop_recording")

    def disarm(self):
        self._note("disarm")

    def mark(self, trial, ended):
        self._note("mark", trial.name, trial.outcome if ended else "start")

    def look(self):
        return self.seen


def folder_of(tmp_path, text=STUDY, **options):
    (tmp_path / "my.yaml").write_text(text)
    folder = StudyFolder.of(str(tmp_path / "my.yaml"), "", data := DataSettings(str(tmp_path / "data")))
    folder.check(data, **options)
    folder.make()
    return folder


def led(tmp_path, text=STUDY):
    return Conductor(folder_of(tmp_path, text), lab := Lab()), lab


def outcomes(tmp_path):
    return [trial.outcome for trial in read_journal(tmp_path / "data/studies/my").trials.values()]


def upcoming(conductor):
    return (slot := conductor.state["next"]) and (slot["participant"], slot["condition"])


def test_a_trial_is_set_up_before_it_is_recorded_and_marked_within_its_bag(tmp_path):
    conductor, lab = led(tmp_path)
    name = conductor.start()
    conductor.watch(0.0)
    lab.seen = replace(lab.seen, success=True)
    conductor.watch(9.0)
    assert name == "001-Ann-plain-go_and_pickup-1" and outcomes(tmp_path) == ["success"]
    assert lab.calls == [
        *[("set_up", "Ann", "armband"), ("reset", "go_and_pickup"), ("start_recording", name)],
        *[("disarm",), ("mark", name, "start"), ("disarm",), ("mark", name, "success"), ("stop_recording",)],
    ]


def test_the_whole_plan_is_led_through_in_its_order(tmp_path):
    (conductor, _), order = led(tmp_path), []
    while slot := upcoming(conductor):
        order.append(slot)
        conductor.judge(conductor.start(), "success")
    assert order == [("Ann", "plain"), ("Ann", "slow"), ("Bo", "slow"), ("Bo", "plain")]
    with pytest.raises(InputError, match="every trial"):
        conductor.start()


def test_only_the_experimenter_or_the_time_limit_judges_a_task(tmp_path):
    conductor, lab = led(tmp_path, TASKS)
    lab.seen = replace(lab.seen, success=True)
    conductor.start()
    for time_s in (100.0, 159.0):
        conductor.watch(time_s)
    assert conductor.state["seconds"] == 59 and conductor.state["next"]["task"] == "Lift the cup."
    conductor.watch(160.0)
    conductor.judge(conductor.start(), "success")
    assert outcomes(tmp_path) == ["failure", "success"] and "reset" not in [call[0] for call in lab.calls]


def test_a_discarded_trial_is_not_offered_again_but_a_repeated_one_is_and_counts_once(tmp_path):
    conductor, _ = led(tmp_path)
    conductor.judge(first := conductor.start(), "discarded")
    assert upcoming(conductor) == ("Ann", "slow")
    conductor.repeat(first)
    assert upcoming(conductor) == ("Ann", "plain")
    conductor.judge(first, "failure")  # The repeat was a slip.
    assert upcoming(conductor) == ("Ann", "slow")
    conductor.repeat(second := conductor.start())
    conductor.judge(conductor.start(), "success")
    with pytest.raises(InputError, match="done again, as 003"):
        conductor.judge(second, "success")
    assert outcomes(tmp_path) == ["failure", "discarded", "success"]


def test_after_a_crash_the_trial_is_kept_as_interrupted_and_offered_again(tmp_path):
    conductor, _ = led(tmp_path)
    conductor.choose("Bo")
    conductor.judge(conductor.start(), "success")
    broken = conductor.start()
    conductor, _ = led(tmp_path)
    assert conductor.state["trials"][0] == {
        "name": broken,
        "outcome": "interrupted",
        "why": "the console ended during it",
    }
    assert conductor.start() == broken.replace("002", "003")
    assert (tmp_path / "data/studies/my/trials" / broken).is_dir()


@pytest.mark.parametrize("change", [{"scheme": "direct"}, {"source": "jog"}, {"assist": True}, {"scene": "shelf"}])
def test_a_condition_that_another_program_changes_interrupts_the_trial(tmp_path, change):
    conductor, lab = led(tmp_path)
    conductor.start()
    before, lab.seen = lab.seen, replace(lab.seen, scene=None)  # The simulator is late for a moment.
    conductor.watch(0.0)
    assert conductor.under_way
    lab.seen = replace(before, success=True, **change)
    conductor.watch(1.0)
    assert conductor.state["trials"][0]["why"] == f"its {next(iter(change))} was changed"
    assert outcomes(tmp_path) == ["interrupted"] and upcoming(conductor) == ("Ann", "plain")


def test_during_a_trial_the_page_may_drive_and_stop_but_not_change_the_condition(tmp_path):
    conductor, _ = led(tmp_path)
    (desk := StudyDesk(conductor)).close()
    desk.check("set_scheme")
    conductor.start()
    for action in ("stop", "disarm", "arm", "jog", "set_mode", "study_judge"):
        desk.check(action)
    for action in ("set_scheme", "set_source", "set_assist", "choose", "set", "undo", "train", "practise"):
        with pytest.raises(InputError, match="under way"):
            desk.check(action)
    for change in (conductor.start, conductor.prepare, lambda: conductor.choose("Bo")):
        with pytest.raises(InputError, match="under way"):
            change()


@pytest.mark.parametrize("call", ["set_up", "reset", "start_recording", "disarm"])
def test_a_trial_that_cannot_be_set_up_or_recorded_never_begins(tmp_path, call):
    conductor, lab = led(tmp_path)
    lab.failing[call] = Untrained("no profile") if call == "set_up" else InputError("no answer")
    with pytest.raises(InputError):
        conductor.start()
    assert (outcomes(tmp_path), conductor.under_way) == ([], False)
    assert conductor.state["untrained"] == "no profile" * (call == "set_up")
    assert (("stop_recording",) in lab.calls) == (call == "disarm")
    lab.failing.clear()
    conductor.judge(conductor.start(), "success")
    assert outcomes(tmp_path) == ["success"] and not conductor.state["untrained"]


def test_a_dead_recorder_or_a_full_disk_is_told_and_the_trial_still_ends(tmp_path):
    conductor, lab = led(tmp_path)
    name = conductor.start()
    lab.failing = {"stop_recording": InputError("not running"), "disarm": InputError("not running")}
    conductor.judge(name, "success")
    assert outcomes(tmp_path) == ["success"] and "may be incomplete" in conductor.state["problem"]
    lab.failing.clear()
    name = conductor.start()
    (journal := tmp_path / "data/studies/my/journal.jsonl").unlink()
    journal.mkdir()
    with pytest.raises(InputError, match="counts as interrupted: cannot write"):
        conductor.judge(name, "success")
    assert lab.calls[-1] == ("stop_recording",) and upcoming(conductor) == ("Ann", "slow")


def test_any_names_make_a_bag_inside_the_folder(tmp_path):
    conductor, _ = led(tmp_path, TASKS.replace("Ann", '"=<b>' + "é" * 45 + '"').replace("plain", "p" * 100))
    conductor.start()
    [trial] = read_journal(tmp_path / "data/studies/my").trials.values()
    assert trial.participant.startswith("=<b>éé") and trial.bag.is_dir()


def test_a_study_may_grow_but_not_change_what_its_trials_were_run_with(tmp_path):
    conductor, _ = led(tmp_path)
    conductor.judge(conductor.start(), "success")
    for old, new, what in (("plain: {}", "plain: {assist: on}", "the condition plain"), ("60", "9", "time_limit_s")):
        with pytest.raises(InputError, match=f"changes {what}"):
            led(tmp_path, STUDY.replace(old, new))
    conductor, _ = led(tmp_path, STUDY.replace("Bo]", "Bo, Cy]").replace("0.05", "0.06"))
    assert (conductor.state["done"], conductor.state["total"]) == (1, 6)
    assert (tmp_path / "data/studies/my/earlier-study.yaml").read_text() == STUDY


def test_a_folder_has_its_own_scenes_and_can_stand_in_for_the_file(tmp_path):
    (own := tmp_path / "desk.yml").write_bytes(SHIPPED["shelf"].read_bytes())
    conductor, _ = led(tmp_path, text := STUDY.replace("go_and_pickup", "desk.yml"))
    conductor.judge(conductor.start(), "success")
    own.write_bytes(SHIPPED["pick_and_place"].read_bytes())
    with pytest.raises(InputError, match="changes the scene desk"):
        led(tmp_path, text)
    own.unlink()
    moved = (tmp_path / "data/studies/my").rename(tmp_path / "moved")
    (folder := StudyFolder.of(str(moved), "", DataSettings())).check(DataSettings())
    assert (folder.path, folder.scene("desk")) == (moved, str(moved / "scenes/desk.yaml"))


def test_a_study_that_cannot_be_run_is_refused_before_its_folder_is_made(tmp_path):
    with pytest.raises(InputError, match=r"my\.yaml: no scene 'shelv'"):
        folder_of(tmp_path, STUDY.replace("go_and_pickup", "shelv"))
    with pytest.raises(InputError, match="for a real arm, give tasks"):
        folder_of(tmp_path, simulated=False)
    assert not (tmp_path / "data").exists()
    (tmp_path / "data/studies/my/photos").mkdir(parents=True)
    with pytest.raises(InputError, match="something other than a study"):
        folder_of(tmp_path)


def test_a_folder_is_for_one_console_and_for_either_people_or_synthetic_operators(tmp_path):
    conductor, _ = led(tmp_path)
    conductor.start()
    descriptor = (folder := folder_of(tmp_path)).lock()
    with pytest.raises(InputError, match="another console"):
        folder.lock()
    os.close(descriptor)
    with pytest.raises(InputError, match="cannot share"):
        folder.check(DataSettings(str(folder.path / "synthetic")))
