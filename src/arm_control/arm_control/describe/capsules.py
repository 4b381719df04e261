"""Sharing a few capsules out among an arm's parts, where they tighten the fit most."""

from dataclasses import dataclass

import numpy as np

from arm_control.describe.enclosing import Capsules, enclosing
from arm_control.describe.fitting import Fitter
from arm_control.describe.meshes import moved
from arm_control.describe.parts import Part
from arm_control.model.arm_file import MAX_CAPSULES, CapsuleEntry, rounded
from teleop_common.errors import InputError
from teleop_common.signals import Array

USUAL_CAPSULES, MOST_FOR_A_PART = 20, 4
# How much it matters that a capsule stands out. The hand is what must come near to things.
FINGER_WEIGHT, HAND_WEIGHT, BASE_WEIGHT = 2.5, 1.6, 0.6
# A part whose weighted standing out is less than this needs no more capsules.
TIGHT_M = 0.018
# Each further capsule must take this share off it.
WORTHWHILE = 0.07


@dataclass(eq=False)
class _Fit:
    part: Part
    fitter: Fitter
    weight: float
    capsules: Capsules

    @property
    def count(self) -> int:
        return len(self.capsules.radii)

    def looseness_m(self, capsules: Capsules) -> float:
        return self.weight * float(np.quantile(self.fitter.standing_out(capsules), 0.95))

    def tighten(self, spare: int) -> bool:
        """With one more capsule, or failing that with two. Says whether either was worth it."""
        before_m = self.looseness_m(self.capsules)
        for more in range(1, min(2, spare, MOST_FOR_A_PART - self.count) + 1):
            capsules = self.fitter.place(self.count + more)
            if self.looseness_m(capsules) < before_m * (1 - WORTHWHILE * more):
                self.capsules = capsules
                return True
        return False


def fit_capsules(
    parts: list[Part], zero: dict[str, Array], fronts: dict[str, Array], neighbours: dict[str, Array], most: int
) -> tuple[tuple[CapsuleEntry, ...], dict[str, float]]:
    """The capsules, and how far each part's stand out from it at the most. Every part gets at least one.

    `zero` has the links' poses with every joint at zero. `fronts` and `neighbours` are by link, as `Fitter` takes them.
    """
    if len(parts) > MAX_CAPSULES:
        raise InputError(f"it has {len(parts)} parts, and an arm may have {MAX_CAPSULES}; choose a later --base")
    fits = []
    for part in parts:
        fitter = Fitter(part.triangles, fronts.get(part.link), neighbours[part.link])
        weight = {0: BASE_WEIGHT, parts[-1].number: HAND_WEIGHT}.get(part.number, 1.0)
        fits.append(_Fit(part, fitter, FINGER_WEIGHT if part.is_finger else weight, fitter.place(1)))
    loose = {fit: fit.looseness_m(fit.capsules) for fit in fits}
    while (spare := most - sum(fit.count for fit in fits)) > 0 and max(loose.values()) > TIGHT_M:
        fit = max(loose, key=lambda each: loose[each])
        loose[fit] = fit.looseness_m(fit.capsules) if fit.tighten(spare) else 0.0
    entries, standing_out = [], {}
    for fit in fits:
        link, capsules = fit.part.link, enclosing(fit.capsules, fit.part.triangles)
        standing_out[link] = float(fit.fitter.standing_out(capsules).max())
        for (start, end), radius in zip(moved(capsules.ends, zero[link]), capsules.radii, strict=True):
            entries.append(CapsuleEntry(link, rounded(start), rounded(end), round(max(float(radius), 0.001), 4)))
    return tuple(entries), standing_out
