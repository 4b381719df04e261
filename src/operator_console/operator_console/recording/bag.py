"""One bag of a run, while it is being written."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emg_acquisition.files.bag_writer import BagWriter
from operator_console.recording import Entry
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import made, require_new_bag
from teleop_common.run_info import copy_in

# A message that is written up to this late takes the time of the one before it, so that the file stays in order.
_LATE_NS = 2 * 10**9


class RunBag:
    """Whatever cannot be written raises InputError and ends the bag. What was flushed before can still be read."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / f"{folder.name}_0.mcap"
        self._last_ns = 0
        self._copied: set[str] = set()
        try:
            require_new_bag(folder)
            made(folder)
            self._file = open(self._path, "xb")  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise InputError(f"cannot write {folder}: {getattr(error, 'strerror', error)}") from None
        with self._writing():
            self._writer = BagWriter(self._file)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, InputError) as error:
            with suppress(OSError):
                self._file.close()
            if isinstance(error, OSError):
                raise InputError(f"cannot write {self._path}: {error.strerror}") from None
            raise

    def write(self, entries: Iterable[Entry]) -> None:
        with self._writing():
            for time_ns, channel, data, files in entries:
                for sha256 in files.keys() - self._copied:
                    self._copy(sha256, files[sha256])
                if marked := channel.mark(data) if channel.mark else data:
                    if not 0 < self._last_ns - time_ns < _LATE_NS:
                        self._last_ns = time_ns
                    self._writer.declare(channel.name, channel.kind, channel.definition, channel.latched)
                    self._writer.write(channel.name, channel.kind, self._last_ns, marked)

    def _copy(self, sha256: str, content: bytes) -> None:
        made((path := copy_in(self.folder, sha256)).parent)
        with replacing(path) as file:
            file.write(content)
        self._copied.add(sha256)

    def flush(self) -> None:
        with self._writing():
            self._writer.flush()

    def close(self) -> None:
        with self._writing():
            self._writer.finish()
            self._file.close()
            self._writer.describe(self._path)
