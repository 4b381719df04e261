"""Moving the arm a little along each axis, to see that it goes where it is told."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import TeleopState

from arm_control.settings import BridgeSettings
from bringup.doctor import Finding
from bringup.observer import Observer
from teleop_common import messages
from teleop_common.poses import pose_error
from teleop_common.signals import Array
from teleop_common.stops import MOTION_FAULTS, explain
from teleop_common.timing import TICK_S

MOVE_S = 1.5
READY_S = 15.0
SPEEDS = np.array([0.01] * 3 + [0.05] * 3)
AXES = ("forward (+X)", "left (+Y)", "up (+Z)", "turn about +X", "turn about +Y", "turn about +Z")
# Of the intended motion.
TOLERANCE = 0.4


class AxisCheck:
    """Stands in for the mapper, so every limit and stop of the bridge applies."""

    def __init__(self, observer: Observer, robot: BridgeSettings, interrupted: Callable[[], object]) -> None:
        self._observer, self._frame, self._interrupted = observer, robot.base_frame, interrupted
        # An arm of fewer than six joints cannot make every turn, so only its position is checked.
        self._axes = 3 if robot.described and len(robot.described.file.joints) < 6 else 6
        self._twist = observer.node.create_publisher(TwistStamped, "cmd_twist", messages.LATEST)
        self._state = observer.node.create_publisher(TeleopState, "teleop_state", messages.LATEST)

    def run(self, confirm: Callable[[str], bool]) -> Iterator[Finding]:
        """Ends at the first axis that is wrong, or not confirmed."""
        observer, still = self._observer, np.zeros(6)
        for name, twist in zip(AXES[: self._axes], np.diag(SPEEDS), strict=False):
            if not confirm(name):
                yield Finding(name, "was not checked", "run `myoteleop doctor --axes` again and confirm each move")
                return
            self._send(still, False, 0.3)
            self._send(still, False, READY_S, lambda: observer.arm and not observer.arm.stop_reason)
            self._send(
                still, True, READY_S, lambda: observer.arm and (observer.arm.in_control or observer.arm.stop_reason)
            )
            self._send(still, True, 0.3)
            moved = self._move(twist) if observer.arm else still
            error = math.hypot(*(moved / (SPEEDS * MOVE_S) - twist / SPEEDS)[: self._axes])
            if error < TOLERANCE:
                self._move(-twist)
            stop = (
                "interrupted" if self._interrupted() else observer.arm.stop_reason if observer.arm else "bridge_silent"
            )
            self._send(still, False, 0.1)
            millimetres, degrees = ([round(v) for v in part] for part in (1000 * moved[:3], np.degrees(moved[3:])))
            state = f"moved {millimetres} mm and turned {degrees} degrees"
            fix = "do not drive yet: check --robot, --gripper, the workspace, and the arm's own tool transform"
            if stop in (fault.word for fault in MOTION_FAULTS):
                yield Finding(name, f"{state}; {explain(stop)}", fix)
            elif stop:
                yield Finding(name, explain(stop), "put that right and try again")
            else:
                yield Finding(name, state, "" if error < TOLERANCE else fix)
            if stop or error >= TOLERANCE:
                return

    def _move(self, twist: Array) -> Array:
        before = messages.pose_matrix(self._observer.arm.tool)
        self._send(twist, True, MOVE_S)
        self._send(np.zeros(6), True, 0.3)
        return pose_error(before, messages.pose_matrix(self._observer.arm.tool))

    def _send(self, twist: Array, armed: bool, limit_s: float, until: Callable[[], object] = lambda: False) -> None:
        deadline = time.monotonic() + limit_s
        while time.monotonic() < deadline and not until() and not self._interrupted():
            message = TwistStamped()
            message.header.stamp, message.header.frame_id = self._observer.node.get_clock().now().to_msg(), self._frame
            messages.fill_twist(message.twist, twist)
            self._twist.publish(message)
            self._state.publish(TeleopState(header=message.header, armed=armed, live=True))
            self._observer.wait(TICK_S)
