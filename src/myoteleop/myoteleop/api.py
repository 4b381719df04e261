"""The offline library: read recordings, train a profile, recognise gestures. It starts no ROS.

These names stay compatible from release to release; docs/library.md says how far. Bad input of any
kind raises InputError.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from emg_acquisition.files.recording import Recording
from emg_acquisition.files.rows import MAX_VALUE as _MAX_VALUE
from gesture_recognizer import recognizer as _recognizer
from gesture_recognizer import training as _training
from gesture_recognizer.method import Method as _Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.recognizer import Event
from myoteleop.reading import checked_rate as _checked_rate
from myoteleop.reading import read, read_takes
from teleop_common.errors import InputError
from teleop_common.signals import Array as _Array
from teleop_common.signals import EmgBlock, Take
from teleop_common.signals import label_from as _label_from

__all__ = [
    "EmgBlock",
    "Event",
    "InputError",
    "Profile",
    "Recording",
    "Take",
    "load_profile",
    "read",
    "read_takes",
    "recognize",
    "refit",
    "save_profile",
    "train",
]


def train(takes: Iterable[Take], method: str = "default", **options: str | float) -> Profile:
    """`options` are those of docs/methods.md, such as segmenter="tkeo"."""
    return _training.train(_checked(takes), _Method.choose(method, options)).profile


def refit(profile: Profile, takes: Iterable[Take]) -> Profile:
    """The profile for the band as it sits now, from rest and a take each of two or more gestures.

    A profile without gestures needs rest and a squeeze.
    """
    return _training.refit(profile, _checked(takes)).profile


def recognize(signal: Recording | ArrayLike, profile: Profile) -> Iterator[Event]:
    """The events that the live nodes would give. An array has a row a sample, at the profile's rate."""
    if isinstance(signal, Recording):
        profile.check_fits(signal.path, signal.rate_hz, signal.channels)
        return _recognizer.recognize(signal.blocks(), profile, signal.path)
    samples = _samples(signal, "the signal")
    profile.check_fits("the signal", profile.rate_hz, samples.shape[1])
    return _recognizer.recognize([EmgBlock(0, samples, profile.rate_hz)], profile, "the signal")


def _samples(values: ArrayLike, name: str) -> _Array:
    try:
        samples = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers") from None
    if samples.ndim != 2 or not samples.size or not (np.abs(samples) <= _MAX_VALUE).all():
        raise InputError(f"{name} must have a row a sample and a column a channel, all finite")
    return samples


def _checked(takes: Iterable[Take]) -> list[Take]:
    return [
        Take(_label_from(t.label), t.name, _samples(t.samples, t.name), _checked_rate(t.rate_hz), t.cue) for t in takes
    ]
