"""What is checked before any node starts, so that bad input gets one clear error."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from arm_control.settings import ArmSettings
from bringup.nodes import NODES
from command_mapper.settings import MapperSettings
from emg_acquisition.settings import ArmbandSettings
from operator_console.settings import ConsoleSettings, RecorderSettings
from operator_console.study.folder import StudyFolder
from teleop_common.errors import InputError
from teleop_common.folders import require_new_bag
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ


def check_study(kind: str, value: Mapping[str, Any], nodes: Sequence[str], console: ConsoleSettings) -> None:
    if kind == "replay" or "console" not in nodes:
        raise InputError("a study is led by the console, on the operator's side of a live run")
    if value["record"]:
        raise InputError("a study records each trial by itself, so leave out record and bag")
    StudyFolder.of(console.study, console.study_folder, console).check(console, simulated=kind == "sim")


def check_nodes(parameters: Mapping[str, Mapping[str, Any]]) -> None:
    settings = {name: NODES[name].settings.from_mapping(values) for name, values in parameters.items()}
    mapper, armband = settings.get("mapper"), settings.get("armband")
    for each in settings.values():  # A URDF on a topic may not be there until the launch is under way.
        if isinstance(each, ArmSettings) and each.described and each.described.urdf_path(each.urdf):
            each.described.arm(each.urdf)
            break
    if isinstance(recorder := settings.get("recorder"), RecorderSettings) and recorder.record:
        _check_bag(recorder)
    if isinstance(armband, ArmbandSettings):
        armband.require_libraries()
    if isinstance(mapper, MapperSettings):
        profile = mapper.load_profile()
        mapper.check_against(profile)
        if not isinstance(armband, ArmbandSettings):
            return
        if armband.source == "replay":
            recording = armband.recording()
            if profile.trained:
                profile.check_fits(recording.path, recording.rate_hz, recording.channels)
            for _ in recording.blocks():  # Damage is reported now, not half way through a motion.
                pass
        elif armband.is_myo:
            profile.check_fits("a Myo", MYO_RATE_HZ, MYO_CHANNELS)


def _check_bag(recorder: RecorderSettings) -> None:
    """Once the run has begun, a recorder that cannot write only says so."""
    folder = Path(recorder.bag).expanduser().absolute() if recorder.bag else recorder.folder("trials")
    if recorder.bag:
        require_new_bag(folder)
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"cannot write in {folder}: {nearest} is not a folder that may be written in")
