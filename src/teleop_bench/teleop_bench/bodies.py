"""Synthetic operators, each with a limitation, lift the object alone after a fault. No such person has tried it.

Each starts disarmed and uncalibrated, and has only the menu. The real recogniser, mapper and bridge run in one process.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from arm_control.bridge import Bridge, Output
from arm_control.settings import BridgeSettings
from arm_control.solids import as_text
from command_mapper.mapper import Mapper
from command_mapper.menu import Menu
from command_mapper.menu.choices import RESET, Errands
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile, blank_profile
from gesture_recognizer.recognizer import Recognizer
from gesture_recognizer.training import train
from teleop_bench.loop import STEP_S, Loop
from teleop_bench.report import Figure, report
from teleop_bench.tasks import SAMPLES, seeded_arm
from teleop_common.errors import InputError
from teleop_common.signals import MYO_RATE_HZ, REST, SQUEEZE, Array, EmgBlock
from teleop_common.stops import Reported, Stop
from teleop_common.timing import Instant
from teleop_simulation.arm.driver import SimulatedKinova
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.alone import Alone, Sight
from teleop_simulation.person.body import Body, LimitedForearm
from teleop_simulation.person.forearm import record_takes

# A run ends after the first time, or once the operator has neither chosen anything nor moved the tool for the second.
LIMIT_S, STUCK_S = 300.0, 60.0
# The robot reports a fault once it has been driven for this long.
FAULT_AFTER_S = 0.6
# The tool may stray this far while the operator's mind is elsewhere, and the run still count.
STRAY_M = 0.002
# The switch is reported at every third step, a little slower than ROS's joy node repeats it.
JOY_EVERY = 3


@dataclass(frozen=True)
class Case:
    body: Body
    # The person's own settings, beside the menu.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # Half way, it rests for this long and then reaches for a cup.
    rests_s: float = 0.0


_SMALL = Body(((14, 8, 12), (9, 11, 7)), tremor_deg=1.5, dead_zone_deg=4.0)
_RANGES = {"roll_right_deg": 14, "pitch_down_deg": 8, "yaw_left_deg": 12}
_RANGES |= {"roll_left_deg": 9, "pitch_up_deg": 11, "yaw_right_deg": 7}
CASES = {
    "small ranges, tremor": Case(_SMALL, _RANGES | {"dead_zone_deg": 4}),
    **{f"seated at {angle}": Case(Body(seat_deg=angle), {"seat_deg": angle}) for angle in (90, 180, -127)},
    "wrist extension": Case(Body(posture="posture_extension")),
    "two tilts": Case(Body(((0, 32, 32), (0, 32, 32))), {"tilts": "pitch,yaw"}),
    "one tilt": Case(Body(((0, 32, 0), (0, 32, 0))), {"tilts": "pitch"}),
    # Over four seconds its fist is 1.3 times its rest. At 1.6, a synthetic fist is even enough to drive by.
    "weak, with a switch": Case(Body(strength=0.1), {"clutch": "switch"}),
    "idle": Case(Body(), {"idle_disarm_s": 30}, rests_s=35.0),
}


@dataclass(frozen=True)
class Outcome:
    lifted: bool
    seconds: float
    chosen: tuple[str, ...] = ()
    collisions: int = 0
    # How far the tool went while the menu was open, and while the operator had forgotten the robot.
    in_menu_m: float = 0.0
    strayed_m: float = 0.0

    @property
    def good(self) -> bool:
        return self.lifted and RESET in self.chosen and not self.collisions and self.strayed_m <= STRAY_M


class _Cell(Loop):
    """A loop that is armed only while the mapper is, and whose robot can report a fault."""

    def follow(self, armed: bool, velocity: Array) -> Output:
        assert isinstance(self.arm, SimulatedKinova)
        self._armed = armed
        self.bridge.robot.on_fault(self.arm.reports_fault, Instant(self.time_s, self.time_s))
        return self.step(velocity[:6], velocity[6])


def _profile(case: Case, fitted: bool, seed: int) -> Profile:
    """Unfitted, someone who cannot make a fist has a profile that expects one, and weak muscles are the clutch."""
    weak = case.body.strength < 1
    if weak and fitted:
        return blank_profile()
    if weak or (case.body.posture != SQUEEZE and fitted):  # A clutch and no gestures.
        takes = record_takes(forearm=LimitedForearm(case.body, seed))
        return train([take for take in takes if take.label in (REST, SQUEEZE)]).profile
    return train(record_takes(seed=seed)).profile


def attempt(name: str, fitted: bool, seed: int, limit_s: float = LIMIT_S) -> Outcome:
    """Unless `fitted`, the operator has the menu and none of their own settings. Odd seeds wear the band reversed."""
    case, simulated = CASES[name], SimulatorSettings(scene="go_and_pickup")
    try:
        profile = _profile(case, fitted, seed + 100)
    except InputError:
        return Outcome(False, 0.0)
    robot, arm = BridgeSettings(obstacles=as_text(simulated.all_obstacles())), seeded_arm(simulated, seed)
    cell, recognizer = _Cell(robot, Bridge(robot), arm), Recognizer(profile)
    mapper = Mapper(MapperSettings(menu=True).with_personal(case.settings if fitted else {}), profile)

    def reset_fault() -> None:
        """As the bridge's service does."""
        cell.bridge.stop(Stop.STOP_REQUESTED)
        mapper.on_stop(Reported(Stop.STOP_REQUESTED.word))
        arm.reset_fault()
        cell.bridge.hand_back_when_stopped()

    menu = Menu(mapper, Errands(tuple, lambda _: None, reset_fault), lambda: None)
    forearm = LimitedForearm(case.body, seed, band_reversed=seed % 2 == 1)
    person = Alone(forearm, by_switch=mapper.band.switch is not None)
    work, errand, rested = person.lift(), None, not case.rests_s
    grasp, driven_s, in_menu_m, strayed_m, place = arm.goals[0], 0.0, 0.0, 0.0, arm.posture.tool[:3, 3]
    progress, progress_s = (0, place), 0.0
    for step in range(round(limit_s / STEP_S)):
        time_s = cell.time_s + STEP_S
        now, block = Instant(time_s, time_s), EmgBlock(step * SAMPLES, forearm.emg(SAMPLES), MYO_RATE_HZ)
        if step % JOY_EVERY == 0:
            mapper.on_switch([person.pressing], "joy", time_s, now)
        mapper.on_emg(block, time_s, True, now)
        mapper.on_imu(forearm.imu(STEP_S), time_s, now)
        for event in recognizer.push(block):
            mapper.on_gesture(event, time_s, now)
        menu.step(now)
        command = mapper.step(now)
        stop = cell.follow(mapper.armed, command.velocity).stop
        mapper.on_arm_state(Reported(stop.word) if stop else None, now)

        was_driven_s, driven_s = driven_s, driven_s + STEP_S * bool(command.velocity.any())
        arm.faulted |= was_driven_s < FAULT_AFTER_S <= driven_s
        tool = arm.posture.tool
        moved_m, place = math.dist(place, tool[:3, 3]), tool[:3, 3]
        in_menu_m, strayed_m = in_menu_m + moved_m * mapper.menu_open, strayed_m + moved_m * bool(errand)
        reason, engaged, modes = (
            command.stop.word if command.stop else "",
            mapper.band.hand.held is not None,
            mapper.modes,
        )
        world = tool, grasp, arm.task.held(0), arm.task.lift(0)
        person.look(Sight(menu.shown, mapper.armed, reason, engaged, modes.mode.value, modes.tilts, *world))
        if not rested and person.chosen[-1:] == ["Move"] and not (mapper.menu_open or forearm.squeezing):
            errand, rested = person.reach_for_a_cup(case.rests_s), True
        if time_s > 2 and next(errand or work, True):
            errand = None
        if len(person.chosen) != progress[0] or math.dist(place, progress[1]) > 0.01:
            progress, progress_s = (len(person.chosen), place), time_s
        if arm.task.success or time_s - progress_s > STUCK_S:
            break
    return Outcome(arm.task.success, time_s, tuple(person.chosen), arm.task.collisions, in_menu_m, strayed_m)


