"""What `doctor` checks of the robot's driver. It only listens and lists, and nothing here moves the arm."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from controller_manager_msgs.srv import ListControllers
from example_interfaces.msg import Bool
from sensor_msgs.msg import JointState

from arm_control.gripper import served_kind
from arm_control.model.catalogue import DescribedArm
from arm_control.model.topic import fetch_description
from arm_control.model.urdf import parse_urdf, read_urdf
from arm_control.settings import BridgeSettings
from bringup import driver
from bringup.doctor import DISCOVER_S, Finding, finding
from bringup.observer import Observer
from teleop_common.errors import InputError

LISTEN_S = 2.0


def check_driver(settings: BridgeSettings, observer: Observer) -> Iterator[Finding]:
    names: set[str] = set()
    faults: list[Any] = []
    observer.listen(JointState, "joint_states", lambda message: names.update(message.name))
    observer.listen(Bool, "fault_controller/internal_fault", faults.append)
    if described := settings.described:
        yield _check_urdf(described, settings.urdf, observer.node.get_namespace())
    elif flaw := driver.flaw_of_description(settings):
        yield Finding("description", *flaw)
    client = observer.node.create_client(ListControllers, "controller_manager/list_controllers")
    if (listing := observer.ask(client, ListControllers.Request(), DISCOVER_S)) is None:
        start = (
            "start the arm's driver" if described else f"pass robot_ip to the launcher, or run `{_command(settings)}`"
        )
        yield Finding("driver", "no controller manager answers", f"{start} with the same ROS_DOMAIN_ID")
        return
    yield Finding("driver", "the controller manager answers")
    controllers = {controller.name: controller for controller in listing.controller}
    observer.wait(LISTEN_S, lambda: names and (faults or described))
    if settings.output == "joints":
        yield _check_trajectory_controller(settings.trajectory_controller, controllers)
    if described:
        yield from _check_described(described, settings, names, observer)
    else:
        yield from _check_kinova(settings, {name: each.state for name, each in controllers.items()}, names, faults)


def _check_urdf(described: DescribedArm, given: str, namespace: str) -> Finding:
    try:
        path = described.urdf_path(given)
        topic = "robot_description"
        described.with_urdf(read_urdf(path) if path else parse_urdf(fetch_description(DISCOVER_S, namespace), topic))
    except InputError as error:
        return Finding("description", str(error), "pass the right --urdf, or run `myoteleop describe` on this arm")
    return Finding("description", f"{path or topic} fits the arm file")


def _check_trajectory_controller(name: str, controllers: Mapping[str, Any]) -> Finding:
    fitting = [other for other, each in controllers.items() if "trajectory" in each.type.lower()]
    if name not in fitting:
        state = f"is a {controllers[name].type}, which takes no trajectories" if name in controllers else "missing"
        known = f"the driver has {', '.join(fitting)}" if fitting else "load a joint_trajectory_controller for the arm"
        return Finding(name, state, f"name the arm's trajectory controller in trajectory_controller; {known}")
    fix = f"activate it with `ros2 control switch_controllers --activate {name}`, in place of what has the arm now"
    return finding(name, controllers[name].state, controllers[name].state == "active", fix)


def _check_described(
    described: DescribedArm, settings: BridgeSettings, names: set[str], observer: Observer
) -> Iterator[Finding]:
    joints, gripper = [*described.file.joints], described.file.gripper
    if gripper:
        joints.append(gripper.joint)
        action = f"{settings.gripper_controller}/gripper_cmd" if settings.gripper_controller else gripper.action
        served = observer.wait(LISTEN_S, lambda: served_kind(observer.node, action))
        fix = "start the gripper's controller, or correct the gripper's action in the arm file"
        yield finding(action, "is served" if served else "is not served", served, fix)
    missing = [name for joint in joints if (name := settings.joint_prefix + joint) not in names]
    state = f"lack {', '.join(missing)}" if missing else f"have all {len(joints)} joints"
    fix = "check joint_prefix, and that joint_state_broadcaster is active"
    yield finding("joint states", state, not missing, fix)


def _command(settings: BridgeSettings) -> str:
    file, arguments = driver.launch_of(settings, "ADDRESS")
    return shlex.join(["ros2", "launch", "kortex_bringup", file, *(f"{k}:={v}" for k, v in arguments.items() if v)])


def _check_kinova(
    settings: BridgeSettings, states: Mapping[str, str], names: set[str], faults: list[Any]
) -> Iterator[Finding]:
    if settings.output != "joints":
        twist = states.get(settings.twist_controller, "missing")
        fix = "install picknik_twist_controller and use a real arm; Kinova's fake hardware takes no twist"
        yield finding(settings.twist_controller, twist, twist in ("active", "inactive"), fix)
    if gripper := settings.gripper_action.rpartition("/")[0]:
        fix = f"start the driver as `{_command(settings)}`, or pass --gripper none"
        yield finding(gripper, states.get(gripper, "missing"), states.get(gripper) == "active", fix)
    arm_joints = {name for name in names if name.startswith(f"{settings.joint_prefix}joint_")}
    state = f"{len(arm_joints)} joints, where a {settings.robot} has {len(settings.joint_names)}"
    fix = "pass the right --robot, and check that joint_state_broadcaster is active"
    yield finding("joint states", state, arm_joints == set(settings.joint_names), fix)
    if not faults:
        yield Finding("faults", "are not reported", "start the driver with use_internal_bus_gripper_comm:=true")
    else:
        fix = "clear the cause, then reset it with the key r or the service reset_fault"
        yield finding("faults", "the arm reports one" if faults[-1].data else "none", not faults[-1].data, fix)
