"""How far DDS reaches: the environment that keeps other computers, and shared memory, away from the nodes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from rclpy.utilities import get_rmw_implementation_identifier

from teleop_common.errors import InputError

RANGE, PROFILE, LOCALHOST_ONLY = "ROS_AUTOMATIC_DISCOVERY_RANGE", "FASTRTPS_DEFAULT_PROFILES_FILE", "ROS_LOCALHOST_ONLY"
# Fast DDS 2.14 announces a new program just before it starts to listen, so it can miss a quick answer, and none
# is sent twice. It then waits for the other's next announcement, every 0.5 s in our profiles, and for a resend.
DISCOVERY_S = 0.8
_PROFILES = {"localhost": "loopback.xml", "subnet": "udp_only.xml"}
# Fast DDS obeys these too, over our profile.
_OTHER_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "ROS_DISCOVERY_SERVER")
_FILES_IN_FOLDER = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


@dataclass(frozen=True)
class Transport:
    environment: dict[str, str]
    # What is in force, and what would make it safer; empty if nothing would.
    state: str
    fix: str = ""


def shipped(name: str) -> Path:
    return Path(get_package_share_directory("bringup"), "config", name)


def transport(discovery: str, outer: Mapping[str, str] = os.environ) -> Transport:
    """SYSTEM_DEFAULT is open to the network unless our profile is obeyed, so it is used only where that is sure."""
    plain = {RANGE: discovery.upper()}
    has_range = outer.get("ROS_DISTRO") != "humble"
    rmw = outer.get("RMW_IMPLEMENTATION") or get_rmw_implementation_identifier()
    if "fastrtps" not in rmw:
        return _unprotected(plain, discovery, has_range, rmw, "use rmw_fastrtps_cpp, or keep it on loopback yourself")
    if own := _own_settings(outer):
        cure = f"remove it, or give it the transport of {shipped(_PROFILES[discovery])}"
        return _unprotected(plain, discovery, has_range, f"Fast DDS with your own {own}", cure)
    if not (profile := shipped(_PROFILES[discovery])).is_file():
        raise InputError(f"{profile} is missing; build or install myoteleop again")
    ours = {PROFILE: str(profile)}
    if discovery == "subnet":
        return Transport(plain | ours, "Fast DDS without shared memory, open to the network as discovery:=subnet asks")
    if has_range and outer.get(LOCALHOST_ONLY):
        ours[LOCALHOST_ONLY] = ""  # It would force the range LOCALHOST, which binds every interface.
    elif outer.get(LOCALHOST_ONLY) == "1":
        state = f"Fast DDS on loopback alone, but {LOCALHOST_ONLY} adds shared memory"
        return Transport(plain | ours, state, f"unset {LOCALHOST_ONLY}; the launchers keep to loopback without it")
    return Transport({RANGE: "SYSTEM_DEFAULT"} | ours, "Fast DDS on loopback alone, without shared memory")


def _own_settings(outer: Mapping[str, str]) -> str:
    """The name of the first of the user's own settings for Fast DDS; empty if there is none."""
    ours = {shipped(name).resolve() for name in _PROFILES.values()}
    if outer.get(PROFILE) and Path(outer[PROFILE]).resolve() not in ours:
        return PROFILE
    found = [name for name in _OTHER_VARIABLES if outer.get(name)] + [f for f in _FILES_IN_FOLDER if Path(f).exists()]
    return found[0] if found else ""


def _unprotected(environment: dict[str, str], discovery: str, has_range: bool, what: str, cure: str) -> Transport:
    if discovery == "subnet":
        return Transport(environment, f"{what}, open to the network as discovery:=subnet asks")
    if has_range:
        return Transport(environment, f"{what}: a computer that names this one as a peer may get in", cure)
    return Transport(environment, f"{what}: on Humble, open to the network unless {LOCALHOST_ONLY} is 1", cure)
