"""The files of a LeRobot data set of version 3.0, written an episode at a time and without LeRobot."""

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from offline_evaluation.runs.export.cameras import Camera
from offline_evaluation.runs.export.episode import STATE, Episode
from offline_evaluation.runs.export.tally import Tally
from teleop_common.errors import InputError
from teleop_common.extras import extra

# Files in a chunk's folder, and episodes in a file of their index.
CHUNK_FILES, INDEX_ROWS = 1000, 50
_FILE = "chunk-{chunk_index:03d}/file-{file_index:03d}"
DATA_PATH, VIDEO_PATH = f"data/{_FILE}.parquet", f"videos/{{video_key}}/{_FILE}.mp4"
_INDEX_PATH = f"meta/episodes/{_FILE}.parquet"
# LeRobot reads the tasks with pandas, and wants their text as the index.
_TASKS_AS_INDEX = {
    "index_columns": ["task"],
    "column_indexes": [],
    "columns": [
        {"name": name, "field_name": name, "pandas_type": kind, "numpy_type": numpy_kind, "metadata": None}
        for name, kind, numpy_kind in (("task_index", "int64", "int64"), ("task", "unicode", "object"))
    ],
}


def _place(number: int) -> dict[str, int]:
    return {"chunk_index": number // CHUNK_FILES, "file_index": number % CHUNK_FILES}


def _prefixed(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{prefix}/{key}": value for key, value in values.items()}


def _video_feature(shape: tuple[int, ...], fps: int) -> dict[str, Any]:
    about = {"height": shape[0], "width": shape[1], "codec": "h264", "pix_fmt": "yuv420p", "fps": fps, "channels": 3}
    info = {f"video.{key}": value for key, value in about.items()} | {"is_depth_map": False, "has_audio": False}
    return {"dtype": "video", "shape": list(shape), "names": ["height", "width", "channels"], "info": info}


class DataSet:
    """Each episode has files of its own, so one that fails half way leaves no trace. The first sets the features."""

    def __init__(self, folder: Path, fps: int) -> None:
        self._arrow = extra("pyarrow", "export")
        self._parquet = extra("pyarrow.parquet", "export")
        self._folder, self._fps = folder, fps
        self.episodes = self.frames = 0
        self.features: dict[str, Any] = {}
        self._tasks: dict[str, int] = {}
        self._tallies: dict[str, Tally] = defaultdict(Tally)
        self._index: list[dict[str, Any]] = []
        self._first_turn: Any = None

    def add(self, episode: Episode, task: str, cameras: Mapping[str, Camera]) -> list[str]:
        """Gives any notes on its videos. Raises InputError if it is unlike the others."""
        columns, place = self._columns(episode, task), _place(self.episodes)
        features = {
            key: {"dtype": own.dtype.name, "shape": [own.shape[1]], "names": list(episode.names.get(key, ())) or None}
            for key, own in columns.items()
        }
        self._require_same(features, self.features.keys() ^ {*features, *cameras})
        tallies: dict[str, Tally] = defaultdict(Tally)
        paths, notes = {key: self._path(VIDEO_PATH.format(video_key=key, **place)) for key in cameras}, []
        try:
            for key, camera in cameras.items():
                shape, tallies[key], said = camera.write(paths[key], episode.times_s, self._fps)
                features[key] = _video_feature(shape, self._fps)
                notes += said
            self._require_same(features, set())
        except InputError:
            for path in paths.values():
                path.unlink(missing_ok=True)
            raise
        self.features = features
        self._tasks.setdefault(task, len(self._tasks))
        self._first_turn = columns[STATE][0, 3:7] if self._first_turn is None else self._first_turn
        table = self._arrow.table({key: self._column(own) for key, own in columns.items()})
        self._parquet.write_table(table, self._path(DATA_PATH.format(**place)))
        for key, own in columns.items():
            tallies[key].add(own)
        self._list(task, len(episode.times_s), tallies)
        return notes

    def _columns(self, episode: Episode, task: str) -> dict[str, Any]:
        """Each has a row a frame."""
        columns = {key: own.astype(np.float32) for key, own in episode.values.items()}
        if self._first_turn is not None and columns[STATE][0, 3:7] @ self._first_turn < 0:
            columns[STATE][:, 3:7] *= -1  # The same turns, with the sign that the other episodes have.
        numbers = np.arange(len(episode.times_s), dtype=np.int64)[:, None]
        return columns | {
            "next.success": episode.success[:, None],
            "timestamp": (numbers / self._fps).astype(np.float32),
            "frame_index": numbers,
            "episode_index": np.full_like(numbers, self.episodes),
            "index": numbers + self.frames,
            "task_index": np.full_like(numbers, self._tasks.get(task, len(self._tasks))),
        }

    def _require_same(self, features: Mapping[str, Any], unshared: set[str]) -> None:
        differing = unshared | {key for key, own in features.items() if self.features.get(key) != own}
        if self.features and differing:
            raise InputError(
                f"it differs from the first episode in {', '.join(sorted(differing))}; "
                "export it separately, or choose cameras that all trials have with --cameras"
            )

    def _column(self, rows: Any) -> Any:
        """LeRobot keeps a feature of one value as a plain column."""
        values = self._arrow.array(rows.ravel())
        return values if rows.shape[1] == 1 else self._arrow.FixedSizeListArray.from_arrays(values, rows.shape[1])

    def _statistics(self, tallies: Mapping[str, Tally], frames: int) -> dict[str, dict[str, Any]]:
        shapes = {key: (3, 1, 1) if own["dtype"] == "video" else (-1,) for key, own in self.features.items()}
        return {
            key: {name: own.reshape(shape).tolist() for name, own in tallies[key].figures().items()}
            | {"count": [frames]}
            for key, shape in shapes.items()
        }

    def _list(self, task: str, frames: int, tallies: Mapping[str, Tally]) -> None:
        """Enters the episode in the index, and in the whole data set's statistics."""
        place = _place(self.episodes)
        row = {"episode_index": self.episodes, "tasks": [task], "length": frames, **_prefixed("data", place)}
        row |= {"dataset_from_index": self.frames, "dataset_to_index": self.frames + frames}
        row |= _prefixed("meta/episodes", _place(self.episodes // INDEX_ROWS))
        for key, figures in self._statistics(tallies, frames).items():
            if self.features[key]["dtype"] == "video":
                row |= _prefixed(f"videos/{key}", {**place, "from_timestamp": 0.0, "to_timestamp": frames / self._fps})
            row |= _prefixed(f"stats/{key}", figures)
            self._tallies[key].join(tallies[key])
        self._index.append(row)
        self.episodes, self.frames = self.episodes + 1, self.frames + frames
        if len(self._index) == INDEX_ROWS:
            self._write_index()

    def _write_index(self) -> None:
        path = self._path(_INDEX_PATH.format(**_place((self.episodes - 1) // INDEX_ROWS)))
        self._parquet.write_table(self._arrow.Table.from_pylist(self._index), path)
        self._index = []

    def _path(self, name: str) -> Path:
        (path := self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        return path

    def write_json(self, name: str, value: Any) -> None:
        self._path(name).write_text(json.dumps(value, indent=2), encoding="utf-8")

    def finish(self, robot: str | None) -> None:
        if self._index:
            self._write_index()
        tasks = {"task_index": list(self._tasks.values()), "task": list(self._tasks)}
        table = self._arrow.table(tasks, metadata={"pandas": json.dumps(_TASKS_AS_INDEX)})
        self._parquet.write_table(table, self._path("meta/tasks.parquet"))
        self.write_json("meta/stats.json", self._statistics(self._tallies, self.frames))
        info = {
            "codebase_version": "v3.0",
            "robot_type": robot,
            "total_episodes": self.episodes,
            "total_frames": self.frames,
            "total_tasks": len(self._tasks),
            "chunks_size": CHUNK_FILES,
            "data_files_size_in_mb": 100,
            "video_files_size_in_mb": 200,
            "fps": self._fps,
            "splits": {"train": f"0:{self.episodes}"},
            "data_path": DATA_PATH,
            "video_path": VIDEO_PATH if any(own["dtype"] == "video" for own in self.features.values()) else None,
            "features": self.features,
        }
        self.write_json("meta/info.json", info)
