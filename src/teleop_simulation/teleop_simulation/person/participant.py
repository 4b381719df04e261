"""A synthetic participant of a study: the simulated person of the benchmarks, at the far end of `forearm_intent`."""

import numpy as np

from teleop_common.signals import SQUEEZE, Array
from teleop_simulation.person.forearm import Forearm
from teleop_simulation.person.hands import STEP_S, Hands, Sight, Steps
from teleop_simulation.person.operator import Intent
from teleop_simulation.person.worker import Worker
from teleop_simulation.world.scene import Scene

# Each asks for a share of the benchmarks' speed, drawn from this range.
BOLDNESS = (0.6, 1.0)
# The hand is relaxed for this long before each press of Arm.
RELAX_S = 0.6


class _Wishes(Forearm):
    """Only notes what it is to do. The armband's own synthetic forearm does it."""

    gesture = ""

    def start_gesture(self, label: str) -> None:
        self.gesture = label


class _OwnHands(Hands):
    def __init__(self, forearm: Forearm, postures: tuple[str, ...], seed: int, boldness: float) -> None:
        super().__init__(forearm, postures, seed)
        self._boldness = boldness

    def steer(self, shares: Array) -> None:
        super().steer(self._boldness * shares)


class Participant:
    """For one trial. `postures` are as for `Hands`."""

    def __init__(self, seed: int, trial: int, scene: Scene, postures: tuple[str, ...]) -> None:
        """`seed` makes the person, and `trial` their luck this time."""
        self._boldness = float(np.random.default_rng(seed).uniform(*BOLDNESS))
        self._chance, self._scene, self._postures = np.random.default_rng([seed, trial]), scene, postures
        self._relaxed_s = 0.0
        self._at_work: tuple[_Wishes, Hands, Steps] | None = None

    def act(self, sight: Sight, armed: bool) -> Intent:
        """Once every STEP_S. After a stop it relaxes, asks to arm, and takes the task up from where things are."""
        if not armed:
            self._at_work, self._relaxed_s = None, self._relaxed_s + STEP_S
            if press := self._relaxed_s > RELAX_S:
                self._relaxed_s = 0.0
            return Intent(press_arm=press)
        wishes, hands, work = self._at_work = self._at_work or self._begin()
        wishes.gesture = ""
        hands.look(sight)
        next(work)
        posture = wishes.posture if wishes.squeezing and wishes.posture != SQUEEZE else ""
        return Intent(wishes.squeezing, wishes.wanted_tilt + wishes.tremor, wishes.gesture or posture)

    def _begin(self) -> tuple[_Wishes, Hands, Steps]:
        wishes = _Wishes(0)
        hands = _OwnHands(wishes, self._postures, int(self._chance.integers(1 << 32)), self._boldness)
        return wishes, hands, Worker(hands, self._scene).work()
