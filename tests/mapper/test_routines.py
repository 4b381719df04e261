"""Teaching and running, with the real bridge and the simulated arm in the loop."""

import json
import random

import numpy as np
import pytest

from arm.cell import Cell
from command_mapper.routines.file import Routine, load_routine, save_routine
from gesture_recognizer.profile import blank_profile
from helpers import ROOT, SAMPLES
from mapper.wearer import Wearer
from teleop_common.errors import InputError
from teleop_common.poses import pose_values

FETCH = load_routine(ROOT / "src/bringup/config/fetch.routine")


class Driver(Wearer):
    def __init__(self, profile, mapper=None, **limits):
        self.cell, self.way, self.speeds = Cell(scene="go_and_pickup", **limits), [], []
        super().__init__(profile, **mapper or {})
        self.arm()

    def wait(self, seconds):
        velocities, cell = [], self.cell
        for _ in range(round(seconds / 0.02)):
            heard = cell.bridge.robot
            self.mapper.on_tool(np.append(pose_values(heard.posture.tool), heard.gripper))
            velocities.append(velocity := super().wait(0.02)[0])
            cell.armed, cell.rate = self.mapper.armed, velocity[6]
            self.speeds.append(np.linalg.norm(cell.run(0.02, velocity[:6])[0, :3]))
            self.way.append(cell.position.copy())
        return np.array(velocities)

    def step(self, gesture):
        self.gesture(gesture)
        for _ in range(200):
            if not (self.mapper.routine and self.mapper.routine.follower):
                return
            self.wait(0.1)
        raise AssertionError("the step never ended")

    def jog(self, mode, direction, seconds):
        self.mapper.use_mode(mode, self.now)
        for share in [1] * round(seconds / 0.02) + [0] * 15:
            self.mapper.jog.press(share * np.array(direction, float), self.now.clock_s, self.now)
            self.wait(0.02)


@pytest.mark.slow
def test_lis_fetch_is_taught_by_driving_saved_and_run_by_gestures(profile, tmp_path):
    teacher = Driver(profile)
    teacher.mapper.use_source("jog")
    teacher.arm().mapper.teach_routine()
    for gesture, moves in (
        ("snap", [("arm", (0, -1, 0), 1.82), ("arm", (0, 0, -1), 1.26), ("wrist", (0, 0, -1), 1)]),
        ("flexion", [("arm", (1, 0, 0), 1.18)]),
        ("finger_gun", [("finger", (1, 0, 0), 1.5)]),
        ("snap", [("arm", (0, 0, 1), 1.6), ("arm", (0, 1, 0), 1)]),
    ):
        for move in moves:
            teacher.jog(*move)
        teacher.mapper.teaching.end_step(gesture, profile.gestures)
    assert teacher.cell.arm.task.held(0)
    save_routine(Routine("base_link", teacher.mapper.teaching.taught()), tmp_path / "r")

    driver = Driver(profile)
    driver.mapper.run_routine("fetch", load_routine(tmp_path / "r"))
    for gesture in ("snap", "flexion", "finger_gun", "snap"):
        wrong = "flexion" if gesture == "snap" else "snap"
        assert not driver.gesture(wrong).any() and driver.reason == "routine_waiting"
        driver.step(gesture)
    assert (driver.cell.arm.task.held(0), driver.state, driver.mapper.routine) == (True, ("arm", 1), None)
    assert driver.cell.arm.posture.tool == pytest.approx(teacher.cell.arm.posture.tool, abs=0.02)
    taught = np.array(teacher.way)
    assert max(np.linalg.norm(taught - point, axis=1).min() for point in driver.way) < 0.01


def test_a_routine_goes_through_the_bridges_limits(profile):
    driver = Driver(profile, max_linear_speed=0.03, y_min=-0.1)
    driver.mapper.run_routine("fetch", FETCH)
    driver.step("snap")
    assert max(driver.speeds) <= 0.03 + 1e-9 and min(point[1] for point in driver.way) > -0.101
    assert (driver.reason, driver.mapper.armed) == ("routine_blocked", False)


@pytest.mark.parametrize("reason", ["routine_interrupted", "emg_silent", "stop_requested", "disarmed"])
def test_any_stop_or_a_squeeze_aborts_a_routine_for_good(profile, reason):
    driver = Driver(profile, max_linear_speed=0.03)
    driver.mapper.run_routine("fetch", FETCH)
    assert driver.gesture("snap")[-1].any()
    driver.forearm.squeezing = reason == "routine_interrupted"
    driver.on_emg = (lambda _: None) if reason == "emg_silent" else driver.on_emg
    driver.bridge_says = reason * (reason == "stop_requested")
    if reason == "disarmed":
        driver.mapper.cancel_routine()
    assert not driver.wait(1.0)[35 if driver.forearm.squeezing else 8 :].any()
    assert driver.reason == reason
    driver.on_emg, driver.bridge_says = lambda samples: samples, ""
    driver.relax()
    assert not driver.arm().gesture("snap").any()


