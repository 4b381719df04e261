"""All that the guard knows of: the obstacles that were described, those that were added since, and what is held."""

from dataclasses import replace
from itertools import count

from arm_control.clearance import Clearance
from arm_control.clearance.load import Load
from arm_control.model import Arm
from arm_control.solids import MAX_NAME, MAX_SOLIDS, Solid
from teleop_common.errors import InputError

# The gripper has let go once it has opened by this share of its stroke, or is this near to wide open.
LET_GO, WIDE_OPEN = 0.05, 0.005


def beside(solids: list[Solid], new: list[Solid]) -> list[Solid]:
    """Returns the solids of `new` that `solids` lacks, with unique names. Raises InputError if there are too many."""
    known = list(solids)
    for solid in new:
        if all(solid.description != other.description for other in known):
            names = (f"{solid.name[: MAX_NAME - 4]}_{n}" if n > 1 else solid.name for n in count(1))
            taken = {other.name for other in known}
            known.append(replace(solid, name=next(name for name in names if name not in taken)))
            if len(known) > MAX_SOLIDS:
                raise InputError(f"the guard takes {MAX_SOLIDS} obstacles in all, and {solid.name} would be one more")
    return known[len(solids) :]


class Surroundings:
    """Adding never removes, moves or shrinks an obstacle. A method that returns a bool says if anything changed."""

    def __init__(self, arm: Arm, described: list[Solid]) -> None:
        self._arm, self.described = arm, described
        self.added: list[Solid] = []
        self.load: Load | None = None
        self._tightest = 0.0

    def clearance(self) -> Clearance:
        return Clearance(self._arm, [*self.described, *self.added], self.load)

    def add(self, solid: Solid) -> bool:
        self.added += (new := beside([*self.described, *self.added], [solid]))
        return bool(new)

    def hold(self, load: Load) -> None:
        self.load, self._tightest = load, 0.0

    def let_go_if_opened(self, closure: float) -> bool:
        """Drops the held object once the gripper opens. Nothing else does, so it stays guarded if its sender dies."""
        self._tightest = max(self._tightest, closure)
        if opened := closure < max(self._tightest - LET_GO, WIDE_OPEN):
            self.load = None
        return opened
