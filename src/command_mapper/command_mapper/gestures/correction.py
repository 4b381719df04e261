"""Taking the last gesture back, and keeping its burst so that it can be learnt from."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from command_mapper.modes import Mode, Modes
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError, no_such
from teleop_common.signals import EVERYDAY, EmgBlock, label_from

# How long ago a burst may have been, to be corrected.
MEMORY_S = 20.0
# A segmenter needs this much before a burst to find it again, and this much after its decision.
LEAD_S, TAIL_S = 1.0, 0.3


@dataclass(frozen=True)
class _Judged:
    event: Event
    # The mode and speed before it, if it was acted on.
    before: tuple[Mode, bool] | None


def burst_of(event: Event, blocks: Sequence[EmgBlock]) -> EmgBlock:
    """As much of it as these have."""
    rate_hz = blocks[-1].rate_hz
    first, end = round((event.start - LEAD_S) * rate_hz), round((event.decided + TAIL_S) * rate_hz)
    parts = [b.samples[max(first - b.first_index, 0) : max(end - b.first_index, 0)] for b in blocks]
    return EmgBlock(0, np.concatenate(parts), rate_hz)


class Corrections:
    """Times are the stream's own."""

    def __init__(self, modes: Modes) -> None:
        self._modes = modes
        self._blocks: deque[EmgBlock] = deque()
        # Pressing a button is a burst too, so the last that was acted on is kept beside the last of all.
        self._last: _Judged | None = None
        self._accepted: _Judged | None = None

    def forget(self) -> None:
        self._blocks.clear()
        self._last = self._accepted = None

    def on_emg(self, block: EmgBlock) -> None:
        if self._blocks and block.first_index < self._blocks[-1].end_index:
            self.forget()
        self._blocks.append(block)
        while self._blocks[0].end_index < block.end_index - (MEMORY_S + LEAD_S) * block.rate_hz:
            self._blocks.popleft()

    def on_gesture(self, event: Event, acts: bool) -> None:
        """Before it takes effect."""
        self._last = _Judged(event, (self._modes.mode, self._modes.slow) if acts else None)
        if acts:
            self._accepted = self._last

    def correct(self, meant: str, gestures: Sequence[str], changes_mode: bool) -> tuple[str, EmgBlock]:
        """`meant` is the gesture that the last burst was, or empty if the last command was not meant at all.

        Returns the label to learn, and the burst.
        """
        if (label := label_from(meant)) and label not in gestures:
            raise no_such("trained gesture", meant, gestures, list_all=True)
        judged = self._last if label else self._accepted
        newest_s = self._blocks[-1].end_index / self._blocks[-1].rate_hz if self._blocks else -np.inf
        if not judged or not 0 <= newest_s - judged.event.start <= MEMORY_S:
            raise InputError(f"there has been no {'burst' if label else 'gesture'} to correct for {MEMORY_S:g} s")
        if judged.event.label == label:
            raise InputError(f"the last burst was taken for {label} already")
        if judged.before:
            self._modes.mode, self._modes.slow = judged.before
        if label and changes_mode:
            self._modes.apply(label)
        self._last = self._accepted = None
        return label or EVERYDAY, burst_of(judged.event, self._blocks)
