"""The direct scheme: the posture that the hand holds chooses what the tilt moves, so there is no mode to remember."""

from command_mapper.drivers import Command, still
from command_mapper.drivers.classic import ClassicDriver
from command_mapper.modes import Mode
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Instant

# Of the fist, and of the profile's postures in order.
JOBS = (Mode.ARM, Mode.WRIST, Mode.FINGER)


class DirectDriver(ClassicDriver):
    """The same clutch, tilt and stops."""

    def problem(self, now: Instant) -> Stop | None:
        return super().problem(now) or (None if self._band.postures else Stop.NO_POSTURES)

    def _wanted(self, angles: list[float]) -> Array:
        return self._modes.velocity(angles, curved=True)

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command:
        held = self._band.hand.held
        if held is not None and self._modes.mode is not JOBS[held]:
            self._modes.mode = JOBS[held]
            return still(Stop.CLUTCH_OPEN)  # So that nothing of the last job's velocity is smoothed into this one.
        return super().drive(now, elapsed_s, last)
