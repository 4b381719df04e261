"""The Myo's own BLED112 dongle, through pyserial. pyomyo is not used, since it can wait for ever."""

import errno
import os
import select
import struct
import time
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import serial
from serial.tools import list_ports

from emg_acquisition.sources.myo import protocol
from emg_acquisition.sources.myo.bgapi import EVENT, RESPONSE, Frame, FrameParser, encode
from emg_acquisition.sources.myo.link import SCAN_S, LinkError, Session

USB_ID = (0x2458, 0x0001)
READ_S = 0.05
REPLY_S = 1.0
CONNECT_S = 3.0
CONNECTION_SLOTS = 3
# Commands:
DISCONNECT, READ, WRITE, DISCOVER, CONNECT, END_PROCEDURE = (3, 0), (4, 4), (4, 5), (6, 2), (6, 3), (6, 4)
# Events:
STATUS, DISCONNECTED, COMPLETED, VALUE, SCAN_RESULT = (3, 0), (3, 4), (4, 1), (4, 5), (6, 0)

_SERVICE_ON_AIR = uuid.UUID(protocol.CONTROL_SERVICE).bytes[::-1]


def find_dongle() -> str | None:
    return next((port.device for port in list_ports.comports() if (port.vid, port.pid) == USB_ID), None)


class DongleLink:
    name = "dongle"

    def __init__(self, port: str = "") -> None:
        self._port = port

    def run(self, session: Session) -> None:
        port = self._port or find_dongle()  # Looked for anew, since plugging it in again may rename it.
        if not port:
            raise LinkError("no Myo dongle is plugged in")
        try:
            with serial.Serial(port, 115200, timeout=READ_S, write_timeout=REPLY_S, exclusive=True) as line:
                _Dongle(line, session).stream()
        except OSError as error:
            advice = {
                errno.EACCES: "permission denied; run `sudo usermod -aG dialout $USER` and log in again",
                errno.ENOENT: "no such port; plug the dongle in",
                errno.EAGAIN: "another program is using it",
            }
            raise LinkError(f"the dongle at {port}: {advice.get(error.errno or 0, error)}") from None


class _Dongle:
    def __init__(self, line: serial.Serial, session: Session) -> None:
        self._line, self._session = line, session
        self._parser = FrameParser()
        self._inbox: deque[Frame] = deque(maxlen=256)
        self._connection: int | None = None

    def stream(self) -> None:
        # The dongle remembers whatever the last program left it doing.
        self._command(END_PROCEDURE, may_fail=True)
        for slot in range(CONNECTION_SLOTS):
            self._command(DISCONNECT, bytes([slot]), may_fail=True)
        address = self._connect(self._scan())
        try:
            for characteristic in protocol.SIGNALS:
                self._write(characteristic.handle + 1, b"\x01\x00")
            self._ask_battery()
            for data in protocol.START:
                self._write(protocol.COMMAND.handle, data)
            self._session.connected(address)
            while self._session.keep_going():
                self._pump()
                for length in self._session.due_buzzes():
                    self._write(protocol.COMMAND.handle, protocol.vibrate(length))
        finally:
            with suppress(LinkError, OSError):
                self._hang_up()

    def _scan(self) -> bytes:
        """The address of our band and its type, as they go on the wire."""

        def is_ours(payload: bytes) -> bool:
            return _SERVICE_ON_AIR in payload[11:] and self._session.accepts(_printed(payload[2:8]))

        self._command(DISCOVER, b"\x01")
        found = self._await(EVENT, SCAN_RESULT, SCAN_S, is_ours)
        self._command(END_PROCEDURE, may_fail=True)
        if found is None:
            raise self._session.not_found()
        return found[2:9]

    def _connect(self, address: bytes) -> str:
        # A 7.5 ms interval, 640 ms to notice a lost link, and no skipped intervals.
        slot = self._command(CONNECT, address + struct.pack("<4H", 6, 6, 64, 0))[-1]
        if self._await(EVENT, STATUS, CONNECT_S, lambda p: len(p) > 1 and p[0] == slot and p[1] & 1 == 1) is None:
            raise LinkError("the armband did not accept the connection")
        self._connection = slot
        return _printed(address[:6])

    def _hang_up(self) -> None:
        if (slot := self._connection) is not None:
            for data in protocol.STOP:
                self._write(protocol.COMMAND.handle, data)
            self._connection = None
            self._command(DISCONNECT, bytes([slot]), may_fail=True)

    def _ask_battery(self) -> None:
        """The band can be driven without knowing. A link that has really failed shows in the next command."""
        with suppress(LinkError):
            self._write(protocol.BATTERY.handle + 1, b"\x01\x00")
        with suppress(LinkError):
            self._command(READ, struct.pack("<BH", self._slot, protocol.BATTERY.handle))
            self._await(EVENT, VALUE, REPLY_S)

    @property
    def _slot(self) -> int:
        if self._connection is None:
            raise LinkError("the armband disconnected")
        return self._connection

    def _write(self, handle: int, data: bytes) -> None:
        self._command(WRITE, struct.pack("<BHB", self._slot, handle, len(data)) + data)
        done = self._await(EVENT, COMPLETED, REPLY_S)
        if done is None or any(done[1:3]):
            raise LinkError("the armband did not take a command")

    def _command(self, name: tuple[int, int], payload: bytes = b"", may_fail: bool = False) -> bytes:
        self._inbox.clear()
        self._line.write(encode(name, payload))
        reply = self._await(RESPONSE, name, REPLY_S)
        if reply is None:
            raise LinkError("the dongle is not answering; unplug it and plug it in again")
        result = reply[:2] if name == CONNECT else reply[-2:]
        if any(result) and not may_fail:
            raise LinkError(f"the dongle refused a command, with error 0x{result[::-1].hex()}")
        return reply

    def _await(
        self, kind: int, name: tuple[int, int], limit_s: float, test: Callable[[bytes], bool] = lambda _: True
    ) -> bytes | None:
        deadline = time.monotonic() + limit_s
        while True:
            while self._inbox:
                frame = self._inbox.popleft()
                if (frame.kind, frame.name) == (kind, name) and test(frame.payload):
                    return frame.payload
            if time.monotonic() > deadline or (name == SCAN_RESULT and self._session.closing.is_set()):
                return None
            self._pump()

    def _receive(self) -> bytes:
        """All that has come, once anything has. pyserial needs five system calls for that, where two will do."""
        if os.name != "posix":
            return self._line.read(1) + self._line.read(self._line.in_waiting)
        if not select.select([port := self._line.fileno()], [], [], READ_S)[0]:
            return b""
        return os.read(port, 4096) or self._line.read(1)  # Unplugged, it is ready and empty, and pyserial says so.

    def _pump(self) -> None:
        """Read once. Signals go straight on, even while a command waits for its answer."""
        for frame in self._parser.feed(self._receive()):
            ours = frame.kind == EVENT and frame.payload[0] == self._connection
            if ours and frame.name == DISCONNECTED:
                self._connection = None
                raise LinkError("the armband disconnected")
            if ours and frame.name == VALUE:
                handle = int.from_bytes(frame.payload[1:3], "little")
                self._session.stream.notification(handle, frame.payload[5:], time.monotonic())
                if handle != protocol.BATTERY.handle:
                    continue
            self._inbox.append(frame)


def _printed(address: bytes) -> str:
    return address[::-1].hex(":").upper()
