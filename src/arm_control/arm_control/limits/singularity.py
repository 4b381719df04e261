"""The arm keeps away from postures in which it cannot move in every direction, such as being stretched out."""

from collections.abc import Iterator

import numpy as np

from arm_control.limits import Binding, Inequalities, Situation, approach_s

# The dexterity at which motion towards a singularity stops.
MIN_DEXTERITY = 0.035


class Singularity:
    def __init__(self, latency_s: float) -> None:
        self._approach_s = approach_s(latency_s)

    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        posture = situation.posture
        most = np.array([max(posture.dexterity - MIN_DEXTERITY, 0.0) / self._approach_s])
        yield Inequalities(-posture.dexterity_gradient[None], most, lambda _: Binding("singularity"))
        # This near a singularity, a twist that runs along the limit now may cross it a moment later.
        if situation.held_s and posture.dexterity < 2 * MIN_DEXTERITY:
            rows = situation.rows_ahead(-situation.ahead.dexterity_gradient[None])
            yield Inequalities(rows, most, lambda _: Binding("singularity"))
