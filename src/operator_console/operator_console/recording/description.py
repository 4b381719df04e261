"""Keeps a run's description up to date, from what its nodes tell of themselves."""

import hashlib
import json
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from arm_control.model.catalogue import described_arm
from command_mapper.routines.file import routine_path
from gesture_recognizer.profile.file import MAX_BYTES
from teleop_common.errors import InputError
from teleop_common.files import open_text
from teleop_common.folders import DataSettings
from teleop_common.parameters import name_from
from teleop_common.run_info import RunInfo
from teleop_simulation.world.scene import SHIPPED


def _commit() -> str:
    """Empty unless this runs from a checkout."""
    root = Path(__file__).resolve().parents[4]
    with suppress(OSError, subprocess.SubprocessError):
        if (root / ".git").exists():
            command = ["git", "-C", str(root), "rev-parse", "HEAD"]
            return subprocess.run(command, capture_output=True, text=True, timeout=5, check=True).stdout.strip()
    return ""


def _text(path: Path | None) -> str:
    """Empty for a file that cannot be read, such as one on the other computer."""
    with suppress(InputError):
        if path and path.is_file():
            with open_text(path) as file:
                return file.read()
    return ""


class Description:
    def __init__(self, person: str, copy_profile: bool) -> None:
        self.info = RunInfo(version("operator_console"), _commit(), person=person)
        self._copy_profile = copy_profile
        # Read when they come into use, since they may have changed or gone by the time that a bag is saved.
        self._contents: dict[str, bytes] = {}
        self._published_urdf = ""

    @property
    def files(self) -> dict[str, bytes]:
        """What a bag with this description has copies of."""
        return dict(self._contents)

    def on_parameters(self, text: str) -> None:
        """One node's. A message that is not such is passed over."""
        try:
            told = json.loads(text)
            node, values = str(told["node"]), dict(told["parameters"])
        except (ValueError, LookupError, TypeError, RecursionError):
            return
        before = self.info.parameters.get(node, {})
        changed = {name for name in values if values[name] != before.get(name)}
        self.info = replace(self.info, parameters=self.info.parameters | {node: values})
        if node == "console" and "person" in changed:
            self.info = replace(self.info, person=values["person"])
        if node == "mapper" and "profile" in changed:
            self._read_profile()
        if node == "kinova_bridge" and changed & {"robot", "urdf"}:
            self._read_arm(values)
        if node == "arm_simulator" and "scene" in changed:
            own = name_from(values["scene"]) not in SHIPPED
            self.info = replace(self.info, scene_file=_text(Path(values["scene"]).expanduser()) if own else "")

    def on_call(self, service: str, argument: str) -> None:
        """One that succeeded."""
        if service == "mapper/load_profile":  # The same path may hold another profile by now.
            self._read_profile()
        elif service == "run_routine" and (data_dir := self.info.parameters.get("mapper", {}).get("data_dir")):
            sha256 = self._keep(routine_path(DataSettings(data_dir).folder("routines"), argument))
            self.info = replace(self.info, routines=self.info.routines | {argument: sha256})

    def on_urdf(self, text: str) -> None:
        """What the robot's driver publishes."""
        self._published_urdf = text
        self._read_arm(self.info.parameters.get("kinova_bridge", {}))

    def _keep(self, path: Path, copy: bool = True) -> str:
        """Returns the file's hash, or nothing if it cannot be read."""
        with suppress(OSError):
            if path.is_file() and path.stat().st_size <= MAX_BYTES:
                sha256 = hashlib.sha256(content := path.read_bytes()).hexdigest()
                self._contents |= {sha256: content} if copy else {}
                return sha256
        return ""

    def _read_profile(self) -> None:
        self._contents.pop(self.info.profile_sha256, None)
        path = Path(self.info.parameters.get("mapper", {}).get("profile", ""))
        self.info = replace(self.info, profile_sha256=self._keep(path, self._copy_profile))

    def _read_arm(self, bridge: Mapping[str, Any]) -> None:
        robot, arm_file, urdf = bridge.get("robot", ""), "", ""
        with suppress(InputError):
            if robot and (described := described_arm(robot)):
                path = described.urdf_path(bridge.get("urdf", ""))
                arm_file, urdf = _text(described.path), _text(path) if path else self._published_urdf
        self.info = replace(self.info, robot=robot, arm_file=arm_file, urdf=urdf)
