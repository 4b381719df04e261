"""Taking the last gesture back, and keeping its burst so that it can be learnt from."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from command_mapper.gestures.veto import OPENING_S
from command_mapper.modes import Choices, Modes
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
    before: Choices | None
    # When the last hold before it ended.
    held_s: float


def burst_of(event: Event, blocks: Sequence[EmgBlock], held_s: float = -math.inf) -> EmgBlock:
    """As much of it as these have, without the hold that ended at `held_s` and the hand's opening."""
    rate_hz = blocks[-1].rate_hz
    from_s = min(max(event.start - LEAD_S, held_s + TAIL_S), event.start)
    first, end = round(from_s * rate_hz), round((event.decided + TAIL_S) * rate_hz)
    parts = [b.samples[max(first - b.first_index, 0) : max(end - b.first_index, 0)] for b in blocks]
    return EmgBlock(0, np.concatenate(parts), rate_hz)


class Corrections:
    """Times are the stream's own. A squeeze or a held posture is never corrected: it would be learnt as a gesture."""

    def __init__(self, modes: Modes) -> None:
        self._modes = modes
        self._blocks: deque[EmgBlock] = deque()
        # Pressing a button is a burst too, so the last that was acted on is kept beside the last of all.
        self._last: _Judged | None = None
        self._accepted: _Judged | None = None
        self._held_s = -math.inf

    def forget(self) -> None:
        self._blocks.clear()
        self._last = self._accepted = None
        self._held_s = -math.inf

    def on_emg(self, block: EmgBlock, held: bool) -> None:
        if self._blocks and block.first_index < self._blocks[-1].end_index:
            self.forget()
        self._blocks.append(block)
        while self._blocks[0].end_index < block.end_index - (MEMORY_S + LEAD_S) * block.rate_hz:
            self._blocks.popleft()
        if held:
            self._held_s = block.end_index / block.rate_hz
            # A burst may be judged before the clutch has engaged, and turn out to be the beginning of this hold.
            if self._accepted and self._held_s <= self._accepted.event.decided + TAIL_S:
                self._accepted = None
            if self._last and self._held_s <= self._last.event.decided + TAIL_S:
                self._last = self._accepted

    def on_gesture(self, event: Event, acts: bool) -> None:
        """Before it takes effect. The veto knows only the fist, so the other postures' bursts are passed over here."""
        if event.start <= self._held_s + OPENING_S and not acts:
            return
        self._last = _Judged(event, self._modes.choices if acts else None, self._held_s)
        if acts:
            self._accepted = self._last

    def _recent(self, judged: _Judged | None) -> _Judged | None:
        if not (judged and self._blocks):
            return None
        age_s = self._blocks[-1].end_index / self._blocks[-1].rate_hz - judged.event.start
        return judged if 0 <= age_s <= MEMORY_S else None

    @property
    def correctable(self) -> Event | None:
        """The burst that naming a gesture would now correct."""
        return judged.event if (judged := self._recent(self._last)) else None

    def correct(self, meant: str, gestures: Sequence[str], changes_mode: bool) -> tuple[str, EmgBlock]:
        """`meant` is the gesture that the last burst was, or empty if the last command was not meant at all.

        Returns the label to learn, and the burst.
        """
        if (label := label_from(meant)) and label not in gestures:
            raise no_such("trained gesture", meant, gestures, list_all=True)
        if not (judged := self._recent(self._last if label else self._accepted)):
            what = "burst" if label else "gesture"
            raise InputError(f"there has been no {what} to correct for {MEMORY_S:g} s; a squeeze does not count")
        if judged.event.label == label:
            raise InputError(f"the last burst was taken for {label} already")
        if judged.before:
            self._modes.restore(judged.before)
        if label and changes_mode:
            self._modes.apply(label)
        self._last = self._accepted = None
        return label or EVERYDAY, burst_of(judged.event, self._blocks, judged.held_s)
