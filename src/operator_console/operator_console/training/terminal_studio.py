"""Guided training in a terminal, straight from the armband."""

import sys
from pathlib import Path

import numpy as np

from command_mapper.band.tilt import direction_of
from emg_acquisition.capture import capture, wait_for_signal
from emg_acquisition.sources import Buzz, Source
from operator_console.training.course import LEAD_S, Cue
from teleop_common.signals import Array


class TerminalStudio:
    """Without a terminal to ask at, a flawed take is reported and kept."""

    def __init__(self, source: Source) -> None:
        self._source, self.rate_hz = source, 0.0
        self._orientation: tuple[float, ...] | None = None

    def record(self, cue: Cue) -> Array:
        self.say(f"{cue.number}/{cue.total}, at the buzz: {cue.text}")
        while not len(capture(self._source, LEAD_S).samples):
            wait_for_signal(self._source)
        self._source.perform(cue.name, cue.seconds)
        if cue.let_go_s is None:
            return self._capture("now", cue.seconds)
        held, after = self._capture("now", cue.let_go_s), self._capture("let go", cue.seconds - cue.let_go_s)
        return np.vstack([held, after]) if held.shape[1] == after.shape[1] else after

    def _capture(self, word: str, seconds: float) -> Array:
        self._source.buzz(Buzz.SHORT)
        self.say(f"  {word}")
        captured = capture(self._source, seconds)
        self._orientation, self.rate_hz = captured.orientation, captured.rate_hz or self.rate_hz
        return captured.samples

    def calibrate(self) -> str:
        if self._orientation is None:
            return "this source sends no orientation; calibrate its motion sensor when you drive"
        way = "wrist" if direction_of(self._orientation) > 0 else "elbow"
        return f"while the band stays on as it is, `teleop --band-direction {way}` needs no calibration"

    def _ask(self, question: str) -> str:
        print(question, end=" ", file=sys.stderr, flush=True)
        return sys.stdin.readline().strip().lower()

    def wants_redo(self, flaw: str) -> bool:
        self.say(f"warning: {flaw}")
        return sys.stdin.isatty() and self._ask("Enter does it again; k keeps it:") != "k"

    def confirm(self, text: str) -> None:
        self.say(text)
        if sys.stdin.isatty():
            self._ask("Enter goes on:")

    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

    def saved(self, path: Path) -> None:
        print(path, flush=True)
