"""The EMG as the page draws it: without a raw board's offset and hum, thinned, and with each electrode's contact."""

import math
from collections import deque
from itertools import takewhile
from typing import Any

import numpy as np

from emg_acquisition.conditioning import Conditioner, Conditioning, find_conditioning
from emg_acquisition.contact import contacts
from operator_console.server import Client
from operator_console.sight import KEPT_BLOCKS, Sight
from teleop_common.signals import MYO_RATE_HZ, REST, EmgBlock, Take, like_a_myo

# More than this is thinned for drawing.
MAX_RATE_HZ = 250.0
MAX_CHANNELS = 16
# Slower signals are envelopes, which a high-pass would erase.
LEAST_RAW_HZ = 150.0
JUDGED_S = 0.6


class Scope:
    def __init__(self, sight: Sight) -> None:
        self._sight, self._number = sight, 0
        self._shape: tuple[float, int] | None = None
        self._conditioner: Conditioner | None = None
        self._judged: list[EmgBlock] = []
        self._drawn: deque[tuple[int, dict[str, Any]]] = deque(maxlen=KEPT_BLOCKS)
        self.contacts: list[str] = []

    def news_for(self, client: Client) -> list[dict[str, Any]]:
        """The blocks to draw that this page has not been sent."""
        for newest, block in self._sight.emg_after(self._number):
            self._number = newest
            if 0 < block.rate_hz < 1e6:
                self._take(block)
        news = list(takewhile(lambda entry: entry[0] > client.emg_number, reversed(self._drawn)))
        client.emg_number = news[0][0] if news else client.emg_number
        return [block for _, block in reversed(news)]

    def _take(self, block: EmgBlock) -> None:
        if (shape := (block.rate_hz, block.samples.shape[1])) != self._shape:
            self._shape, self._conditioner, self._judged, self.contacts = shape, None, [], []
        if self._conditioner:
            block = self._conditioner.push(block)
            step = math.ceil(block.rate_hz / MAX_RATE_HZ)
            skipped = -block.first_index % step
            at_s, rows = (block.first_index + skipped) / block.rate_hz, block.samples[skipped::step, :MAX_CHANNELS]
            self._drawn.append((self._number, {"at": at_s, "rate": block.rate_hz / step, "rows": rows.tolist()}))
        self._judged.append(block)
        if block.end_index - self._judged[0].first_index < JUDGED_S * block.rate_hz and len(self._judged) < KEPT_BLOCKS:
            return
        samples, self._judged = np.vstack([each.samples for each in self._judged]), []
        if not self._conditioner:
            raw = block.rate_hz >= LEAST_RAW_HZ
            found = find_conditioning([Take(REST, "", samples, block.rate_hz)]) if raw else Conditioning()
            self._conditioner = found.start()
        elif len(samples):
            self.contacts = contacts(samples.std(axis=0), block.rate_hz == MYO_RATE_HZ and like_a_myo(samples))
