"""What another profile would have changed in a recorded run, for `replay` and `evaluate`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from command_mapper.settings import MapperSettings
from emg_acquisition.files.reader import open_recording
from emg_acquisition.files.recording import ReadOptions
from myoteleop.full_install import from_bringup
from offline_evaluation.runs.rerun.older_bags import older_changes
from offline_evaluation.runs.rerun.recorded import read_recorded
from offline_evaluation.runs.rerun.setup import Setup
from offline_evaluation.runs.rerun.what_if import changes
from offline_evaluation.runs.trial_bag import Trial


def what_if(trial: Trial, profile: Path, config: Path | None, options: ReadOptions) -> dict[str, Any]:
    told = from_bringup("config_file", "--config").read_config(config)["mapper"] if config else {}
    if run := read_recorded(trial.path):
        return changes(Setup(run, profile, told))
    settings = MapperSettings.from_mapping(told)
    # A run goes on through lost samples, so its bag has gaps.
    recording = open_recording(trial.path, replace(options, skip_damaged=True))
    return older_changes(trial, recording, settings.load_profile(str(profile)), settings)