def test_a_routine_starts_only_where_it_was_taught(profile):
    driver = Driver(profile)
    driver.mapper.run_routine("fetch", FETCH)
    driver.wait(0.1)
    driver.cell.run(1.0, (0, 0, 0.08, 0, 0, 0))
    assert not driver.gesture("snap").any() and driver.reason == "routine_off_path"
    with pytest.raises(InputError, match="from where fetch starts"):
        driver.arm().mapper.run_routine("fetch", FETCH)


def test_teaching_refuses_what_would_lose_a_path(profile):
    driver = Driver(profile)
    driver.mapper.teach_routine()
    with pytest.raises(InputError, match="has not moved"):
        driver.mapper.teaching.end_step("snap", profile.gestures)
    driver.steer(0, 0, 30)
    with pytest.raises(InputError, match="did you mean 'snap'"):
        driver.mapper.teaching.end_step("snapp", profile.gestures)
    driver.mapper.teaching.end_step("Snap", profile.gestures)
    driver.wait(0.5)
    for action, message in (
        (driver.mapper.teaching.taught, "end that step first"),
        (driver.mapper.teach_routine, "finish or cancel"),
    ):
        with pytest.raises(InputError, match=message):
            action()


@pytest.mark.parametrize("jump", [(0, 0.29), (2, 0.03), (3, 0.2), (7, 0.6)], ids=["far", "near", "turn", "gripper"])
def test_a_jump_that_was_not_driven_is_never_taught_and_the_steps_before_it_are_kept(profile, jump):
    driver, mapper = (driver := Driver(profile)), driver.mapper
    mapper.teach_routine()
    driver.steer(0, 0, 30, seconds=0.5)
    driver.relax(0.5)
    mapper.teaching.end_step("snap", profile.gestures)
    mapper.disarm()
    mapper.on_tool(mapper.here + jump[1] * np.eye(8)[jump[0]])
    driver.wait(0.1)
    assert driver.reason == "teaching_jumped"
    driver.arm().steer(0, 0, 30, seconds=0.5)
    with pytest.raises(InputError, match="jumped without being driven"):
        mapper.teaching.end_step("snap", profile.gestures)
    [step] = mapper.teaching.taught()
    assert np.abs(np.diff(step.path, axis=0)).max() < 0.02


@pytest.mark.parametrize(("gap_s", "taught"), [(0.2, True), (1.0, False)])
def test_a_long_gap_in_the_tools_reports_ends_teaching_even_if_it_was_driven(profile, gap_s, taught):
    driver = Driver(profile)
    driver.mapper.teach_routine()
    driver.steer(0, 0, 30, seconds=0.5)
    driver.mapper.on_tool = lambda here: None
    driver.wait(gap_s)
    del driver.mapper.on_tool
    driver.wait(0.1)
    assert (bool(driver.mapper.teaching), driver.reason) == (taught, "" if taught else "teaching_jumped")


def test_with_no_gestures_the_menu_runs_a_routine_and_goes_home():
    driver = Driver(blank_profile(), {"clutch": "switch", "menu": True})
    driver.routines["fetch"], driver.mapper.home = Routine(FETCH.frame, FETCH.steps[:1]), driver.mapper.here[:7]
    assert not driver.choose("Routine: fetch").any()
    for text, end in (("Start step 1 of 1", FETCH.steps[0].path[-1]), ("Go home", driver.mapper.home)):
        driver.choose(text)
        while not driver.mapper.standing:
            driver.wait(0.1)
        assert driver.cell.position == pytest.approx(end[:3], abs=0.005)
    assert driver.mapper.last_run.done == 1 and driver.mapper.armed


def test_the_released_routine_format_1_still_runs(profile):
    """Never make this sample again: it stands for what users have on their disks. It is synthetic."""
    driver, routine = Driver(profile), load_routine(SAMPLES / "format-1.routine")
    driver.mapper.run_routine("sample", routine)
    for step in routine.steps:
        driver.step(step.gesture)
    assert driver.cell.arm.task.held(0) and driver.cell.arm.task.lift(0) > 0.15


def test_a_damaged_routine_is_refused_or_sound(tmp_path):
    chance, text, refused = random.Random(0), (SAMPLES / "format-1.routine").read_text(), 0
    for n in range(300):
        content = json.loads(text)
        step = chance.choice(content["steps"])
        section = chance.choice([content, step, step["path"], step["path"][0]])
        key = chance.choice(list(section) if isinstance(section, dict) else range(len(section)))
        section[key] = chance.choice([None, "x", [], [[]], {}, 2, 1e300, 10**400, float("nan")])
        (tmp_path / "r").write_text(
            json.dumps(content) if n % 5 else text[: chance.randrange(len(text) - 5)] + "[" * 9999
        )
        try:
            assert all(np.isfinite(step.path).all() for step in load_routine(tmp_path / "r").steps)
        except InputError:
            refused += 1
    assert refused > 250
