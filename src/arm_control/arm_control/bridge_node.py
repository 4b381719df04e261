"""The bridge's node: commands in the base frame in, and limited commands out to the arm's driver."""

from typing import Any

from geometry_msgs.msg import PoseStamped, TwistStamped
from gesture_msgs.msg import GripperRate, TeleopState
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from arm_control.bridge import Bridge
from arm_control.drivers import SIMULATED
from arm_control.gripper import GripperClient
from arm_control.manager_client import ManagerClient
from arm_control.obstacle_topics import ObstacleTopics
from arm_control.reporter import Reporter
from arm_control.settings import BridgeSettings
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.frame_topics import LINKS
from teleop_common.node import TeleopNode
from teleop_common.stops import Stop, explain
from teleop_common.timing import FILL_S, Instant

# The node has this name for every make of arm, since other programs and parameter files refer to it.
NAME = "kinova_bridge"


class BridgeNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__(NAME)
        self.settings = settings = self.read_settings(BridgeSettings)
        self.bridge = Bridge(settings)
        self._send = self.bridge.driver.connect(self)
        self._reporter = Reporter(self, self.bridge, settings.base_frame)
        home = PoseStamped(header=messages.header(0.0, settings.base_frame))
        messages.fill_pose(home.pose, self.bridge.home)
        self.create_publisher(PoseStamped, "_home", messages.KEPT_LATEST).publish(home)
        self.create_publisher(String, LINKS, messages.KEPT_LATEST).publish(String(data=settings.chain.as_text()))
        ObstacleTopics(self, self.bridge, settings.base_frame)
        self._manager = ManagerClient(self, self.bridge.controllers, lambda: self.bridge.stop(Stop.NO_CONTROLLER))
        self._gripper = GripperClient(self, settings)
        self.create_subscription(TwistStamped, "cmd_twist", self._on_twist, messages.READ_LATEST)
        self.create_subscription(TeleopState, "teleop_state", self._on_teleop_state, messages.READ_LATEST)
        self.create_subscription(GripperRate, "cmd_gripper", self._on_gripper, messages.READ_LATEST)
        # The volatile subscription matches any publisher. The transient-local one also receives what the simulator
        # published before this node started.
        for quality in (messages.EVENTS, messages.KEPT_LATEST):
            self.create_subscription(String, "scene_obstacles", self._on_scene, quality)
        self._joints = self.inbox(JointState, "joint_states", messages.READ_JOINTS)
        self._joints_topic = self.resolve_topic_name("joint_states")
        self._joint_names = {*settings.joint_names, *filter(None, [settings.gripper_joint])}
        self._heartbeats = self.inbox(Bool, "watchdog_holding", messages.READ_STREAM)
        self.on_death_of("mapper", lambda: self._halt(Stop.MAPPER_SILENT))
        self.on_death_of("watchdog", lambda: self._halt(Stop.WATCHDOG_SILENT))
        self.offer("stop", self.stop)
        self._fill = self.every(FILL_S, lambda: self._step(self._listen()))  # So that silence becomes a stop.
        self.every(1.0, self.diagnose)

    def _on_twist(self, message: Any) -> None:
        now, twist = self._listen(), messages.twist_values(message.twist)
        self.bridge.on_twist(twist, message.header.frame_id, messages.stamp_of(message), now)
        self._step(now)

    def _on_gripper(self, message: Any) -> None:
        self.bridge.on_gripper_rate(message.rate, messages.stamp_of(message), self.now())

    def _on_teleop_state(self, message: Any) -> None:
        self.bridge.on_teleop_state(message.armed, message.live, messages.stamp_of(message), self.now())

    def _on_scene(self, message: Any) -> None:
        try:
            self.bridge.on_scene(message.data, self._listen())
        except InputError as error:
            self.get_logger().error(f"scene_obstacles: {error}")

    def _listen(self) -> Instant:
        """Takes in what the robot and the watchdog have said, and returns the time."""
        self.fill_inboxes()
        self.read_inboxes(now := self.now())
        return now

    def read_inboxes(self, now: Instant) -> None:
        for state in self._joint_states():
            simulated = state.header.frame_id == SIMULATED
            self.bridge.robot.on_joints(messages.joints_of(state), messages.stamp_of(state), simulated, now)
        if (holding := self._heartbeats.any_true()) is not None:
            self.bridge.on_watchdog(holding, now)

    def _joint_states(self) -> list[Any]:
        """Returns the joint states to check, oldest first.

        Decoding a thousand a second is costly, so with one publisher only the newest are decoded. With two publishers
        all are, since the stray publisher may send only one message among hundreds.
        """
        if not self._joints.waiting:
            return []
        if self._joints.waiting == 1 or self.count_publishers(self._joints_topic) != 1:
            return self._joints.take()
        return messages.newest_with_joints(self._joints.newest_first(), self._joint_names)

    def _halt(self, reason: Stop) -> None:
        self.bridge.stop(reason)
        self._step(self._listen())

    def stop(self) -> str:
        self._halt(Stop.STOP_REQUESTED)
        self._reporter.announce(Stop.STOP_REQUESTED)
        return "stopped" if self._reporter.standing else "stopping"

    def _step(self, now: Instant) -> None:
        output = self.bridge.step(now)
        output = self.bridge.unless_late(output, now, self.now())
        if output.command is not None:
            self._send(output.command)
        if output.gripper_goal is not None:
            self._gripper.move_to(output.gripper_goal, now.steady_s)
        if output.switch:
            self._manager.send(output.switch)
        self._fill.reset()
        self._reporter.report(output, now)

    def diagnose(self) -> None:
        bridge, reason = self.bridge, self._reporter.reason
        self._gripper.discover()
        no_gripper = self._gripper.action and not (self._gripper.ready and bridge.robot.gripper is not None)
        problem = explain(reason) or ("the gripper's controller or joint was not found" if no_gripper else "")
        if reason == Stop.JOINT_STATES_IMPOSSIBLE.word:
            problem += f". They come from {self._publishers_of_joints()}"
            self.get_logger().error(problem, throttle_duration_sec=10.0)
        values = {"in_control": bridge.in_control, "fault_state_known": bridge.robot.reports_faults}
        self.report(problem, values | {"standing": self._reporter.standing}, grave=bridge.brake.alarm)

    def _publishers_of_joints(self) -> str:
        found = self.get_publishers_info_by_topic(self._joints_topic)
        return " and ".join(sorted(f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in found))

    def wind_down(self) -> None:
        self._reporter.close()
        self._halt(Stop.SHUTDOWN)

    def wound_down(self) -> bool:
        return self.bridge.may_end(self.now())
