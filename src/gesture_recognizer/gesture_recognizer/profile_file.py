"""A profile on disk: a zip of profile.json and .npy arrays. docs/formats.md describes it."""

from __future__ import annotations

import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gesture_recognizer.classifier import TemplateClassifier
from gesture_recognizer.cusum import BurstLimits
from gesture_recognizer.profile import METHODS, Profile
from gesture_recognizer.squeeze import SqueezeModel
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.signals import Array, Take

FORMAT = "myoteleop-profile"
VERSION = 1
MAX_BYTES = 512 << 20
MAX_HEADER_BYTES = 4 << 20
MAX_DURATION_S = 600.0


def save_profile(profile: Profile, path: str | Path) -> None:
    """Whatever was at `path` stays as it was unless the whole profile is written."""
    arrays: list[Any] = []

    def store(array: Any) -> str:
        if not array.size:
            return ""
        arrays.append(array)
        return f"{len(arrays) - 1}.npy"

    def store_all(group: Iterable[Array]) -> list[str]:
        return [store(array) for array in group]

    limits, classifier, squeeze = profile.limits, profile.classifier, profile.squeeze
    header = {
        "format": FORMAT,
        "version": VERSION,
        "rate_hz": profile.rate_hz,
        "channels": profile.channels,
        "baseline": store(profile.baseline),
        "segmenter": {
            "name": "cusum",
            "rest_level": limits.rest_level,
            "min_peak": limits.min_peak,
            "min_duration_s": limits.min_duration_s,
            "max_duration_s": limits.max_duration_s,
        },
        "classifier": {
            "name": "default",
            "labels": classifier.labels,
            "templates": store_all(classifier.templates),
            "frame_whitener": store(classifier.frame_whitener),
            "summaries": store(classifier.summaries),
            "summary_whitener": store(classifier.summary_whitener),
            "typical_distance": classifier.typical_distance,
            "decoys": store_all(classifier.decoys),
            "negatives": store_all(classifier.negatives),
        },
        "clutch": {
            "engage_level": squeeze.engage_level,
            "release_level": squeeze.release_level,
            "hold_s": squeeze.hold_s,
            "whitener": store(squeeze.whitener),
            "squeezes": store(squeeze.squeezes),
            "gestures": store(squeeze.gestures),
        },
        "wearings": [
            [{"label": take.label, "name": take.name, "samples": store(_compact(take.samples))} for take in takes]
            for takes in profile.wearings
        ],
    }
    with replacing(Path(path)) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("profile.json", json.dumps(header, indent=1))
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w") as member:
                np.save(member, np.ascontiguousarray(array), allow_pickle=False)
        _check_size(archive, path)


def _compact(samples: Array) -> Any:
    narrow = np.clip(samples, -32768, 32767).astype(np.int16)
    return narrow if np.array_equal(narrow, samples) else samples


def _check_size(archive: zipfile.ZipFile, path: str | Path) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_BYTES or archive.getinfo("profile.json").file_size > MAX_HEADER_BYTES:
        raise InputError(f"{path} unpacks to more than a profile may: {MAX_BYTES >> 20} MiB")


def load_profile(path: str | Path) -> Profile:
    """Reads data only; nothing in the file is executed."""
    try:
        if Path(path).is_file() and not Path(path).stat().st_size:
            raise InputError(f"the profile {path} is empty")
        with zipfile.ZipFile(path) as archive:
            _check_size(archive, path)
            header = json.loads(archive.read("profile.json"))
            if header["format"] != FORMAT:
                raise ValueError(f"its format is {header['format']!r}")
            if header["version"] != VERSION:
                raise InputError(f"{path} has format version {header['version']!r}; update myoteleop to read it")
            return _Reader(archive, path).profile(header)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the profile {path}: {error.strerror or error}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, RuntimeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a profile, or is damaged: {cause}") from None


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: str | Path) -> None:
        self._archive, self._path = archive, path
        self._unread = set(archive.namelist())

    def array(self, name: str, *shape: int | None) -> Array:
        """None in `shape` stands for any length but 0."""
        self._unread.remove(name)  # Naming one array many times would get round the size limit.
        member = io.BytesIO(self._archive.read(name))
        np.lib.format.read_magic(member)
        found, _, dtype = np.lib.format.read_array_header_1_0(member)
        fits = len(found) == len(shape) and all(
            n > 0 if m is None else n == m for n, m in zip(found, shape, strict=True)
        )
        if dtype.kind not in "if" or not fits:
            raise ValueError(f"{name} has the wrong type or shape")
        array = np.frombuffer(member.read(), dtype).reshape(found).astype(float)
        if not np.isfinite(array).all():
            raise ValueError(f"{name} has values that are not finite")
        return array

    def profile(self, header: dict[str, Any]) -> Profile:
        rate_hz, channels = _positive(header, "rate_hz", 1e6), int(_positive(header, "channels", 1e3))
        segmenter = header["segmenter"]
        if segmenter["name"] != "cusum" or header["classifier"]["name"] not in METHODS:
            raise InputError(f"{self._path} uses a method this release lacks; update myoteleop to read it")
        if not header["wearings"] or not all(header["wearings"]):
            raise ValueError("its takes are missing")
        return Profile(
            rate_hz,
            self.array(header["baseline"], channels),
            BurstLimits(
                _positive(segmenter, "rest_level"),
                _positive(segmenter, "min_peak"),
                _positive(segmenter, "min_duration_s", MAX_DURATION_S),
                _positive(segmenter, "max_duration_s", MAX_DURATION_S),
            ),
            self.classifier(header["classifier"], channels),
            self.squeeze(header["clutch"], channels),
            tuple(
                tuple(
                    Take(str(t["label"]), str(t["name"]), self.array(t["samples"], None, channels), rate_hz) for t in w
                )
                for w in header["wearings"]
            ),
        )

    def classifier(self, section: dict[str, Any], channels: int) -> TemplateClassifier:
        labels = tuple(map(str, section["labels"]))
        frame, summary = 2 * channels, channels * (channels + 1) + 2
        templates, decoys, negatives = (
            tuple(self.array(name, None, frame) for name in section[key])
            for key in ("templates", "decoys", "negatives")
        )
        if len(templates) != len(labels) or len(templates) + len(decoys) < 2:
            raise ValueError("its templates do not match its labels")
        return TemplateClassifier(
            labels,
            templates,
            self.array(section["frame_whitener"], frame, frame),
            self.array(section["summaries"], len(labels), summary),
            self.array(section["summary_whitener"], summary, summary),
            _positive(section, "typical_distance"),
            decoys,
            negatives,
        )

    def squeeze(self, section: dict[str, Any], channels: int) -> SqueezeModel:
        engage, size = _positive(section, "engage_level"), channels * (channels + 1) // 2
        shapes = {"whitener": (size, size), "squeezes": (None, size), "gestures": (None, size)}
        patterns = [self.array(section[k], *shape) if section[k] else np.empty((0, 0)) for k, shape in shapes.items()]
        if len({len(pattern) > 0 for pattern in patterns}) > 1:
            raise ValueError("its squeeze patterns are incomplete")
        return SqueezeModel(
            engage, _positive(section, "release_level", engage), _positive(section, "hold_s"), *patterns
        )


def _positive(section: dict[str, Any], key: str, most: float = 1e30) -> float:
    value = section[key]
    if type(value) not in (int, float) or not 0 < value <= most or not math.isfinite(value):
        raise ValueError(f"{key} is {value!r}")
    return float(value)
