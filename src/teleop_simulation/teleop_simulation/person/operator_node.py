"""The `synthetic_operator` node: the closed loop of the demo."""

import sys
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from geometry_msgs.msg import PoseArray
from gesture_msgs.msg import ArmState, DriveState, ForearmIntent, Scene, Steering, TeleopState
from gesture_msgs.srv import Named
from std_srvs.srv import Trigger

from teleop_common import messages
from teleop_common.node import TeleopNode, run
from teleop_simulation.arm.settings import TRUE_GOALS
from teleop_simulation.person.operator import Operator, OperatorSettings, View


def view_of(time_s: float, teleop: Any, arm: Any, scene: Any, drive: Any, steering: Any, goals: Any) -> View:
    """From the newest message of each kind."""
    return View(
        time_s=time_s,
        armed=teleop.armed,
        in_control=arm.in_control,
        clutch_engaged=teleop.clutch_engaged,
        mode=teleop.mode,
        slow=teleop.speed_scale < 1,
        tool=messages.pose_matrix(scene.tool),
        grasp=messages.pose_matrix(goals.poses[0]),
        held=scene.held,
        lift=scene.lift,
        phase=drive.phase,
        awaited=drive.steps[drive.step] if drive.phase == DriveState.PHASE_WAITING else "",
        postures=tuple(steering.postures) if steering.scheme == Steering.SCHEME_DIRECT else (),
    )


class OperatorNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("synthetic_operator")
        settings = self.read_settings(OperatorSettings)
        self._give_up_s = settings.give_up_s
        self._began_s = self.now().steady_s
        looks = settings.camera and settings.on_wrist
        self._operator = Operator(lambda line: self.get_logger().info(line), settings.arm, settings.fetch, looks=looks)
        goals = TRUE_GOALS if settings.camera else "goals"
        self._has_gripper = settings.arm.gripper is not None
        self._seen: dict[Any, Any] = {}
        self._intent = self.create_publisher(ForearmIntent, "forearm_intent", messages.EVENTS)
        self._arm = self.create_client(Trigger, "arm")
        watched = {TeleopState: "teleop_state", ArmState: "arm_state", Scene: "scene", PoseArray: goals}
        for kind, topic in watched.items():
            self.create_subscription(kind, topic, lambda m: self._seen.update({type(m): m}), messages.READ_LATEST)
        for kind, topic in ((DriveState, "drive_state"), (Steering, "steering")):
            self.create_subscription(kind, topic, lambda m: self._seen.update({type(m): m}), messages.KEPT_LATEST)
        self._run_routine = self.create_client(Named, "run_routine")
        self.offer("~/take_over", self._give_way)
        self.every(0.05, self._act)

    def _give_way(self) -> str:
        self._intent.publish(ForearmIntent())
        self.get_logger().info("a visitor has taken over")
        self.finish()
        return "the forearm is yours"

    def _act(self) -> None:
        time_s = self.now().steady_s - self._began_s
        if self.ending.done():
            return
        if time_s > self._give_up_s:
            self.get_logger().error(f"gave up after {time_s:.0f} s without lifting the object")
            sys.exit(1)
        if len(self._seen) < len(kinds := (TeleopState, ArmState, Scene, DriveState, Steering, PoseArray)):
            return
        teleop, scene = self._seen[TeleopState], self._seen[Scene]
        intent = self._operator.act(view_of(time_s, *map(self._seen.get, kinds)))
        if intent is None:
            done = (
                f"lifted the object by {scene.lift:.2f} m"
                if self._has_gripper
                else "went to the object, having no gripper"
            )
            self.get_logger().info(f"{done}, in {time_s:.0f} s")
            self.finish()
            return
        message = ForearmIntent(squeeze=intent.squeeze, gesture=intent.gesture)
        messages.fill(message.tilt, intent.tilt)
        self._intent.publish(message)
        if intent.press_arm and not teleop.live:
            self._arm.call_async(Trigger.Request())
        if intent.start_routine and not teleop.live:
            routine = Path(get_package_share_directory("bringup"), "config", "fetch.routine")
            self._run_routine.call_async(Named.Request(name=str(routine)))


def main() -> None:
    run(OperatorNode)
