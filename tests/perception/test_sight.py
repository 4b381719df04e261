import numpy as np
import pytest

from arm_control.kinematics import damped_inverse, posture_of
from arm_control.settings import BridgeSettings
from arm_control.solids import solid_at, solids_from
from perception.tabletop import MIDDLE, TABLE, box, can
from scene_perception.box import placed, upright
from scene_perception.depth import Intrinsics
from scene_perception.sight import Sight
from teleop_common.poses import capped, pose_error
from teleop_simulation.camera import DepthCamera, looking_at

SETTINGS = BridgeSettings()
ARM = SETTINGS.arm
DOWN = posture_of(ARM, np.array([0, 0.3, 3.14, -1.5, 0, -1.34, 1.57]))
POST = looking_at(MIDDLE, np.array([0.9, -0.3, 0.55]))
BLOCK, CAN = box(0.5, -0.12, [0.04, 0.1, 0.05], yaw=0.3), can(0.55, 0.12)


def solid(shape):
    return solid_at("known", shape.shape, shape.pose, shape.size)


class Watcher:
    def __init__(self, obstacles=(), **error):
        self.sight, self.camera = Sight(ARM, SETTINGS.box, obstacles), DepthCamera(ARM, POST, **error)
        self.posture, self.closure = DOWN, 0.0

    def see(self, *things, pose=POST, times=3):
        self.camera.post, intrinsics = pose, Intrinsics(*self.camera.lens.intrinsics)
        for _ in range(times):
            metres = self.camera.image([TABLE, *things], self.posture, self.closure) / 1000
            view = self.sight.see(metres, intrinsics, pose, self.posture, self.closure)
        return view

    def go(self, tool):
        for _ in range(30):
            step = damped_inverse(self.posture.jacobian, 0.02) @ pose_error(self.posture.tool, tool)
            self.posture = posture_of(ARM, self.posture.angles + capped(step, 0.5))
        self.sight.feel(self.posture, self.closure)

    def grip(self, gap_m):
        for closure in np.linspace(self.closure, 1 - gap_m / 0.085, 12):
            self.sight.feel(self.posture, closure)
        self.closure = closure

    def numbers(self):
        return [thing.number for thing in self.sight.things]


def test_things_are_measured_in_the_base_frame_and_the_arm_is_none():
    (watcher := Watcher()).go(upright(np.array([0, 0, -0.2])) @ DOWN.tool)
    view = watcher.see(BLOCK, CAN)
    things = sorted(watcher.sight.things, key=lambda thing: thing.box.centre[1])
    assert [thing.shape.round for thing in things] == [False, True]
    for thing, true in zip(things, (BLOCK, CAN), strict=True):
        assert thing.box.centre == pytest.approx(true.pose[:3, 3], abs=0.005)
        assert sorted(thing.box.size) == pytest.approx(sorted(true.size), abs=0.01)
    assert set(np.unique(view.labels)) == {0, *watcher.numbers()}


@pytest.mark.parametrize("seed", range(3))
def test_the_open_fingers_go_round_a_thing_though_the_mounting_is_off(seed):
    watcher = Watcher([solid(TABLE)], off_m=0.01, off_deg=2, seed=seed)
    assert not watcher.see(BLOCK, pose=looking_at(BLOCK.pose[:3, 3], np.array([0.75, -0.2, 0.35]))).problem
    (goal,) = watcher.sight.goals()
    corners = placed(
        np.linalg.inv(goal @ ARM.gripper.tips) @ BLOCK.pose, np.array([[-1, -1, 1], [1, 1, 1]]) * BLOCK.size / 2
    )
    assert np.abs(corners[:, 0]).max() < ARM.gripper.jaws[1]
    assert (-ARM.gripper.finger_length < corners[:, 2]).all() and (corners[:, 2] < -0.01).all()


def test_a_camera_that_is_far_off_is_a_problem_and_gives_no_goals():
    watcher, turn = Watcher(), np.eye(4)
    turn[1:3, 1:3] = upright(np.zeros(3), np.radians(10))[:2, :2]
    metres = watcher.camera.image([TABLE, CAN], DOWN, 0.0, with_arm=False) / 1000
    view = watcher.sight.see(metres, Intrinsics(*watcher.camera.lens.intrinsics), POST @ turn, DOWN, 0.0)
    assert "tilted by 10 degrees" in view.problem and not watcher.sight.goals()


def test_a_thing_keeps_its_number_from_another_side_and_as_it_slides():
    (watcher := Watcher()).see(BLOCK, CAN)
    numbers = watcher.numbers()
    for y in (0.14, 0.17, 0.2):
        watcher.see(BLOCK, can(0.55, y), pose=looking_at(MIDDLE, np.array([0.8, 0.2, 0.7])), times=1)
    assert watcher.numbers() == numbers and len(numbers) == 2
    assert max(thing.box.centre[1] for thing in watcher.sight.things) == pytest.approx(0.2, abs=0.006)


