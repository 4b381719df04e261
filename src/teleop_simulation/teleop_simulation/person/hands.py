"""How a simulated person works the interface: late, with poor aim, and with a tremor. The same under every scheme."""

import math
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from tf_transformations import quaternion_from_euler, quaternion_matrix

from command_mapper.modes import FINE
from command_mapper.settings import MapperSettings
from teleop_common.signals import SQUEEZE, Array
from teleop_simulation.person.forearm import Forearm
from teleop_simulation.person.operator import ARM_AXES, DEAD_ZONE, FULL_TILT

STEP_S = 0.02
# All that is seen is this old, and a speed is judged over the second time.
REACTION_S, GLANCE_S = 0.25, 0.2
# Standard deviations about each axis: of the direction aimed in, which wanders over a second, and of the tremor.
AIM_RAD, AIM_S = math.radians(8), 1.0
TREMOR_RAD, TREMOR_HZ = math.radians(0.5), 9.0
# The least rest after a hold that the mapper lets a gesture follow, with time for the hand to open.
REST_S = 0.75
# After which a squeeze or a gesture that has had no effect is tried again.
PATIENCE_S = 2.5
_BEND = MapperSettings().direct_speedup - FINE
Steps = Generator[None, None, None]


@dataclass(frozen=True, eq=False)
class Sight:
    """What the robot's cell and the console show."""

    mode: str
    engaged: bool
    tool: Array
    closure: float
    held: bool
    # Where the tool would grasp each object that is left, or set the held one down.
    goals: list[Array]
    # The position to which assist shows that it is leading the tool.
    led_to: Array | None = None


class Hands:
    """With `postures`, for turning and for the gripper, it works the direct scheme; without, the classic one."""

    def __init__(self, forearm: Forearm, postures: tuple[str, ...], seed: int) -> None:
        self._forearm, self._random = forearm, np.random.default_rng(seed)
        self._postures = dict(zip(("arm", "wrist", "finger"), (SQUEEZE, *postures), strict=True)) if postures else {}
        self._sights: deque[Sight] = deque(maxlen=math.ceil((REACTION_S + GLANCE_S) / STEP_S) + 1)
        self._aim, self._phases = self._random.normal(0, AIM_RAD, 3), self._random.uniform(0, math.tau, 3)
        self._job, self._let_go_s = "", -math.inf
        self.time_s = self.changing_s = 0.0

    @property
    def seen(self) -> Sight:
        return self._sights[max(len(self._sights) - 1 - math.ceil(REACTION_S / STEP_S), 0)]

    @property
    def expected(self) -> Array:
        """Where the tool will be by now, if it has gone on as it was seen going."""
        earlier, position = self._sights[0].tool[:3, 3], self.seen.tool[:3, 3]
        return position + (position - earlier) * (REACTION_S / GLANCE_S)

    def look(self, sight: Sight) -> None:
        """Once a step, before anything is done."""
        self._sights.append(sight)
        self.time_s += STEP_S
        kept = math.exp(-STEP_S / AIM_S)
        self._aim = kept * self._aim + self._random.normal(0, AIM_RAD * math.sqrt(1 - kept**2), 3)

    def wait(self, seconds: float) -> Steps:
        for _ in range(round(seconds / STEP_S)):
            self.steer(np.zeros(3))
            yield

    def take_up(self, job: str) -> Steps:
        """Until it sees the clutch engaged for that job. All of this is changing over, but for the first squeeze."""
        while not (self._job == job == self.seen.mode and self.seen.engaged):
            began_s, changing = self.time_s, job != (self._job or "arm")
            if self._job == job:  # The hold has dropped.
                yield from self._let_go(0.3)
            while not self._postures and self.seen.mode != job:
                yield from self._gesture("flexion" if (self.seen.mode if job == "arm" else job) == "wrist" else "snap")
            self._forearm.squeezing, self._forearm.posture = True, self._postures.get(job, SQUEEZE)
            self._job, until_s = job, self.time_s + PATIENCE_S
            while self.time_s < until_s and not (self.seen.engaged and self.seen.mode == job):
                yield from self.wait(STEP_S)
            self.changing_s += changing * (self.time_s - began_s)

    def _let_go(self, rest_s: float) -> Steps:
        if self._forearm.squeezing:
            self._forearm.squeezing, self._let_go_s = False, self.time_s
        yield from self.wait(max(self._let_go_s + rest_s - self.time_s, 0.0))

    def _gesture(self, label: str) -> Steps:
        yield from self._let_go(REST_S)
        self._forearm.start_gesture(label)
        before, until_s = self.seen.mode, self.time_s + PATIENCE_S
        while self.seen.mode == before and self.time_s < until_s:
            yield from self.wait(STEP_S)

    def steer(self, shares: Array) -> None:
        """Towards these shares of classic's full speed on the job's axes. It has learnt the dead zone and the curve."""
        tilt = np.zeros(3)
        if size := float(np.linalg.norm(shares)):
            way = quaternion_matrix(quaternion_from_euler(*self._aim.tolist()))[:3, :3].dot(shares / size)
            if self._postures:
                size = (math.sqrt(FINE**2 + 4 * _BEND * size) - FINE) / (2 * _BEND)
            deflection = min(size, 1.0) * (ARM_AXES.dot(way) if self._job == "arm" else way)
            tilt = np.sign(deflection) * DEAD_ZONE + deflection * (FULL_TILT - DEAD_ZONE)
        self._forearm.wanted_tilt = tilt
        self._forearm.tremor = math.sqrt(2) * TREMOR_RAD * np.sin(math.tau * TREMOR_HZ * self.time_s + self._phases)
