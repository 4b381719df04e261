"""A study's folder: checking that a study can be run in it, and making it."""

import fcntl
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from offline_evaluation.runs.journal import TRIALS, Journal, is_study, read_journal
from offline_evaluation.runs.study import STUDY_FILE, Study, read_study
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import DataSettings, made, unused
from teleop_common.parameters import name_from
from teleop_simulation.world.scene import SHIPPED, read_scene

SCENES = "scenes"
# The data folder of a synthetic study's people. It also marks the study as synthetic.
SYNTHETIC = "synthetic"


@dataclass(frozen=True)
class StudyFolder:
    study: Study
    # What the study was read from, and where its results go.
    file: Path
    path: Path

    @classmethod
    def of(cls, study: str, folder: str, data: DataSettings) -> "StudyFolder":
        """From the console's parameters. A study's folder may stand in for its file."""
        given = Path(study).expanduser().absolute()
        file = given / STUDY_FILE if given.is_dir() else given
        usual = file.parent if file.name == STUDY_FILE and (file.parent / TRIALS).is_dir() else None
        path = Path(folder).expanduser().absolute() if folder else usual or data.folder("studies") / file.stem
        return cls(read_study(file), file, path)

    def check(self, data: DataSettings, simulated: bool = True) -> None:
        """Raises InputError unless the study can begin or go on here. It changes nothing."""
        if self.study.scenes and not simulated:
            raise InputError(f"{self.file}: scenes are for the simulator; for a real arm, give tasks in words")
        for name in self.study.scenes:
            try:
                read_scene(str(self._original(name) or self.study.scenes[name]))
            except InputError as error:
                raise InputError(f"{self.file}: {error}") from None
        if self.path.exists() and not is_study(self.path) and (self.path.is_file() or any(self.path.iterdir())):
            raise InputError(f"{self.path} holds something other than a study; choose another folder")
        journal, was_synthetic = read_journal(self.path), (self.path / SYNTHETIC).is_dir()
        if (journal.trials or was_synthetic) and was_synthetic != self.is_synthetic(data):
            raise InputError(f"synthetic trials and people's cannot share {self.path}; choose another folder")
        if journal.trials and (changed := self._changed(journal)):
            raise InputError(
                f"{self.file} changes {changed}, with which trials were run in {self.path}; "
                "undo that, or choose another folder"
            )

    def is_synthetic(self, data: DataSettings) -> bool:
        return data.folder("") == self.path / SYNTHETIC

    def _changed(self, journal: Journal) -> str:
        """What differs from the folder's copy, among the things that its trials depend on."""
        now, before = self.study, read_study(self.path)
        if now.time_limit_s != before.time_limit_s:
            return "time_limit_s"
        for name in sorted({trial.condition for trial in journal.trials.values()}):
            if now.conditions.get(name) != before.conditions.get(name):
                return f"the condition {name}"
        for name in sorted({trial.scene for trial in journal.trials.values()}):
            if (now.tasks.get(name), name in now.scenes) != (before.tasks.get(name), name in before.scenes):
                return f"the {'scene' if before.scenes else 'task'} {name}"
            if name in now.scenes and _contents(self._original(name)) != _contents(self._copy(name)):
                return f"the scene {name}"
        return ""

    def _copy(self, scene: str) -> Path:
        return self.path / SCENES / f"{scene}.yaml"

    def _original(self, scene: str) -> Path | None:
        """The file of a scene of one's own. Beside the copy of a study are the copies of its scenes."""
        word = self.study.scenes[scene]
        if name_from(word) in SHIPPED:
            return None
        if self.file.name == STUDY_FILE and (copy := self.file.parent / SCENES / f"{scene}.yaml").is_file():
            return copy
        path = self.file.parent / Path(word).expanduser()
        return path if path.suffix or path.exists() else None

    def scene(self, name: str) -> str:
        """As the simulator's `load_scene` takes it."""
        return str(self._copy(name)) if self._original(name) else self.study.scenes[name]

    def make(self) -> None:
        """Copies the study and its scenes in. An earlier copy of the study that differs is kept beside it."""
        copy = made(self.path) / STUDY_FILE
        if copy.exists() and _contents(copy) != _contents(self.file):
            shutil.copyfile(copy, unused(self.path, "earlier-study", ".yaml"))
        copies = {copy: self.file} | {self._copy(name): self._original(name) for name in self.study.scenes}
        for target, source in copies.items():
            if (contents := _contents(source)) not in (None, _contents(target)):
                with replacing(made(target.parent) / target.name) as file:
                    file.write(contents or b"")
        made(self.path / TRIALS)

    def lock(self) -> int:
        """Keeps other consoles out until the descriptor is closed, or this process ends."""
        descriptor = os.open(made(self.path), os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise InputError(f"another console is leading the study in {self.path}") from None
        return descriptor


def _contents(path: Path | None) -> bytes | None:
    return path.read_bytes() if path and path.is_file() else None
