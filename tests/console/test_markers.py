"""What rviz2 makes of the markers and the layout, worked out without it."""

import math

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Pose
from gesture_msgs.msg import ArmLimit, ArmState, Assistance, TeleopState
from scipy.spatial.transform import Rotation
from visualization_msgs.msg import Marker

from arm_control.settings import RobotSettings, WorkspaceSettings
from helpers import ROOT
from kinova_arm.models import ARMS
from operator_console import markers
from operator_console.stage import Stage
from teleop_common import messages
from teleop_common.stops import Stop, explain

LAYOUT = yaml.safe_load((ROOT / "src/bringup/config/teleop.rviz").read_text())
MANAGER = LAYOUT["Visualization Manager"]
VIEWS = pytest.mark.parametrize(
    "view", [MANAGER["Views"]["Current"], *MANAGER["Views"]["Saved"]], ids=lambda view: view["Name"]
)
# Of the window, the panels and bars take this many pixels. The camera sees 45 degrees from top to bottom.
ASPECT = (LAYOUT["Window Geometry"]["Width"] - 480) / (LAYOUT["Window Geometry"]["Height"] - 90)
HALF_VIEW = math.tan(math.radians(22.5))
ALARM = "THE ARM IS STILL MOVING. Press the emergency stop."
WRIST_NEAR_LAMP = ArmLimit(kind="guard", part="wrist", near="lamp")
LAMP = "lamp: {shape: sphere, at: [0.58, 0.15, 0.43], radius: 0.05}"


def mapper(reason="", armed=True):
    return TeleopState(armed=armed, mode="wrist", speed_scale=0.5, stop_reason=reason)


def colour(marker):
    return pytest.approx((marker.color.r, marker.color.g, marker.color.b))


def at_home(**settings):
    robot = RobotSettings(**settings)
    stage = Stage(robot.arm, robot.surroundings)
    figure = stage.figure(robot.arm.home, 0.0)
    return figure, stage.solids(figure, None)


def on_screen(view, point):
    """From -1 to 1 across and up the view, and how much of that a metre is there, upwards."""
    turn = Rotation.from_euler("ZY", [view["Yaw"], -view["Pitch"]])
    towards, right, up = turn.inv().apply(np.subtract(point, [view["Focal Point"][axis] for axis in "XYZ"]))
    scale = 1 / ((view["Distance"] - towards) * HALF_VIEW)
    return right * scale / ASPECT, up * scale, scale


def text_size(marker):
    """In metres. No line of ordinary words averages more than these widths of a letter."""
    space = marker.scale.x / 2 or 0.6
    lines = marker.text.split("\n")
    widths = [
        sum(space if c == " " else (0.62 if c.isupper() else 0.48) * marker.scale.z for c in line) for line in lines
    ]
    return max(widths), len(lines) * (marker.scale.z + 0.005)


def every_status():
    states = [(mapper(word, armed=False), None, word) for word in (*(stop.word for stop in Stop), "runaway")]
    states += [
        (None, None, "mapper_silent"),
        (mapper(), ArmState(limit="guard: upper arm near " + "a_long_name_" * 30), ""),
    ]
    return [markers.status(*state) for state in states]


def test_a_space_is_narrower_than_a_letter_and_can_still_be_seen():
    texts = [m for m in (*every_status(), *markers.forearm(np.ones(8), True)) if m.type == Marker.TEXT_VIEW_FACING]
    assert all(0.2 < text.scale.x / 2 / text.scale.z < 0.4 for text in texts)


@VIEWS
def test_every_status_fits_each_view_in_letters_large_enough_to_read(view):
    for status in every_status():
        x, y, scale = on_screen(view, messages.xyz(status.pose.position))
        width, height = text_size(status)
        assert abs(x) + width / 2 * scale / ASPECT < 1 and abs(y) + height / 2 * scale < 1, status.text
        assert status.scale.z * scale / 2 > 1 / 40


@VIEWS
def test_each_view_shows_the_base_the_workspaces_middle_and_the_forearm_clear_of_the_arm(view):
    for point in ([0, 0, 0], np.mean(WorkspaceSettings().box, axis=0), markers.FOREARM_AT):
        assert np.abs(on_screen(view, point)[:2]).max() < 0.9
    x, y, scale = on_screen(view, markers.FOREARM_AT)
    along_arm = [on_screen(view, p) for _, ends, _ in at_home()[0].rods for p in np.linspace(*ends, 5)]
    assert min(math.hypot((x - u) * ASPECT, y - v) for u, v, _ in along_arm) > 0.25 * scale


@pytest.mark.parametrize("stop", [stop for stop in Stop if stop.word != "runaway"], ids=lambda stop: stop.word)
def test_a_stop_is_shown_whole_with_its_name(stop):
    status = markers.status(mapper(stop.word, armed=False), ArmState(), stop.word)
    assert " ".join(status.text.split()) == f"DISARMED, Turn mode, half speed {explain(stop.word)}"
    assert colour(status) == markers.RED


