"""Behind `pip install .`: builds the colcon workspace, and packs what that installs into one wheel.

As in the ROS wheels, libraries and share/ go in as wheel data, and land in the environment's prefix.
"""

from __future__ import annotations

import configparser
import io
import os
import re
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from workspace import ROOT, Workspace, listed, outer_environment

NAME = "myoteleop"
# Beginnings of names that must not reach the workspace: pip's isolation, which would break the pip
# inside it, and any sourced ROS, since the wheel is always for the ROS wheels.
_FOREIGN = (
    "PYTHON",
    "PEP517_",
    "_PYPROJECT_HOOKS_",
    "PIP_BUILD_TRACKER",
    "ROS_DISTRO",
    "AMENT_",
    "CMAKE_PREFIX",
    "LD_LIBRARY",
)
# What only building against the workspace needs, or would tell where it was built.
_UNWANTED = re.compile(
    r"(^|/)(include|cmake|environment|hook|colcon-core|parent_prefix_path|__pycache__|[^/]*\.egg-info)/"
    r"|\.(c|dsv|sh|bash|zsh|ps1)$|^[^/]*$"
)
_EXTRAS = {"torch": "torch.txt", "bands": "bands.in", "export": "export.in"}
_SOURCES = ("src", "compat", "tools", "requirements", "run", "colcon.meta", "pyproject.toml", "README.md", "LICENSE")


def _manifest(field: str) -> str:
    return ElementTree.parse(ROOT / "src" / NAME / "package.xml").findtext(field, "")


def _metadata(requirements: list[str]) -> str:
    fields = [
        "Metadata-Version: 2.1",
        f"Name: {NAME}\nVersion: {_manifest('version')}\nLicense: {_manifest('license')}",
        "Summary: Drive a robot arm with muscle signals.",
        "Requires-Python: >=3.10,<3.14",
        *(f"Requires-Dist: {requirement}" for requirement in requirements),
        *(f"Provides-Extra: {extra}" for extra in _EXTRAS),
        *(f'Requires-Dist: {each} ; extra == "{extra}"' for extra, file in _EXTRAS.items() for each in listed(file)),
        "Description-Content-Type: text/markdown",
    ]
    return "\n".join([*fields, "", (ROOT / "README.md").read_text(encoding="utf-8")])


def _ros_requirements(workspace: Workspace) -> list[str]:
    """All that running needs, at the versions compiled against: left to itself, pip would mix ROS releases."""
    installed = {}
    for file in workspace.venv.glob("lib/python*/site-packages/ros*.dist-info/METADATA"):
        name, version = file.parent.stem.rsplit("-", 1)
        installed[name.replace("_", "-")] = version, file.read_text(encoding="utf-8")
    wanted, pinned = [re.split(r"[\[=]", line)[0] for line in listed("ros.in")], {}
    while wanted:
        if (name := wanted.pop().replace("_", "-")) in installed and name not in pinned:
            pinned[name] = installed[name][0]
            wanted += re.findall(r"(?m)^Requires-Dist: ([\w-]+)", installed[name][1])
    return [f"{name}=={version}" for name, version in sorted(pinned.items())]


def _installed(workspace: Workspace, scratch: Path) -> Iterator[tuple[str, Path]]:
    """Each file by its place under the prefix. ./run only links the Python packages, so those are built again."""
    environment = workspace.prepare(everything=False)
    linked = [package for package in workspace.packages() if (package / "setup.py").exists()]
    command = [workspace.python, "-m", "colcon", "--log-base", scratch / "log", "build", "--merge-install"]
    command += ["--build-base", scratch / "build", "--install-base", scratch / "install", "--paths", *linked]
    workspace.call("installing the Python packages", [command], environment)
    compiled = [workspace.install / package.name for package in workspace.packages() if package not in linked]
    for prefix in (scratch / "install", *compiled):
        for folder, _, names in os.walk(prefix, followlinks=True):
            yield from (
                (str(file.relative_to(prefix)), file) for file in (Path(folder, name) for name in sorted(names))
            )


def _contents(workspace: Workspace, scratch: Path, stem: str) -> Iterator[tuple[str, bytes]]:
    data, points = f"{stem}.data/data", configparser.ConfigParser()
    for place, file in _installed(workspace, scratch):
        if place.endswith(".egg-info/entry_points.txt"):  # colcon's own scripts name the Python that built them.
            points["console_scripts"] = {}
            points.read(file)
            for program, target in points["console_scripts"].items():
                module, function = target.split(":")
                script = f"#!/usr/bin/env python3\nfrom {module} import {function}\n\nraise SystemExit({function}())\n"
                yield f"{data}/lib/{file.parent.name.partition('-')[0]}/{program}", script.encode()
        elif not _UNWANTED.search(place) and (place.startswith("share/") or file.suffix or "-packages/" in place):
            yield place.partition("-packages/")[2] or f"{data}/{place}", file.read_bytes()
    points["console_scripts"] = {NAME: "bringup.cli:main"}
    points.write(text := io.StringIO())
    yield f"{stem}.dist-info/entry_points.txt", text.getvalue().encode()


def build_environment() -> dict[str, str]:
    return {name: value for name, value in outer_environment().items() if not name.startswith(_FOREIGN)}


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None) -> str:
    from wheel.wheelfile import WheelFile

    workspace = Workspace(build_environment())
    stem, python = f"{NAME}-{_manifest('version')}", f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{sysconfig.get_platform().replace('-', '_')}"
    with tempfile.TemporaryDirectory() as scratch:
        contents = dict(_contents(workspace, Path(scratch), stem))
    described = {
        "METADATA": _metadata([*listed("base.in"), *_ros_requirements(workspace)]),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: {NAME}\nRoot-Is-Purelib: false\nTag: {tag}\n",
        "LICENSE": (ROOT / "LICENSE").read_text(),
    }
    with WheelFile(Path(wheel_directory, f"{stem}-{tag}.whl"), "w") as wheel:
        for place, content in contents.items():
            wheel.writestr(place, content)
        for place, text in described.items():
            wheel.writestr(f"{stem}.dist-info/{place}", text)
    return f"{stem}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    stem, metadata = (
        f"{NAME}-{_manifest('version')}",
        _metadata([]).replace("Version: 2.1", "Version: 2.2\nDynamic: Requires-Dist", 1).encode(),
    )

    def ours(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if re.search("__pycache__|node_modules", entry.name) else entry

    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name in _SOURCES:
            archive.add(ROOT / name, f"{stem}/{name}", filter=ours)
        entry = tarfile.TarInfo(f"{stem}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return f"{stem}.tar.gz"
