"""Sending positions to the gripper, by whichever action type its controller serves."""

import math
from typing import Any

from control_msgs import action
from rclpy.action import ActionClient

from arm_control.settings import BridgeSettings
from teleop_common.node import TeleopNode

PERIOD_S = 0.1
KINDS = ("GripperCommand", "ParallelGripperCommand")


def served_kind(node: Any, name: str) -> Any:
    """The type of the gripper's action of this name; None if nothing serves one."""
    goals = dict(node.get_service_names_and_types()).get(node.resolve_service_name(f"{name}/_action/send_goal"), [])
    kinds = (goal.removeprefix("control_msgs/action/").removesuffix("_SendGoal") for goal in goals)
    return next((getattr(action, kind, None) for kind in kinds if kind in KINDS), None)


class GripperClient:
    """Results are ignored: the driver reports a stall whether or not anything is held."""

    def __init__(self, node: TeleopNode, settings: BridgeSettings) -> None:
        self._node = node
        self._gripper, self._joint = settings.arm.gripper, settings.gripper_joint
        self.action = settings.gripper_action
        self._client: Any = None
        self._kind: Any = None
        self._sent_at_s = -math.inf

    def discover(self) -> None:
        """The action's type is that of whatever serves it, be that a controller or a node of its own."""
        if self._client is None and self.action and (kind := served_kind(self._node, self.action)):
            self._kind, self._client = kind, ActionClient(self._node, kind, self.action)

    @property
    def ready(self) -> bool:
        return self._client is not None and self._client.server_is_ready()

    def move_to(self, closure: float, now_s: float) -> None:
        if now_s - self._sent_at_s < PERIOD_S or not (self.ready and self._gripper):
            return
        self._sent_at_s = now_s
        goal, position = self._kind.Goal(), self._gripper.position_at(closure)
        if self._kind is action.GripperCommand:
            goal.command.position = position
        else:
            goal.command.name, goal.command.position = [self._joint], [position]
        self._client.send_goal_async(goal)
