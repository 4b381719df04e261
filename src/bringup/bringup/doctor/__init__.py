"""What `doctor` checks. Each problem comes with its fix."""

import os
import shlex
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from controller_manager_msgs.srv import ListControllers
from example_interfaces.msg import Bool
from sensor_msgs.msg import JointState

from bringup import driver
from bringup.observer import Observer
from bringup.transport import transport
from command_mapper.settings import MapperSettings
from emg_acquisition.capture import Capture, capture, wait_for_signal
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.sources.myo.dongle import find_dongle
from gesture_recognizer.profile import Profile
from kinova_arm.settings import BridgeSettings
from teleop_common import realtime
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ

LISTEN_S = 3.0
DISCOVER_S = 5.0
IMU_RATE_HZ = 50.0
# RMS in the Myo's unit. A relaxed forearm gives 1 to 8.
DEAD_RMS = 0.3
NOISY_RMS = 15.0


@dataclass(frozen=True)
class Finding:
    subject: str
    state: str
    # Empty if all is well.
    fix: str = ""


def _finding(subject: str, state: str, well: bool, fix: str) -> Finding:
    return Finding(subject, state, "" if well else fix)


def check_computer(discovery: str) -> Iterator[Finding]:
    reach = transport(discovery)
    yield Finding("DDS", reach.state, reach.fix)
    allowed = realtime.priority_allowed()
    state = "is allowed" if allowed else "is not allowed, so a busy computer may delay a stop"
    yield _finding("real-time priority", state, allowed, realtime.FIX)


def check_profile(settings: MapperSettings) -> tuple[Profile | None, list[Finding]]:
    try:
        profile = settings.load_profile()
        profile.check_fits("a Myo", MYO_RATE_HZ, MYO_CHANNELS)
        unbound = settings.check_against(profile)
    except InputError as error:
        return None, [Finding("profile", str(error), "`myoteleop record`, then `myoteleop train`, then pass --profile")]
    findings = [Finding("profile", ", ".join(profile.gestures))]
    findings += [Finding("profile", warning, "train that gesture, or bind another in --config") for warning in unbound]
    if profile.clutch_warning:
        findings.append(Finding("profile", profile.clutch_warning, "`myoteleop record`, then `train --add-to` it"))
    return profile, findings


def check_armband(settings: ArmbandSettings, profile: Profile | None) -> Iterator[Finding]:
    port = settings.port or (find_dongle() if settings.source in ("auto", "dongle") else None)
    if port and Path(port).exists():
        usable = os.access(port, os.R_OK | os.W_OK)
        state = f"{port} {'is open to you' if usable else 'is closed to you'}"
        yield _finding("port", state, usable, "`sudo usermod -aG dialout $USER`, then log in again")
        if not usable:
            return
    try:
        with closing(open_source(settings)) as source:
            wait_for_signal(source)
            signal, health = capture(source, LISTEN_S), source.health()
    except InputError as error:
        yield Finding("link", str(error), "wake and charge the band, close whatever else uses it, and check --source")
        return
    yield Finding("link", health.link)
    if health.battery_percent is not None:
        yield _finding("battery", f"{health.battery_percent}%", "battery" not in health.problem, "charge the band")
    yield from check_signal(signal, profile)


def check_signal(signal: Capture, profile: Profile | None) -> Iterator[Finding]:
    """Of a relaxed forearm."""
    for name, count, nominal in (("EMG", len(signal.samples), MYO_RATE_HZ), ("IMU", signal.imu_count, IMU_RATE_HZ)):
        rate_hz = count / signal.duration_s
        fix = "bring the band nearer the receiver, away from USB 3 ports; or try the other of dongle and Bluetooth"
        yield _finding(f"{name} rate", f"{rate_hz:.0f} of {nominal:.0f} Hz", rate_hz >= 0.93 * nominal, fix)
    if not len(signal.samples):
        return
    levels = signal.samples.std(axis=0)
    yield Finding("electrodes", f"RMS {' '.join(f'{level:.1f}' for level in levels)}")
    for number, level in enumerate(levels, 1):
        if level < DEAD_RMS:
            yield Finding(
                f"electrode {number}", "is dead", "clean it and seat it on skin; if it stays flat, it is broken"
            )
        elif level > NOISY_RMS:
            yield Finding(f"electrode {number}", "is noisy", "relax, tighten the band, and let it warm for a minute")
    if profile:
        clutch = profile.squeeze
        if np.sqrt(np.mean(levels**2)) > (clutch.release_level if clutch.blind else clutch.engage_level):
            yield Finding(
                "clutch", "would not take this rest level for relaxed", "relax; if it persists, `myoteleop refit`"
            )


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
    yield _finding(settings.twist_controller, twist, twist in ("active", "inactive"), fix)
    if gripper := settings.gripper_controller or settings.hand.controller:
        fix = f"start the driver as `{command}`, or pass --gripper none"
        yield _finding(gripper, states.get(gripper, "missing"), states.get(gripper) == "active", fix)

    observer.wait(2.0, lambda: names and faults)
    arm_joints = {name for name in names if name.startswith(f"{settings.joint_prefix}joint_")}
    state = f"{len(arm_joints)} joints, where a {settings.robot} has {len(settings.joint_names)}"
    fix = "pass the right --robot, and check that joint_state_broadcaster is active"
    yield _finding("joint states", state, arm_joints == set(settings.joint_names), fix)
    if not faults:
        yield Finding("faults", "are not reported", "start the driver with use_internal_bus_gripper_comm:=true")
    else:
        fix = "clear the cause, then reset it with the key r or the service reset_fault"
        yield _finding("faults", "the arm reports one" if faults[-1].data else "none", not faults[-1].data, fix)
