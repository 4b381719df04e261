"""`evaluate` on studies, folders of trials, and bags that hold several."""

import csv
import json
import shutil

import pytest
from gesture_msgs.msg import TrialMark

from evaluation.scripted import add_trial, damage, lift, run_info
from teleop_bench.demonstration import marked, record, write_bag


@pytest.fixture
def evaluate(cli):
    def call(*words):
        status, output, errors = cli("evaluate", *words, "--json")
        assert status == 0, errors
        return json.loads(output)

    return call


def column(result, key):
    return [entry[key] for entry in result["trials"]]


def test_a_bag_is_split_at_its_marks_and_the_last_mark_has_the_outcome(tmp_path, evaluate):
    records = [
        *lift(90.0),  # Practice, which nobody marked.
        *marked(lift(100.0, 0.5), "", trial="a", participant="ann"),
        *marked(lift(110.0, 1.0), "success", trial="b", participant="ann"),
        *marked(lift(120.0), "", trial="c", participant="ann")[:-1],
        *marked(lift(130.0, 1.5), "success", trial="d", participant="ann"),
        record(140.0, "trial_marks", TrialMark(event="end", trial="b", outcome="discarded")),
    ]
    result = evaluate(write_bag(tmp_path / "bag", records))
    assert column(result, "outcome") == ["success", "discarded", "interrupted", "success"]
    assert column(result, "experiment_s") == pytest.approx([2.75, 3.25, 2.75, 3.75], abs=0.06)
    [group] = result["groups"]
    assert (group["trials"], group["experiment_s"]["mean"]) == (2, pytest.approx(3.25, abs=0.06))


def test_a_bag_without_marks_is_split_where_the_scene_was_loaded_afresh(tmp_path, evaluate):
    records = [*lift(100.0, 0.5), *lift(105.0, 1.0, height=0.1), *lift(110.0, 1.5), *lift(116.0)[:100]]
    result = evaluate(write_bag(tmp_path / "bag", records))
    assert (column(result, "trial"), column(result, "completed")) == (
        ["bag", "bag (2)", "bag (3)"],
        [True, False, True],
    )
    assert column(result, "experiment_s") == pytest.approx([2.75, 3.0, 3.75], abs=0.06)


def test_several_lifts_that_cannot_be_told_apart_are_warned_of(tmp_path, evaluate, caplog):
    records = [each for start_s in (100.0, 105.0, 110.0) for each in lift(start_s, simulated=False)]
    assert len(evaluate(write_bag(tmp_path / "bag", records))["trials"]) == 1
    assert "lifted 3 times" in caplog.text


def test_a_success_left_over_from_the_trial_before_is_not_taken_for_an_instant_one(tmp_path, evaluate):
    done = [each for each in lift() if each[1] == "/world"][-1]
    records = [(time_s, *done[1:]) if topic == "/world" else (time_s, topic, *rest) for time_s, topic, *rest in lift()]
    [entry] = evaluate(write_bag(tmp_path / "bag", records))["trials"]
    assert not entry["completed"] and "load the scene afresh" in entry["note"]


def test_runs_with_different_speed_limits_are_kept_apart(tmp_path, evaluate, caplog):
    for n, speed in enumerate([0.25, 0.25, 0.1]):
        write_bag(tmp_path / f"run{n}", [run_info(max_linear_speed=speed), *lift()])
    result = evaluate(tmp_path)
    assert column(result, "group") == ["armband (max_linear_speed 0.25)"] * 2 + ["armband (max_linear_speed 0.1)"]
    assert (result["interfaces"], column(result, "participant")) == ({}, ["ann"] * 3)
    assert "differ in max_linear_speed" in caplog.text
    same = evaluate(tmp_path / "run0", tmp_path / "run1", tmp_path / "run1")
    assert (column(same, "group"), list(same["interfaces"]), same["warnings"]) == (["armband"] * 2, ["armband"], [])


def test_interfaces_that_ran_with_different_limits_are_compared_only_with_a_warning(tmp_path, evaluate):
    write_bag(tmp_path / "a", [run_info(), *lift()])
    write_bag(tmp_path / "b", [run_info(max_linear_speed=0.1), *lift(jog=True)])
    result = evaluate(tmp_path)
    assert result["armband_less_jog"] == {} and "differ in max_linear_speed" in result["warnings"][0]


