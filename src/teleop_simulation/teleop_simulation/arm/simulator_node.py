"""The `arm_simulator` node: the simulated arm behind its driver's own topics, services and actions."""

import math
import time
from dataclasses import replace
from typing import Any

from control_msgs import action
from example_interfaces.msg import Bool
from example_interfaces.srv import Trigger
from geometry_msgs.msg import PoseArray, Twist
from gesture_msgs.msg import Scene, World
from rclpy.action import ActionServer, GoalResponse
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory

from arm_control.drivers import SIMULATED
from arm_control.solids import as_text
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_simulation.arm.driver import TWIST, SimulatedKinova, simulated_arm
from teleop_simulation.arm.manager import Manager
from teleop_simulation.arm.reports import Reports
from teleop_simulation.arm.settings import TRUE_GOALS, SimulatorSettings
from teleop_simulation.arm.trajectory_controller import trajectory_of

STALL_S = 1.0
# Of the gripper's stroke.
GOAL_TOLERANCE = 0.0125
SCENE_PERIOD_S = 0.05
GOALS_PERIOD_S = 0.2
STRAY_PERIOD_S = 0.1
# The guard hears of a new scene this long before the joints show the arm back at its start.
NEW_SCENE_S = 0.05


class Simulator(TeleopNode):
    # Like the driver, it stops listening as soon as it is signalled.
    lingers = False

    def __init__(self) -> None:
        super().__init__("arm_simulator")
        self._settings = settings = self.read_settings(SimulatorSettings)
        self._arm = simulated_arm(settings)
        self._parallel = settings.gripper_action == "parallel"
        if self._parallel and not hasattr(action, "ParallelGripperCommand"):
            raise InputError("this ROS release has no parallel gripper action; set gripper_action to classic")
        self._action = action.ParallelGripperCommand if self._parallel else action.GripperCommand
        self._goal: tuple[Any, float] | None = None
        self._reporting = True
        self._stepped_s, self._loaded_s = time.monotonic(), -math.inf
        self._joints = self.create_publisher(JointState, "joint_states", messages.LATEST)
        self._scene = self.create_publisher(Scene, "scene", messages.LATEST)
        self._world = self.create_publisher(World, "world", messages.LATEST)
        if settings.camera:
            self._goals = self.create_publisher(PoseArray, TRUE_GOALS, messages.LATEST)
        else:
            self._goals = self.create_publisher(PoseArray, "goals", messages.LATEST)
        self._reports = Reports(self._arm, settings.base_frame)
        topic = f"{settings.trajectory_name}/joint_trajectory"
        self.create_subscription(JointTrajectory, topic, self._on_trajectory, messages.READ_LATEST)
        Manager(self, lambda: self._arm)
        if isinstance(self._arm, SimulatedKinova):
            self.create_subscription(Twist, f"{TWIST}/commands", self._on_twist, messages.READ_LATEST)
            self._fault = self.create_publisher(Bool, "fault_controller/internal_fault", messages.LATEST)
            self.create_service(Trigger, "fault_controller/reset_fault", self._reset)
        else:
            self.offer("~/clear_fault", self._clear_fault)
        if gripper := settings.arm.gripper:
            self._reached_within = GOAL_TOLERANCE * abs(gripper.closed - gripper.open)
            self._server = ActionServer(
                self,
                self._action,
                gripper.action,
                self._result,
                goal_callback=self._consider,
                handle_accepted_callback=self._accept,
                result_timeout=10,
            )
        self._obstacles = self.create_publisher(String, "scene_obstacles", messages.KEPT_LATEST)
        self.offer_named("load_scene", self._load_scene)
        self.offer("~/raise_fault", self._raise_fault)
        self.offer("~/toggle_joint_states", self._toggle_joint_states)
        self.offer("~/toggle_stray_joints", self._toggle_stray_joints)
        self.offer("~/toggle_deafness", self._toggle_deafness)
        self._stray = self.every(STRAY_PERIOD_S, self._publish_stray_joints)
        self._stray.cancel()
        self.every(1 / settings.rate_hz, self._step)
        self.every(SCENE_PERIOD_S, self._publish_scene)
        self.every(GOALS_PERIOD_S, self._publish_goals)
        self.every(0.5, self._check_alone)

    def _check_alone(self) -> None:
        if self.count_publishers(self._joints.topic_name) > 1:
            raise InputError(
                "another robot is publishing joint_states here; set a ROS_DOMAIN_ID or namespace of its own"
            )

    def _on_twist(self, message: Any) -> None:
        self._arm.command(messages.twist_values(message))

    def _on_trajectory(self, message: Any) -> None:
        clock_s = self._arm.clock_s = self.now().clock_s
        try:
            refusal = self._arm.command(trajectory_of(message, self._settings.joint_names, clock_s))
        except InputError as error:
            refusal = str(error)
        if refusal:
            self.get_logger().error(f"a trajectory was refused: {refusal}", throttle_duration_sec=1.0)

    def _clear_fault(self) -> str:
        self._arm.reset_fault()
        return "cleared"

    def _reset(self, _: Any, response: Any) -> Any:
        self._arm.reset_fault()
        response.success = True
        return response

    def _load_scene(self, name: str) -> str:
        """The arm goes back to its start. Without a name, it is the same scene afresh."""
        if self._arm.commanded_to_move:
            raise InputError("the arm is moving; stop it before changing the scene")
        unmoved = {axis: self._settings.spec(axis).default for axis in ("object_x", "object_y", "object_z")}
        settings = replace(self._settings, scene=name, **unmoved) if name else self._settings
        obstacles, arm = as_text(settings.all_obstacles()), simulated_arm(settings)
        arm.take_over_from(self._arm)
        self._settings, self._arm, self._reports = settings, arm, Reports(arm, settings.base_frame)
        self.in_force |= {key: getattr(settings, key) for key in ("scene", *unmoved)}
        self._obstacles.publish(String(data=obstacles))
        self._loaded_s = time.monotonic()
        return arm.scene.name

    def _raise_fault(self) -> str:
        self._arm.faulted = True
        return "faulted"

    def _toggle_joint_states(self) -> str:
        self._reporting = not self._reporting
        return "reporting" if self._reporting else "silent"

    def _toggle_stray_joints(self) -> str:
        starting = self._stray.is_canceled()
        (self._stray.reset if starting else self._stray.cancel)()
        return "publishing stray joint states" if starting else "only the arm's own"

    def _publish_stray_joints(self) -> None:
        """As a joint_state_publisher that somebody has left running."""
        names, header = self._settings.joint_names, messages.header(self.now().clock_s, SIMULATED)
        self._joints.publish(JointState(header=header, name=names, position=[0.0] * len(names)))

    def _toggle_deafness(self) -> str:
        self._arm.deaf = not self._arm.deaf
        return "deaf to the driver" if self._arm.deaf else "following the driver"

    def _positions(self, goal: Any) -> list[float]:
        return list(goal.command.position) if self._parallel else [goal.command.position]

    def _consider(self, goal: Any) -> Any:
        positions = self._positions(goal)
        return GoalResponse.ACCEPT if len(positions) == 1 and math.isfinite(positions[0]) else GoalResponse.REJECT

    def _accept(self, handle: Any) -> None:
        if self._goal:
            self._goal[0].execute()  # Pre-empted.
        self._goal = handle, time.monotonic() + STALL_S
        self._arm.gripper_goal = self._positions(handle.request)[0]

    def _result(self, handle: Any) -> Any:
        """Run only when a goal is over. Like the driver, any goal not reached in a second succeeds as stalled."""
        result = self._action.Result()
        result.reached_goal = abs(self._positions(handle.request)[0] - self._arm.gripper) < self._reached_within
        if self._parallel:
            result.state.position = [self._arm.gripper]
        else:
            result.position = self._arm.gripper
        if self._goal:
            handle.abort()
        else:
            result.stalled = not result.reached_goal
            handle.succeed()
        return result

    def _step(self) -> None:
        (now_s, clock_s), arm = self.now(), self._arm
        elapsed_s = min(now_s - self._stepped_s, 0.1)
        arm.clock_s = clock_s - elapsed_s
        cycled = arm.step(elapsed_s)
        self._stepped_s = now_s
        if not cycled:
            return
        if self._goal and (abs(arm.gripper_goal - arm.gripper) < self._reached_within or now_s > self._goal[1]):
            handle, self._goal = self._goal[0], None
            handle.execute()
        if isinstance(arm, SimulatedKinova):
            self._fault.publish(Bool(data=arm.reports_fault))
        if self._reporting and now_s - self._loaded_s > NEW_SCENE_S:
            positions, rates = arm.joint_positions, [*arm.physics.rates.tolist(), 0.0]
            joints = list(zip(positions, positions.values(), rates, strict=False))
            name, position, velocity = zip(*joints[1::2], *joints[::2], strict=True)  # Out of order on purpose.
            header = messages.header(self.now().clock_s, SIMULATED)
            self._joints.publish(JointState(header=header, name=name, position=position, velocity=velocity))

    def _publish_scene(self) -> None:
        """`world` first, so that whoever ends a run at the lift finds its success recorded."""
        stamp_s = self.now().clock_s
        self._world.publish(self._reports.world(stamp_s))
        self._scene.publish(self._reports.scene(stamp_s))

    def _publish_goals(self) -> None:
        if self._goals.get_subscription_count():
            self._goals.publish(self._reports.goals(self.now().clock_s))

    def wind_down(self) -> None:
        if self._arm.commanded_to_move:
            self.get_logger().error("ended in mid-motion; a real arm would have been sent no stop")
        elif TWIST in self._arm.active:
            self.get_logger().warning("ended in twist mode, before the arm was handed back")


def main() -> None:
    run(Simulator)
