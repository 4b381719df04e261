"""What was done to a recorded run from outside the band. Its file only passes it from a launch to the mapper."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from teleop_common.errors import InputError
from teleop_common.files import open_text


class Cue(NamedTuple):
    time_s: float
    # One of Rerun's actions.
    action: str
    argument: Any = ""


@dataclass(frozen=True)
class Script:
    # In the order of their times.
    cues: list[Cue]
    # A gesture that began before this is not heeded, since the cues have what came of it.
    heed_from_s: float
    # Of the replay, in times real time.
    speed: float = 1.0

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")


def load_script(path: Path) -> Script:
    with open_text(path) as file:
        try:
            content = json.load(file)
            return Script(**content | {"cues": [Cue(*cue) for cue in content["cues"]]})
        except (LookupError, TypeError, ValueError, RecursionError):
            raise InputError(f"{path} is not a script that `replay` wrote") from None
