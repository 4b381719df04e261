"""EMG, and perhaps motion, from Lab Streaming Layer."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from emg_acquisition.files.judging.values import signed
from emg_acquisition.files.recording import ReadOptions
from emg_acquisition.orientation import Orienter
from emg_acquisition.sources.audition import Described, EmgAudition, MotionAudition
from emg_acquisition.sources.listening import PACE_S, SILENCE_S, ListeningSource
from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.signals import Array, Origin

RESOLVE_S, WAIT_S = 1.0, 0.2
# EMG is read this long after an orientation, by when that has reached the arm and needs no core; or without one, after
# the second time.
TURN_S, OVERDUE_S = 0.003, 0.025
# Stamps are often those of sending, in bursts, so only a longer step between two is a gap.
GAP_S = 0.1
# A stream says nothing certain of where it is from, but players and generators give themselves such names.
_ORIGINS = {
    Origin.SYNTHETIC: re.compile(r"synth|simul|mock|dummy|fake|generator", re.IGNORECASE),
    Origin.REPLAY: re.compile(r"replay|playback|player|\.xdf|mne-lsl", re.IGNORECASE),
}


def _origin_of(info: Any) -> Origin:
    told = " ".join([info.name(), info.source_id(), info.desc().child("acquisition").child_value("model")])
    return next((origin for origin, words in _ORIGINS.items() if words.search(told)), Origin.LIVE)


def _described(info: Any) -> Described:
    def of_each_channel(field: str) -> tuple[str, ...]:
        channel, found = info.desc().child("channels").child("channel"), []
        for _ in range(info.channel_count()):
            found.append("" if channel.empty() else channel.child_value(field))
            channel = channel.next_sibling("channel")
        return tuple(found)

    return Described(info.name(), info.nominal_srate(), *map(of_each_channel, ("label", "type", "unit")))


class LslSource(ListeningSource):
    def __init__(
        self, stream: str, motion: str, options: ReadOptions, forearm_axis: str, wake: Callable[[], None]
    ) -> None:
        """The streams are given by name or type; `motion` may be empty."""
        super().__init__("LSL", wake)
        self._lsl, self._options, self._forearm_axis = extra("pylsl", "the source lsl"), options, forearm_axis
        # For each stream asked for, the first that was found: no other is accepted from then on.
        self._found: dict[str, tuple[str, str, str]] = {}
        self._origins: dict[str, Origin] = {}
        self._oriented = threading.Event()
        self._patience_s = OVERDUE_S if motion else 0.0
        self.listen("EMG", lambda: self._stream_emg(stream))
        if motion:
            self.listen("motion", lambda: self._stream_motion(motion))

    def _connect(self, wanted: str) -> tuple[Any, Any]:
        """An inlet, and the whole description of its stream."""
        streams = {(s.name(), s.source_id(), s.hostname()): s for s in self._lsl.resolve_streams(RESOLVE_S)}
        named = [key for key, stream in streams.items() if stream.name() == wanted]
        typed = [key for key, s in streams.items() if wanted.casefold() in (s.name().casefold(), s.type().casefold())]
        found = [key for key in named or typed if self._found.get(wanted, key) == key]
        if len(found) != 1:
            others = ", ".join(f"{key[0]!r} ({streams[key].type()} on {key[2]})" for key in sorted(found or streams))
            cause = "several LSL streams have" if found else "no LSL stream has"
            raise InputError(f"{cause} the name or type {wanted!r}" + f"; there are {others}" * bool(others))
        stream = streams[self._found.setdefault(wanted, found[0])]
        if stream.channel_format() == self._lsl.cf_string:
            raise InputError(f"the LSL stream {stream.name()!r} holds text, not numbers")
        kept = 1 if stream.nominal_srate() else 20  # In seconds; or without a rate, in hundreds of samples.
        inlet = self._lsl.StreamInlet(stream, kept, recover=False, processing_flags=self._lsl.proc_clocksync)
        info = inlet.info(SILENCE_S)
        inlet.time_correction(2 * SILENCE_S)  # The first takes most of a second, and must not hold samples up.
        self._origins[wanted] = _origin_of(info)
        self.origin = max(self._origins.values())  # Live only if both are.
        return inlet, info

    def _chunks(self, inlet: Any, name: str) -> Iterator[tuple[Array, Array, str]]:
        """Samples, their times on the steady clock, and what is wrong with those."""
        heard_s = time.monotonic()
        while not self.closing.wait(max(0.0, heard_s + PACE_S - time.monotonic())):
            samples, stamps = inlet.pull_chunk(WAIT_S, 8192, min_samples=1, as_numpy=True)
            if len(stamps):
                age_s, heard_s = self._lsl.local_clock() - stamps, time.monotonic()
                off = f"the stamps of {name!r} are {abs(age_s[-1]):.0f} s from now; have its sender use LSL's own clock"
                yield samples.astype(float), heard_s - age_s, off * bool(abs(age_s[-1]) > SILENCE_S)
            elif time.monotonic() - heard_s > SILENCE_S:
                raise InputError(f"the LSL stream {name!r} stopped sending")

    def _stream_emg(self, wanted: str) -> None:
        inlet, info = self._connect(wanted)
        audition, last_s = EmgAudition(_described(info), self._options), None
        self.link = f"LSL {info.name()}"
        for samples, times_s, problem in self._chunks(inlet, info.name()):
            if not (found := audition.hear(samples, times_s)):
                continue
            self.problems["EMG"] = problem
            self.doubt(found.doubts)
            steps_s, last_s = np.diff(times_s, prepend=last_s or times_s[0]), times_s[-1]
            rate_hz, verdict = found.rate_hz, found.verdict
            missing = np.where(steps_s > GAP_S + 1 / rate_hz, np.minimum(steps_s, 1e6) * rate_hz - 1, 0).round()
            self.deliver_emg(signed(samples[:, verdict.places], verdict.unsigned), missing, rate_hz, float(last_s))
            self._oriented.clear()
            if self._oriented.wait(self._patience_s):
                time.sleep(TURN_S)

    def _stream_motion(self, wanted: str) -> None:
        inlet, info = self._connect(wanted)
        audition = MotionAudition(_described(info), self._options.motion_columns)
        orienter = None
        for rows, times_s, problem in self._chunks(inlet, info.name()):
            if not (channels := audition.hear(rows, times_s)):
                self.problems["motion"] = audition.doubt or self.problems["motion"]
                continue
            self.problems["motion"], orienter = problem, orienter or Orienter(self._forearm_axis, audition.rate_hz)
            self.deliver_imu(channels.newest(orienter, rows, times_s), float(times_s[-1]))
            self._oriented.set()