def test_a_change_of_limits_within_a_trial_is_noted(tmp_path, evaluate):
    records = sorted([run_info(), run_info(102.0, max_linear_speed=0.1), *lift()], key=lambda each: each[0])
    assert "max_linear_speed changed" in evaluate(write_bag(tmp_path / "bag", records))["trials"][0]["note"]


def test_older_bags_are_pooled_as_before_but_it_says_that_they_cannot_tell(tmp_path, evaluate):
    result = evaluate(*(write_bag(tmp_path / str(jog), lift(jog=jog)) for jog in (False, True)))
    assert list(result["interfaces"]) == ["armband", "jog"] and "do not say" in result["warnings"][0]


@pytest.mark.slow
def test_a_study_gives_a_row_for_each_trial_and_its_journal_has_the_last_word(tmp_path, evaluate):
    people = ["=1+1", "<b>$\\bo$"]
    for n in range(8):
        records = [run_info(), *lift(100.0 + 10 * (n % 2), 0.5 + 0.5 * (n % 3))]
        add_trial(tmp_path, f"t{n}", records, participant=people[n // 4], condition="ab"[n // 2 % 2])
    add_trial(tmp_path, "slip", lift()).add("judged", "slip", outcome="discarded", why="the band slipped")
    add_trial(tmp_path, "crash", lift(), outcome="")
    result = evaluate(tmp_path, "--csv", tmp_path / "t.csv", "--html", tmp_path / "r.html")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [(row["outcome"], row["counted"]) for row in rows[7:]] == [
        ("success", "1"),
        ("discarded", "0"),
        ("interrupted", "0"),
    ]
    assert [row["participant"] for row in rows[3:5]] == ["'=1+1", people[1]] and rows[0]["max_linear_speed"] == "0.25"
    assert [float(row["experiment_s"]) for row in rows] == column(result, "experiment_s")
    assert (len(result["each_person"]), result["across_people"][0]["tests"]["experiment_s"]["people"]) == (2, 2)
    page = (tmp_path / "r.html").read_text()
    assert "Learning curves in lift" in page and "too few" in page and "<b>" not in page
    assert column(evaluate(tmp_path / "trials/slip"), "outcome") == ["discarded"]


def test_a_damaged_bag_costs_only_its_own_trial_and_says_so(tmp_path, evaluate, caplog):
    names = ["whole", "late", "early", "empty", "gone", "garbled", "after"]
    for name in names:
        add_trial(tmp_path, name, lift())
    bags = tmp_path / "trials"
    for name, second in (("late", 4), ("early", 2), ("empty", 0)):
        damage(bags / name, second)
    damage(bags / "garbled", 2, cut=False)
    shutil.rmtree(bags / "gone")
    result = evaluate(tmp_path)
    assert column(result, "outcome") == ["success"] * 2 + ["damaged"] * 4 + ["success"]
    assert [name for name in names if f"{name}: " in caplog.text] == names[1:-1]
    assert result["groups"][0]["experiment_s"] == pytest.approx({"mean": 2.75, "sd": 0}, abs=0.06)
    (tmp_path / "journal.jsonl").unlink()
    assert column(evaluate(bags), "outcome") == ["success", *["damaged"] * 3, "interrupted", "success"]
    assert column(evaluate(bags / "empty", bags / "whole"), "counted") == [False, True]


def test_bad_input_is_refused_and_nothing_is_written_over(tmp_path, cli, folder):
    add_trial(study := tmp_path / "study", "t", lift())
    (tmp_path / "new").mkdir()
    (tmp_path / "new/journal.jsonl").touch()
    (tmp_path / "junk.mcap").write_bytes(b"junk")
    for words, said in [
        ([study, "--csv", study / "journal.jsonl"], "would destroy"),
        ([study, "--html", study / "trials/t/t_0.mcap"], "would destroy"),
        ([study, "--last", "0"], "--last"),
        ([study, folder], "holds no trial"),
        ([folder, "--csv", tmp_path / "t.csv"], "are for trials"),
        ([tmp_path / "new"], "no trials yet"),
        ([tmp_path / "junk.mcap"], "damaged"),
    ]:
        status, _, errors = cli("evaluate", *words)
        assert status == 2 and said in errors, words
