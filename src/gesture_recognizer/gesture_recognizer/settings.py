"""The recogniser nodes' parameters."""

from dataclasses import dataclass
from pathlib import Path

from gesture_recognizer.profile import Profile, blank_profile
from gesture_recognizer.profile.file import load_profile
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.parameters import Settings, parameter

# In place of a path, for a person who has yet to train. An empty path would give the parameter's profile.
NO_PROFILE = "(none)"


@dataclass(frozen=True)
class ProfileSettings(Settings):
    profile: str = parameter("", "The operator's profile, made by `myoteleop train`")
    wait_for_profile: bool = parameter(False, "Start without a profile, and wait for the service load_profile")

    def load_profile(self, other: str = "") -> Profile:
        """The one in the parameter, or another in its place."""
        if other == NO_PROFILE:
            return blank_profile()
        if path := other or self.profile:
            return load_profile(Path(path).expanduser())
        if not self.wait_for_profile:
            raise InputError("no profile was given; make one with `myoteleop train`")
        return blank_profile()


@dataclass(frozen=True)
class SegmenterSettings(ProfileSettings):
    deadline_s: float = parameter(
        1.0,
        "A burst of muscle activity that is not classified within this time is reported as unknown",
        "s",
        (0.05, 10.0),
    )


@dataclass(frozen=True)
class ClassifierSettings(DataSettings, ProfileSettings):
    """A corrected profile joins its person's history. One that is nobody's is saved under data_dir."""
