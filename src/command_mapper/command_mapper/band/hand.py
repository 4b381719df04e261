"""Which posture the hand is holding: the fist, or in the direct scheme also one of two others."""

from command_mapper.band.clutch import Clutch
from gesture_recognizer.profile import Profile
from teleop_common.signals import Array

# A posture that comes this soon after another is a change of job, and no gesture. Longer serves a slower hand,
# and lets more of what follows a hold engage.
HANDOVER_S = 0.4
# The forearm may then still be on its way back, so its neutral is taken this much later: within anyone's reaction time.
SETTLE_S = 0.15


class Hand:
    def __init__(self, profile: Profile, scale: float, with_postures: bool) -> None:
        self.fist = Clutch(profile, scale)
        others = [Clutch(profile, scale, posture.model) for posture in profile.postures if with_postures]
        self._clutches = [self.fist, *others]
        # 0 for the fist, and then the profile's postures in order.
        self.held: int | None = None
        self._rate_hz, self._last = profile.rate_hz, 0
        # What is left of each of those times.
        self._handover_s = self._settle_s = 0.0

    @property
    def steering(self) -> int | None:
        """What is held, once the tilt counts."""
        return None if self._settle_s > 0 else self.held

    @property
    def relaxed(self) -> bool:
        return all(clutch.relaxed for clutch in self._clutches)

    @property
    def shown(self) -> Clutch:
        """The one whose levels matter just now."""
        return self._clutches[self.held or 0]

    def push(self, samples: Array) -> None:
        """If it looks like two at once, it holds neither."""
        elapsed_s, changing = len(samples) / self._rate_hz, self._handover_s > 0
        self._handover_s, self._settle_s = self._handover_s - elapsed_s, self._settle_s - elapsed_s
        for number, clutch in enumerate(self._clutches):
            clutch.push(samples, wary=not changing or number == self._last)
        engaged = [number for number, clutch in enumerate(self._clutches) if clutch.engaged]
        self.held = engaged[0] if len(engaged) == 1 else None
        if self.held is not None:
            if changing and self.held != self._last:
                self._settle_s = SETTLE_S
            self._last, self._handover_s = self.held, HANDOVER_S
