"""Making a profile from takes, adding to one, and refitting one after the band has moved."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emg_acquisition.conditioning import Conditioning, find_conditioning
from gesture_recognizer.lesson import Burst, BurstLimits, Lesson, Rest
from gesture_recognizer.method import SEGMENTERS, Classifier, Cut, Detector, Method
from gesture_recognizer.postures import choice, fitting
from gesture_recognizer.profile import NO_CLASSIFIER, NO_DETECTOR, Profile
from gesture_recognizer.takes.bursts import cued_burst, find_burst, with_tail
from gesture_recognizer.takes.placement import Placement
from gesture_recognizer.takes.wearings import gather, is_burst
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, MIN_RATE_HZ, POSTURE, SQUEEZE, UNKNOWN, EmgBlock, Take, same_rate

MIN_TAKES = 3
# Against the weakest, shortest and longest gesture's median take. Wider misses less, and lets in more that is none.
PEAK_FRACTION, SHORTEST, LONGEST = 0.22, 0.4, 2.2


@dataclass(frozen=True, eq=False)
class Training:
    """A profile, and what was learnt while making it."""

    profile: Profile
    lesson: Lesson
    # Takes in which no gesture could be found.
    unused: tuple[Take, ...]
    # How the band has moved since the wearing before, if there was one.
    placement: Placement | None

    def cut(self, take: Take) -> Burst | None:
        """The gesture in another take, already conditioned, found as in those that were learnt from."""
        rest, method = self.lesson.rest, self.profile.method
        burst = find_burst(take, rest) or _by_cue(take, rest, method)
        return burst and _recut(burst, rest, method, self.profile.detector)


def train(
    takes: Sequence[Take], method: Method | None = None, min_takes: int = MIN_TAKES, later: Sequence[Take] = ()
) -> Training:
    """`min_takes` of each gesture are asked for by the default method; the others make do with one.

    Takes of the squeeze and of no gesture give a profile that has only a clutch.
    With takes of a `later` wearing, it gives what `refit` would, without the first profile being made.
    """
    return _fit([takes, later] if later else [takes], method or Method(), min_takes)


def extend(profile: Profile, takes: Sequence[Take], method: Method | None = None) -> Training:
    """Add gestures, takes or everyday activity recorded with the band where it was last, or change the method."""
    wearings = [*profile.wearings[:-1], [*profile.wearings[-1], *_fitting(profile, takes)]]
    chooses_anew = any(take.label.startswith(POSTURE) for take in takes)
    jobs = [] if chooses_anew else _jobs(profile)
    return _fit(wearings, method or profile.method, postures_kept=jobs, conditioning=profile.conditioning)


def refit(profile: Profile, takes: Sequence[Take]) -> Training:
    """Follow the band to a new place, from as little as one take a gesture and one of rest.

    A profile without gestures is refitted by its squeeze.
    """
    return _fit([*profile.wearings, _fitting(profile, takes)], profile.method, postures_kept=_jobs(profile))


def _jobs(profile: Profile) -> list[str]:
    """A person who has learnt which posture does what must not find them changed."""
    return [posture.label for posture in profile.postures]


def _fitting(profile: Profile, takes: Sequence[Take]) -> Sequence[Take]:
    for take in takes:
        profile.check_fits(take.name, take.rate_hz, take.samples.shape[1])
    return takes


def _check(takes: Sequence[Take]) -> None:
    if not takes:
        raise InputError("there are no takes to train on")
    (rate_hz, channels), _ = Counter((take.rate_hz, take.samples.shape[1]) for take in takes).most_common(1)[0]
    for take in takes:
        if take.samples.shape[1] != channels:
            raise InputError(f"{take.name} has {take.samples.shape[1]} channels, but the other takes have {channels}")
        if not same_rate(take.rate_hz, rate_hz):
            raise InputError(f"{take.name} has a rate of {take.rate_hz:g} Hz, but the other takes have {rate_hz:g} Hz")
        if take.label == UNKNOWN:
            raise InputError(f"{take.name}: {UNKNOWN!r} marks rejections, so it cannot be a gesture's name")
    if rate_hz < MIN_RATE_HZ:
        raise InputError(f"the takes have a rate of {rate_hz:g} Hz; training needs {MIN_RATE_HZ:g} Hz or more")


def _fit(
    recorded: Sequence[Sequence[Take]],
    method: Method,
    min_takes: int = MIN_TAKES,
    postures_kept: Sequence[str] = (),
    conditioning: Conditioning | None = None,
) -> Training:
    _check([take for takes in recorded for take in takes])
    rate_hz = recorded[0][0].rate_hz
    wearings = tuple(tuple(replace(take, rate_hz=rate_hz) for take in takes) for takes in recorded)
    conditioning = conditioning or find_conditioning([take for takes in wearings for take in takes])
    conditioned = [list(map(conditioning.of_take, takes)) for takes in wearings]
    today = gather(conditioned)
    rest, everything = today.rest, today.takes
    found = [
        (burst, weight)
        for take, cut, weight in zip(everything, today.bursts, today.weights, strict=True)
        if is_burst(take) and (burst := cut or _by_cue(take, rest, method))
    ]
    groups = _group(everything, [burst for burst, _ in found], method, min_takes)
    if not groups:
        _check_clutch(everything, rest)
    kept = [(burst, weight) for burst, weight in found if burst.take.label in groups]
    plain, weights = [burst for burst, _ in kept], [weight for _, weight in kept]
    lesson = Lesson(method, rate_hz, rest, _limits(groups, rest) if groups else NO_DETECTOR, everything, plain, weights)
    lesson, detector, classifier = _learn_gestures(lesson) if groups else (lesson, NO_DETECTOR, NO_CLASSIFIER)
    clutch = fitting.fit(everything, today.weights, rest)
    postures = () if clutch.blind else choice.choose(everything, today.weights, rest, clutch, postures_kept)
    used = {id(burst.take) for burst, _ in found}
    unused = tuple(take for take in conditioned[-1] if is_burst(take) and id(take) not in used)
    profile = Profile(method, rate_hz, rest.baseline, detector, classifier, clutch, wearings, postures, conditioning)
    return Training(profile, lesson, unused, today.placement)


def _learn_gestures(lesson: Lesson) -> tuple[Lesson, Detector, Classifier]:
    """The lesson comes back as the classifier had it: cut by the segmenter, and with that one's negatives."""
    method, rate_hz, rest = lesson.method, lesson.rate_hz, lesson.rest
    detector = SEGMENTERS[method.segmenter].load().fit(lesson)
    negatives = [
        segment
        for take in lesson.takes
        if take.label == EVERYDAY
        for segment in detector.start(rate_hz, rest.baseline).push(EmgBlock(0, take.samples, rate_hz))
    ]
    lesson = replace(lesson, bursts=[_recut(b, rest, method, detector) for b in lesson.bursts], negatives=negatives)
    return lesson, detector, method.kind.load().fit(lesson)


