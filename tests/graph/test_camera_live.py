"""The camera on the real graph. The two tests share it, in this order: the second ends the perception node."""

import math
import time

import pytest
from geometry_msgs.msg import Pose, PoseArray, TransformStamped
from gesture_msgs.msg import Assistance, Obstacle
from rclpy.serialization import serialize_message
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from arm_control.obstacle_topics import ADDITIONS, to_obstacle
from arm_control.solids import obstacles_from
from bringup.doctor.camera import check_camera
from graph.page import Visitor
from scene_perception.saved import read_saved
from scene_perception.settings import PerceptionSettings
from teleop_bench.rig import Rig
from teleop_common import messages

pytestmark = pytest.mark.slow

CAN = (0.7, -0.2)
PAINTED = """() => {
  const canvas = document.getElementById("camera-picture");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return !canvas.hidden && new Set(data).size > 50;
}"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("camera") / "seen.yaml"


@pytest.fixture(scope="module")
def rig(saved):
    with Rig(console="true", fixed_camera="true", assist="true", obstacles_file=str(saved)) as rig:
        rig.assistance, rig.added = Assistance(problem="unheard"), []
        rig.observer.listen(Assistance, "assistance", lambda message: setattr(rig, "assistance", message))
        rig.observer.node.create_subscription(
            String, "added_obstacles", lambda m: setattr(rig, "added", obstacles_from(m.data)), messages.KEPT_LATEST
        )
        yield rig


def has_goal_at(rig, place, within_m):
    goals = [messages.xyz(goal.position)[: len(place)] for goal in rig.assistance.goals]
    return any(math.dist(goal, place) < within_m for goal in goals)


def test_the_page_shows_the_picture_and_obstacles_are_added_only_when_accepted(browser, rig, saved):
    visitor = Visitor(browser, rig.observer, lambda: rig.log)
    page = visitor.page
    visitor.sees("#found", "1 thing found")
    page.wait_for_function(PAINTED, polling=200)
    assert page.request.get(visitor.url.partition("#")[0] + "camera.jpg").status == 403
    # The guard knows all of this scene. So the perception is told that it does not know the table.
    scene = rig.observer.node.create_publisher(String, "scene_obstacles", messages.KEPT_LATEST)
    scene.publish(String(data="floor: {shape: plane, at: [0, 0, -0.4]}"))
    rig.observer.wait(1.5)
    page.click("#look-round")
    page.wait_for_selector("#accept:enabled")
    assert visitor.barriers() == [] and not saved.exists() and not rig.added
    page.click("#accept")
    visitor.sees("#reply", "sent to the guard")
    rig.need("the guard's word", lambda: len(rig.added) == len(read_saved(saved)) > 0)
    rig.observer.call("camera_simulator/toggle_silence")
    visitor.sees("#camera-note", "no depth images")
    page.wait_for_selector("#camera-picture", state="hidden")
    rig.observer.call("camera_simulator/toggle_silence")
    assert visitor.errors == []
    page.close()


def test_wrong_sight_and_a_flood_of_obstacles_neither_move_the_arm_nor_keep_it_from_stopping(rig, monkeypatch):
    observer, node = rig.observer, rig.observer.node
    rig.need("a grasp of the can", lambda: has_goal_at(rig, CAN, 0.03))
    monkeypatch.setattr("sys.stdin.readline", lambda: "y", raising=False)
    findings = list(check_camera(PerceptionSettings(), observer))
    assert [(each.subject, each.fix) for each in findings] == [("camera", ""), ("camera's mounting", "")]

    rig.arm()
    for fault, reason in {"freeze": "stopped changing", "lateness": "are late"}.items():
        observer.call(f"camera_simulator/toggle_{fault}")
        rig.need(reason, lambda reason=reason: reason in rig.assistance.problem)
        observer.call(f"camera_simulator/toggle_{fault}")
    rig.starter.processes["perception"].kill()
    rig.need("the reason", lambda: rig.assistance.problem == "no goals are arriving")
    assert rig.starter.outcome() is None and not rig.starter.lost_a_node
    assert not any(each.moving for each in rig.sent)

    # Another program's goals, in a frame that hangs by TF from one that only the arm's kinematics has.
    lens = TransformStamped(header=messages.header(0.0, "end_effector_link"), child_frame_id="lens")
    lens.transform.translation.z = 0.1
    node.create_publisher(TFMessage, "/tf_static", messages.KEPT_LATEST).publish(TFMessage(transforms=[lens]))
    goals, pose = node.create_publisher(PoseArray, "goals", messages.LATEST), Pose()
    pose.position.z = 0.12
    ahead = messages.pose_matrix(observer.arm.tool).dot([0, 0, 0.1, 1])[:3]

    def placed():
        goals.publish(PoseArray(header=messages.header(time.time(), "lens"), poses=[pose]))
        return observer.wait(0.1) or has_goal_at(rig, ahead, 0.002)

    rig.need("a goal in the base frame", placed)

    additions = node.create_publisher(Obstacle, "add_obstacle", ADDITIONS)
    [far] = obstacles_from("far: {shape: sphere, at: [-3, 0, 0], radius: 0.1}")
    flood = [to_obstacle(far, "base_link", 0.0) for _ in range(30)]
    for n, message in enumerate(flood):
        message.pose.position.y = n / 10
    flood, before = list(map(serialize_message, flood)), len(rig.added)
    rig.need("the bridge", additions.get_subscription_count)

    def flooding(until):
        flood.append(flood.pop(0))  # The bridge takes the oldest in its full queue, which must not always be the same.
        for data in flood:
            additions.publish(data)
        return observer.wait(0.01) or until()

    rig.drive()
    rig.need("some of the flood", lambda: flooding(lambda: len(rig.added) > before + 5))
    assert observer.call("stop")[0]
    rig.need("the arm to stand", lambda: flooding(lambda: not (rig.moving or observer.teleop.armed)), 5.0)
    assert rig.starter.runs("kinova_bridge")

    rig.drive()
    additions.publish(Obstacle(name="junk", shape="cone"))
    rig.need("the refusal", lambda: "obstacles_refused" in (observer.teleop.stop_reason, observer.arm.stop_reason))
    rig.need("the arm to stand", lambda: not (rig.moving or observer.teleop.armed), 5.0)
