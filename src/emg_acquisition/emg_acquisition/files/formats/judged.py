"""Putting a file's columns and rate to the judgement, and telling the user of its doubts."""

from collections.abc import Sequence
from pathlib import Path

from emg_acquisition.files.judging.columns import Column, Verdict, judge
from emg_acquisition.files.judging.rates import Rate
from emg_acquisition.files.judging.values import samples_in_a_row
from emg_acquisition.files.recording import MAX_CHANNELS, NoSignal, ReadOptions, warn
from teleop_common.errors import InputError


def judged(path: Path, columns: Sequence[Column], options: ReadOptions, labelled: bool = False) -> Verdict:
    """`labelled` is whether a column may hold the labels. Doubts name no file, so that a folder's are told once."""
    try:
        verdict = judge(columns, options.columns, options.labels * labelled, labelled)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not verdict.emg:
        raise NoSignal(f"{path} has no columns of EMG; choose them with --columns")
    if (count := len(verdict.emg)) > MAX_CHANNELS * options.samples_per_row:
        raise InputError(f"{path} has {count} columns of EMG, but at most {MAX_CHANNELS} channels are read")
    for doubt in verdict.doubts:
        warn(doubt)
    return verdict


def channels_in_a_row(path: Path, verdict: Verdict, options: ReadOptions) -> int:
    """Of a table's row or a bag's message, which may hold several samples."""
    width, per_row = len(verdict.emg), options.samples_per_row
    if width % per_row:
        raise InputError(f"{path} has {width} columns of EMG, which do not make {per_row} samples a row")
    if per_row == 1 and not options.columns and (count := samples_in_a_row(verdict.samples)) > 1:
        warn(
            f"taking {width} channels, though each is much like the one {width // count} further on; "
            f"--samples-per-row {count} reads them as {count} samples of {width // count} channels"
        )
    return width // per_row


def rate_taken(path: Path, rate: Rate) -> Rate:
    if not 0 < rate.hz < 1e6:
        raise InputError(f"{path} does not tell its rate; pass --rate")
    if rate.doubt:
        warn(f"{path} {rate.doubt}")
    return rate
