"""Parameters of the console, the markers and the recorder."""

from dataclasses import dataclass

from arm_control.settings import WorkspaceSettings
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
