"""Short trajectories that end at rest, streamed to ros2_control's trajectory controller.

Each replaces the one before, so the arm moves for as long as they come and stops by itself when they do not.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from arm_control.controllers import Controllers, Switch
from arm_control.drivers import Driver, Motion
from arm_control.drivers.trajectory import Trajectory
from arm_control.kinematics import Posture, posture_of
from arm_control.motion_watch import TOLERANCE_M, WEIGHTS
from arm_control.settings import DriverSettings
from teleop_common.errors import InputError
from teleop_common.poses import pose_error
from teleop_common.signals import Array
from teleop_common.stops import Stop
from teleop_common.timing import Instant

# A trajectory reaches its new speed, keeps that until the next is overdue, and then brakes to rest.
AT_SPEED_S, BRAKES_FROM_S, BRAKING_S = 0.02, 0.04, 0.04
SETTLING_S = 0.1
# The limits reuse a posture for this long, as they reuse a joint state under twists. `latency_s` allows for it.
POSTURE_S = 0.03
# Beyond what its lag explains, the arm may fall this far behind its commands, as seen at its full reach.
SLACK_M = 0.012


class TrajectoryController(Controllers):
    """The trajectory controller, which must be active already. Other programs may use it while we are disarmed."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    @property
    def _usable(self) -> bool:
        """Whether it is an active trajectory controller. A forward controller would repeat a command for ever."""
        return self.is_active(self._name) and "trajectory" in self.listing[self._name].type.lower()

    def problem(self) -> Stop | None:
        return None if self._usable else Stop.NO_CONTROLLER

    def in_control(self, armed: bool) -> bool:
        return armed and self._usable

    @property
    def taken(self) -> bool:
        return bool(self.listing) and not self.is_active(self._name)

    def stop_arm(self) -> Switch | None:
        """Restarts the controller, which then drops its trajectory and holds the arm."""
        return self._ask((self._name,), (self._name,)) if self._usable else None


class JointsDriver(Driver[Trajectory]):
    # The sum of the braking time, one cycle of the slowest controller managers (50 Hz), another cycle for the joint
    # states, and their transport to this node.
    latency_s = 0.1
    moves_joints = True

    def __init__(self, settings: DriverSettings) -> None:
        super().__init__(settings)
        self.controllers = TrajectoryController(settings.trajectory_controller)
        self._last: Trajectory | None = None
        self._moving = False
        # Where the arm was last sent, if this process knows.
        self._goal: Array | None = None
        # The time at which `posture` was last computed, and its result.
        self._posture: tuple[float, Posture] | None = None

    @classmethod
    def check(cls, settings: DriverSettings) -> None:
        if not settings.trajectory_controller:
            raise InputError("the output joints needs the name of a trajectory_controller")

    def posture(self, measured: Posture, now: Instant) -> Posture:
        """Returns the commanded posture at the moment when the next trajectory will reach its speed.

        Each trajectory continues from the last. If it began at the measured joints, which lag, it would keep pulling
        the arm back.
        """
        if not self._last:
            return measured
        if not self._posture or now.steady_s - self._posture[0] > POSTURE_S:
            self._posture = now.steady_s, posture_of(measured.arm, self._last.at(now.clock_s + AT_SPEED_S)[0])
        return self._posture[1]

    def move(self, motion: Motion, measured: Posture, now: Instant) -> Trajectory:
        at_rest = np.zeros_like(motion.rates)
        angles, rates = self._last.at(now.clock_s) if self._last else (measured.angles, at_rest)
        behind = math.hypot(*measured.arm.turn(measured.angles, angles))
        explained = math.hypot(*motion.rates) * (self.latency_s + self.settings.arm_lag_s)
        # Commands wait for an arm that is held back, or it would leap to catch up once it is free.
        share = min(max(1 - (behind - explained) * measured.arm.length_m / SLACK_M, 0.0), 1.0)
        times_s, wanted = (0.0, AT_SPEED_S, BRAKES_FROM_S, BRAKES_FROM_S + BRAKING_S), share * motion.rates
        self._last = Trajectory.through(now.clock_s, angles, times_s, np.array([rates, wanted, wanted, at_rest]))
        self._moving, self._goal = True, self._last.angles[-1]
        return self._last

    def stand(self, now: Instant) -> Trajectory | None:
        """Returns a braking trajectory at the first call after a motion, and None after that."""
        if not (self._last and self._moving):
            return None
        self._moving = False
        angles, rates = self._last.at(now.clock_s)
        if not rates.any():
            return None
        self._last = Trajectory.through(now.clock_s, angles, (0.0, BRAKING_S), np.array([rates, 0 * rates]))
        self._goal = self._last.angles[-1]
        return self._last

    def settle(self, angles: Array, faulted: bool, now: Instant) -> Trajectory | None:
        """Moves the goal to where the arm stands. A blocked arm would otherwise push on, and move once it is freed.

        A healthy arm that is near its goal is left alone, since one that sags would sink further with each new goal.
        """
        if self._goal is not None and not faulted:
            sent_to, stands_at = (posture_of(self.settings.arm, each).tool for each in (self._goal, angles))
            if math.hypot(*pose_error(stands_at, sent_to) * WEIGHTS) < TOLERANCE_M:
                return None
        self._last = self._posture = self._goal = None
        return Trajectory(now.clock_s, (SETTLING_S,), angles[None], np.zeros((1, len(angles))))

    def let_go(self) -> None:
        self._last = self._posture = None

    def connect(self, node: Any) -> Callable[[Trajectory], None]:
        from trajectory_msgs.msg import JointTrajectory

        from arm_control.drivers.trajectory_message import to_message
        from teleop_common import messages

        topic = f"{self.settings.trajectory_controller}/joint_trajectory"
        publisher = node.create_publisher(JointTrajectory, topic, messages.LATEST)
        return lambda trajectory: publisher.publish(to_message(trajectory, self.settings.joint_names))
