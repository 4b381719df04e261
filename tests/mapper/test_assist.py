"""Shared control, with a tool that simply follows the velocity."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.assist import Assist
from command_mapper.settings import MapperSettings
from helpers import at
from mapper.wearer import Wearer
from teleop_common.errors import InputError

FORWARD = Rotation.from_euler("y", 90, degrees=True)
TURNED = Rotation.from_euler("z", 40, degrees=True) * FORWARD
LEFT, RIGHT = [0.8, 0.2, 0.3, *TURNED.as_quat()], [0.8, -0.2, 0.3, *FORWARD.as_quat()]


class Tool:
    def __init__(self, *goals):
        self.assist, self.goals = Assist(MapperSettings(assist=True)), np.array(goals, dtype=float).reshape(-1, 7)
        self.position, self.turn, self.closure = np.array([0.3, 0, 0.3]), FORWARD, 0.0
        self.time_s, self.frame, self.delay_s, self.sending = 0.0, "base_link", 0.0, True

    @property
    def here(self):
        return np.array([*self.position, *self.turn.as_quat(), self.closure])

    def step(self, command):
        self.time_s += 0.02
        now, command = at(self.time_s), np.array(command, dtype=float)
        if self.sending:
            self.assist.take_goals(self.goals, self.frame, now.clock_s - self.delay_s, now)
        sent = self.assist.apply(command, self.here, now, 0.02)
        speed = np.linalg.norm(command[:3])
        assert np.linalg.norm(sent[:3]) <= speed + 1e-12 and sent[6] == command[6]
        assert np.linalg.norm(sent[3:6]) <= max(np.linalg.norm(command[3:6]), 0.4 * speed / 0.12) + 1e-12
        self.position, self.turn = self.position + 0.02 * sent[:3], Rotation.from_rotvec(0.02 * sent[3:6]) * self.turn
        return sent

    def make_for(self, target, seconds, off_deg=0):
        sent = []
        for _ in range(round(seconds / 0.02)):
            way = Rotation.from_euler("z", off_deg, degrees=True).apply(1.5 * (np.array(target[:3]) - self.position))
            sent.append(self.step([*way * min(1, 0.12 / max(np.linalg.norm(way), 1e-9)), 0, 0, 0, 0]))
        return np.array(sent)


def test_it_bends_a_badly_aimed_command_onto_the_way_and_turns_the_wrist_to_match():
    tool = Tool(LEFT, RIGHT)
    sent = tool.make_for(LEFT, 1.5, off_deg=20)[-1, :3]
    way = tool.assist.goals.ways(tool.position, False)[0]
    assert sent @ way / np.linalg.norm(sent) / np.linalg.norm(way) > math.cos(math.radians(8))
    tool.make_for(LEFT, 8, off_deg=-10)
    assert math.dist(tool.position, LEFT[:3]) < 0.005 and (tool.turn * TURNED.inv()).magnitude() < 0.05


def test_a_wrist_that_is_far_off_has_turned_before_the_fingers_reach_the_object():
    sideways = Rotation.from_euler("z", 90, degrees=True) * FORWARD
    tool = Tool(goal := [0.3, 0.4, 0.3, *sideways.as_quat()])
    while math.dist(tool.position, goal[:3]) > 0.1:
        tool.make_for(goal, 0.02)
    assert (tool.turn * sideways.inv()).magnitude() < 0.15


def test_making_straight_for_a_thing_from_the_side_is_lined_up_before_the_fingers_reach_it():
    tool = Tool(goal := [0.45, -0.35, 0.3, *FORWARD.as_quat()])
    while math.dist(tool.position, goal[:3]) > 0.06:
        tool.make_for(goal, 0.02)
    assert abs(tool.position[1] - goal[1]) < 0.015


def test_it_shows_the_goal_and_the_path_before_it_acts_and_does_nothing_without_a_command():
    tool = Tool(LEFT, RIGHT)
    while not (path := tool.assist.path(tool.here)):
        sent = tool.make_for(RIGHT, 0.02, off_deg=-25)[0]
    assert not sent[3:].any() and np.linalg.norm(sent) == pytest.approx(0.12)
    assert path[-1] == pytest.approx(RIGHT[:3]) and (path[-1] - path[-2])[1] == pytest.approx(0, abs=0.003)
    tool.make_for(RIGHT, 1)
    assert not any(tool.step(np.zeros(7)).any() for _ in range(500))
    assert not tool.assist.path(tool.here)


def test_a_change_of_mind_wins_within_a_second_however_long_it_was_sure():
    tool = Tool(LEFT, RIGHT)
    for _ in range(1500):
        tool.make_for(LEFT, 0.02)
        tool.position = np.array([0.45, 0, 0.3])
    assert tool.assist.belief.shares[0] > 0.95
    tool.make_for(RIGHT, 0.8)
    assert tool.assist.belief.shares[1] > 0.7


@pytest.mark.parametrize("closure", [0.0, 0.5])
@pytest.mark.parametrize("offset", [*0.015 * np.eye(3), *-0.015 * np.eye(3), (0.08, 0.03, 0), (-0.04, 0, 0.04)])
def test_a_place_that_is_no_goal_can_be_reached_right_beside_one(offset, closure):
    tool, target = Tool(RIGHT), np.add(RIGHT[:3], offset)
    tool.closure = closure
    tool.make_for(target, 12)
    assert math.dist(tool.position, target) < 0.003


def test_a_wrist_that_the_operator_has_turned_is_left_alone_until_the_gripper_is_worked():
    tool = Tool(LEFT)
    assert tool.step([0, 0, 0, 0.3, 0, 0, 0]).tolist() == [0, 0, 0, 0.3, 0, 0, 0]
    assert not tool.make_for(LEFT, 1)[:, 3:].any()
    tool.step([0, 0, 0, 0, 0, 0, 0.5])
    assert tool.make_for(LEFT, 0.5)[-1, 3:].any()


def test_a_turn_that_meets_a_joints_limit_waits_so_that_the_operator_can_move_on():
    tool = Tool(LEFT)
    tool.make_for(LEFT, 0.4)
    tool.assist.on_limit("workspace", at(tool.time_s))
    assert tool.make_for(LEFT, 0.1)[:, 3:].any(axis=1).all()
    tool.assist.on_limit("joint_limit", at(tool.time_s))
    sent = tool.make_for(LEFT, 0.9)
    assert not sent[:, 3:].any() and np.linalg.norm(sent, axis=1) == pytest.approx(0.12)
    assert tool.make_for(LEFT, 0.2)[-1, 3:].any()


def test_what_is_carried_keeps_its_height_until_it_is_over_the_place():
    tool = Tool([0.7, 0, 0.15, *FORWARD.as_quat()])
    tool.closure = 0.5
    tool.make_for([0.7, 0, 0.3], 2)
    assert tool.assist.belief.shares[0] > 0.9 and tool.position[2] == pytest.approx(0.3)


def test_making_straight_for_a_place_below_is_helped_too_and_by_no_more_than_45_degrees():
    tool = Tool(place := [0.45, 0, 0.1, *FORWARD.as_quat()])
    tool.closure = 0.5
    tool.make_for(place, 0.6, off_deg=20)
    assert tool.assist.belief.shares[0] > 0.7
    command = np.array([0.6, 0.1, -0.79]) * 0.1
    sent = tool.step([*command, 0, 0, 0, 0])[:3]
    assert 20 < math.degrees(math.acos(sent @ command / np.linalg.norm(sent) / np.linalg.norm(command))) <= 45.01
    assert sent[1] < command[1] and sent[2] > command[2]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"frame": "camera"}, "in the frame 'camera'"),
        ({"sending": False}, "no goals are arriving"),
        ({"delay_s": 5.0}, "stale"),
        ({"goals": np.array([[math.nan, *LEFT[1:]], RIGHT])}, "not finite"),
        ({"goals": np.array([[*LEFT[:3], 0, 0, 0, 0]])}, "no orientation"),
        ({"goals": np.empty((0, 7))}, "there are 0 goals"),
    ],
)
def test_bad_goals_turn_it_off_with_the_reason(fault, reason):
    tool = Tool(LEFT)
    assert tool.make_for(LEFT, 0.5)[-1, 3:].any()
    vars(tool).update(fault)
    tool.make_for(LEFT, 1.1)
    command = [0.1, 0.02, 0, 0, 0, 0, 0]
    assert tool.step(command).tolist() == command and reason in tool.assist.goals.problem(at(tool.time_s))


@pytest.mark.parametrize("on", [False, True])
def test_the_mapper_assists_only_when_asked_and_not_from_the_middle_of_a_motion(profile, on):
    wearer = Wearer(profile, assist=on).arm()
    wearer.mapper.on_tool(Tool().here)
    wearer.forearm.squeezing = True
    wearer.wait(0.6)
    wearer.forearm.wanted_tilt = np.array([0.55, 0, 0])
    wearer.mapper.assist.take_goals(np.array([LEFT]), "base_link", wearer.now.clock_s, wearer.now)
    assert wearer.wait(0.9)[-1, [1, 5]].all() == on
    with pytest.raises(InputError, match="let go"):
        wearer.mapper.use_assist(True, wearer.now)
    wearer.mapper.use_assist(False, wearer.now)
    assert not wearer.wait(0.02)[0, 1:].any()
