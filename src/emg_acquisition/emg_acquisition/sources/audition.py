"""Listening to the start of a live stream, and judging it as a file is judged, before any of it is passed on."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from emg_acquisition.files.judging.columns import Verdict, columns_of, judge
from emg_acquisition.files.judging.imu_conventions import LEAST_ROWS
from emg_acquisition.files.judging.motion_channels import MotionChannels, find_motion
from emg_acquisition.files.judging.rates import envelope_cause, measured_rate, settle
from emg_acquisition.files.judging.values import COMPARED_ROWS
from emg_acquisition.files.recording import MAX_CHANNELS, ReadOptions
from teleop_common.errors import InputError
from teleop_common.signals import Array, same_rate

# A stream is heard for the first time if it keeps to its rate, and up to the second if it seems not to.
SHORTEST_S, LONGEST_S = 1.0, 4.0
# A motion in doubt is judged again so often.
AGAIN_S = 0.5


@dataclass(frozen=True)
class Described:
    """What a stream says of itself. Each channel has a label, a kind and a unit, perhaps empty."""

    name: str
    # 0 if it is irregular.
    rate_hz: float
    labels: tuple[str, ...]
    kinds: tuple[str, ...]
    units: tuple[str, ...]


class _Heard:
    """The last chunks of a stream."""

    def __init__(self) -> None:
        self._chunks: deque[tuple[Array, Array]] = deque(maxlen=1000)

    def add(self, rows: Array, times_s: Array) -> None:
        self._chunks.append((rows, times_s))

    def joined(self) -> tuple[Array, Array]:
        rows, times_s = zip(*self._chunks, strict=True)
        return np.vstack(rows), np.concatenate(times_s)

    @property
    def full(self) -> bool:
        return len(self._chunks) == self._chunks.maxlen

    @property
    def span_s(self) -> float:
        return float(self._chunks[-1][1][-1] - self._chunks[0][1][-1])

    @property
    def rate_hz(self) -> float:
        """By each chunk's last stamp, since LSL makes up the others from the rate that is claimed."""
        numbers = np.cumsum([len(rows) for rows, _ in self._chunks])
        return measured_rate(np.array([times_s[-1] for _, times_s in self._chunks]), numbers)


@dataclass(frozen=True)
class EmgStream:
    verdict: Verdict
    rate_hz: float
    doubts: tuple[str, ...]


class EmgAudition:
    def __init__(self, stream: Described, options: ReadOptions) -> None:
        self._stream, self._options, self._heard = stream, options, _Heard()
        self._found: EmgStream | None = None

    def hear(self, samples: Array, times_s: Array) -> EmgStream | None:
        """None until it is judged, and from then on always the same. Raises InputError if it cannot be used."""
        if not self._found:
            heard, expected_hz = self._heard, self._options.rate_hz or self._stream.rate_hz
            heard.add(samples, times_s)
            enough = heard.span_s >= max(SHORTEST_S, COMPARED_ROWS / (expected_hz or 1))
            if heard.span_s >= LONGEST_S or heard.full or (enough and same_rate(heard.rate_hz, expected_hz)):
                self._found = self._judged(heard.joined()[0], heard.rate_hz)
        return self._found

    def _judged(self, samples: Array, measured_hz: float) -> EmgStream:
        stream, options = self._stream, self._options
        verdict = judge(columns_of(samples, stream.labels, stream.kinds), options.columns)
        if not 0 < len(verdict.emg) <= MAX_CHANNELS:
            raise InputError(
                f"the stream {stream.name!r} has {len(verdict.emg)} channels of EMG; choose with --columns"
            )
        if not options.rate_hz and (cause := envelope_cause(stream.name, stream.rate_hz, measured_hz, verdict.samples)):
            raise InputError(cause)
        if not (rate := settle(options.rate_hz, stream.rate_hz, measured_hz)).hz:
            raise InputError(f"the stream {stream.name!r} states no rate, and its stamps do not advance; set rate_hz")
        doubt = f"the stream {stream.name!r} {rate.doubt}".replace("--rate", "the parameter rate_hz")
        return EmgStream(verdict, rate.hz, (*verdict.doubts, *[doubt] * bool(rate.doubt)))


class MotionAudition:
    def __init__(self, stream: Described, given: str) -> None:
        """`given` is the parameter motion_columns."""
        self._stream, self._given, self._heard = stream, given, _Heard()
        self._found: MotionChannels | None = None
        self._judged_s = -np.inf
        # Why it is not passed on, once it has been judged.
        self.doubt = ""
        self.rate_hz = 0.0

    def hear(self, rows: Array, times_s: Array) -> MotionChannels | None:
        """None while it is in doubt. Moving the sensor may end that, so it is judged again and again."""
        if self._found:
            return self._found
        stream, heard = self._stream, self._heard
        heard.add(rows, times_s)
        if heard.span_s >= SHORTEST_S and abs(times_s[-1] - self._judged_s) >= AGAIN_S:
            self._judged_s, (rows, times_s) = times_s[-1], heard.joined()
            try:
                if len(rows) >= LEAST_ROWS:
                    self._found = find_motion(stream.name, stream.labels, stream.units, rows, times_s, self._given)
                    self.rate_hz = settle(0.0, stream.rate_hz, heard.rate_hz).hz
            except InputError as error:
                self.doubt = str(error)
        return self._found
