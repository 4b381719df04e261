"""A real armband as a source: one thread that connects, streams, and connects again."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from emg_acquisition.sources import Buzz, Health, Reading, Source
from emg_acquisition.sources.myo.stream import MyoStream
from teleop_common.signals import Origin

SILENCE_S = 1.5
RETRY_S = 0.5
SCAN_S = 3.0
LOW_BATTERY_PERCENT = 15


class LinkError(Exception):
    """The band cannot be reached just now. The message says why, for the operator."""


class Session:
    """What a link needs while it runs."""

    def __init__(self, stream: MyoStream, address: str) -> None:
        self.stream = stream
        # Empty until the first connection. From then on, no other band is accepted.
        self.address = address.upper()
        self.problem = "connecting"
        self.closing = threading.Event()
        self.buzzes: deque[Buzz] = deque(maxlen=2)

    def accepts(self, address: str) -> bool:
        return self.address in ("", address.upper())

    def not_found(self) -> LinkError:
        return LinkError(f"no Myo {f'at {self.address} ' if self.address else ''}is in range; move it to wake it")

    def connected(self, address: str) -> None:
        self.address, self.problem = address.upper(), ""
        self.stream.connected(time.monotonic())
        self.buzzes.clear()
        self.buzzes.append(Buzz.MEDIUM)  # So that the wearer knows it is their band.

    def due_buzzes(self) -> Iterator[Buzz]:
        while self.buzzes:
            yield self.buzzes.popleft()

    def keep_going(self) -> bool:
        """False once it is time to close. A link that is up but silent, or far behind, counts as lost."""
        for name, heard_s in (("EMG", self.stream.emg_at_s), ("IMU", self.stream.imu_at_s)):
            if time.monotonic() - heard_s > SILENCE_S:
                raise LinkError(f"the armband stopped sending {name} data")
        if self.stream.behind_for_s > SILENCE_S:  # Only a new connection is sure to have no backlog.
            raise LinkError("the armband's data keep arriving late or incomplete; bring it nearer the receiver")
        return not self.closing.is_set()


class Link(Protocol):
    name: str

    def run(self, session: Session) -> None:
        """Connect and stream until the session closes, or raise LinkError. Every wait has a limit."""


class MyoSource(Source):
    origin = Origin.LIVE

    def __init__(self, link: Link, address: str = "", wake: Callable[[], None] = lambda: None) -> None:
        self._link = link
        self._session = Session(MyoStream(wake), address)
        self._thread = threading.Thread(target=self._keep_connected, name="myo", daemon=True)
        self._thread.start()

    def _keep_connected(self) -> None:
        while not self._session.closing.is_set():
            self._session.stream.start_over()
            try:
                self._link.run(self._session)
            except LinkError as error:
                self._session.problem = str(error)
            except Exception as error:  # Serial and Bluetooth stacks raise all kinds as a device goes away.
                self._session.problem = f"the link failed with {error!r}"
            self._session.closing.wait(RETRY_S)

    def read(self, now_s: float) -> list[Reading]:
        return self._session.stream.read(now_s)

    def health(self) -> Health:
        session, stream = self._session, self._session.stream
        problem = session.problem
        if not problem and stream.battery_percent is not None and stream.battery_percent < LOW_BATTERY_PERCENT:
            problem = "the battery is low"
        link = f"{self._link.name} {session.address}".strip()
        return Health(problem, link, stream.battery_percent, stream.lost, stream.malformed, stream.late)

    def buzz(self, length: Buzz) -> None:
        self._session.buzzes.append(length)

    def close(self) -> None:
        self._session.closing.set()
        self._thread.join(SCAN_S)
