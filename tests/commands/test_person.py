import json
import shutil
from functools import partial

import pytest
import yaml

import myoteleop
from bringup.graph import plan
from command_mapper.settings import MapperSettings
from helpers import ROOT, write_takes
from operator_console.training.live_check import clutch_holds
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.people import People
from teleop_common.signals import Take
from teleop_simulation.person.forearm import Forearm


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def people(data):
    return People(DataSettings(str(data)))


def parameters_of(graph, name):
    node = next(node for node in graph.nodes if node.name == name)
    return yaml.safe_load(node.parameter_file.read_text())["/**"]["ros__parameters"]


def test_training_refitting_and_adding_go_to_the_person_and_can_be_undone(cli, folder, data, people):
    ann = ("--person", "Ann", "--data-dir", data)
    for words in (("train", folder), ("refit", folder), ("train", folder, "--add")):
        assert cli(*words, *ann)[0] == 0
    counts = [len(takes) for takes in myoteleop.load_profile(people.named("Ann").profile).wearings]
    assert counts == [25, 50]
    assert "snap" in cli("recognize", next(folder.glob("snap/*")), *ann)[1]
    status, shown, _ = cli("people", "Ann", "--undo", "--data-dir", data)
    assert (status, "refitted the profile" in shown) == (0, True)
    assert [len(takes) for takes in myoteleop.load_profile(people.named("Ann").profile).wearings] == [25, 25]


def test_gestures_of_ones_own_get_jobs_and_no_gestures_get_the_menu(cli, takes, tmp_path, data, people):
    names = {"snap": "wave", "flexion": "hand_open", "finger_gun": "thumbs_up"}
    own = [Take(names.get(take.label, take.label), take.name, take.samples, take.rate_hz) for take in takes]
    for person, chosen in (("Ann", own), ("Bo", [take for take in takes if take.label not in names])):
        assert cli("train", write_takes(tmp_path / person, chosen), "--person", person, "--data-dir", data)[0] == 0
    settings = people.named("Ann").current.settings
    assert {value for name, value in settings.items() if name.endswith("_gesture")} == set(names.values())
    assert (people.named("Bo").current.settings["menu"], "menu" in settings) == (True, False)


def test_a_launch_takes_a_persons_profile_and_settings_but_what_is_typed_wins(cli, folder, data, people):
    cli("train", folder, "--person", "Ann", "--data-dir", data)
    assert cli("people", "ann", "--set", "seat_deg=180", "--set", "idle_disarm_s=30", "--data-dir", data)[0] == 0
    graph = plan("teleop", {"person": "ann", "data_dir": str(data), "idle_disarm_s": "0", "console": "false"})
    assert {parameters_of(graph, name)["profile"] for name in ("mapper", "segmenter", "classifier")} == {
        str(people.named("Ann").profile)
    }
    assert json.loads(parameters_of(graph, "mapper")["personal_settings"]) == {"seat_deg": 180.0}


def test_a_person_with_a_switch_starts_without_a_profile_or_a_page(cli, data):
    for change in ("--add", "--set=clutch=switch"):
        assert cli("people", "Ann", change, "--data-dir", data)[0] == 0
    graph = plan("teleop", {"person": "Ann", "data_dir": str(data), "console": "false"})
    assert all(parameters_of(graph, name)["wait_for_profile"] for name in ("mapper", "segmenter", "classifier"))


def test_whoever_drove_last_drives_again_unless_another_is_named_or_they_cannot_be_loaded(
    cli, folder, data, people, profile_path, caplog
):
    cli("train", folder, "--person", "Ann", "--data-dir", data)
    people.remember("Ann")
    words = {"data_dir": str(data)}
    assert parameters_of(plan("teleop", words), "console")["person"] == "Ann"
    assert "person" not in parameters_of(plan("teleop", words | {"profile": str(profile_path)}), "console")
    with pytest.raises(InputError, match="no profile"):  # With no page, nobody would see who is loaded.
        plan("teleop", words | {"console": "false"})
    people.named("Ann").profile.write_text("damaged")
    assert "person" not in parameters_of(plan("teleop", words), "console") and "Ann drove last" in caplog.text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("people", "Anne"), "did you mean 'Ann'"),
        (("people", "Ann", "--set", "linear_speed=0.5"), "no personal setting"),
        (("people", "Ann", "--set", "dead_zone_deg=40"), "must exceed"),
        (("people", "--undo"), "name the person"),
        (("teleop", "--person", "Ann", "--profile", "x"), "either a profile or a person"),
        (("recognize", "x.csv", "--person", "Ann"), "no profile yet"),
        (("train", "x"), "-o or --person"),
        (("refit", "x", "-o", "y"), "name the new takes"),
        (("record", "--refit", "--person", "Ann"), "no profile yet"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(cli, data, people, words, cause):
    people.add("Ann")
    status, _, errors = cli(*words, "--data-dir", data)
    assert (status, cause in errors, people.named("Ann").numbers()) == (2, True, [1])


@pytest.mark.parametrize("more", [["--refit"], ["--add", "everyday"]])
def test_takes_of_another_clutch_are_not_mixed_into_a_persons_profile(cli, data, people, profile_path, more):
    people.add("Ann").add("trained", partial(shutil.copyfile, profile_path))
    words = ("--person", "Ann", "--clutch-posture", "extension", "--source", "synthetic", "--data-dir", data)
    status, _, errors = cli("record", *more, *words)
    assert (status, "cannot be mixed" in errors, people.named("Ann").numbers()) == (2, True, [1, 2])


def test_the_released_person_of_version_1_and_their_profile_of_format_4_open_whole(data, people):
    """Never make this sample again: it stands for what users have on their disks. It is synthetic."""
    shutil.copytree(ROOT / "tests/samples/data-1", data)
    person = people.named("synthetic")
    settings = MapperSettings().with_personal(person.current.settings)
    assert (settings.seat_deg, settings.menu, people.results_as(person)) == (180, True, ["synthetic", "first name"])
    assert (person.undo().clutch_posture, "seat_deg" in person.current.settings) == ("extension", False)
    hold = Take("squeeze", "", Forearm(9).answer("posture_extension", 5), 200.0)
    assert clutch_holds(hold, myoteleop.load_profile(person.profile))
