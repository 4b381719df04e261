"""Parameters of the console, the markers and the recorder."""

import re
from dataclasses import dataclass

from arm_control.settings import WorkspaceSettings
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.parameters import parameter

USUAL_PORT = 8765


@dataclass(frozen=True)
class ViewSettings(WorkspaceSettings):
    """What drawing the arm and its surroundings needs."""


@dataclass(frozen=True)
class ConsoleSettings(DataSettings, ViewSettings):
    person: str = parameter("", "Who is driving, with their own profile and settings; if empty, whoever drove last")
    console_port: int = parameter(
        0, f"The console's port; 0 for {USUAL_PORT}, or any if that is taken", within=(0, 65535)
    )
    console_host: str = parameter("127.0.0.1", "The one address of this computer that the console is served on")
    study: str = parameter("", "A study's file or folder, for the console to lead through")
    study_folder: str = parameter("", "Where the study's trials go; if empty, under studies in data_dir")


@dataclass(frozen=True)
class RecorderSettings(DataSettings):
    bag: str = parameter("", "A new folder to record the run in; if empty, one under trials in data_dir")
    record: bool = parameter(True, "Record from the start; a launch sets this by its arguments record and bag")
    record_topics: str = parameter("", "More topics to record, such as a camera's, separated by commas")
    copy_profile: bool = parameter(True, "Put a copy of the profile, which holds its takes' raw EMG, in each bag")
    last_minute: bool = parameter(True, "Keep the last minute in memory, so that it can be saved")
    last_minute_mb: int = parameter(128, "The most memory that the last minute may take", "MiB", (1, 65536))
    person: str = parameter("", "Who is driving, unless a console says so")

    @property
    def added_topics(self) -> list[str]:
        return self.record_topics.replace(",", " ").split()

    def check(self) -> None:
        for name in self.added_topics:
            if len(name) > 200 or not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
                raise InputError(f"record_topics takes the names of topics, not {name[:60]!r}")
