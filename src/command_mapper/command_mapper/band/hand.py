"""Which posture the hand is holding: the clutch's own, or in the direct scheme also one of two others."""

from command_mapper.band.clutch import Clutch
from gesture_recognizer.profile import Profile
from teleop_common.signals import Array

# A posture that comes this soon after another is taken as a change of job, not as a gesture, and engages sooner. A
# longer time suits a slower hand, but lets more stray activity after a hold engage.
HANDOVER_S = 0.4


class Hand:
    def __init__(self, profile: Profile, scale: float, with_postures: bool) -> None:
        # The clutch's own posture, whichever the person has trained as the squeeze.
        self.fist = Clutch(profile, scale)
        others = [Clutch(profile, scale, posture.model) for posture in profile.postures if with_postures]
        self._clutches = [self.fist, *others]
        # 0 for the squeeze, and then the profile's postures in order.
        self.held: int | None = None
        # The last that was held, and what is left of the time to hand over from it.
        self._rate_hz, self._last, self._handover_s = profile.rate_hz, 0, 0.0

    @property
    def relaxed(self) -> bool:
        return all(clutch.relaxed for clutch in self._clutches)

    @property
    def shown(self) -> Clutch:
        """The clutch whose levels are displayed: that of the held posture, or else the squeeze's."""
        return self._clutches[self.held or 0]

    def push(self, samples: Array) -> None:
        """Takes EMG samples. If they match two postures at once, neither counts as held."""
        self._handover_s -= len(samples) / self._rate_hz
        for number, clutch in enumerate(self._clutches):
            clutch.push(samples, wary=self._handover_s <= 0 or number == self._last)
        engaged = [number for number, clutch in enumerate(self._clutches) if clutch.engaged]
        self.held = engaged[0] if len(engaged) == 1 else None
        if self.held is not None:
            self._last, self._handover_s = self.held, HANDOVER_S
