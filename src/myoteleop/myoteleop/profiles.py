"""The library's ways to make, keep and open a profile."""

from collections.abc import Iterable
from pathlib import Path

from gesture_recognizer import training
from gesture_recognizer.method import Method
from gesture_recognizer.profile import Profile, file
from myoteleop.arguments import checked_path, checked_profile, checked_takes, plain_options
from teleop_common.signals import Take


def train(takes: Iterable[Take], method: object = "default", **options: str | float) -> Profile:
    """`method` is a name, a scikit-learn classifier, or an object as docs/extending.md describes.

    `options` are those of docs/methods.md, such as segmenter="tkeo".
    """
    return training.train(checked_takes(takes), Method.choose(method, plain_options(options))).profile


def refit(profile: Profile, takes: Iterable[Take]) -> Profile:
    """The profile for the band as it sits now, from rest and a take each of two or more gestures.

    A profile without gestures needs rest and a squeeze.
    """
    return training.refit(checked_profile(profile), checked_takes(takes)).profile


def save_profile(profile: Profile, path: str | Path) -> None:
    """Whatever was at `path` stays as it was unless the whole profile is written."""
    file.save_profile(checked_profile(profile), checked_path(path))


def load_profile(path: str | Path) -> Profile:
    """Nothing in the file is executed. A plug-in that it names must be installed, and is fitted again."""
    profile = file.load_profile(checked_path(path))
    profile.listener()
    return profile
