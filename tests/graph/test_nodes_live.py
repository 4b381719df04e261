import json
import subprocess
import time

import numpy as np
import psutil
import pytest
from controller_manager_msgs.srv import ListControllers
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import TeleopState
from gesture_msgs.srv import ClassifyGesture
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import JointState

from bringup.graph import plan
from bringup.nodes import program
from bringup.observer import Observer
from bringup.starter import Starter
from graph.wearing import gesture
from helpers import performance
from kinova_arm.models import ARMS
from teleop_bench.rig import Rig
from teleop_common import messages
from teleop_common.signals import EmgBlock


def motion_controller(rig):
    client = rig.observer.node.create_client(ListControllers, "controller_manager/list_controllers")
    listing = rig.observer.ask(client, ListControllers.Request(), 10).controller
    return [c.name for c in listing if c.state == "active" and c.name.startswith(("twist", "joint"))]


@pytest.mark.parametrize(("robot", "action"), [("gen3_6dof", "parallel"), ("gen3_lite", "classic")])
@pytest.mark.slow
def test_the_gripper_and_go_home_work_and_the_arm_is_given_back(tmp_path, robot, action):
    config = (
        "mapper: {ros__parameters: {band_direction: wrist}}\narm_simulator: {ros__parameters: {gripper_action: %s}}"
    )
    (tmp_path / "c.yaml").write_text(config % action)
    with Rig(robot=robot, config=str(tmp_path / "c.yaml")) as rig:
        observer = rig.observer
        assert motion_controller(rig) == ["joint_trajectory_controller"]
        rig.arm()
        home = messages.xyz(observer.arm.tool.position)
        rig.drive()
        rig.need("travel", lambda: np.linalg.norm(messages.xyz(observer.arm.tool.position) - home) > 0.03)
        assert motion_controller(rig) == ["twist_controller"]
        assert gesture(rig, "snap") == "snap"
        rig.arm()
        assert observer.call("go_home")[0]
        rig.need("home", lambda: np.linalg.norm(messages.xyz(observer.arm.tool.position) - home) < 0.005)
        rig.myo.forearm.squeezing = True
        rig.need("the clutch", lambda: observer.teleop.clutch_engaged)
        rig.myo.forearm.wanted_tilt = np.array([0.6, 0, 0])
        rig.need("a closed gripper", lambda: observer.arm.gripper > 0.98)
        assert b"\x03\x01\x01" in rig.myo.commands

        assert not observer.call("hand_back")[0]
        observer.call("disarm")
        rig.need("handing back", lambda: observer.call("hand_back")[0])
        rig.need("the switch back", lambda: motion_controller(rig) == ["joint_trajectory_controller"])
        rig.arm()
        rig.need("the switch", lambda: observer.arm.in_control)
        rig.starter.processes["kinova_bridge"].terminate()
        rig.starter.processes["kinova_bridge"].wait(20)
        assert motion_controller(rig) == ["joint_trajectory_controller"]
        assert "Traceback" not in rig.log


def test_the_classifier_serves_a_whole_take_and_survives_bad_requests(domain, profile_path):
    with Observer(domain) as observer, Starter(plan("sim", {"profile": str(profile_path)}).only("classifier"), {}):
        client = observer.node.create_client(ClassifyGesture, "classify_gesture")
        take = performance(["flexion"])[180:480]

        def ask(samples, rate_hz=200.0, **more):
            request = ClassifyGesture.Request(emg=messages.to_emg(EmgBlock(0, samples, rate_hz)), **more)
            answer = observer.ask(client, request, 30)
            return answer.label, bool(answer.error)

        bad = [ask(take[:0]), ask(take[:5]), ask(take[:, :3]), ask(take, 0.0), ask(take * np.nan), ask(take, onset=999)]
        assert bad == [("unknown", True)] * 6
        assert ask(take) == ("flexion", False)


