"""What the bridge tells other nodes and the terminal about each step."""

import math
from array import array
from typing import Any

from gesture_msgs.msg import ArmLimit, ArmState, SentMotion
from std_msgs.msg import Bool, String

from arm_control.bridge import Bridge, Output
from arm_control.limits import Binding
from teleop_common import messages
from teleop_common.alarm import Siren
from teleop_common.node import TeleopNode
from teleop_common.stops import MOTION_FAULTS, Stop, explain
from teleop_common.telling import Teller
from teleop_common.timing import Instant

# A change of state is published at once. The tool's pose and the gripper wait this long, since each message wakes
# several nodes. So they go with every second command, or with each step that has no command.
STATE_S = 0.025
# A limit is logged only if no limit has acted for this long.
LIMIT_NEWS_S = 1.0


class Reporter:
    def __init__(self, node: TeleopNode, bridge: Bridge, frame: str) -> None:
        self._node, self._bridge, self._frame = node, bridge, frame
        self._states = node.create_publisher(ArmState, "arm_state", messages.LATEST)
        self._limits = node.create_publisher(ArmLimit, "arm_limit", messages.KEPT_LATEST)
        self._motions = node.create_publisher(SentMotion, "sent_motion", messages.STREAM)
        self._standings = node.create_publisher(Bool, "arm_standing", messages.KEPT_LATEST)
        self._stops = node.create_publisher(String, "_stops", messages.KEPT_LATEST)
        node.create_subscription(Bool, "_going_home", self._on_going_home, messages.KEPT_LATEST)
        self._teller, self._siren = Teller(node), Siren(node)
        self._going_home = False
        # What was last published, and when.
        self.standing: bool | None = None
        self.reason = ""
        self._limit: Binding | None = None
        self._state: object = None
        self._limited_s = self._state_s = -math.inf
        self._moving = True
        self._motion_message = SentMotion(header=messages.header(0.0, frame), gripper_goal=math.nan)
        self._state_message = ArmState(header=messages.header(0.0, frame))

    def _on_going_home(self, message: Any) -> None:
        self._going_home = message.data

    def announce(self, stop: Stop) -> None:
        """Publishes a stop that the mapper heeds even before it is armed, when it would ignore `arm_state`."""
        self._stops.publish(String(data=stop.word))

    def report(self, output: Output, now: Instant) -> None:
        if output.stop is Stop.RUNAWAY:
            self._siren.sound()
        if (standing := self._bridge.at_rest(now)) != self.standing:
            self.standing = standing
            self._standings.publish(Bool(data=standing))
        self._report_motion(output, now)
        self._report_limit(output.limit or Binding(""), now)
        self._report_state(output, now)
        if (reason := output.stop.word if output.stop else "") != self.reason:
            self.reason = reason
            self._teller.say(f"not driving | {explain(reason)}" if reason else "ready", reason)
            if output.stop in MOTION_FAULTS:
                self.announce(output.stop)

    def _report_motion(self, output: Output, now: Instant) -> None:
        message = self._motion_message
        if output.gripper_goal is not None:
            message.gripper_goal = output.gripper_goal
        was_moving, self._moving = self._moving, output.rates is not None or output.gripper_goal is not None
        if (self._moving or was_moving) and self._motions.get_subscription_count():
            messages.set_stamp(message, now.clock_s)
            messages.fill_twist(message.twist, output.twist)
            message.joint_rates = array("d", [] if output.rates is None else output.rates.tolist())
            self._motions.publish(message)

    def _report_limit(self, limit: Binding, now: Instant) -> None:
        if limit != self._limit:
            self._limit, header = limit, messages.header(now.clock_s, self._frame)
            self._limits.publish(ArmLimit(header=header, kind=limit.kind, part=limit.part, near=limit.near))
        if limit.kind:
            if now.steady_s - self._limited_s > LIMIT_NEWS_S:
                self._node.get_logger().info(f"slowed by a limit: {limit.text}")
            self._limited_s = now.steady_s

    def _report_state(self, output: Output, now: Instant) -> None:
        bridge = self._bridge
        fields = {
            "stop_reason": output.stop.word if output.stop else "",
            "in_control": bridge.in_control,
            "going_home": self._going_home and bridge.armed and not output.stop,
            "limit": output.limit.text if output.limit else "",
        }
        if fields != self._state or now.steady_s - self._state_s > STATE_S:
            self._state, self._state_s = fields, now.steady_s
            message = self._state_message
            messages.set_stamp(message, now.clock_s)
            for name, value in fields.items():
                setattr(message, name, value)
            message.gripper = bridge.robot.gripper or 0.0
            messages.fill_pose(message.tool, bridge.robot.posture.tool)
            self._states.publish(message)

    def close(self) -> None:
        self._teller.close()