def _check_clutch(takes: Sequence[Take], rest: Rest) -> None:
    """A profile without gestures is of no use without a clutch."""
    if not (squeezes := [take for take in takes if take.label == SQUEEZE]):
        raise InputError(f"there are no takes of any gesture, and none labelled {SQUEEZE!r} for the clutch")
    if not any(fitting.find_hold(take, rest) for take in squeezes):
        raise InputError(
            f"there are no takes of any gesture, and nothing rises above rest in those labelled {SQUEEZE!r}; "
            "hold the posture more firmly, record rest again, or use a held switch as the clutch"
        )


def _by_cue(take: Take, rest: Rest, method: Method) -> Burst | None:
    """The papers' methods learn from every labelled repetition, however faint."""
    return None if method.kind.strict else cued_burst(take, rest)


def _recut(burst: Burst, rest: Rest, method: Method, detector: Detector) -> Burst:
    """As the classifier will meet it live."""
    cut = SEGMENTERS[method.segmenter].cut
    if cut is Cut.BY_CUE:
        return cued_burst(burst.take, rest) or burst
    if cut is Cut.WITH_TAIL:
        return with_tail(burst, rest)
    return burst if cut is Cut.AS_FOUND else find_burst(burst.take, rest, detector) or burst


def _group(takes: Sequence[Take], bursts: Sequence[Burst], method: Method, min_takes: int) -> dict[str, list[Burst]]:
    """The bursts of each label that has enough to be learnt. A gesture too weak for that is left out.

    Empty if no gesture was shown at all.
    """
    needed = method.kind.fewest_bursts
    asked = max(needed, min_takes) if method.kind.strict else needed
    counts = Counter(take.label for take in takes if is_burst(take))
    if not set(counts) - {SQUEEZE}:
        return {}
    for label, count in counts.items():
        if count < asked and label != SQUEEZE:
            raise InputError(f"too few takes of {label!r}: {count}; record at least {asked}")
    groups = {label: [burst for burst in bursts if burst.take.label == label] for label in counts}
    groups = {label: group for label, group in groups.items() if len(group) >= needed}
    if not set(groups) - {SQUEEZE}:
        raise InputError(
            "nothing rises above rest in enough takes of any gesture; "
            "make them more briskly, record rest again, or train the clutch alone"
        )
    return groups


def _limits(groups: dict[str, list[Burst]], rest: Rest) -> BurstLimits:
    gestures = [group for label, group in groups.items() if label != SQUEEZE]
    durations = [float(np.median([burst.segment.duration_s for burst in group])) for group in gestures]
    weakest = min(float(np.median([burst.peak for burst in group])) for group in gestures)
    return BurstLimits(
        rest_level=rest.level,
        min_peak=rest.level + PEAK_FRACTION * max(weakest - rest.level, 0.0),
        min_duration_s=SHORTEST * min(durations),
        max_duration_s=LONGEST * max(durations) + 0.2,
    )
