"""Finding the file that a URDF names, with ROS or without it."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from teleop_common.errors import InputError
from teleop_common.files import open_text


@dataclass(frozen=True)
class MeshFinder:
    # The URDF's own, or the current one for a URDF that came from a topic.
    folder: Path
    # The folders that the user gave for packages. No other is tried for those.
    packages: Mapping[str, Path] = field(default_factory=dict)

    def find(self, address: str) -> Path:
        scheme, _, rest = address.strip().replace("\\", "/").rpartition("://")
        if scheme not in ("", "file", "package"):
            raise InputError(f"the mesh {address} is not on this computer; use package://, file:// or a path")
        package, _, name = rest.partition("/") if scheme == "package" else ("", "", rest)
        for folder in self._folders_of(package) if package else [self.folder]:
            for path in (folder / name, folder / unquote(name)):
                if os.path.isfile(path):
                    return path
        if package in self.packages:
            raise InputError(f"cannot find the mesh {address}: there is no {self.packages[package] / name}")
        hint = f"; source its workspace, or give --package {package}=FOLDER" if package else ""
        raise InputError(f"cannot find the mesh {address}{hint}")

    def _folders_of(self, package: str) -> Iterator[Path]:
        """The package that the URDF lies in comes before an installed one, which may be of another version."""
        if package in self.packages:
            yield self.packages[package]
            return
        above = [self.folder.resolve(), *self.folder.resolve().parents]
        yield from (folder for folder in above if _is_package(folder, package))
        # This is where the ament index puts a package's files. Looking there directly needs no ROS library.
        yield from (prefix / "share" / package for prefix in _listed_in("AMENT_PREFIX_PATH"))
        for folder in (*_listed_in("ROS_PACKAGE_PATH"), *above):
            with suppress(OSError):
                yield from (each for each in (folder, *sorted(folder.iterdir())) if _is_package(each, package))


def _listed_in(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _is_package(folder: Path, package: str) -> bool:
    """A repository is often cloned under another name than its package has."""
    if folder.name == package:
        return True
    try:
        with open_text(folder / "package.xml") as file:
            return bool(re.search(rf"<name>\s*{re.escape(package)}\s*</name>", file.read(1 << 16)))
    except InputError:
        return False
