"""What `doctor` checks of the computer and the robot. Each problem comes with its fix."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from controller_manager_msgs.srv import ListControllers
from example_interfaces.msg import Bool
from sensor_msgs.msg import JointState

from bringup import driver
from bringup.observer import Observer
from bringup.transport import transport
from kinova_arm.settings import BridgeSettings
from teleop_common import realtime

DISCOVER_S = 5.0


@dataclass(frozen=True)
class Finding:
    subject: str
    state: str
    # Empty if all is well.
    fix: str = ""


def finding(subject: str, state: str, well: bool, fix: str) -> Finding:
    return Finding(subject, state, "" if well else fix)


def check_computer(discovery: str) -> Iterator[Finding]:
    reach = transport(discovery)
    yield Finding("DDS", reach.state, reach.fix)
    allowed = realtime.priority_allowed()
    state = "is allowed" if allowed else "is not allowed, so a busy computer may delay a stop"
    yield finding("real-time priority", state, allowed, realtime.FIX)


def check_driver(settings: BridgeSettings, observer: Observer) -> Iterator[Finding]:
    """Only listens and lists. Nothing here moves the arm."""
    if flaw := driver.flaw_of_description(settings):
        yield Finding("description", *flaw)
    file, arguments = driver.launch_of(settings, "ADDRESS")
    command = shlex.join(["ros2", "launch", "kortex_bringup", file, *(f"{k}:={v}" for k, v in arguments.items() if v)])
    names: set[str] = set()
    faults: list[Any] = []
    observer.listen(JointState, "joint_states", lambda message: names.update(message.name))
    observer.listen(Bool, "fault_controller/internal_fault", faults.append)
    client = observer.node.create_client(ListControllers, "controller_manager/list_controllers")
    listing = observer.ask(client, ListControllers.Request(), DISCOVER_S)
    if listing is None:
        fix = f"pass robot_ip to the launcher, or run `{command}` with the same ROS_DOMAIN_ID"
        yield Finding("driver", "no controller manager answers", fix)
        return
    yield Finding("driver", "the controller manager answers")
    states = {controller.name: controller.state for controller in listing.controller}
    twist = states.get(settings.twist_controller, "missing")
    fix = "install picknik_twist_controller and use a real arm; Kinova's fake hardware takes no twist"
    yield finding(settings.twist_controller, twist, twist in ("active", "inactive"), fix)
    if gripper := settings.gripper_controller or settings.hand.controller:
        fix = f"start the driver as `{command}`, or pass --gripper none"
        yield finding(gripper, states.get(gripper, "missing"), states.get(gripper) == "active", fix)

    observer.wait(2.0, lambda: names and faults)
    arm_joints = {name for name in names if name.startswith(f"{settings.joint_prefix}joint_")}
    state = f"{len(arm_joints)} joints, where a {settings.robot} has {len(settings.joint_names)}"
    fix = "pass the right --robot, and check that joint_state_broadcaster is active"
    yield finding("joint states", state, arm_joints == set(settings.joint_names), fix)
    if not faults:
        yield Finding("faults", "are not reported", "start the driver with use_internal_bus_gripper_comm:=true")
    else:
        fix = "clear the cause, then reset it with the key r or the service reset_fault"
        yield finding("faults", "the arm reports one" if faults[-1].data else "none", not faults[-1].data, fix)
