"""A script may pass anything. These give it in the form that the rest expects, or raise InputError."""

import os
import sys
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.rows import MAX_VALUE
from gesture_recognizer.profile import Profile
from teleop_common.errors import InputError
from teleop_common.signals import Array, Take, label_from

MAX_RATE_HZ = 1e6


def _wrong(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {value!r:.60}")


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in (text := os.fsdecode(path)) or not text:
        raise _wrong("a path", "text or a Path that names a file", path)
    return Path(text)


def checked_profile(profile: object) -> Profile:
    if not isinstance(profile, Profile):
        raise _wrong("the profile", "one that train or load_profile gave", profile)
    return profile


def checked_number(value: Any, name: str, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or not value <= most:
        raise _wrong(name, f"a number above 0 and up to {most:.0f}", value)
    return float(value)


def plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """A number from numpy or a Path is as good as Python's own number or text."""
    plain = {}
    for name, value in options.items():
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise InputError(f"{name} is far too large")
        plain[name] = str(value) if isinstance(value, Path) else value
    return plain


def is_many(value: object) -> bool:
    """Whether it is a list or the like. Text is one thing, and so is an array without axes."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def numbers_in(values: Any, name: str) -> Array:
    """A copy, since the caller may fill their buffer again."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        numbers = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is not an array of numbers") from None
    if not np.abs(numbers).max(initial=0.0) <= MAX_VALUE:
        raise InputError(f"the values of {name} must be all finite, and within {MAX_VALUE:g} of zero")
    return numbers


def checked_samples(values: Any, name: str) -> Array:
    samples = numbers_in(values, name)
    if samples.ndim != 2 or not samples.size:
        raise InputError(f"{name} must have a row a sample and a column a channel, not the shape {samples.shape}")
    return samples


def checked_takes(takes: Any) -> list[Take]:
    if not is_many(takes):
        raise _wrong("the takes", "a list of Take, such as read_takes gives", takes)
    return [_checked_take(take) for take in takes]


def _checked_take(take: object) -> Take:
    if not isinstance(take, Take):
        raise _wrong("each take", "a Take", take)
    name = str(take.name)
    if not isinstance(take.label, str) or not take.label.strip():
        raise _wrong(f"the label of {name}", "text", take.label)
    samples, cue = checked_samples(take.samples, name), take.cue
    if cue is not None:
        whole = isinstance(cue, tuple | list) and len(cue) == 2 and all(isinstance(at, Integral) for at in cue)
        if not (whole and 0 <= cue[0] < cue[1] <= len(samples)):
            raise _wrong(f"the cue of {name}", "two places in order among its samples", cue)
        cue = int(cue[0]), int(cue[1])
    rate_hz = checked_number(take.rate_hz, f"the rate of {name}", MAX_RATE_HZ)
    return Take(label_from(take.label), name, samples, rate_hz, cue, str(take.session))
