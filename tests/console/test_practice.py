import csv
import math
from types import SimpleNamespace

import numpy as np
import pytest
from gesture_msgs.msg import ArmState, DriveState, Steering, TeleopState, World

from operator_console.practice import Practice
from operator_console.practice.activity import Look, Timed
from operator_console.practice.course import LESSONS, Lessons
from operator_console.practice.targets import RINGS, TargetTest
from operator_console.training.course import descriptions_from
from teleop_common.errors import InputError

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


class Graph:
    """What `Practice` reads of the graph, as real messages. It asks nothing of the services but that they answer."""

    def __init__(self):
        self.synthetic, self.drive = False, DriveState(source="armband", profile="/data/ann-2.profile")
        self.steering, self.arm_state, self.world = Steering(scheme="classic"), ArmState(), World()
        self.teleop_state = TeleopState(armed=True, stop_reason="clutch_open")

    def newest(self, topic):
        return getattr(self, topic)

    def send(self, *_, **__):
        return SimpleNamespace(wait=str)


@pytest.fixture
def graph(monkeypatch):
    monkeypatch.setattr("operator_console.practice.SETTLE_S", 0.0)
    return Graph()


CHANGES = [("drive", "source", "jog"), ("steering", "scheme", "direct"), ("steering", "assist", True)]


@pytest.mark.parametrize("change", [*CHANGES, ("drive", "profile", "/data/bo.profile")])
@pytest.mark.parametrize("clock_runs", [False, True])
def test_the_way_of_driving_is_the_one_with_which_the_clock_started(tmp_path, graph, change, clock_runs):
    practice = Practice(tmp_path, graph, graph)
    practice.start("shelf")
    graph.teleop_state.clutch_engaged = clock_runs
    practice.watch()
    setattr(getattr(graph, change[0]), *change[1:])
    practice.watch()
    graph.teleop_state.clutch_engaged = graph.world.success = True
    practice.watch()
    state = practice.state
    assert (list(state["progress"]), "does not count" in state.get("problem", "")) == (
        ([], True) if clock_runs else (["shelf"], False)
    )


def test_the_target_test_is_open_to_any_way_of_driving_until_its_first_click():
    test = TargetTest()
    test.watch(look(0))
    first = test.watch(look(1, True))["targets"][0]
    assert not test.timing
    test.watch(look(2, moved=(0, *first)))
    assert test.timing


def test_a_person_has_the_results_of_all_their_names_and_new_ones_get_the_first(tmp_path, graph):
    names = []
    practice = Practice(tmp_path, graph, graph, lambda: names)
    graph.teleop_state.clutch_engaged = graph.world.success = True
    for present, runs in (([], 1), (["bo"], 1), (["Ann", "ann-2"], 2)):
        names[:] = present
        practice.start("shelf")
        practice.watch()
        assert len(practice.state["progress"]["shelf"]) == runs
    with open(tmp_path / "results.csv") as file:
        assert [row["person"] for row in csv.DictReader(file)] == ["ann-2", "bo", "Ann"]
    (tmp_path / "results.csv").unlink()
    assert practice.state["progress"] == {}


@pytest.mark.parametrize("given", [["a"], {"a": 1}, {"a": "x" * 200}, {"a": "two\nlines"}])
def test_a_bad_description_is_refused(given):
    with pytest.raises(InputError, match="description"):
        descriptions_from(given)
