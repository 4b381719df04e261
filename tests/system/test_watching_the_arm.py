"""Each of these judges where the simulated arm went, and not what it was sent."""

import numpy as np
import pytest

from arm.arms import toy_file
from kinova_arm.models import ARMS
from system.station import Station, stray
from teleop_common.errors import InputError
from teleop_common.stops import MOTION_FAULTS, Stop
from teleop_simulation.arm.driver import TRAJECTORY, TWIST

TARGET_M = 0.08
HOME = ARMS["gen3_7dof"].home


def jogging(profile, **options):
    station = Station(profile, **options).arm_it()
    assert station.press(0, 1, 0) > 0.07
    return station


def stands(station):
    return station.wait(2.0) < 1e-4


def drives_again(station):
    station.let_go()
    station.wait(1.5)
    return station.arm_it().press(0, -1, 0) > 0.05


ENDINGS = {
    "letting go": Station.let_go,
    "stop": Station.stop,
    "disarm": lambda station: station.mapper.disarm(),
    "shutdown": lambda station: station.bridge.stop(Stop.SHUTDOWN),
    "the bridge's death": lambda station: station.kill("bridge"),
    "a frozen bridge": lambda station: station.frozen.add("bridge"),
    "the watchdog's death": lambda station: station.kill("watchdog"),
    "the mapper's death": lambda station: station.kill("mapper"),
    "no joint states": lambda station: setattr(station, "on_joints", lambda *_: []),
    "stray joint states": stray([0.0] * 7),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_arm_that_zeros_cannot_reach_is_stopped_within_80_mm(profile, ending):
    station = jogging(profile)
    station.block_writes()
    assert station.wait(0.5) > 0.055
    ENDINGS[ending](station)
    assert 0.02 < station.wait(1.0) < TARGET_M
    assert stands(station) and station.arm.active == {TRAJECTORY}
    assert Stop.RUNAWAY not in station.reasons


def test_the_watchdog_needs_no_answer_from_the_controller_manager_to_know_that_it_must_brake(profile):
    station = Station(profile)
    station.watchdog.controllers.on_listing = lambda *_: None
    station.arm_it().press(0, 1, 0)
    station.block_writes()
    station.wait(0.3)
    station.kill("bridge")
    assert 0.02 < station.wait(1.0) < TARGET_M and stands(station)


def test_the_same_holds_from_the_moment_that_a_fist_is_opened(profile):
    station = Station(profile).arm_it("armband")
    station.steer(0, 0, 32)
    station.block_writes()
    assert station.wait(0.5) > 0.055
    station.let_go()
    assert station.wait(1.0) < TARGET_M
    assert (station.reason, stands(station)) == ("uncommanded_motion", True)
    assert drives_again(station)


def test_even_a_creep_is_found_and_stopped(profile):
    station = Station(profile).arm_it()
    station.press(0, 0.01, 0)
    station.block_writes()
    station.wait(0.5)
    station.let_go()
    assert 0.003 < station.wait(8.0) < 0.007
    assert (station.reason, stands(station)) == ("uncommanded_motion", True)


def test_a_turn_that_runs_on_is_stopped(profile):
    station = Station(profile).arm_it()
    station.mapper.use_mode("wrist", station.now)
    station.press(1, 0, 0)
    station.block_writes()
    station.let_go()
    station.wait(1.0)
    before = station.arm.angles
    station.wait(1.0)
    assert (station.reason, station.arm.angles) == ("uncommanded_motion", pytest.approx(before, abs=1e-4))


@pytest.mark.parametrize("direction", [(0, -1, 0), (0, 0, 1), (1, 1, 0)])
def test_an_arm_that_goes_another_way_is_stopped(profile, direction):
    station = jogging(profile)
    station.block_writes()
    assert station.press(*direction, seconds=2.0) < 0.11
    assert (station.reason, stands(station)) == ("wrong_way", True)


def test_an_arm_with_another_tool_frame_is_stopped_at_once(profile):
    station = Station(profile).arm_it()
    command = station.arm.command
    station.arm.command = lambda twist: command(twist[[1, 0, 2, 4, 3, 5]])
    assert station.press(0, 1, 0, seconds=2.0) < 0.015
    assert station.reason == "wrong_way"


def test_an_arm_that_does_not_follow_is_named_and_freed(profile):
    station = Station(profile).arm_it()
    station.block_writes()
    assert station.press(0, 1, 0, seconds=3.0) < 1e-4
    assert station.reason == "not_following" and drives_again(station)


def test_joint_states_that_freeze_under_fresh_stamps_stop_the_arm(profile):
    station = jogging(profile)
    frozen = [*station.arm.angles, 0.0]
    station.on_joints = lambda names, _: [(names, frozen)]
    assert station.wait(3.0) < TARGET_M
    assert station.reason == "not_following"


def test_a_twist_controller_that_is_merely_deactivated_does_not_leave_the_arm_moving(profile):
    station = jogging(profile)
    station.request([], [TWIST])
    station.let_go()
    assert station.wait(1.5) < TARGET_M and stands(station)


def test_without_a_trajectory_controller_the_twist_controller_is_started_afresh(profile):
    station = Station(profile, spawn_delay_s=60.0, trajectory_controller="")
    station.wait(5.0)
    station.arm_it().press(0, 1, 0)
    station.arm._refused = True
    station.let_go()
    assert 0.02 < station.wait(1.0) < TARGET_M and stands(station)


@pytest.mark.parametrize("ending", ["letting go", "the bridge's death", "the watchdog's death", "shutdown"])
def test_an_arm_that_nothing_stops_raises_the_alarm_until_it_stands(profile, ending):
    station = jogging(profile)
    station.arm.deaf = True
    ENDINGS[ending](station)
    station.wait(1.1)
    for _ in range(10):
        assert (station.alarm, station.reason) == (True, "runaway")
        assert not station.bridge.robot.joints.standing(station.now)
        assert not (station.runs("bridge") and station.bridge.may_end(station.now))
        station.wait(0.1)
    station.arm.faulted = True  # The emergency stop.
    station.wait(2.0)
    assert not station.alarm and not station.mapper.armed


@pytest.mark.parametrize("after_s", [0.3, 0.6, 1.5])
def test_the_alarm_outlives_a_bridge_that_dies_while_it_brakes(profile, after_s):
    station = jogging(profile)
    station.arm.deaf = True
    station.let_go()
    station.wait(after_s)
    station.kill("bridge")
    station.wait(1.5)
    assert (station.alarm, station.reason) == (True, "runaway")


def test_another_program_may_move_the_arm_once_it_has_switched_controllers(profile):
    station = jogging(profile)
    station.let_go()
    station.mapper.disarm()
    station.wait(0.72)
    station.request([TRAJECTORY], [TWIST])
    station.wait(0.22)
    station.arm.deaf, station.arm._written = True, np.array([0, 0.05, 0, 0, 0, 0])
    assert station.bridge.in_control  # It has not yet heard.
    for _ in range(30):
        station.wait(0.1)
        assert not station.alarm
    assert station.output.stop is None


@pytest.mark.parametrize("robot", ARMS)
@pytest.mark.parametrize("lag_s", [0.0, 0.1])
def test_a_sound_arm_raises_no_alarm_however_roughly_it_is_driven(profile, robot, lag_s):
    fast = {"linear_speed": 0.25, "angular_speed": 0.6}
    station, chance = Station(profile, lag_s=lag_s, robot=robot, mapper=fast).arm_it(), np.random.default_rng(1)
    for _ in range(25):
        station.let_go()
        station.wait(chance.choice([0.02, 0.04, 0.5]))
        station.mapper.use_mode(chance.choice(["arm", "arm", "wrist"]), station.now)
        for _ in range(2):
            station.press(*chance.integers(-1, 2, 3) * chance.choice([0.03, 1, 1]), seconds=chance.uniform(0.05, 1))
    assert station.mapper.armed and not station.reasons & set(MOTION_FAULTS)
    assert station.travel(0) > 0.5


def test_an_arm_that_its_own_settings_slow_is_no_fault(profile):
    station = Station(profile).arm_it()
    command = station.arm.command
    station.arm.command = lambda twist: command(0.3 * twist)
    assert station.press(0, 1, 0, seconds=4.0) > 0.12 and station.mapper.armed


def test_it_cannot_be_armed_until_kinovas_last_spawner_has_finished(profile):
    station = Station(profile, spawn_delay_s=16.0)
    station.mapper.use_source("jog")
    for _ in range(15):
        with pytest.raises(InputError, match="controllers_starting"):
            station.mapper.arm(station.now)
        station.wait(1.0)
    station.wait(1.0)
    assert station.arm_it().press(0, 1, 0) > 0.07
    station.let_go()
    assert station.wait(1.0) < 0.012


@pytest.mark.parametrize("positions", [[0.0] * 7, np.add(HOME, 0.05), np.degrees(HOME)], ids=["far", "near", "degrees"])
def test_it_cannot_be_armed_beside_a_second_publisher_of_its_joints(profile, positions):
    station = Station(profile)
    stray(positions)(station)
    station.mapper.use_source("jog")
    station.wait(0.3)
    for _ in range(20):
        with pytest.raises(InputError, match=r"joint_states_impossible.*joint_state_publisher"):
            station.mapper.arm(station.now)
        station.wait(0.1)
    station.on_joints = lambda *message: [message]
    assert drives_again(station)


@pytest.mark.parametrize("positions", [[0.0] * 7, HOME], ids=["far", "where the arm starts"])
def test_a_second_publisher_stops_the_arm_before_it_can_lead_it_astray(profile, positions):
    station = Station(profile).arm_it()
    stray(positions)(station)
    assert station.press(0, 1, 0, seconds=3.0) < 0.025 and not station.mapper.armed
    assert np.ptp(station.path, axis=0)[[0, 2]].max() < 0.001
    assert station.reason == "joint_states_impossible" and not station.alarm


def test_another_arms_joints_on_the_same_topic_do_no_harm(profile):
    station = Station(profile)
    station.on_joints = lambda names, true: [(names, true), *[([n[::-1] for n in names], [1.0] * len(names))] * 20]
    assert station.arm_it().press(0, 1, 0, seconds=2.0) > 0.2 and station.mapper.armed


def test_a_played_bag_does_not_stand_in_for_a_frozen_bridge(profile):
    station = jogging(profile)
    station.frozen.add("bridge")
    first = len(station.path)
    for _ in range(50):
        station.watchdog.on_bridge(station.now.clock_s - 3600, "", True, station.now)
        station.wait(0.02)
    assert station.travel(first) < 0.025


@pytest.mark.parametrize("lag_s", [0.0, 0.02])
def test_under_trajectories_the_arm_stands_within_150_ms_of_losing_both_bridge_and_watchdog(profile, lag_s):
    station = Station(profile, lag_s=lag_s, output="joints").arm_it()
    assert station.press(0, 1, 0) > 0.05
    station.dead |= {"bridge", "watchdog"}
    assert station.wait(0.15) < 0.015
    assert station.wait(1.0) < 0.0005


@pytest.mark.parametrize("end", ["holding on", "stop", "shutdown", "kill"])
def test_under_trajectories_an_arm_that_was_held_back_does_not_catch_up_once_it_is_free(profile, tmp_path, end):
    station = Station(profile, robot=toy_file(tmp_path)).arm_it()
    station.press(0, 1, 0, seconds=0.5)
    station.arm.faulted = True
    station.wait(0.15)
    if end == "shutdown":
        station.bridge.stop(Stop.SHUTDOWN)
        while not station.bridge.may_end(station.now):
            station.wait(0.02)
            assert station.now.steady_s < 5
        station.dead.add("watchdog")
    if end in ("shutdown", "kill"):
        station.kill("bridge")
    elif end == "stop":
        station.stop()
    station.wait(1.0)
    station.arm.faulted = False
    assert station.wait(0.5) < 0.001
