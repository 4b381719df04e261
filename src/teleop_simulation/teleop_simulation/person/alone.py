"""A synthetic operator with nobody at the keyboard. It lifts the object by its clutch, its tilts and the menu.

It reads the menu's words and the gauges as a person would, a quarter of a second late, and thinks in its own
forward and left.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from command_mapper.menu import Shown
from command_mapper.menu.choices import RESET
from command_mapper.settings import TILTS
from teleop_common.poses import LIFT_M, pose_error
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_simulation.person.body import LimitedForearm
from teleop_simulation.person.hands import REACTION_S, STEP_S, Steps

# It comes down on the object from this far above, which takes only one axis.
ABOVE_M = 0.12
PATIENCE_S = 3.0
# While an axis has not moved for this long, it tilts further by this share of its range a second.
STUCK_S, LEAN_PER_S = 0.5, 0.15


@dataclass(frozen=True)
class _Job:
    mode: str
    # The menu's words for it and for each of its axes, and where those axes begin among the gauges.
    name: str
    axes: tuple[str, ...]
    first: int
    # It tilts fully from this far off, and is content with this on each axis.
    full_at: float
    near: float


MOVE = _Job("arm", "Move", ("forward", "left", "up"), 0, 0.12, 0.007)
TURN = _Job("wrist", "Turn", ("roll", "tip", "left"), 3, 0.4, 0.06)
GRIP = _Job("finger", "Grip", ("close",), 6, 1.0, 0.5)


@dataclass(frozen=True, eq=False)
class Sight:
    menu: Shown
    armed: bool
    stop: str
    engaged: bool
    mode: str
    # The tilt that drives each axis, as on the topic `steering`.
    tilts: tuple[str, ...]
    tool: Array
    grasp: Array
    held: bool
    lift: float


class Alone:
    def __init__(self, forearm: LimitedForearm, by_switch: bool = False) -> None:
        self._forearm, self._body, self._by_switch = forearm, forearm.body, by_switch
        self._sights: deque[Sight] = deque(maxlen=round(REACTION_S / STEP_S) + 1)
        self._to_own = quaternion_matrix(quaternion_from_euler(0, 0, -math.radians(self._body.seat_deg)))[:3, :3]
        self.pressing = False
        # Every item that it has chosen.
        self.chosen: list[str] = []

    @property
    def seen(self) -> Sight:
        return self._sights[0]

    def look(self, sight: Sight) -> None:
        """Once a step, before anything is done."""
        self._sights.append(sight)

    def lift(self) -> Steps:
        grasp, up = self.seen.grasp, np.array([0.0, 0.0, 1.0])
        yield from self._work(TURN, lambda: self._to_own @ pose_error(self.seen.tool, grasp)[3:])
        for above_m in (ABOVE_M, 0.0):
            place = grasp[:3, 3] + above_m * up
            yield from self._work(MOVE, lambda to=place: self._to_own @ (to - self.seen.tool[:3, 3]))  # type: ignore[misc]
        yield from self._work(GRIP, lambda: np.array([float(not self.seen.held)]))
        yield from self._work(MOVE, lambda: up * (self.seen.lift < 1.1 * LIFT_M))

    def reach_for_a_cup(self, after_s: float) -> Steps:
        """It rests, forgets the robot, and then closes its hand and swings its forearm."""
        yield from self._let_go()
        yield from self._wait(after_s)
        self._hold(True)
        yield from self._wait(0.6)
        self._tilt({"yaw": 1.0})
        yield from self._wait(1.5)
        yield from self._let_go()

    def _work(self, job: _Job, error: Callable[[], Array]) -> Steps:
        """It keeps to the axes that it has for as long as one of them is off."""
        while (off := np.abs(error()) > job.near).any():
            seen = self.seen
            tilts = seen.tilts[job.first : job.first + len(job.axes)]
            driven = np.array([tilt != "none" for tilt in tilts]) & (seen.mode == job.mode)
            if not seen.armed:
                yield from self.get_armed()
            elif seen.menu.open:
                yield from self.choose("Close")
            elif not (off & driven).any():
                yield from self.choose(job.name, job.axes[int(np.abs(error()).argmax())])
            else:
                yield from self._engage()
                yield from self._steer(job, error, {int(axis): tilts[axis] for axis in np.flatnonzero(driven)})
                yield from self._let_go()

    def _steer(self, job: _Job, error: Callable[[], Array], tilts: dict[int, str]) -> Steps:
        """`tilts` has each driven axis. Where it sees no motion, it leans further."""
        earlier = deque([error()], maxlen=round(STUCK_S / STEP_S))
        lean: Array = np.zeros(len(job.axes))
        while self.seen.armed and self.seen.engaged and (np.abs(off := error())[list(tilts)] > job.near / 2).any():
            wanted = np.abs(off) > job.near / 3
            lean = np.where(wanted, lean + LEAN_PER_S * STEP_S * (np.abs(off - earlier[0]) < job.near / 10), 0.0)
            earlier.append(off)
            shares = wanted * np.clip(off / job.full_at + np.sign(off) * lean, -1, 1)
            self._tilt({tilt: shares[axis] for axis, tilt in tilts.items()})
            yield

    def get_armed(self) -> Steps:
        """One try, at whatever it is told is in the way."""
        while not self.seen.menu.open:
            yield from self._knock()
        if self.seen.stop == Stop.NEEDS_DIRECTION.word:
            yield from self.choose("Calibrate")
            yield from self._engage()
            self._tilt({"-pitch" if "raise" in self.seen.menu.prompt else "roll": 1.0})
            yield from self._wait(PATIENCE_S, lambda: bool(self.seen.menu.items))
            yield from self._let_go()
        elif RESET in self.seen.menu.items:
            yield from self.choose(RESET)
            yield from self._wait(PATIENCE_S, lambda: RESET not in self.seen.menu.items)
        else:
            yield from self.choose("Arm")
            yield from self.choose("Yes")

    def choose(self, start: str, words: str = "") -> Steps:
        """The item that begins so, and has these words if it names axes at all. It gives up if there is none."""
        while not self.seen.menu.open:
            yield from self._knock()
        while self.seen.menu.open:
            menu = self.seen.menu
            fits = [
                item.startswith(start) and (":" not in item or words in item.partition(":")[2]) for item in menu.items
            ]
            if not any(fits):
                yield from self._wait(1.0)
                return
            goal = fits.index(True)
            yield from self._engage()
            if goal == menu.selected:
                yield from self._wait(PATIENCE_S, lambda: self.seen.menu.prompt.startswith("Let go to"))
                self.chosen += [menu.items[goal]] * self.seen.menu.prompt.startswith("Let go to")
                yield from self._let_go()
                return
            tilt = "-yaw" if "swing" in menu.prompt else "pitch" if "lower" in menu.prompt else "roll"
            self._tilt({tilt: 1.0 if (goal - menu.selected) % len(fits) <= len(fits) / 2 else -1.0})
            yield from self._wait(len(fits), lambda n=goal: self.seen.menu.selected == n)  # type: ignore[misc]
            yield from self._let_go()

    def _knock(self) -> Steps:
        for _ in range(2):
            yield from self._engage()
            self._hold(False)
            yield from self._wait(PATIENCE_S, lambda: not self.seen.engaged)
        yield from self._engage()
        yield from self._wait(PATIENCE_S, lambda: self.seen.menu.open)
        yield from self._let_go()

    def _engage(self) -> Steps:
        self._hold(True)
        yield from self._wait(PATIENCE_S, lambda: self.seen.engaged)

    def _let_go(self) -> Steps:
        """It comes back to level first."""
        self._tilt({})
        yield from self._wait(0.2)
        self._hold(False)
        yield from self._wait(0.7)

    def _hold(self, held: bool) -> None:
        self.pressing, self._forearm.squeezing = held and self._by_switch, held and not self._by_switch

    def _tilt(self, shares: dict[str, float]) -> None:
        """Each share is of the way from the dead zone to as far as it can go."""
        degrees, dead = np.zeros(3), self._body.dead_zone_deg
        for tilt, share in shares.items():
            axis, share = TILTS.index(tilt.lstrip("-")), -share if tilt.startswith("-") else share
            degrees[axis] = np.sign(share) * dead + share * (self._body.reach_deg[int(share < 0)][axis] - dead)
        self._forearm.wanted_tilt = np.radians(degrees)

    def _wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> Steps:
        for _ in range(round(seconds / STEP_S)):
            yield
            if until():
                return