@pytest.mark.parametrize("live", [True, False])
def test_servo_gets_si_in_the_base_frame_from_live_signals_only(domain, live):
    """The test stands for the mapper, and for a real robot's joint states."""
    with Observer(domain) as observer, Starter(plan("teleop", {"side": "robot", "output": "servo"}), {}):
        node, sent = observer.node, []
        observer.listen(TwistStamped, "servo_node/delta_twist_cmds", sent.append)
        joints = JointState(name=[f"joint_{n}" for n in range(1, 8)], position=list(map(float, ARMS["gen3_7dof"].home)))
        state, twist = TeleopState(live=live), TwistStamped()
        twist.header.frame_id, twist.twist.linear.x, twist.twist.angular.x = "base_link", 0.05, 0.1
        pairs = [("joint_states", joints), ("teleop_state", state), ("cmd_twist", twist)]
        publishers = [(node.create_publisher(type(message), topic, 1), message) for topic, message in pairs]

        def publish():
            state.armed = bool(observer.arm) and not observer.arm.stop_reason
            for publisher, message in publishers:
                message.header.stamp = node.get_clock().now().to_msg()
                publisher.publish(message)

        node.create_timer(0.02, publish)
        if live:
            assert observer.wait(30, lambda: sent and sent[-1].twist.linear.x == pytest.approx(0.05, abs=1e-4))
            assert observer.wait(30, lambda: sent[-1].twist.angular == twist.twist.angular)
            assert sent[-1].header.frame_id == "base_link"
        else:
            assert observer.wait(30, lambda: observer.arm and observer.arm.stop_reason == "replay_refused")
            observer.wait(1)
            assert all(message.twist == TwistStamped().twist for message in sent)


@pytest.mark.slow
def test_a_flood_of_joint_states_does_not_wake_the_bridge(domain):
    with Observer(domain) as observer, Starter(plan("teleop", {"side": "robot"}), {}) as starter:
        joints = observer.node.create_publisher(JointState, "joint_states", messages.STREAM)
        bridge = psutil.Process(starter.processes["kinova_bridge"].pid)
        assert observer.wait(30, lambda: observer.arm and joints.get_subscription_count())

        def wakings(rate_hz):
            """In one second."""
            before, until_s = bridge.num_ctx_switches().voluntary, time.monotonic() + 1
            while time.monotonic() < until_s:
                joints.publish(JointState(name=["other"], position=[0.0]))
                time.sleep(1 / rate_hz)
            return bridge.num_ctx_switches().voluntary - before

        flood, few = ([wakings(rate_hz) for _ in range(4)] for rate_hz in (1000, 50))
        assert np.median(flood) < np.median(few) + 100


def test_the_simulator_will_not_run_beside_another_robot(domain, tmp_path):
    graph = plan("sim", {}).only("arm_simulator")
    with open(tmp_path / "log", "w") as log, Observer(domain) as observer, Starter(graph, {}, log) as starter:
        observer.node.create_publisher(JointState, "joint_states", 1)
        assert starter.processes["arm_simulator"].wait(30) == 2
    [said] = (tmp_path / "log").read_text().splitlines()
    assert said.startswith("arm_simulator: another robot is publishing")


@pytest.mark.slow
def test_a_bridge_started_by_hand_reads_nested_obstacles_from_ros_itself(domain, tmp_path):
    text = "/**: {ros__parameters: {obstacles: {lamp: {shape: sphere, at: [0.5, 0.0, 0.9], radius: %s}}}}"
    command = [*program("kinova_arm", "kinova_bridge"), "--ros-args", "--params-file", tmp_path / "c.yaml"]
    (tmp_path / "c.yaml").write_text(text % 100)
    refused = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (refused.returncode, "lamp's radius must be from" in refused.stderr) == (2, True), refused.stderr
    (tmp_path / "c.yaml").write_text(text % 0.1)
    with Observer(domain) as observer, subprocess.Popen(command) as bridge:
        client = observer.node.create_client(GetParameters, "kinova_bridge/get_parameters")
        reply = observer.ask(client, GetParameters.Request(names=["obstacles"]), 30)
        bridge.terminate()
    assert json.loads(reply.values[0].string_value)["lamp"]["at"] == [0.5, 0, 0.9]
