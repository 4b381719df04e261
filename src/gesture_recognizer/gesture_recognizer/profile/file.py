"""A profile on disk: a zip of profile.json and .npy arrays. docs/formats.md describes it."""

import json
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.conditioning import Conditioning
from gesture_recognizer import plugins
from gesture_recognizer.method import GIVEN, METHODS, PLUGGED, SEGMENTERS, Method, method_names, require_shape
from gesture_recognizer.plugins.recipe import Recipe, recipe_of
from gesture_recognizer.postures import HeldPosture, SqueezeModel, fitting
from gesture_recognizer.profile import NO_CLASSIFIER, NO_DETECTOR, Profile
from gesture_recognizer.profile.storage import Packer, Unpacker, positive
from gesture_recognizer.signal.segments import Segment
from gesture_recognizer.takes.wearings import gather
from teleop_common.errors import InputError
from teleop_common.files import ARCHIVE_DAMAGE, replacing
from teleop_common.signals import Array, EmgBlock, Take, label_from

FORMAT = "myoteleop-profile"
VERSION = 4
MAX_BYTES = 512 << 20
MAX_HEADER_BYTES = 4 << 20
# Takes are stored in two bytes a value, and held in eight.
_WIDENING = 4
_DAMAGE = (*ARCHIVE_DAMAGE, RuntimeError, ArithmeticError)


def save_profile(profile: Profile, path: str | Path) -> None:
    """Whatever was at `path` stays as it was unless the whole profile is written."""
    with replacing(Path(path)) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        pack, taught = Packer(archive).pack, bool(profile.gestures)
        header = {
            "format": FORMAT,
            "version": _earliest_version(profile),
            "rate_hz": profile.rate_hz,
            "channels": profile.channels,
            "baseline": pack(profile.baseline),
            "options": profile.method.options,
            **_plugin_entry(profile.method),
            "segmenter": {"name": profile.method.segmenter, **(pack(profile.detector) if taught else {})},
            "classifier": {"name": profile.method.method, **(pack(profile.classifier) if taught else {})},
            "clutch": pack(profile.squeeze),
            "postures": pack(profile.postures),
            "conditioning": pack(profile.conditioning),
            "wearings": [
                [
                    {"label": take.label, "name": _short_name(take), "samples": pack(_compact(take.samples))}
                    | ({"cue": take.cue} if take.cue else {})
                    for take in takes
                ]
                for takes in profile.wearings
            ],
        }
        archive.writestr("profile.json", json.dumps(header, indent=1))
        _check_size(archive, path)


def _plugin_entry(method: Method) -> dict[str, Any]:
    if method.given is not None:
        return {"estimator": recipe_of(method.given).data}
    return {"package": plugins.package_of(method.method)} if method.kind is PLUGGED else {}


def _earliest_version(profile: Profile) -> int:
    """The oldest format that can hold it, so that earlier releases open every profile that they would read rightly."""
    if not profile.gestures:
        return 4
    return 3 if profile.conditioning.filters else 2


def _short_name(take: Take) -> str:
    """Profiles get passed on, and a path tells of its owner. The file's name stays, and its label's folder."""
    if not re.match(r"(\.\.|~|[A-Za-z]:)?[/\\]", take.name):
        return take.name
    path, *key = re.split(r"(?<=\.npz)(?=:)", take.name, maxsplit=1, flags=re.IGNORECASE)
    *_, folder, name = re.split(r"[/\\]", path)
    return "".join([f"{folder}/" * (label_from(folder) == take.label), name, *key])


def _compact(samples: Array) -> Any:
    narrow = np.clip(samples, -32768, 32767).astype(np.int16)
    return narrow if np.array_equal(narrow, samples) else samples


def _too_large(path: str | Path) -> InputError:
    return InputError(f"{path} unpacks to more than a profile may ({MAX_BYTES >> 20} MiB), or than memory can hold")


def _check_size(archive: zipfile.ZipFile, path: str | Path) -> None:
    members = archive.infolist()
    if sum(m.file_size for m in members) > MAX_BYTES or archive.getinfo("profile.json").file_size > MAX_HEADER_BYTES:
        raise _too_large(path)
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise ValueError("it is compressed in a way that cannot be unpacked a little at a time")


