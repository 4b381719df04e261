"""Where in a recording we are, and whether that moves on."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Playhead:
    """Each change gives a new one, so any thread may read it. `now_s` is a steady clock's."""

    length_s: float
    playing: bool = False
    speed: float = 1.0
    # How often it has been moved. What was drawn before a move no longer leads up to the present.
    jumps: int = 0
    # Where it was at its last change, and when that was.
    place_s: float = 0.0
    changed_s: float = 0.0

    def time_s(self, now_s: float) -> float:
        return min(self.place_s + self.playing * self.speed * (now_s - self.changed_s), self.length_s)

    def moving(self, now_s: float) -> bool:
        return self.playing and self.time_s(now_s) < self.length_s

    def _settled(self, now_s: float) -> "Playhead":
        return replace(self, playing=self.moving(now_s), place_s=self.time_s(now_s), changed_s=now_s)

    def play(self, now_s: float) -> "Playhead":
        """From the start again, if it is at the end."""
        ended = self.time_s(now_s) >= self.length_s
        return replace(self.seek(0.0, now_s) if ended else self._settled(now_s), playing=True)

    def pause(self, now_s: float) -> "Playhead":
        return replace(self._settled(now_s), playing=False)

    def seek(self, time_s: float, now_s: float) -> "Playhead":
        return replace(self._settled(now_s), place_s=min(max(time_s, 0.0), self.length_s), jumps=self.jumps + 1)

    def at_speed(self, speed: float, now_s: float) -> "Playhead":
        return replace(self._settled(now_s), speed=speed)
