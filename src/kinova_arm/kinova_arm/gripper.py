"""Sending positions to the gripper, by whichever action type its controller serves."""

import math
from collections.abc import Mapping
from typing import Any

from control_msgs import action
from rclpy.action import ActionClient

from kinova_arm.controllers import Controller
from kinova_arm.models import GRIPPER_CLOSED
from kinova_arm.settings import BridgeSettings
from teleop_common.node import TeleopNode

PERIOD_S = 0.1


class GripperClient:
    """Results are ignored: the driver reports a stall whether or not anything is held."""

    def __init__(self, node: TeleopNode, settings: BridgeSettings) -> None:
        self._node = node
        self.controller = settings.gripper_controller or settings.hand.controller
        self._joint = settings.joint_prefix + settings.hand.joint
        self._client: Any = None
        self._kind: Any = None
        self._sent_at_s = -math.inf

    def discover(self, listing: Mapping[str, Controller]) -> None:
        """The ROS distribution does not tell the action's type, but the controller's own type does."""
        if self._client is None and self.controller in listing:
            parallel = "parallel" in listing[self.controller].type.lower()
            self._kind = action.ParallelGripperCommand if parallel else action.GripperCommand
            self._client = ActionClient(self._node, self._kind, f"{self.controller}/gripper_cmd")

    @property
    def ready(self) -> bool:
        return self._client is not None and self._client.server_is_ready()

    def move_to(self, closure: float, now_s: float) -> None:
        if now_s - self._sent_at_s < PERIOD_S or not self.ready:
            return
        self._sent_at_s = now_s
        goal = self._kind.Goal()
        if self._kind is action.GripperCommand:
            goal.command.position = closure * GRIPPER_CLOSED
        else:
            goal.command.name, goal.command.position = [self._joint], [closure * GRIPPER_CLOSED]
        self._client.send_goal_async(goal)
