"""A synthetic operator that does Shin's go-and-pickup task.

It sees what a person would (the console and the scene) and acts only through the synthetic forearm.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field

import numpy as np
from tf_transformations import quaternion_matrix

from arm_control.model import Arm
from teleop_common.parameters import parameter
from teleop_common.poses import LIFT_M, norm, pose_error
from teleop_common.signals import Array
from teleop_simulation.camera import looking_at
from teleop_simulation.camera.settings import FRAME, MountSettings

# From here it goes straight in, so that no finger knocks the object over, and this near is near enough.
STAND_OFF_M, NEAR_M = 0.1, 0.012
# It eases the tilt off over this distance. A clutch lets go late, so at full speed the last approach needs more.
EASING_M, LAST_EASING_M = 0.06, 0.18
# For an arm that is shorter than this, both are less in proportion.
FULL_SIZE_M = 0.7
# It gives up a turn or a lift that has gained less than this in this long. Not every arm can make every motion.
STALLED_RAD, STALLED_M, STALLED_S = 0.02, 0.005, 3.0
TIP_RAD = math.radians(30)
# For the clutch to engage. One that goes by force alone takes up to two seconds.
PATIENCE_S = 3.0
LOOK_S = 1.0
# What the operator has learnt of the default interface.
DEAD_ZONE, FULL_TILT = math.radians(7.5), math.radians(31)
ARM_AXES = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True)
class OperatorSettings(MountSettings):
    give_up_s: float = parameter(150.0, "The task has failed if it takes longer than this", "s", (1.0, 3600.0))
    fetch: bool = parameter(False, "Fetch the object by a routine of four gestures, instead of by steering")
    camera: bool = parameter(False, "Assist has only a depth camera, so show the object to one on the wrist first")


@dataclass(frozen=True, eq=False)
class View:
    time_s: float
    armed: bool
    in_control: bool
    clutch_engaged: bool
    mode: str
    slow: bool
    tool: Array
    # The tool's pose for grasping the object.
    grasp: Array
    held: bool
    lift: float
    # The routine's phase, and the gesture that it waits for.
    phase: str = ""
    awaited: str = ""
    # In the direct scheme, the postures for turning and for the gripper.
    postures: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Intent:
    squeeze: bool = False
    tilt: Array = field(default_factory=lambda: np.zeros(3))
    # One to make; or with `squeeze`, a posture to hold in place of the fist.
    gesture: str = ""
    press_arm: bool = False
    start_routine: bool = False


Steps = Generator[Intent, None, None]


def _tilt_for(error: Array, full_at: float) -> Array:
    size = np.abs(error) / max(full_at, float(np.abs(error).max()))
    return np.sign(error) * (DEAD_ZONE + size * (FULL_TILT - DEAD_ZONE))


def _shown(view: View) -> tuple[object, ...]:
    return view.mode, view.slow, view.awaited


class Operator:
    def __init__(
        self, say: Callable[[str], None], arm: Arm, fetch: bool = False, slows: bool = True, looks: bool = False
    ) -> None:
        """`slows` is whether it has a gesture for half speed, and `looks` whether it first aims the wrist's camera."""
        self._say, self._arm, self._slows, self._looks = say, arm, slows, looks
        self._steps = self._fetch() if fetch else self._task()
        self._view: View

    def act(self, view: View) -> Intent | None:
        """None once the object is lifted, or an arm without a gripper has gone to it."""
        self._view = view
        return next(self._steps, None)

    def _task(self) -> Steps:
        gripper, grasp = self._arm.gripper, self._view.grasp
        size = min(self._arm.length_m / FULL_SIZE_M, 1.0)
        pointing = (grasp @ gripper.tips if gripper else grasp)[:3, 2]

        def reach(short_by: float) -> Array:
            return (self._view.grasp - self._view.tool)[:3, 3] - short_by * pointing

        def go(short_by: float, slow: bool, easing_m: float) -> Steps:
            return self._drive(
                "arm",
                slow,
                lambda: ARM_AXES @ _tilt_for(reach(short_by), easing_m),
                lambda: math.hypot(*reach(short_by)) < size * NEAR_M,
            )

        if self._looks:
            self._say("showing the object to the camera")
            camera = np.linalg.inv(self._arm.tip) @ self._arm.frames[FRAME][1]
            yield from self._turn_to(
                looking_at(grasp[:3, 3], (self._view.tool @ camera)[:3, 3]) @ np.linalg.inv(camera)
            )
            yield from self._relax(LOOK_S)
        self._say("turning the gripper towards the object")
        yield from self._turn_to(grasp)
        self._say("going to the object")
        yield from go(size * STAND_OFF_M, False, EASING_M)
        if not gripper:
            return
        self._say("closing in slowly")
        yield from go(0.0, self._slows, EASING_M if self._slows else LAST_EASING_M)
        self._say("grasping")
        yield from self._drive("finger", self._slows, lambda: np.array([FULL_TILT, 0, 0]), lambda: self._view.held)
        self._say("picking it up")
        yield from self._lift(pointing)

    def _lift(self, pointing: Array) -> Steps:
        """A small arm cannot lift far with its hand pointing down, so the operator then tips the hand outwards."""
        while True:
            done = self._done_or_stalled("arm", lambda: LIFT_M - self._view.lift, 0.0, STALLED_M)
            yield from self._drive("arm", False, lambda: np.array([0, -FULL_TILT, 0]), done)
            if self._view.lift >= LIFT_M:
                return
            if self._view.held:
                self._say("tipping the hand, to lift further")
                axis = np.cross(pointing, self._view.tool[:3, 3] * [1, 1, 0])
                axis *= math.sin(TIP_RAD / 2) / max(norm(axis), 1e-9)
                yield from self._turn_to(quaternion_matrix([*axis, math.cos(TIP_RAD / 2)]) @ self._view.tool)

    def _turn_to(self, grasp: Array) -> Steps:
        def turn() -> Array:
            return pose_error(self._view.tool, grasp)[3:]

        done = self._done_or_stalled("wrist", lambda: norm(turn()), 0.06, STALLED_RAD)
        yield from self._drive("wrist", False, lambda: _tilt_for(turn(), 0.2), done)

    def _done_or_stalled(self, mode: str, left: Callable[[], float], enough: float, gain: float) -> Callable[[], bool]:
        """Tells when what is `left` is down to `enough`, or has not fallen by `gain` in STALLED_S of steering."""
        least, gained_s = math.inf, self._view.time_s

        def done() -> bool:
            nonlocal least, gained_s
            view, now_left = self._view, left()
            if now_left < least - gain or not (view.clutch_engaged and view.in_control and view.mode == mode):
                least, gained_s = min(least, now_left), view.time_s
            return now_left <= enough or view.time_s - gained_s > STALLED_S

        return done

    def _fetch(self) -> Steps:
        """Li's task. It begins with a wrong gesture, which the routine ignores."""
        while not self._view.phase:
            yield from self._relax(0.5)
            yield Intent(press_arm=not self._view.armed, start_routine=self._view.in_control)
        yield from self._gesture(next(label for label in ("finger_gun", "snap") if label != self._view.awaited))
        while self._view.phase:
            yield from self._gesture(self._view.awaited) if self._view.awaited else self._relax(0.1)
        while not (self._view.held and self._view.lift >= LIFT_M):  # It was stopped, and only a person may go on.
            yield Intent()

    def _drive(self, mode: str, slow: bool, tilt: Callable[[], Array], done: Callable[[], bool]) -> Steps:
        """Like a person, it tries again after a missed gesture, a squeeze that does not take, or a stop."""
        open_since_s = math.inf
        while not done():
            view, waited_from_s, open_since_s = self._view, open_since_s, math.inf
            if not view.armed:
                yield from self._relax(0.5)
                yield Intent(press_arm=True)
                yield from self._relax(0.3)
            elif view.mode != mode and not view.postures:
                yield from self._gesture("flexion" if (view.mode if mode == "arm" else mode) == "wrist" else "snap")
            elif view.slow != slow and not view.postures:
                yield from self._gesture("finger_gun")
            elif view.time_s - waited_from_s > PATIENCE_S:
                yield from self._relax(0.5)
            else:
                if not (engaged := view.clutch_engaged and view.mode == mode):
                    open_since_s = min(waited_from_s, view.time_s)
                posture = dict(zip(("wrist", "finger"), view.postures, strict=False)).get(mode, "")
                yield Intent(True, tilt() if engaged and view.in_control else np.zeros(3), posture)
        yield from self._relax(0.3)

    def _gesture(self, label: str) -> Steps:
        yield from self._relax(0.8)
        before = self._view
        self._say(f"making the gesture {label}")
        yield Intent(gesture=label)
        while self._view.time_s < before.time_s + 3 and _shown(self._view) == _shown(before):
            yield Intent()
        yield from self._relax(0.3)

    def _relax(self, duration_s: float) -> Steps:
        until_s = self._view.time_s + duration_s
        while self._view.time_s < until_s:
            yield Intent()
