"""The `kinova_bridge` node: base-frame commands in; limited commands to kortex_driver or MoveIt Servo out."""

import math
import time
from collections import deque
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from example_interfaces.msg import Bool as FaultFlag
from example_interfaces.srv import Trigger as ResetFault
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import ArmState, GripperRate, TeleopState
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from kinova_arm.bridge import Bridge, Output
from kinova_arm.controllers import Controllers
from kinova_arm.gripper import GripperClient
from kinova_arm.models import SIMULATED
from kinova_arm.output import TwistOutput
from kinova_arm.settings import BridgeSettings
from kinova_arm.solids import obstacles_from
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.stops import Stop, explain
from teleop_common.telling import Teller
from teleop_common.timing import FILL_S, Instant, hold_after_s

RESET_S = 10.0
# A state that has not changed is sent again after this: at every other command, or at each tick without one.
STATE_S = 0.025
# Of fewer in a second, as in twist mode, each is worked on as it comes. Of more, only the newest at each step.
FEW_JOINT_STATES = 60


@lru_cache
def _raised(flag: bytes) -> bool:
    """Both kinds of Bool are the same on the wire."""
    return deserialize_message(flag, Bool).data


class BridgeNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("kinova_bridge")
        self._settings = settings = self.read_settings(BridgeSettings)
        self._bridge, self._hold_s = Bridge(settings), hold_after_s(settings.timeout_s)
        self._output = TwistOutput(self, settings)
        self._state = self.create_publisher(ArmState, "arm_state", messages.LATEST)
        self._controllers = Controllers(self, settings, self._on_refusal)
        self._gripper = GripperClient(self, settings)
        self._reset = self.create_client(ResetFault, "fault_controller/reset_fault")
        self._resetting: tuple[Any, float] | None = None
        self._handing_back = False
        self._told: object = None
        self._limited_s = self._told_s = -math.inf
        self._said, self._teller = "", Teller(self)
        self.hear(TwistStamped, "cmd_twist", self._on_twist, messages.READ_LATEST)
        self.hear(TeleopState, "teleop_state", self._on_teleop_state, messages.READ_LATEST)
        self.create_subscription(GripperRate, "cmd_gripper", self._on_gripper, messages.READ_LATEST)
        self.hear(String, "scene_obstacles", self._on_scene, messages.EVENTS)
        self._joints = self.hear(JointState, "joint_states", self._on_joints, messages.READ_STREAM)
        self._joints_heard_s = deque([-math.inf], maxlen=FEW_JOINT_STATES)
        self._faults = self.inbox(FaultFlag, "fault_controller/internal_fault", messages.READ_STREAM)
        self._heartbeats = self.inbox(Bool, "watchdog_holding", messages.READ_STREAM)
        self.on_death_of("mapper", lambda: self._halt(Stop.MAPPER_SILENT))
        self.on_death_of("watchdog", lambda: self._halt(Stop.WATCHDOG_SILENT))
        self.offer("stop", self._stop)
        self.offer("go_home", self._go_home)
        self.offer("reset_fault", self._reset_fault)
        self.offer("hand_back", self._hand_back)
        self._fill = self.every(FILL_S, self._publish)  # So that silence becomes a stop.
        self.every(1.0, self._diagnose)

    def _on_twist(self, data: bytes) -> None:
        stamp_s, frame, *twist = messages.TWIST.unpack(data)
        self._hear_robot(now := self.now())
        self._bridge.on_twist(np.array(twist), frame, stamp_s, now)
        self._step(now)

    def _on_gripper(self, message: Any) -> None:
        self._bridge.on_gripper_rate(message.rate, messages.stamp_of(message), self.now())

    def _on_scene(self, data: bytes) -> None:
        self._bridge.on_scene(obstacles_from(deserialize_message(data, String).data))

    def _on_teleop_state(self, data: bytes) -> None:
        stamp_s, _, armed, live, _, _, clutch_engaged, *_ = messages.TELEOP_STATE.unpack(data)
        self._bridge.on_teleop_state(armed, live, clutch_engaged, stamp_s, self.now())

    def _on_joints(self, data: bytes) -> None:
        self._hear_joints([data, *self._joints.take()], self.now())
        self._bridge.foresee()

    def _hear_joints(self, states: list[bytes], now: Instant) -> None:
        """Only the newest of each kind is decoded. Their lengths tell the kinds apart."""
        if states:
            self._joints_heard_s += [now.steady_s] * len(states)
            self.wake_for(self._joints, now.steady_s - self._joints_heard_s[0] > 1.0)
        for data in {len(data): data for data in states}.values():
            with suppress(InputError):  # Damage counts as silence.
                stamp_s, frame, names, positions, *_ = messages.JOINTS.unpack(data)
                self._bridge.robot.on_joints(names, positions.tolist(), stamp_s, frame == SIMULATED, now)

    def _hear_robot(self, now: Instant) -> None:
        self._hear_joints(self._joints.take(), now)
        if flags := set(self._faults.take()):
            self._bridge.robot.on_fault(any(map(_raised, flags)), now)
        if flags := set(self._heartbeats.take()):
            self._bridge.on_watchdog(any(map(_raised, flags)), now)

    def _on_refusal(self, reason: str) -> None:
        self.get_logger().error(reason)
        self._handing_back = False
        self._bridge.stop(Stop.NO_CONTROLLER)

    def _halt(self, reason: Stop) -> None:
        self._bridge.stop(reason)
        self._publish()

    def _stop(self) -> str:
        self._halt(Stop.STOP_REQUESTED)
        return "stopped"

    def _go_home(self) -> str:
        self._bridge.go_home(self.now())
        return "going home; squeeze or stop to cancel"

    def _hand_back(self) -> str:
        if self._bridge.armed:
            raise InputError("disarm before handing the arm back")
        self._handing_back = True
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
        """Reset in twist mode, the arm idles in a state that the driver reports as a fault. Handing back ends that."""
        if future.result() and future.result().success and self._controllers.twist_active:
            self._handing_back = True

    def _publish(self) -> None:
        self._hear_robot(now := self.now())
        self._step(now)

    def _step(self, now: Instant) -> None:
        bridge, controllers = self._bridge, self._controllers
        bridge.on_controller(controllers.usable, controllers.twist_active)
        output = bridge.step(now)
        self._output.send(output.twist, bridge.robot.posture.tool, until_s := now.steady_s + self._hold_s)
        if output.gripper_goal is not None and time.monotonic() < until_s:
            self._gripper.move_to(output.gripper_goal, now.steady_s)
        driving = bridge.armed and not output.stop
        self._handing_back &= not driving
        if self._settings.output == "kortex" and (driving or self._handing_back) and bridge.may_switch(now):
            controllers.switch(to_twist=driving)
        self._fill.reset()
        self._tell(output, now)

    def _tell(self, output: Output, now: Instant) -> None:
        bridge, reason = self._bridge, output.stop.word if output.stop else ""
        doing = (reason, bridge.in_control, bridge.going_home, output.limit)
        place = (*bridge.robot.posture.pose, bridge.robot.gripper or 0.0)
        if (doing, place) != self._told or now.steady_s - self._told_s > STATE_S:
            self._told, self._told_s = (doing, place), now.steady_s
            self._state.publish(messages.ARM_STATE.pack(now.clock_s, self._settings.base_frame, *doing, *place))
        if reason != self._said:
            self._said = reason
            self._teller.say(f"stopped | {explain(reason)}" if reason else "ready", reason)
        if output.limit and now.steady_s - self._limited_s > 1.0:
            self.get_logger().info(f"slowed by a limit: {output.limit}")
        if output.limit:
            self._limited_s = now.steady_s

    def _diagnose(self) -> None:
        self._gripper.discover(self._controllers.types)
        if self._resetting and (self._resetting[0].done() or self.now().steady_s > self._resetting[1]):
            future, self._resetting = self._resetting[0], None
            self._reset.remove_pending_request(future)
            if not (future.done() and future.result().success):
                self.get_logger().error("the driver did not reset the fault")
        no_gripper = self._gripper.controller and not (self._gripper.ready and self._bridge.robot.gripper is not None)
        self.report(
            explain(self._said) or ("the gripper's controller or joint was not found" if no_gripper else ""),
            {"in_control": self._bridge.in_control, "fault_state_known": self._bridge.robot.reports_faults},
        )

    def wind_down(self) -> None:
        self._teller.close()
        self._bridge.stop(Stop.SHUTDOWN)
        self._handing_back = self._controllers.owed_back
        self._publish()

    def wound_down(self) -> bool:
        driver_gone = self._bridge.robot.problem(self.now()) is Stop.JOINT_STATES_STALE
        self._handing_back = self._controllers.owed_back
        return driver_gone or not self._handing_back


def main() -> None:
    run(BridgeNode)
