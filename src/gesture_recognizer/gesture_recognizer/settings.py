"""The recogniser nodes' parameters."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from gesture_recognizer.profile import Profile
from gesture_recognizer.profile_file import load_profile
from teleop_common.errors import InputError
from teleop_common.parameters import Settings, parameter


@dataclass(frozen=True)
class ProfileSettings(Settings):
    profile: str = parameter("", "The operator's profile, made by `myoteleop train`")

    def load_profile(self) -> Profile:
        if not self.profile:
            raise InputError("no profile was given; make one with `myoteleop train`")
        return load_profile(Path(self.profile).expanduser())


@dataclass(frozen=True)
class SegmenterSettings(ProfileSettings):
    deadline_s: float = parameter(1.0, "A burst not classified within this is unknown", "s", (0.05, 10.0))
