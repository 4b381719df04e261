"""A recording whose library reads it whole into memory."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.formats.judged import rate_taken
from emg_acquisition.files.judging.columns import Verdict, named
from emg_acquisition.files.judging.rates import TELLING_S, longest_step_s, measured_rate, settle
from emg_acquisition.files.judging.values import signed
from emg_acquisition.files.recording import MAX_HELD_BYTES, Chunk, Damage, ReadOptions, Recording
from emg_acquisition.files.rows import usable
from teleop_common.errors import InputError
from teleop_common.signals import REST, Array, EmgBlock, label_from

CHUNK_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Labels:
    # For each sample, its key in `names`.
    codes: Any
    names: dict[int, str]
    # Where they are from, for `inspect`.
    source: str = ""


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Round a library, since each raises many kinds of error on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error) or type(error).__name__
        raise InputError(f"cannot read the {kind} file {path}: {cause}") from None


def require_small(path: Path, size: int, growth: int = 1) -> None:
    """`growth` is how many times its `size` it takes in memory."""
    if size * growth > MAX_HELD_BYTES:
        verb = "unpacks to" if growth == 1 else "has"
        raise InputError(
            f"{path} {verb} more than the {MAX_HELD_BYTES // growth >> 20} MiB that a file of its kind may"
        )


def spans_as_labels(count: int, spans: Sequence[tuple[int, int, str]], source: str) -> Labels | None:
    """From each one's first sample, the one past its last, and its text. What none covers is rest."""
    codes, keys = np.zeros(count, np.int32), {REST: 0}
    for first, end, text in spans:
        codes[max(first, 0) : max(end, 0)] = keys.setdefault(label_from(text) or REST, len(keys))
    return Labels(codes, {code: name for name, code in keys.items()}, source) if spans else None


@dataclass(frozen=True, eq=False)
class Held:
    # What kind of file it is, for `inspect`.
    layout: str
    verdict: Verdict
    # Of the verdict's columns of EMG alone.
    samples: Any
    # 0 if the file states none.
    stated_hz: float
    labels: Labels | None = None
    # Each sample's stamp, if the file has them.
    times_s: Array | None = None

    def recording(self, path: Path, options: ReadOptions) -> Recording:
        times_s = np.empty(0) if self.times_s is None else self.times_s
        telling = len(times_s) > 1 and float(np.ptp(times_s)) >= TELLING_S
        rate = rate_taken(path, settle(options.rate_hz, self.stated_hz, measured_rate(times_s), telling))
        findings = (
            ("layout", self.layout),
            ("EMG", f"channels {named(self.verdict.emg)}"),
            ("label", self.labels.source if self.labels else "none"),
            ("rate from", rate.source),
        )
        return Recording(
            path,
            rate.hz,
            self.samples.shape[1],
            lambda: self._chunks(rate.hz, Damage(path, options)),
            labelled=self.labels is not None,
            findings=findings,
        )

    def _chunks(self, rate_hz: float, damage: Damage) -> Iterator[Chunk]:
        sound, jumps_s, ahead = usable(self.samples), self._jumps_s(), 0
        edges = np.flatnonzero(np.diff(sound, prepend=~sound[0], append=~sound[-1])).tolist()
        for start, end in pairwise(sorted({*edges, *jumps_s})):
            if start in jumps_s:
                damage.report(f"sample {start + 1}", f"time jumps by {jumps_s[start]:.3g} s")
                ahead += max(0, round(min(jumps_s[start], 1e6) * rate_hz) - 1)
            if not sound[start]:
                damage.report(f"sample {start + 1}", f"{end - start} samples are not finite")
                continue
            for first in range(start, end, CHUNK_SAMPLES):
                part = slice(first, min(first + CHUNK_SAMPLES, end))
                samples = signed(self.samples[part].astype(float), self.verdict.unsigned)
                names = [self.labels.names[n] for n in self.labels.codes[part].tolist()] if self.labels else None
                lost_after = len(sound) - end if part.stop == end == edges[-2] else 0
                yield Chunk(EmgBlock(first + ahead, samples, rate_hz), names, lost_after)
        damage.sum_up()

    def _jumps_s(self) -> dict[int, float]:
        """By the sample that follows each."""
        if self.times_s is None:
            return {}
        steps_s = np.diff(self.times_s)
        return {n + 1: float(steps_s[n]) for n in np.flatnonzero(steps_s > longest_step_s(self.times_s)).tolist()}
