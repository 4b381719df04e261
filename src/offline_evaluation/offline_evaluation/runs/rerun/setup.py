"""The settings and files that a rerun takes from a bag, unless it is told otherwise."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from command_mapper.settings import MapperSettings, personal_from
from emg_acquisition.files.recording import warn
from gesture_recognizer.settings import NO_PROFILE
from offline_evaluation.runs.rerun.recorded import Recorded
from teleop_common.errors import InputError
from teleop_common.run_info import RunInfo, copy_in

# These say how the mapper was started, or name files on the computer that it ran on.
_NOT_TAKEN = ("profile", "wait_for_profile", "data_dir", "realtime", "arm_on_start", "script", "personal_settings")


def _sha256(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


class Setup:
    """`told` has the mapper's parameters that go over the bag's. A `profile` takes the place of all the run's own,
    unless it is one of them.
    """

    def __init__(self, run: Recorded, profile: Path | None = None, told: Mapping[str, Any] = {}) -> None:
        self.run, self._given, self._told = run, profile, told
        own = {info.profile_sha256 for info in run.infos} - {""}
        given = _sha256(profile) if profile else ""
        self.other_profile = bool(profile) and given not in own
        self._profiles = {} if self.other_profile else {sha: self._own_profile(sha, given) for sha in sorted(own)}

    def _own_profile(self, sha256: str, given: str) -> str:
        if sha256 != given and (copy := self.copy(sha256)):
            return str(copy)
        if not self._given:
            raise InputError(f"{self.run.path} has no whole copy of its run's profile; give --profile or --person")
        if sha256 != given:
            warn(f"{self.run.path} has no whole copy of another profile that its run used; {self._given} stands in")
        return str(self._given.absolute())

    def copy(self, sha256: str) -> Path | None:
        """The bag's, if it is there and unchanged."""
        path = copy_in(self.run.path, sha256).absolute()
        return path if sha256 and _sha256(path) == sha256 else None

    def profile(self, info: RunInfo) -> str:
        """The path of the one to use where the run had this description."""
        if self._given and self.other_profile:
            return str(self._given.absolute())
        if not info.profile_sha256 and info.parameters["mapper"].get("profile"):
            raise InputError(f"the recorder of {self.run.path} could not read the profile; give --profile or --person")
        return self._profiles.get(info.profile_sha256, NO_PROFILE)

    def parameters(self, info: RunInfo) -> dict[str, Any]:
        """The mapper's, checked. Those of a later release are passed over."""
        recorded, known = info.parameters["mapper"], MapperSettings.parameters().keys() - _NOT_TAKEN
        values = {name: value for name, value in {**recorded, **self._told}.items() if name in known}
        try:
            # A person's own are in force already. They stay marked as theirs, since a profile may lack their gestures.
            theirs = personal_from(str(recorded.get("personal_settings", "")))
            own = {name: values[name] for name in theirs if name in values}
            own |= personal_from(self._told.get("personal_settings", ""))
            settings = MapperSettings.from_mapping(values).with_personal(own)
        except InputError as error:
            raise InputError(f"the parameters of {self.run.path}: {error}") from None
        return {name: getattr(settings, name) for name in known} | {"personal_settings": settings.personal_settings}
