"""The `synthetic_operator` node: the closed loop of the demo."""

from __future__ import annotations

import sys
from typing import Any

from gesture_msgs.msg import ArmState, ForearmIntent, Scene, TeleopState
from std_srvs.srv import Trigger

from bringup.synthetic_operator import Operator, OperatorSettings, View
from kinova_arm.poses import pose_matrix
from teleop_common import messages
from teleop_common.node import TeleopNode, run


class OperatorNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("synthetic_operator")
        self._give_up_s = self.read_settings(OperatorSettings).give_up_s
        self._began_s = self.now().steady_s
        self._operator = Operator(lambda line: self.get_logger().info(line))
        self._seen: dict[Any, Any] = {}
        self._intent = self.create_publisher(ForearmIntent, "forearm_intent", messages.EVENTS)
        self._arm = self.create_client(Trigger, "arm")
        for kind, topic in ((TeleopState, "teleop_state"), (ArmState, "arm_state"), (Scene, "scene")):
            self.create_subscription(kind, topic, lambda m: self._seen.update({type(m): m}), messages.READ_LATEST)
        self.every(0.05, self._act)

    def _act(self) -> None:
        time_s = self.now().steady_s - self._began_s
        if self.finished:
            return
        if time_s > self._give_up_s:
            self.get_logger().error(f"gave up after {time_s:.0f} s without lifting the object")
            sys.exit(1)
        if len(self._seen) < 3:
            return
        teleop, arm, scene = (self._seen[kind] for kind in (TeleopState, ArmState, Scene))
        intent = self._operator.act(
            View(
                time_s=time_s,
                armed=teleop.armed,
                in_control=arm.in_control,
                clutch_engaged=teleop.clutch_engaged,
                mode=teleop.mode,
                slow=teleop.speed_scale < 1,
                tool=pose_matrix(scene.tool),
                object=messages.xyz(scene.object),
                held=scene.held,
                lift=scene.lift,
            )
        )
        if intent is None:
            self.get_logger().info(f"lifted the object by {scene.lift:.2f} m, in {time_s:.0f} s")
            self.finished = True
            return
        message = ForearmIntent(squeeze=intent.squeeze, gesture=intent.gesture)
        messages.fill(message.tilt, intent.tilt)
        self._intent.publish(message)
        if intent.press_arm and not teleop.live:
            self._arm.call_async(Trigger.Request())


def main() -> None:
    run(OperatorNode)
