"""A recording played at the pace it was made."""

from emg_acquisition.files.recording import Recording
from emg_acquisition.sources import Reading, Source
from teleop_common.signals import EmgBlock, Origin


class ReplaySource(Source):
    """Starts at the first call of `read`."""

    origin = Origin.REPLAY

    def __init__(self, recording: Recording, speed: float = 1.0) -> None:
        self._speed = speed
        self._epoch_s = recording.start_s if 1 <= recording.start_s < 2**31 else 1.0
        self._blocks = recording.blocks()
        self._motion = recording.motion()
        self._block = next(self._blocks, None)
        self._imu = next(self._motion, None)
        self._start_s: float | None = None

    def recorded_at(self, now_s: float) -> float:
        """The recording's own clock, which stands still until it starts."""
        return self._epoch_s + (0.0 if self._start_s is None else (now_s - self._start_s) * self._speed)

    def read(self, now_s: float) -> list[Reading]:
        if self._start_s is None:
            self._start_s = now_s
        position_s = (now_s - self._start_s) * self._speed
        due: list[Reading] = []
        while (block := self._block) and (count := int(position_s * block.rate_hz) + 1 - block.first_index) > 0:
            played = EmgBlock(block.first_index, block.samples[:count], block.rate_hz)
            due.append(((played.end_index - 1) / block.rate_hz, played))
            remainder = EmgBlock(played.end_index, block.samples[count:], block.rate_hz)
            self._block = remainder if len(remainder.samples) else next(self._blocks, None)
        while self._imu and self._imu[0] <= position_s:
            if self._imu[0] >= 0:
                due.append(self._imu)
            self._imu = next(self._motion, None)
        self.finished = self._block is None
        return [(self._start_s + time_s / self._speed, signal) for time_s, signal in due]
