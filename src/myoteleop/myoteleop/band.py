"""A band's EMG without ROS, through the sources that the armband node uses."""

from __future__ import annotations

import threading
import time
import weakref
from collections import deque
from pathlib import Path

from emg_acquisition.capture import CONNECT_S
from emg_acquisition.sources import Source
from myoteleop.arguments import checked_number, plain_options
from teleop_common.errors import InputError, no_such
from teleop_common.signals import EmgBlock, Origin
from teleop_common.timing import TICK_S

# Those of the armband node's parameters that bear on the EMG.
_OF_DEVICES = ("address", "port", "sdk_path", "stream", "columns", "seed")
_OF_REPLAYS = ("file", "topic", "rate_hz", "samples_per_row", "skip_damaged", "speed")
_LONGEST_S = 1e6


def open_band(source: str = "auto", *, timeout_s: float = CONNECT_S, **options: str | float | Path) -> Band:
    """Connects, and waits for the first samples. `source` and `options` are the armband node's parameters.

    A band that sends nothing for `timeout_s`, now or later, raises InputError with the cause.
    """
    from emg_acquisition.settings import ArmbandSettings, open_source  # Slow to import.

    for name in options:
        if name not in (allowed := (*_OF_DEVICES, *_OF_REPLAYS)):
            raise no_such("option of a band called", name, allowed, list_all=True)
    timeout_s = checked_number(timeout_s, "timeout_s", _LONGEST_S)
    settings = ArmbandSettings.from_mapping({"source": source, **plain_options(options)})
    if settings.file and settings.source != "replay":
        raise InputError(f"a file goes with the source replay, not {settings.source}")
    settings.require_libraries()
    news = threading.Event()
    return Band(open_source(settings, news.set), news, timeout_s)


class Band:
    """Iterating gives each EmgBlock as it arrives. Closing it, or leaving its `with`, lets go of the device."""

    def __init__(self, source: Source, news: threading.Event, timeout_s: float) -> None:
        self._source, self._news, self._timeout_s = source, news, timeout_s
        self._blocks: deque[EmgBlock] = deque()
        # Also when it is dropped or Python ends: a Myo that is left connected cannot be found again.
        self._closing = weakref.finalize(self, source.close)
        try:
            self._wait()
        except BaseException:
            self.close()
            raise

    def __iter__(self) -> Band:
        return self

    def __next__(self) -> EmgBlock:
        self._wait()
        if not (self._blocks and self._closing.alive):
            raise StopIteration
        return self._blocks.popleft()

    def _wait(self) -> None:
        """Until there is a block, or there will be none. A recording's gap may be of any length."""
        deadline_s = time.monotonic() + self._timeout_s
        while not self._blocks and self._closing.alive and not self._source.finished:
            self._news.clear()
            readings = self._source.read(now_s := time.monotonic())
            self._blocks.extend(signal for _, signal in readings if isinstance(signal, EmgBlock))
            if self._blocks:
                return
            if now_s > deadline_s and self._source.origin is not Origin.REPLAY:
                cause = self._source.health().problem or "it is connected; charge it"
                raise InputError(f"the band sent no EMG for {self._timeout_s:g} s: {cause}")
            self._news.wait(TICK_S)

    def close(self) -> None:
        """Ends the iteration too, from any thread."""
        self._closing()

    def __enter__(self) -> Band:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
