"""What another profile would have changed in a recorded run, for `replay` and `evaluate`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from bringup.config_file import read_config
from command_mapper.settings import MapperSettings
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from offline_evaluation.runs.trial_bag import Trial
from offline_evaluation.runs.what_if import changes


def what_if(trial: Trial, profile: Path, config: Path | None, options: ReadOptions) -> dict[str, Any]:
    settings = MapperSettings.from_mapping(read_config(config)["mapper"] if config else {})
    # A run goes on through lost samples, so its bag has gaps.
    recording = open_recording(trial.path, replace(options, skip_damaged=True))
    return changes(trial, recording, settings.load_profile(str(profile)), settings)
