"""The takes of every wearing, as the band would record them where it sits now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gesture_recognizer.lesson import Burst, Rest
from gesture_recognizer.takes import placement
from gesture_recognizer.takes.bursts import burst_of, find_burst, measure_rest
from gesture_recognizer.takes.placement import Placement
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, POSTURE, REST, Array, Take

# A take from an earlier wearing, against a new one. More is steadier, and slower to follow the band.
OLD_TAKE_WEIGHT = 0.3


@dataclass(frozen=True, eq=False)
class Gathered:
    rest: Rest
    # The present wearing's first. For each take, its weight, and its burst if it has one.
    takes: list[Take]
    weights: list[float]
    bursts: list[Burst | None]
    # How the band has moved since the wearing before, if there was one.
    placement: Placement | None


def is_burst(take: Take) -> bool:
    return take.label not in (REST, EVERYDAY) and not take.label.startswith(POSTURE)


def gather(wearings: Sequence[Sequence[Take]]) -> Gathered:
    *earlier, present = wearings
    rest = measure_rest(present)
    takes, bursts, moved = list(present), _cut(present, rest), None
    shown = [burst for burst in bursts if burst]
    carried: list[tuple[Take, Burst | None]] = []
    for old in reversed(earlier):
        old_rest = measure_rest(old)
        old_bursts = _cut(old, old_rest)
        known, guides, seen = [burst for burst in old_bursts if burst], shown, takes
        if moved and not _enough(known, [burst.take for burst in shown]):
            # A wearing from before the gestures were added has only its squeeze in common with those after it.
            guides = shown + [burst for _, burst in carried if burst]
            seen = takes + [take for take, _ in carried]
        its = _placement(known, old_rest, seen, guides, rest)
        pairs = zip(old, old_bursts, strict=True)
        carried[:0] = [_carry(take, burst, old_rest, its, rest) for take, burst in pairs if take.label != REST]
        moved = moved or its
    weights = [1.0] * len(present) + [OLD_TAKE_WEIGHT] * len(carried)
    return Gathered(rest, takes + [take for take, _ in carried], weights, bursts + [cut for _, cut in carried], moved)


def _cut(takes: Sequence[Take], rest: Rest) -> list[Burst | None]:
    return [find_burst(take, rest) if is_burst(take) else None for take in takes]


def _enough(old: Sequence[Burst], takes: Sequence[Take]) -> bool:
    """Whether the takes show two of an earlier wearing's labels, or its only one."""
    known = {burst.take.label for burst in old}
    return len(known & {take.label for take in takes}) >= min(2, len(known))


def _placement(
    old: Sequence[Burst], old_rest: Rest, present: Sequence[Take], shown: Sequence[Burst], rest: Rest
) -> Placement:
    known = {burst.take.label for burst in old}
    names = ", ".join(sorted(known))
    if not known:
        raise InputError(
            "nothing in the profile's takes rises clearly above rest, so it cannot be refitted; train again"
        )
    if not _enough(old, present):
        raise InputError(f"too few takes to refit by: record one of {'at least two of ' * (len(known) > 1)}{names}")
    if not known & {burst.take.label for burst in shown}:
        raise InputError(f"nothing rises above rest in any take of {names}; record them, and rest, again")
    moved = placement.estimate(old, old_rest, shown, rest)
    return replace(moved, doubtful=moved.doubtful or not _enough(old, [burst.take for burst in shown]))


def _carry(take: Take, burst: Burst | None, old_rest: Rest, moved: Placement, rest: Rest) -> tuple[Take, Burst | None]:
    """A burst is cut again as it would be now. One that today's rest would drown keeps the cut that it had."""

    def forward(samples: Array) -> Array:
        return moved.moved(samples - old_rest.baseline, take.rate_hz) + rest.baseline

    carried = replace(take, samples=forward(take.samples))
    [cut] = _cut([carried], rest)
    if cut or not burst:
        return carried, cut
    block = replace(burst.segment.block, samples=forward(burst.segment.block.samples))
    return carried, burst_of(carried, replace(burst.segment, block=block), rest)
