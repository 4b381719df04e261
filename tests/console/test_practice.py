import csv
import io
import math

import numpy as np
import pytest

from operator_console.advice import advice_on
from operator_console.coach import descriptions_from
from operator_console.practice.activity import Look, Timed
from operator_console.practice.course import LESSONS, Lessons
from operator_console.practice.results import Results
from operator_console.practice.targets import RINGS, TargetTest
from teleop_common.errors import InputError
from teleop_common.stops import Stop

HOME = np.array([0.58, 0.0, 0.43, 0, 0, 0, 1])


def look(time_s, holding=False, moved=(), armed=True, gripper=0.0, **more):
    return Look(time_s, armed, holding, HOME + np.pad(moved, (0, 7 - len(moved))), gripper, **more)


def test_each_lesson_waits_for_its_own_thing():
    up, turned = (-0.1, 0.12, 0.1), (-0.1, 0.12, 0.1, 0.2, 0, 0, -0.02)
    # For each lesson, what is not yet enough, and then what is.
    steps = [
        (look(0, armed=False), look(1)),
        (look(1.5, True), look(2.1, True)),
        (look(3, True), look(4)),
        (look(5, moved=(0, -0.12)), look(6, moved=(0, 0.12))),
        (look(7, True, (0, 0.12, 0.1)), look(8, moved=(0, 0.12, 0.1))),
        (look(9, moved=(-0.05, 0.12, 0.1)), look(10, moved=up)),
        (look(11, moved=up, gripper=1), look(12, moved=turned)),
        (look(13, gripper=0.3), look(14, gripper=0.6)),
        (look(15), look(16, armed=False)),
    ]
    course = Lessons()
    for lesson, (short, enough) in zip(LESSONS, steps, strict=True):
        assert [course.watch(short)["lesson"], course.result, course.watch(enough)["lesson"]] == [lesson, None, lesson]
    assert course.result == {"seconds": 16}


def test_a_scene_is_timed_from_the_first_hold():
    run = Timed()
    for each in (look(0, success=True), look(5), look(7, True), look(19.5, success=True, drops=1)):
        assert run.result is None
        run.watch(each)
    assert run.result == {"seconds": 12.5, "drops": 1, "collisions": 0}


def test_throughput_is_from_the_scatter_of_the_ends_and_a_pause_or_a_stop_is_no_click():
    test, time_s, last = TargetTest(), 0.0, np.zeros(2)
    overshoots = np.array([0.0, 0.004, -0.004, 0.008, -0.008, 0.002, -0.002, 0.006, -0.006, 0.018])
    test.watch(look(0))
    for overshoot in [*overshoots, *overshoots]:
        shown = test.watch(look(time_s + 1, True))
        goal = np.array(shown["targets"][shown["next"]])
        end = (0, *goal + overshoot * (goal - last) / np.linalg.norm(goal - last))
        for each in (
            look(time_s + 1, moved=(0, 0.3)),
            look(time_s + 2, True),
            look(time_s + 2, moved=end, armed=False),
        ):
            assert test.watch(each)["number"] == shown["number"]
        test.watch(look(time_s + 3, True))
        test.watch(look(time_s := time_s + 4, moved=end))
        last = goal
    width = 4.133 * overshoots[1:].std(ddof=1)
    expected = np.mean([math.log2((distance + 0.002) / width + 1) / 4 for distance, _ in RINGS])
    assert test.result == {"seconds": 72, "bits_per_second": pytest.approx(expected, abs=0.002), "missed": 1}


def test_results_grow_stay_text_and_survive_an_editor(tmp_path):
    results, who = Results(tmp_path / "p"), {"person": '=1+1, "é"', "source": "armband", "scheme": "", "assist": False}
    assert results.progress(who) == {} and results.export("results.csv").startswith(b"date,person")
    results.add("results.csv", [who | {"activity": "shelf", "seconds": 61.5}])
    with open(tmp_path / "p/results.csv", "a") as file:
        file.write("a remark, with no end of line")
    results.add("results.csv", [who | {"activity": "shelf", "seconds": 40}, who | {"person": "bo", "seconds": 1}])
    results.add("results.csv", [who | {"activity": "targets", "seconds": 80, "bits_per_second": 0.61}])
    assert results.progress(who) == {"shelf": [61.5, 40], "targets": [0.61]}
    rows = list(csv.reader(io.StringIO(results.export("results.csv").decode())))
    assert (len(rows), rows[1][1], rows[2][0]) == (6, '\'=1+1, "é"', "a remark")


def test_every_stop_says_what_to_do_next():
    orders = ("squeeze to", "hold a", "let go", "waiting", "train", "teach", "relax")
    for stop in Stop:
        advice = advice_on(stop.word)
        assert advice["next"] or any(word in advice["why"] for word in orders), stop
    assert advice_on("another_robots_reason")["next"] and advice_on("") == {"why": "", "next": ""}


@pytest.mark.parametrize("given", [["a"], {"a": 1}, {"a": "x" * 200}, {"a": "two\nlines"}])
def test_a_bad_description_is_refused(given):
    with pytest.raises(InputError, match="description"):
        descriptions_from(given)