@pytest.mark.parametrize(
    ("teleop", "arm", "words", "shade"),
    [
        (mapper(), ArmState(), "driving", markers.GREEN),
        (mapper(), ArmState(limit="workspace"), "driving, limited by workspace", markers.GREEN),
        (mapper(), ArmState(going_home=True), "going home", markers.GREEN),
        (mapper("clutch_open"), ArmState(), explain("clutch_open"), markers.AMBER),
        (mapper(), ArmState(stop_reason="another_robots_reason"), "another_robots_reason", markers.AMBER),
    ],
)
def test_an_armed_arm_says_what_it_does(teleop, arm, words, shade):
    status = markers.status(teleop, arm, arm.stop_reason or teleop.stop_reason)
    assert (status.text, colour(status)) == (f"Armed, Turn mode, half speed\n{words}", shade)


@pytest.mark.parametrize(
    ("teleop", "arm", "reason"),
    [
        (mapper("runaway", armed=False), None, "runaway"),
        (mapper("runaway"), ArmState(stop_reason="robot_fault"), "robot_fault"),
        (mapper("stop_requested", armed=False), ArmState(stop_reason="runaway"), "stop_requested"),
        (mapper(), ArmState(stop_reason="runaway", going_home=True), "runaway"),
        (None, ArmState(stop_reason="runaway"), "mapper_silent"),
        (None, None, "runaway"),
    ],
)
def test_a_runaway_in_either_state_replaces_all_other_words(teleop, arm, reason):
    status = markers.status(teleop, arm, reason)
    assert (" ".join(status.text.split()), colour(status)) == (ALARM, markers.RED)
    assert status.scale.z > 1.5 * markers.status(None, None, "mapper_silent").scale.z


def test_an_obstacles_name_is_spelt_in_letters_that_rviz_has():
    status = markers.status(mapper(), ArmState(limit="guard: wrist near Tür_棚"), "")
    assert status.text.endswith("near Tur_?")


@pytest.mark.parametrize("robot", ARMS)
def test_the_drawn_arm_is_the_guards_rods_and_gives_rviz_nothing_to_warn_of(robot):
    figure, _ = at_home(robot=robot)
    drawn = markers.arm(figure, ArmLimit())
    assert len({marker.id for marker in drawn}) == len(drawn)
    assert all(messages.xyz(marker.scale).min() > 0 for marker in drawn)
    cylinders = [marker for marker in drawn if marker.type == Marker.CYLINDER]
    for cylinder, (_, ends, radius) in zip(cylinders, figure.rods, strict=True):
        turn = messages.xyzw(cylinder.pose.orientation)
        half = Rotation.from_quat(turn).apply([0, 0, cylinder.scale.z / 2])
        half *= np.sign(half @ (ends[1] - ends[0]))
        centre = messages.xyz(cylinder.pose.position)
        assert np.array([centre - half, centre + half]) == pytest.approx(ends, abs=1e-4)
        assert (cylinder.scale.x, np.linalg.norm(turn)) == pytest.approx((2 * radius, 1))


def test_red_is_kept_for_what_the_guard_holds_back_and_for_a_runaway():
    figure, solids = at_home(obstacles=LAMP)

    def red(limit, alarming=False):
        shown = [*markers.arm(figure, limit, alarming), *markers.surroundings(solids, limit)]
        return [marker.ns for marker in shown if colour(marker) == markers.RED]

    wrist = 3 * sum(part == "wrist" for part, _, _ in figure.rods)
    assert solids[0].lit > 0 and red(ArmLimit()) == red(ArmLimit(kind="workspace", part="tool", near="lamp")) == []
    assert red(WRIST_NEAR_LAMP) == ["arm"] * wrist + ["obstacles"]
    assert red(ArmLimit(), alarming=True) == ["arm"] * len(markers.arm(figure, ArmLimit()))


def test_the_drivers_meshes_show_through_the_rods_but_not_through_a_red_one():
    rods = markers.arm(at_home()[0], WRIST_NEAR_LAMP, over_meshes=True)
    looks = {(colour(rod) == markers.RED, rod.color.a == 1) for rod in rods}
    assert looks == {(True, True), (False, False)}


def test_the_grid_lies_on_the_floor_and_not_on_a_wall_or_a_ceiling():
    planes = "wall: {shape: plane, at: [-1, 0, 1], normal: [1, 0, 0]}\n"
    planes += "ceiling: {shape: plane, at: [0, 0, 2], normal: [0, 0, -1]}\n"
    assert markers.floor_height(at_home(obstacles=planes)[1]) == pytest.approx(0, abs=0.005)
    planes += "floor: {shape: plane, at: [0, 0, -0.4]}"
    assert -0.399 < markers.floor_height(at_home(obstacles=planes)[1]) < -0.395


def test_a_goal_shows_round_the_can_that_it_lies_in():
    goals, _ = markers.assistance(Assistance(goals=[Pose()], beliefs=[0.9]))
    assert goals.scale.x > 0.06 and 0 < goals.colors[0].a < 1


def test_no_marker_waits_for_a_transform_of_its_own_stamp():
    moving = [marker for marker in markers.forearm(np.ones(8), False) if marker.header.frame_id]
    assert moving and all(marker.frame_locked for marker in moving)


def test_the_layout_shows_the_newest_markers_hears_an_earlier_description_and_opens_its_panels():
    displays = {display["Class"].rpartition("/")[2]: display for display in MANAGER["Displays"]}
    assert displays["MarkerArray"]["Topic"]["Depth"] == 1
    assert displays["RobotModel"]["Description Topic"]["Durability Policy"] == "Transient Local"
    assert [LAYOUT["Window Geometry"][f"Hide {side} Dock"] for side in ("Left", "Right")] == [False, False]
