"""Going home: a straight line to the robot's home pose, with no clutch."""

import numpy as np

from command_mapper.band import Band
from command_mapper.drivers import Command, Driver, still
from command_mapper.modes import Modes
from command_mapper.routines.paths import ARRIVED, near
from teleop_common.poses import capped, pose_error, pose_from
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Instant

GAIN = 2.0  # Per second.
# Each pair is linear, in metres, and angular, in radians.
TOP_SPEEDS = (0.08, 0.3)
AT_HOME = (0.002, 0.01)
BLOCKED_S = 2.0
# What a source says while the operator asks nothing of it.
_IDLE = (Stop.CLUTCH_OPEN, Stop.JOG_RELEASED, Stop.ROUTINE_WAITING)


class HomeDriver:
    """Of one journey. It keeps its `source`'s stops and pauses, and gives way as soon as the operator uses that.

    `band` is None where the source needs none. `home` and `here` are poses, as a position and a quaternion.
    """

    def __init__(self, home: Array, here: Array, source: Driver, band: Band | None, modes: Modes) -> None:
        self._home, self._source, self._band, self._modes = home, source, band, modes
        self.here = self._mark = here
        self._unmoved_s = 0.0
        self.done = False

    def drive(self, now: Instant, elapsed_s: float, last: Command) -> Command:
        if self._band and (pause := self._band.pause(now)):
            return still(pause)
        operators = self._source.drive(now, elapsed_s, still(Stop.CLUTCH_OPEN))
        self._unmoved_s += elapsed_s
        if not near(self.here, self._mark, ARRIVED):
            self._mark, self._unmoved_s = self.here, 0.0
        overruled = operators.stop not in _IDLE or (self._band is not None and self._band.hand.held is not None)
        self.done = overruled or self._unmoved_s > BLOCKED_S or near(self.here, self._home, AT_HOME)
        if self.done:
            return operators
        linear, angular = np.split(GAIN * pose_error(pose_from(self.here), pose_from(self._home)), 2)
        most_linear, most_angular = map(min, TOP_SPEEDS, self._modes.speeds)
        return Command(np.concatenate([capped(linear, most_linear), capped(angular, most_angular), [0.0]]))
