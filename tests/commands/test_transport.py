"""Which settings each middleware gets. tests/graph/test_two_computers.py shows what they do."""

import pytest

from bringup import transport as module
from bringup.transport import LOCALHOST_ONLY, PROFILE, RANGE, shipped, transport
from teleop_common.errors import InputError

FAST = {"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"}


@pytest.mark.parametrize(
    "outer", [{}, {PROFILE: str(shipped("udp_only.xml"))}, {RANGE: "SUBNET"}, {"ROS_DISTRO": "humble"}]
)
def test_fast_dds_gets_the_loopback_profile_and_a_range_that_leaves_it_alone(outer):
    chosen = transport("localhost", FAST | outer)
    assert (chosen.environment, chosen.fix) == ({RANGE: "SYSTEM_DEFAULT", PROFILE: str(shipped("loopback.xml"))}, "")


@pytest.mark.parametrize(
    "outer",
    [
        {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"},
        {"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"},
        {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp", "ROS_DISTRO": "humble", LOCALHOST_ONLY: "1"},
        FAST | {PROFILE: "mine.xml"},
        FAST | {"FASTDDS_DEFAULT_PROFILES_FILE": "mine.xml"},
        FAST | {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811"},
    ],
)
def test_where_our_profile_may_not_be_obeyed_the_range_stays_localhost_and_doctor_has_a_fix(outer):
    chosen = transport("localhost", outer)
    assert (chosen.environment, bool(chosen.fix)) == ({RANGE: "LOCALHOST"}, True)
    assert transport("subnet", outer).environment == {RANGE: "SUBNET"}


def test_a_profile_in_the_working_folder_is_the_users_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").touch()
    assert transport("localhost", FAST).environment == {RANGE: "LOCALHOST"}


def test_localhost_only_is_cleared_only_where_it_would_open_things_up():
    assert transport("localhost", FAST | {LOCALHOST_ONLY: "1"}).environment[LOCALHOST_ONLY] == ""
    assert LOCALHOST_ONLY not in transport("subnet", FAST | {LOCALHOST_ONLY: "1"}).environment
    humble = transport("localhost", FAST | {LOCALHOST_ONLY: "1", "ROS_DISTRO": "humble"})
    assert LOCALHOST_ONLY not in humble.environment and "shared memory" in humble.state


def test_without_its_profile_nothing_starts(monkeypatch, tmp_path):
    monkeypatch.setattr(module, "shipped", lambda name: tmp_path / name)
    with pytest.raises(InputError, match="is missing"):
        transport("localhost", FAST)
