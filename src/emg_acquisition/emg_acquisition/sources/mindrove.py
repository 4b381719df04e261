"""A MindRove armband, through the vendor's library. It has no orientation of its own, so one is fused."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from emg_acquisition.orientation import Orienter, in_g
from emg_acquisition.sources import Health
from emg_acquisition.sources.listening import PACE_S, SILENCE_S, ListeningSource
from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.signals import GRAVITY, Array, Origin

# As the address, this chooses the library's own generator.
SYNTHETIC = "synthetic"


class PacketCounter:
    """The band's counter may wrap round, and need not go up by one a sample."""

    def __init__(self) -> None:
        self._last: float | None = None
        self._usual = math.inf

    def missing(self, numbers: Array) -> Array:
        """Before each sample."""
        steps = np.diff(numbers, prepend=numbers[0] if self._last is None else self._last)
        steps, self._last = np.where(steps < 0, steps % 256, steps), numbers[-1]
        self._usual = steps[steps > 0].min(initial=self._usual)
        return np.maximum(np.round(steps / self._usual) - 1, 0)


class Copies:
    """The library fills the place of lost packets with copies of the last row, and counts them as if they had come.

    A converter's noise never gives the same value twice on every channel, so a copy is a sample that was lost.
    """

    def __init__(self) -> None:
        self._last: Array | None = None
        self._lost = 0.0

    def without(self, samples: Array, missing: Array) -> tuple[Any, Array]:
        """The places of the real samples, and how many are missing before each, with the copies."""
        before = np.vstack([samples[:1] + np.nan if self._last is None else self._last, samples[:-1]])
        copied, self._last = (samples == before).all(axis=1), samples[-1:]
        lost, real = self._lost + np.cumsum(missing + copied), np.flatnonzero(~copied)
        self._lost = lost[-1] - (lost[real[-1]] if len(real) else 0)
        return real, np.diff(lost[real], prepend=0)


class MindRoveSource(ListeningSource):
    def __init__(self, address: str, forearm_axis: str, wake: Callable[[], None]) -> None:
        """An empty `address` is the band's usual one, on its own Wi-Fi network."""
        super().__init__(f"MindRove {address}".strip(), wake)
        self._library = extra("mindrove.board_shim", "the source mindrove")
        extra("vqf", "the source mindrove")
        self._address, self._forearm_axis = address, forearm_axis
        self.origin = Origin.SYNTHETIC if address.casefold() == SYNTHETIC else Origin.LIVE
        self._battery_percent: int | None = None
        self.listen("MindRove", self._stream)

    def _stream(self) -> None:
        library, live = self._library, self.origin is Origin.LIVE
        kind = library.BoardIds.MINDROVE_WIFI_BOARD if live else library.BoardIds.SYNTHETIC_BOARD
        parameters = library.MindRoveInputParams()
        parameters.ip_address = self._address * live
        library.BoardShim.disable_board_logger()
        board = library.BoardShim(kind, parameters)
        try:
            board.prepare_session()
            board.start_stream(8192)
            self._read(board, board.get_board_descr(kind))
        except library.MindRoveError as error:
            raise InputError(f"the MindRove does not answer ({error}); join its Wi-Fi network") from None
        finally:
            if board.is_prepared():
                board.release_session()

    def _read(self, board: Any, rows: dict[str, Any]) -> None:
        rate_hz, counter, heard_s = float(rows["sampling_rate"]), PacketCounter(), time.monotonic()
        orienter, push_unit, copies, real_s = Orienter(self._forearm_axis, rate_hz), 0.0, Copies(), heard_s
        while not self.closing.wait(PACE_S):
            data = board.get_board_data().T
            if not len(data):
                if time.monotonic() - heard_s > SILENCE_S:
                    raise InputError("the MindRove sends nothing; switch it on, and join its Wi-Fi network")
                continue
            # The library stamps each sample as it arrives, by the time of day.
            heard_s = time.monotonic()
            taken_s = heard_s - max(0.0, time.time() - data[-1, rows["timestamp_channel"]])
            self.problems["MindRove"], battery = "", data[-1, rows["battery_channel"]]
            self._battery_percent = round(battery) if 0 < battery <= 100 else self._battery_percent
            rates, pushes = np.radians(data[:, rows["gyro_channels"]]), data[:, rows["accel_channels"]]
            push_unit = push_unit or (GRAVITY if in_g(pushes) else 1.0)
            self.deliver_imu(orienter.fused(rates, push_unit * pushes, ()), taken_s)
            emg = data[:, rows["emg_channels"]]
            real, missing = copies.without(emg, counter.missing(data[:, rows["package_num_channel"]]))
            if len(real):
                real_s = heard_s
                self.deliver_emg(emg[real], missing, rate_hz, taken_s - (len(emg) - 1 - real[-1]) / rate_hz)
            elif heard_s - real_s > SILENCE_S:
                self.problems["MindRove"] = "no channel of the MindRove changes; seat it on the skin"

    def health(self) -> Health:
        return replace(super().health(), battery_percent=self._battery_percent)