def run(starts: int) -> bool:
    runs = list(product(CASES, (True, False), range(starts)))
    done = dict(zip(runs, Parallel(n_jobs=-1)(delayed(attempt)(*each) for each in runs), strict=True))
    print(f"SYNTHETIC operators, not people; {starts} starts each. A good run resets a fault through the menu, lifts")
    print(f"the object within {LIMIT_S:g} s, touches nothing else, and does not move the arm by accident.")
    print(f"{'':24}{'good':>6}{'seconds':>9}{'choices':>9}{'good without the setting':>26}")
    for name in CASES:
        own, without = ([done[name, fitted, seed] for seed in range(starts)] for fitted in (True, False))
        seconds, choices = np.mean([(each.seconds, len(each.chosen)) for each in own], axis=0)
        good, good_without = (sum(each.good for each in outcomes) for outcomes in (own, without))
        print(f"{name:24}{good:6}{seconds:9.0f}{choices:9.1f}{good_without:26}")
    own, without = ([done[each] for each in runs if each[1] == fitted] for fitted in (True, False))
    return report(
        Figure("share of good runs", np.mean([each.good for each in own]), least=1.0),
        Figure("share of good runs without the setting", np.mean([each.good for each in without]), most=0.0),
        Figure("most travel with the menu open, mm", 1000 * max(each.in_menu_m for each in own), most=1.0),
    )
