"""The `kinova_bridge` node: base-frame commands in; limited commands to kortex_driver or MoveIt Servo out."""

import math
import time
from collections import deque
from typing import Any

from example_interfaces.msg import Bool as FaultFlag
from example_interfaces.srv import Trigger as ResetFault
from geometry_msgs.msg import PoseStamped, TwistStamped
from gesture_msgs.msg import ArmState, GripperRate, TeleopState
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from kinova_arm.bridge import Bridge, Output
from kinova_arm.gripper import GripperClient
from kinova_arm.manager_client import ManagerClient
from kinova_arm.models import SIMULATED
from kinova_arm.output import TwistOutput
from kinova_arm.settings import BridgeSettings
from teleop_common import messages
from teleop_common.alarm import Siren
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.stops import MOTION_FAULTS, Stop, explain
from teleop_common.telling import Teller
from teleop_common.timing import FILL_S, Instant, hold_after_s

RESET_S = 10.0
# A state that has not changed is sent again after this: at every other command, or at each tick without one.
STATE_S = 0.025
# Of fewer in a second, as in twist mode, each is worked on as it comes. Of more, only the newest at each step.
FEW_JOINT_STATES = 60


class BridgeNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("kinova_bridge")
        self._settings = settings = self.read_settings(BridgeSettings)
        self._bridge, self._hold_s = Bridge(settings), hold_after_s(settings.timeout_s)
        self._output = TwistOutput(self, settings, settings.hand.length * (settings.servo_tip == "flange"))
        self._state = self.create_publisher(ArmState, "arm_state", messages.LATEST)
        self._standing = self.create_publisher(Bool, "arm_standing", messages.KEPT_LATEST)
        self._stops = self.create_publisher(String, "_stops", messages.KEPT_LATEST)
        home = PoseStamped(header=messages.header(0.0, settings.base_frame))
        messages.fill_pose(home.pose, self._bridge.home)
        self.create_publisher(PoseStamped, "_home", messages.KEPT_LATEST).publish(home)
        self._manager = ManagerClient(self, self._bridge.controllers, lambda: self._bridge.stop(Stop.NO_CONTROLLER))
        self._gripper = GripperClient(self, settings)
        self._reset = self.create_client(ResetFault, "fault_controller/reset_fault")
        self._resetting: tuple[Any, float] | None = None
        self._going_home = False
        self._stood: bool | None = None
        self._told: object = None
        self._limited_s = self._told_s = -math.inf
        self._said, self._teller, self._siren = "", Teller(self), Siren(self)
        self.create_subscription(TwistStamped, "cmd_twist", self._on_twist, messages.READ_LATEST)
        self.create_subscription(TeleopState, "teleop_state", self._on_teleop_state, messages.READ_LATEST)
        self.create_subscription(GripperRate, "cmd_gripper", self._on_gripper, messages.READ_LATEST)
        self.create_subscription(Bool, "_going_home", self._on_going_home, messages.KEPT_LATEST)
        # The first hears any publisher. The second hears what the simulator said before this node started.
        for quality in (messages.EVENTS, messages.KEPT_LATEST):
            self.create_subscription(String, "scene_obstacles", self._on_scene, quality)
        self._joints = self.inbox(JointState, "joint_states", messages.READ_JOINTS, self._on_joints)
        self._joints_heard_s = deque([-math.inf], maxlen=FEW_JOINT_STATES)
        self._faults = self.inbox(FaultFlag, "fault_controller/internal_fault", messages.READ_STREAM)
        self._heartbeats = self.inbox(Bool, "watchdog_holding", messages.READ_STREAM)
        self.on_death_of("mapper", lambda: self._halt(Stop.MAPPER_SILENT))
        self.on_death_of("watchdog", lambda: self._halt(Stop.WATCHDOG_SILENT))
        self.offer("stop", self._stop)
        self.offer("reset_fault", self._reset_fault)
        self.offer("hand_back", self._hand_back)
        self._fill = self.every(FILL_S, self._publish)  # So that silence becomes a stop.
        self.every(1.0, self._diagnose)

    def _on_twist(self, message: Any) -> None:
        self._hear_robot(now := self.now())
        self._bridge.on_twist(
            messages.twist_values(message.twist), message.header.frame_id, messages.stamp_of(message), now
        )
        self._step(now)

    def _on_gripper(self, message: Any) -> None:
        self._bridge.on_gripper_rate(message.rate, messages.stamp_of(message), self.now())

    def _on_scene(self, message: Any) -> None:
        self._hear_robot(now := self.now())
        try:
            self._bridge.on_scene(message.data, now)
        except InputError as error:
            self.get_logger().error(f"scene_obstacles: {error}")

    def _on_going_home(self, message: Any) -> None:
        self._going_home = message.data

    def _on_teleop_state(self, message: Any) -> None:
        self._bridge.on_teleop_state(message.armed, message.live, messages.stamp_of(message), self.now())

    def _on_joints(self, data: bytes) -> None:
        self._hear_joints([*self._joints.decoded([data]), *self._joints.take()], now := self.now())
        braking = self._bridge.brake.cause
        self._bridge.foresee(now)
        if self._bridge.brake.cause and not braking:
            self._step(now)

    def _hear_joints(self, states: list[Any], now: Instant) -> None:
        """Every one is judged, since a stray publisher's may be one among hundreds."""
        if states:
            self._joints_heard_s += [now.steady_s] * len(states)
            self.wake_for(self._joints, now.steady_s - self._joints_heard_s[0] > 1.0)
        for state in states:
            simulated = state.header.frame_id == SIMULATED
            self._bridge.robot.on_joints(state.name, state.position, messages.stamp_of(state), simulated, now)

    def _hear_robot(self, now: Instant) -> None:
        self._hear_joints(self._joints.take(), now)
        if flags := self._faults.take():
            self._bridge.robot.on_fault(any(flag.data for flag in flags), now)
        if flags := self._heartbeats.take():
            self._bridge.on_watchdog(any(flag.data for flag in flags), now)

    def _halt(self, reason: Stop) -> None:
        self._bridge.stop(reason)
        self._publish()

    def _stop(self) -> str:
        self._halt(Stop.STOP_REQUESTED)
        self._stops.publish(String(data=Stop.STOP_REQUESTED.word))
        return "stopped" if self._stood else "stopping"

    def _hand_back(self) -> str:
        self._bridge.hand_back()
        return f"switching to {self._settings.trajectory_controller} once the arm is still"

    def _reset_fault(self) -> str:
        """The driver resends its last twist after a reset, so that twist must be zero."""
        if self._resetting and not self._resetting[0].done():
            raise InputError("a reset is already under way")
        if not self._reset.service_is_ready():
            raise InputError("the driver's fault controller is not running")
        self._stop()
        self._resetting = self._reset.call_async(ResetFault.Request()), self.now().steady_s + RESET_S
        self._resetting[0].add_done_callback(self._after_reset)
        return "reset requested; arm again once the fault has cleared"

    def _after_reset(self, future: Any) -> None:
        if future.result() and future.result().success:
            self._bridge.after_fault_reset()

    def _publish(self) -> None:
        self._hear_robot(now := self.now())
        self._step(now)

    def _step(self, now: Instant) -> None:
        bridge, output = self._bridge, self._bridge.step(now)
        self._output.send(output.twist, bridge.robot.posture.tool, until_s := now.steady_s + self._hold_s)
        if output.gripper_goal is not None and time.monotonic() < until_s:
            self._gripper.move_to(output.gripper_goal, now.steady_s)
        if output.switch:
            self._manager.send(output.switch)
        self._fill.reset()
        self._tell(output, now)

    def _tell(self, output: Output, now: Instant) -> None:
        bridge, reason = self._bridge, output.stop.word if output.stop else ""
        if output.stop is Stop.RUNAWAY:
            self._siren.sound()
        if (standing := bridge.robot.joints.standing(now) and not output.twist.any()) != self._stood:
            self._stood = standing
            self._standing.publish(Bool(data=standing))
        state = ArmState(
            stop_reason=reason,
            in_control=bridge.in_control,
            going_home=self._going_home and bridge.armed and not reason,
            limit=output.limit,
            gripper=bridge.robot.gripper or 0.0,
        )
        news = (reason, state.in_control, state.going_home, state.limit, state.gripper, bridge.robot.joints.angles)
        if news != self._told or now.steady_s - self._told_s > STATE_S:
            self._told, self._told_s = news, now.steady_s
            state.header = messages.header(now.clock_s, self._settings.base_frame)
            messages.fill_pose(state.tool, bridge.robot.posture.tool)
            self._state.publish(state)
        if reason != self._said:
            self._said = reason
            self._teller.say(f"not driving | {explain(reason)}" if reason else "ready", reason)
            if output.stop in MOTION_FAULTS:
                self._stops.publish(String(data=reason))
        if output.limit and now.steady_s - self._limited_s > 1.0:
            self.get_logger().info(f"slowed by a limit: {output.limit}")
        if output.limit:
            self._limited_s = now.steady_s

    def _diagnose(self) -> None:
        self._gripper.discover(self._bridge.controllers.listing)
        if self._resetting and (self._resetting[0].done() or self.now().steady_s > self._resetting[1]):
            future, self._resetting = self._resetting[0], None
            self._reset.remove_pending_request(future)
            if not (future.done() and future.result().success):
                self.get_logger().error("the driver did not reset the fault")
        no_gripper = self._gripper.controller and not (self._gripper.ready and self._bridge.robot.gripper is not None)
        problem = explain(self._said) or ("the gripper's controller or joint was not found" if no_gripper else "")
        if self._said == Stop.JOINT_STATES_IMPOSSIBLE.word:
            problem += f". They come from {self._publishers_of_joints()}"
            self.get_logger().error(problem, throttle_duration_sec=10.0)
        values = {"in_control": self._bridge.in_control, "fault_state_known": self._bridge.robot.reports_faults}
        self.report(problem, values | {"standing": self._stood}, grave=self._bridge.brake.alarm)

    def _publishers_of_joints(self) -> str:
        found = self.get_publishers_info_by_topic(self.resolve_topic_name("joint_states"))
        return " and ".join(sorted(f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in found))

    def wind_down(self) -> None:
        self._teller.close()
        self._halt(Stop.SHUTDOWN)

    def wound_down(self) -> bool:
        return self._bridge.may_end(self.now())


def main() -> None:
    run(BridgeNode)
