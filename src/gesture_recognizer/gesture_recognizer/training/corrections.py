"""Learning from bursts that the operator has said were misjudged."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gesture_recognizer.profile import Profile
from gesture_recognizer.training import extend
from teleop_common.errors import InputError
from teleop_common.folders import unused
from teleop_common.signals import EVERYDAY, Take


def corrected(profile: Profile, takes: Sequence[Take]) -> Profile:
    """Only the classifier changes, so the clutch stays as the operator knows it and the other nodes need not reload."""
    for take in takes:
        if take.label not in (*profile.gestures, EVERYDAY):
            raise InputError(f"the profile has no gesture {take.label[:40]!r}")
    taught = extend(profile, takes)
    if lost := [take for take in taught.unused if take.name in {each.name for each in takes}]:
        raise InputError(f"that {lost[0].label} was too faint to learn from")
    return replace(profile, classifier=taught.profile.classifier, wearings=taught.profile.wearings)


def new_path(folder: Path, earlier: str) -> Path:
    return unused(folder, re.sub(r"(-corrected(-\d+)?)?$", "-corrected", Path(earlier).stem, count=1), ".profile")