def load_profile(path: str | Path, with_method: bool = True) -> Profile:
    """Reads data only; nothing in the file is executed. A plug-in is fitted later, by `Profile.listener`.

    Without its method it has no gestures, and serves to train another method on its takes.
    """
    try:
        if Path(path).is_file() and not Path(path).stat().st_size:
            raise InputError(f"the profile {path} is empty")
        with zipfile.ZipFile(path) as archive:
            _check_size(archive, path)
            with archive.open("profile.json") as member:
                header = json.loads(member.read(MAX_HEADER_BYTES))
            if header["format"] != FORMAT:
                raise ValueError(f"its format is {header['format']!r:.40}")
            if header["version"] not in range(1, VERSION + 1):
                raise InputError(f"{path} has format version {header['version']!r:.40}; update myoteleop to read it")
            return _tried(_read(archive, header, _method(header, path) if with_method else None))
    except InputError:
        raise
    except MemoryError:
        raise _too_large(path) from None
    except OSError as error:
        raise InputError(f"cannot read the profile {path}: {error.strerror or error}") from None
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a profile, or is damaged: {cause}") from None


def _method(header: dict[str, Any], path: str | Path) -> Method:
    name, segmenter = header["classifier"]["name"], header["segmenter"]["name"]
    known = name in METHODS or name == GIVEN or name in method_names()
    if not known and "package" in header:
        raise InputError(
            f"{path} uses the method {name!r:.60}, which is not installed. Install the package "
            f"{header['package']!r:.60} that it came from, or train another method on the profile's takes: "
            f"myoteleop train --add-to {path} --method default -o other.profile"
        )
    if not known or segmenter not in SEGMENTERS:
        raise InputError(f"{path} uses a method this release lacks; update myoteleop to read it")
    try:
        options = Method.from_mapping({**header.get("options", {}), "segmenter": segmenter})
    except InputError as error:
        raise ValueError(error) from None
    return replace(options, method=name, given=Recipe(header["estimator"]) if name == GIVEN else None)


def _read(archive: zipfile.ZipFile, header: dict[str, Any], method: Method | None) -> Profile:
    rate_hz, channels = positive(header["rate_hz"], "rate_hz", 1e6), int(positive(header["channels"], "channels", 1e3))
    if not header["wearings"] or not all(header["wearings"]):
        raise ValueError("its takes are missing")
    reader = Unpacker(archive, {Method: method}, _WIDENING * MAX_BYTES)

    def take(entry: dict[str, Any]) -> Take:
        samples = require_shape(reader.array(entry["samples"]), None, channels)
        start, end = map(int, entry.get("cue", (0, len(samples))))
        if not 0 <= start < end <= len(samples):
            raise ValueError("a take's cue lies outside it")
        return Take(str(entry["label"]), str(entry["name"]), samples, rate_hz, (start, end) if "cue" in entry else None)

    wearings = tuple(tuple(map(take, takes)) for takes in header["wearings"])
    detector, classifier = NO_DETECTOR, NO_CLASSIFIER
    if method and (header["version"] < 4 or set(header["classifier"]) != {"name"}):
        detector = reader.unpack(SEGMENTERS[method.segmenter].load().Detector, header["segmenter"])
        classifier = reader.unpack(method.kind.load().Classifier, header["classifier"])
    return Profile(
        method or Method(),
        rate_hz,
        require_shape(reader.array(header["baseline"]), channels),
        detector,
        classifier,
        _clutch_anew(wearings) if header["version"] == 1 else reader.unpack(SqueezeModel, header["clutch"]),
        wearings,
        reader.unpack(tuple[HeldPosture, ...], header.get("postures", []), "postures"),
        reader.unpack(Conditioning, header["conditioning"]) if "conditioning" in header else Conditioning(),
    )


def _clutch_anew(wearings: Sequence[Sequence[Take]]) -> SqueezeModel:
    """Version 1 differs only in its clutch, which described the signal otherwise. The takes give a new one."""
    try:
        today = gather(wearings)
    except InputError as error:
        raise ValueError(error) from None
    return fitting.fit(today.takes, today.weights, today.rest)


def _tried(profile: Profile) -> Profile:
    """Parts that do not fit together must fail now, not while driving. It also brings in what the method imports."""
    count = max(64, round(profile.rate_hz / 2))
    wave = profile.squeeze.engage_level * np.sin(np.arange(count)[:, None] ** 2 + np.arange(profile.channels))
    block = EmgBlock(0, wave + profile.baseline, profile.rate_hz)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        profile.conditioning.start().push(block)
        profile.segmenter().push(block)
        if profile.method.kind is not PLUGGED:  # That may take seconds to fit, and most nodes never classify.
            classify = profile.listener()
            for _ in range(2):
                classify(Segment(block, 0, count))
        for model in (profile.squeeze, *(posture.model for posture in profile.postures)):
            if not model.blind:
                model.likeness(model.pattern(wave))
    if not profile.gestures and profile.classifier is not NO_CLASSIFIER:
        raise ValueError("its classifier has no gestures")
    return profile
