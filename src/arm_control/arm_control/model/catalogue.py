"""From the parameter `robot` to an arm: one that a package knows by name, a shipped arm file, or a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from arm_control.model import Arm
from arm_control.model.arm_file import ArmFile, read_arm_file
from arm_control.model.assembly import assemble
from arm_control.model.urdf import Urdf, parse_urdf, read_urdf
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import name_from

SHIPPED = {file.stem: file for file in sorted(Path(__file__).with_name("arms").glob("*.yaml"))}
DESCRIPTION_S = 15.0


@cache
def built_in() -> dict[str, EntryPoint]:
    """Arms that need no URDF. Each entry is a function of the arm's name and the gripper's."""
    return {entry.name: entry for entry in entry_points(group="myoteleop.arms")}


def built_in_arm(name: str, gripper: str) -> Arm:
    make: Callable[[str, str], Arm] = built_in()[name].load()
    return make(name, gripper)


def spelling_of(robot: str) -> str:
    """A name however it was typed, or else the path as it is."""
    names = [*sorted(built_in()), *SHIPPED]
    if name_from(robot) in names:
        return name_from(robot)
    if not (Path(robot).suffix or Path(robot).expanduser().is_file()):
        raise InputError(f"{no_such('robot', robot, names, list_all=True)}, or give an arm file")
    return robot


@dataclass(frozen=True)
class DescribedArm:
    """An arm file, which still needs its URDF."""

    path: Path
    file: ArmFile

    @property
    def defaults(self) -> dict[str, Any]:
        """The parameters that it sets, unless the user does."""
        low, high = self.file.workspace
        return {
            "base_frame": self.file.base,
            "output": "joints",
            "trajectory_controller": self.file.controller,
            **{f"{axis}_min": place for axis, place in zip("xyz", low, strict=True)},
            **{f"{axis}_max": place for axis, place in zip("xyz", high, strict=True)},
        }

    def urdf_path(self, given: str) -> Path | None:
        """None if the URDF is to come from the topic robot_description."""
        if given:
            return Path(given).expanduser()
        return self.path.parent / Path(self.file.urdf).expanduser() if self.file.urdf else None

    def arm(self, given_urdf: str) -> Arm:
        path = self.urdf_path(given_urdf)
        return self.with_urdf(read_urdf(path) if path else _published_urdf())

    def with_urdf(self, urdf: Urdf) -> Arm:
        try:
            return assemble(self.path.stem, urdf, self.file)
        except InputError as error:
            raise InputError(f"{self.path} does not fit the URDF: {error}") from None


def described_arm(robot: str) -> DescribedArm | None:
    """None for a built-in arm."""
    if (robot := spelling_of(robot)) in built_in():
        return None
    path = SHIPPED.get(robot, Path(robot).expanduser())
    if path.suffix.lower() in (".urdf", ".xacro"):
        raise InputError(f"robot takes an arm file, not a URDF; `myoteleop describe {path} --tool LINK` writes one")
    return DescribedArm(path, read_arm_file(path))


def _published_urdf() -> Urdf:
    from arm_control.model.topic import fetch_description  # The rest of this works without ROS.

    return parse_urdf(fetch_description(DESCRIPTION_S), "robot_description")
