"""Which goal the operator means, from the direction of their own command alone.

After Dragan and Srinivasa (2013) and Javdani and others (2015). Where the tool goes is no evidence, since
assistance itself drives it, and a belief that fed on that would run away.
"""

import math

import numpy as np

from teleop_common.signals import Array

# A command this far off a goal speaks neither for it nor against it. Wider forgives bad aim, and presumes more.
NEUTRAL = math.radians(40)
# How fast evidence gathers, for each second and unit of cosine. Higher tells near goals apart sooner, and wavers more.
SHARPNESS = 80.0
# Evidence fades over this long while the operator commands, which bounds how long a change of mind takes,
# and over the second while they do not.
MEMORY_S, RESTING_MEMORY_S = 0.4, 3.0
# The log odds of any goal against none before there is evidence, and the most that evidence can take from them.
PRIOR, MOST_AGAINST = -2.0, 2.0


class Belief:
    def __init__(self, goals: int = 0) -> None:
        self._evidence: Array = np.zeros(goals)

    def __len__(self) -> int:
        return len(self._evidence)

    def note(self, cosines: Array, elapsed_s: float) -> None:
        """Of the angle by which the command misses each goal."""
        kept = math.exp(-elapsed_s / MEMORY_S)
        steady = SHARPNESS * MEMORY_S * (cosines - math.cos(NEUTRAL))
        self._evidence = np.maximum(steady + kept * (self._evidence - steady), -MOST_AGAINST)

    def rest(self, elapsed_s: float) -> None:
        self._evidence = self._evidence * math.exp(-elapsed_s / RESTING_MEMORY_S)

    @property
    def shares(self) -> Array:
        """What they leave of 1 is for none of them."""
        odds = np.exp(self._evidence + PRIOR)
        return odds / (1 + odds.sum())
