"""A folder of named things that can be renamed and removed. What is removed is only put aside, and can be restored."""

import unicodedata
from pathlib import Path

from teleop_common.errors import InputError, no_such
from teleop_common.files import as_counted
from teleop_common.folders import file_name, unused

REMOVED = ".removed"


def folded(name: str) -> str:
    """Two names that fold alike are one, as they are on some file systems."""
    return unicodedata.normalize("NFC", name.strip()).casefold()


class Shelf:
    def __init__(self, folder: Path, kind: str, suffix: str = "") -> None:
        """Each thing is a file with this suffix, or without one, a folder. `kind` is its word in messages."""
        self.folder, self._kind, self._suffix = folder, kind, suffix

    @property
    def removed(self) -> "Shelf":
        return Shelf(self.folder / REMOVED, f"removed {self._kind}", self._suffix)

    def names(self) -> list[str]:
        paths = (path for path in self.folder.glob(f"[!.]*{self._suffix}") if self._suffix or path.is_dir())
        return sorted((path.name.removesuffix(self._suffix) for path in paths), key=lambda n: as_counted(folded(n)))

    def find(self, name: str) -> Path | None:
        alike = [each for each in self.names() if folded(each) == folded(name)]
        return self.folder / f"{name if name in alike else alike[0]}{self._suffix}" if alike else None

    def path(self, name: str) -> Path:
        if not (path := self.find(name)):
            raise no_such(self._kind, name[:60], self.names())
        return path

    def free_path(self, name: str, but_for: Path | None = None) -> Path:
        if self.find(name := file_name(name)) not in (None, but_for):
            raise InputError(f"there is a {self._kind} called {name!r} already; choose another name")
        return self.folder / f"{name}{self._suffix}"

    def rename(self, name: str, new_name: str) -> None:
        path = self.path(name)
        _move(path, self.free_path(new_name, but_for=path))

    def remove(self, name: str) -> None:
        _move(path := self.path(name), self.removed._numbered(path))

    def restore(self, name: str) -> str:
        """Returns its name, which is numbered if another has taken it meanwhile."""
        _move(path := self.removed.path(name), target := self._numbered(path))
        return target.name.removesuffix(self._suffix)

    def _numbered(self, path: Path) -> Path:
        return unused(self.folder, path.name.removesuffix(self._suffix), self._suffix)


def _move(path: Path, target: Path) -> None:
    try:
        path.rename(target)
    except OSError as error:
        raise InputError(f"cannot move {path} to {target}: {error.strerror}") from None