def test_a_thing_is_remembered_until_its_place_is_seen_empty():
    (watcher := Watcher()).see(CAN)
    (before,), centre = watcher.sight.goals(), CAN.pose[:3, 3]
    for eye in (0.2, 0.16, 0.1):  # Into the near limit.
        watcher.see(CAN, pose=looking_at(centre, centre + eye * np.array([0.6, 0, 0.8])), times=4)
    watcher.see(pose=looking_at(np.array([0.5, -0.5, 0]), np.array([0.5, -0.2, 0.4])), times=4)
    assert watcher.sight.goals()[0][:3, 3] == pytest.approx(before[:3, 3], abs=0.006)
    watcher.see()
    assert not watcher.sight.things and not watcher.sight.goals()


def test_a_thing_behind_another_is_remembered():
    (watcher := Watcher()).see(BLOCK)
    (number,) = watcher.numbers()
    watcher.see(BLOCK, box(0.64, -0.18, [0.03, 0.25, 0.3]), times=4)
    assert number in watcher.numbers()


@pytest.mark.parametrize(
    ("thing", "obstacles"),
    [
        (box(0.5, 0, [0.1, 0.12, 0.05]), []),
        (can(0.95, 0.3), []),
        (BLOCK, [box(0.5, -0.12, [0.5, 0.5, 0.02], foot=0.09)]),
    ],
    ids=["too wide", "out of reach", "under a roof"],
)
def test_there_is_no_grasp(thing, obstacles):
    watcher = Watcher([solid(each) for each in obstacles])
    watcher.see(thing, pose=looking_at(thing.pose[:3, 3], thing.pose[:3, 3] + [0.3, -0.2, 0.4]))
    assert len(watcher.sight.things) == 1 and not watcher.sight.goals()


def test_a_known_obstacle_is_no_thing():
    (watcher := Watcher([solid(TABLE), solid(CAN)])).see(BLOCK, CAN)
    (thing,) = watcher.sight.things
    assert thing.box.centre == pytest.approx(BLOCK.pose[:3, 3], abs=0.005)


def test_what_is_held_has_its_size_and_free_places_until_it_is_let_go():
    crate = box(0.44, 0.11, [0.12, 0.12, 0.06])
    (watcher := Watcher()).see(BLOCK, crate)
    numbers, (grasp,) = watcher.numbers(), watcher.sight.goals()
    watcher.go(grasp)
    watcher.grip(0.04)
    assert sorted(watcher.sight.held.size) == pytest.approx(sorted(BLOCK.size), abs=0.01)
    watcher.go((lift := upright(np.array([0, 0, 0.15]))) @ grasp)
    watcher.see(crate, box(0.5, -0.12, BLOCK.size, foot=0.15, yaw=0.3), times=4)
    places = watcher.sight.goals()
    assert len(watcher.sight.things) == 1 and len(places) > 3
    for place in places:
        corners = placed(
            place @ np.linalg.inv(lift @ grasp) @ lift @ BLOCK.pose, np.array([[0, 0, -BLOCK.size[2] / 2]])
        )
        assert 0 < corners[0, 2] < 0.01 and np.abs(corners[0, :2] - crate.pose[:2, 3]).max() > 0.1
    watcher.go(places[0])
    watcher.grip(0.085)
    assert watcher.sight.held is None and sorted(watcher.numbers()) == sorted(numbers)


def test_fingers_that_close_on_nothing_hold_nothing():
    (watcher := Watcher()).see(BLOCK)
    watcher.go(watcher.sight.goals()[0])
    watcher.grip(0.0)
    assert watcher.sight.held is None


def test_boxes_enclose_what_was_seen_but_leave_the_free_space_and_what_can_be_grasped():
    crate = box(0.45, 0.15, [0.12, 0.16, 0.15], yaw=0.5)
    (watcher := Watcher()).see(BLOCK, crate)
    boxes = watcher.sight.boxes()

    def enclosed(points):
        return np.min([each.outside(np.array(points)) for each in boxes], axis=0) <= 0

    top = placed(crate.pose, np.random.default_rng(0).uniform([-0.5, -0.5, 0.5], 0.5, (200, 3)) * crate.size)
    assert enclosed(top).all() and enclosed([[0.6, 0, 0]]).all()
    assert not enclosed([BLOCK.pose[:3, 3], [0.6, 0, 0.01], [0.45, 0.15, 0.2]]).any()
    saved = solids_from({f"seen_{n}": each.described() for n, each in enumerate(boxes)}, "seen")
    watcher.sight.use_obstacles(saved)
    assert not watcher.sight.boxes()


def test_an_empty_image_gives_nothing_even_while_something_is_held():
    (watcher := Watcher([solid(TABLE)])).see(BLOCK)
    watcher.go(watcher.sight.goals()[0])
    watcher.grip(0.04)
    watcher.sight.forget()
    view = watcher.see(pose=looking_at(np.array([2, 0, 2]), np.array([1, 0, 1])))
    assert not (view.problem or view.labels.any() or watcher.sight.goals() or watcher.sight.boxes())
    assert watcher.sight.held is not None
