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
    person: str = parameter(
        "", "The name of the person whose profile and settings to use; if empty, whoever drove last"
    )
    console_port: int = parameter(
        0, f"The web console's port; 0 means {USUAL_PORT}, or any free port if that is in use", within=(0, 65535)
    )
    console_host: str = parameter("127.0.0.1", "The one address of this computer that the console is served on")
    study: str = parameter("", "The file or folder of a study, whose trials the console then guides you through")
    study_folder: str = parameter(
        "", "The folder for the study's trials; if empty, one under studies/ in the data folder"
    )


@dataclass(frozen=True)
class RecorderSettings(DataSettings):
    bag: str = parameter(
        "", "Record the run as a bag in this new folder; if empty, bags go under trials/ in the data folder"
    )
    record: bool = parameter(
        True, "Record from the start; the launch files set this from their arguments record and bag"
    )
    record_topics: str = parameter("", "More topics to record, such as a camera's, separated by commas")
    copy_profile: bool = parameter(True, "Put a copy of the profile, which holds its takes' raw EMG, in each bag")
    last_minute: bool = parameter(True, "Keep the last minute of the run in memory, ready to be saved as a bag")
    last_minute_mb: int = parameter(128, "The most memory that the last minute may take", "MiB", (1, 65536))
    person: str = parameter("", "The name of the person who is driving, used if no console gives one")

    @property
    def added_topics(self) -> list[str]:
        return self.record_topics.replace(",", " ").split()

    def check(self) -> None:
        for name in self.added_topics:
            if len(name) > 200 or not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
                raise InputError(f"record_topics takes the names of topics, not {name[:60]!r}")
