import numpy as np
import pytest

from arm_control.bridge import Bridge
from arm_control.settings import BridgeSettings
from kinova_arm.models import ARMS
from system.station import Station
from teleop_common.errors import InputError
from teleop_common.poses import pose_error


def on_its_way(profile, source):
    station = Station(profile).arm_it()
    station.press(0, 1, 0, seconds=2.5)
    station.let_go()
    station.wait(0.1)
    station.arm_it(source).go_home()
    assert station.wait(0.5) > 0.02
    return station


@pytest.mark.parametrize("robot", ARMS)
def test_go_home_returns_the_tool(profile, robot):
    station = Station(profile, robot=robot, mapper={"assist": True}).arm_it()
    for mode, direction in (("arm", (0.2, -0.5, -0.5)), ("wrist", (0.5, 0, 0.5))):
        station.mapper.use_mode(mode, station.now)
        station.press(*direction, seconds=1.5)
        station.let_go()
        station.wait(0.1)
    assert np.abs(pose_error(station.arm.posture.tool, station.bridge.home)).max() > 0.2
    station.go_home()
    station.wait(6)
    assert pose_error(station.arm.posture.tool, station.bridge.home) == pytest.approx(0, abs=0.011)
    assert (station.mapper.homing, station.mapper.armed) == (None, True)


def test_it_is_no_faster_than_the_operator_may_drive(profile):
    station = on_its_way(profile, "jog")
    station.mapper.modes.slow = True
    station.wait(0.2)
    assert station.wait(1.0) == pytest.approx(0.06, abs=0.002)


def squeeze(station):
    station.forearm.squeezing = True
    station.wait(0.4)


def jog_the_gripper(station):
    station.mapper.use_mode("finger", station.now)
    station.jog = np.array([1.0, 0, 0])


def fault(station):
    station.arm.faulted = True
    station.wait(0.1)


@pytest.mark.parametrize(
    ("source", "cancel"),
    [("armband", squeeze), ("jog", jog_the_gripper), ("jog", Station.stop), ("armband", fault)],
    ids=["squeeze", "gripper", "stop", "fault"],
)
def test_going_home_is_cancelled_and_refused_by_any_other_command_or_stop(profile, source, cancel):
    station = on_its_way(profile, source)
    cancel(station)
    assert station.wait(0.5) < 0.008
    with pytest.raises(InputError):
        station.go_home()
    station.let_go()
    assert station.wait(1.5) < 1e-4


def test_going_home_pauses_with_the_band_as_driving_does(profile):
    station = on_its_way(profile, "armband")
    sound, station.on_imu = station.on_imu, lambda _: None
    station.wait(0.16)
    assert station.wait(0.04) < 5e-4
    station.on_imu = sound
    assert station.wait(1.0) > 0.05


def test_going_home_passes_through_the_guard_and_gives_up(profile):
    station = Station(profile).arm_it()
    station.press(0, -1, 0, seconds=3.0)
    station.let_go()
    station.mapper.disarm()
    station.wait(0.3)
    wall = {"wall": {"shape": "box", "at": [0.7, -0.12, 0.4], "size": [0.4, 0.02, 0.8]}}
    station.bridge = Bridge(BridgeSettings(obstacles=wall))
    station.wait(1.5)
    station.arm_it().go_home()
    assert station.wait(10) > 0.05
    assert (station.mapper.homing, station.path[-1][1] < -0.15) == (None, True)


@pytest.mark.parametrize(("closed", "most_m"), [(True, 0.008), (False, 0.09)])
def test_a_motion_that_a_page_began_ends_when_the_page_closes_or_falls_silent(profile, closed, most_m):
    station = on_its_way(profile, "jog")
    for _ in range(12):
        station.wait(0.1)
        station.mapper.on_page(True, station.now)
    assert station.mapper.homing
    if closed:
        station.mapper.on_page(False, station.now)
    assert station.wait(2.0) < most_m and station.reason == "page_gone"


def test_a_page_that_goes_after_its_motion_has_ended_stops_nothing(profile):
    station = on_its_way(profile, "jog")
    station.mapper.on_page(True, station.now)
    station.press(0, 0, 1, seconds=2.0)
    station.mapper.on_page(False, station.now)
    assert station.wait(0.5) > 0.05
