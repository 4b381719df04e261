"""What a bag says of its own run, on the topic `/run_info`. docs/recording.md describes the JSON."""

import json
import re
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from teleop_common.errors import InputError

FORMAT = "myoteleop-run"
VERSION = 1
TOPIC = "/run_info"
# Before the name of a topic that some program might act on, so that playing the bag reaches none.
RECORDED = "/recorded"


@dataclass(frozen=True)
class RunInfo:
    """A text that is not known is empty."""

    # Of myoteleop, and of the checkout that it ran from.
    release: str = ""
    commit: str = ""
    # Each node's parameters in force, by the node's name.
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    person: str = ""
    profile_sha256: str = ""
    # The arm's name or file. Unless it is built in, the content of its arm file and of its URDF.
    robot: str = ""
    arm_file: str = ""
    urdf: str = ""
    # The content of the scene's file, unless the scene is a shipped one.
    scene_file: str = ""
    # The hash of each routine that has been run, by the name it was run by.
    routines: dict[str, str] = field(default_factory=dict)

    def text(self) -> str:
        return json.dumps({"format": FORMAT, "version": VERSION} | asdict(self))


def copy_in(bag: Path, sha256: str) -> Path:
    """Where a bag keeps its copy of a profile or a routine. The bag may be given as its folder or its file."""
    return (bag.parent if bag.is_file() else bag) / "files" / sha256


def info_from(text: str, origin: object = TOPIC) -> RunInfo:
    """Keys that a later release has added are passed over."""
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r:.40}")
        version = content["version"]
        info = RunInfo(**{each.name: content[each.name] for each in fields(RunInfo) if each.name in content})
        if version == VERSION:
            _check(info)
            return info
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{origin} does not describe a run, or is damaged: {cause}") from None
    raise InputError(f"{origin} has format version {version!r:.40}; update myoteleop to read it")


def _check(info: RunInfo) -> None:
    for name, blank in vars(RunInfo()).items():
        if not isinstance(getattr(info, name), type(blank)):
            raise ValueError(f"{name} is of the wrong type")
    for values in info.parameters.values():
        if not (isinstance(values, dict) and all(isinstance(value, str | float | int) for value in values.values())):
            raise ValueError("a node's parameters are not names with plain values")
    for sha256 in (info.profile_sha256, *info.routines.values()):  # They become the names of files.
        if not re.fullmatch(r"([0-9a-f]{64})?", sha256):
            raise ValueError(f"{sha256!r:.40} is not a SHA-256 hash")
