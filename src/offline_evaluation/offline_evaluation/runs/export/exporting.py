"""Choosing the trials that become episodes, and writing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emg_acquisition.files.recording import warn
from offline_evaluation.runs.bag_stream import BagStream
from offline_evaluation.runs.export.cameras import Camera, choose_cameras
from offline_evaluation.runs.export.episode import columns, resampled
from offline_evaluation.runs.export.folder import SOURCES, replacing_folder
from offline_evaluation.runs.export.lerobot import DataSet
from offline_evaluation.runs.finding import Found, find_trials
from offline_evaluation.runs.trials import Entry, entry_of
from teleop_common.errors import InputError
from teleop_common.extras import require

VERSION = 1
_ABOUT = ("trial", "participant", "condition", "scene", "repetition", "interface", "outcome")


@dataclass(frozen=True)
class Choices:
    fps: int = 30
    emg: bool = False
    only_successes: bool = False
    # The topics to take pictures from; None for every camera.
    cameras: Sequence[str] | None = None
    # For trials whose bag does not say what was to be done.
    task: str = ""


class _Exporter:
    def __init__(self, folder: Path, choices: Choices) -> None:
        self.data, self._choices = DataSet(folder, choices.fps), choices
        self.episodes: list[dict[str, Any]] = []
        self.left_out: list[dict[str, str]] = []
        self.robot: str | None = None
        self._bag: BagStream | None = None
        self._cameras: dict[str, Camera] = {}

    def take(self, found: Found) -> None:
        entry, name = entry_of(found), found.label.trial
        if not entry["counted"] or (self._choices.only_successes and not entry["completed"]):
            self.left_out.append({"trial": name, "why": ": ".join(filter(None, [entry["outcome"], entry["note"]]))})
            return
        try:
            notes = self._add(found, entry)
        except InputError as error:
            warn(f"{name} is left out: {error}")
            self.left_out.append({"trial": name, "why": str(error)})
            return
        for note in notes:
            warn(f"{name}: {note}")
        about = {key: entry[key] for key in _ABOUT} | {"note": "; ".join(filter(None, [entry["note"], *notes]))}
        self.episodes.append({"episode_index": len(self.episodes), **about})

    def _add(self, found: Found, entry: Entry) -> list[str]:
        assert found.bag and found.trial and found.line
        episode = resampled(found.trial, found.line, self._choices.fps)
        if not (task := found.label.task or found.trial.task or self._choices.task):
            raise InputError("nothing says what its task was; give that in words with --task")
        robot = (entry["settings"] or {}).get("robot")
        if robot and self.robot and robot != self.robot:
            raise InputError(f"its arm is {robot}, and the first episode's is {self.robot}; export it separately")
        notes = self.data.add(episode, task, self._cameras_of(found.bag))
        self.robot = self.robot or robot
        return [*episode.notes, *notes]

    def _cameras_of(self, bag: BagStream) -> dict[str, Camera]:
        if bag is not self._bag:
            topics, unusable = choose_cameras(bag, self._choices.cameras)
            for topic in unusable:
                warn(f"{topic} is left out: it holds depth, or pictures in a form that is not read")
            self._bag, self._cameras = bag, {key: Camera(bag, topic) for key, topic in topics.items()}
        return self._cameras


def export(inputs: Sequence[Path], output: Path, choices: Choices) -> dict[str, Any]:
    """Says what was written and what was left out. Without any episode, nothing is written."""
    require("pyarrow", "export")
    with replacing_folder(output) as folder:
        exporter = _Exporter(folder, choices)
        for found in find_trials(inputs, columns(choices.emg)):
            exporter.take(found)
        if not exporter.episodes:
            why = "".join(f"; {each['trial']}: {each['why']}" for each in exporter.left_out[:1])
            raise InputError(f"there is no trial to export{why}")
        data = exporter.data
        data.finish(exporter.robot)
        data.write_json(SOURCES, {"version": VERSION, "episodes": exporter.episodes})
    counts = {"episodes": data.episodes, "frames": data.frames, "fps": choices.fps}
    return {"folder": str(output), **counts, "features": list(data.features), "left_out": exporter.left_out}
