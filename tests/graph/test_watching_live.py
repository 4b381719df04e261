"""The watch on the arm, and what may not hold the control loop up, through real processes."""

import json
import time

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Pose, PoseArray
from gesture_msgs.msg import Assistance
from gesture_msgs.srv import Named
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState

from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from kinova_arm.models import ARMS
from teleop_bench.rig import Rig
from teleop_common import messages

LONG_BUZZ = b"\x03\x01\x03"


def named(observer, service, name):
    return observer.ask(observer.node.create_client(Named, service), Named.Request(name=str(name)), 30)


class TestOnOneGraph:
    @pytest.fixture(scope="class")
    @staticmethod
    def rig(tmp_path_factory):
        balls = {f"ball{n}": {"shape": "sphere", "at": [-3, n / 50, 1], "radius": 0.01} for n in range(96)}
        config = {"/**": {"ros__parameters": {"band_direction": "wrist", "obstacles": balls}}}
        (path := tmp_path_factory.mktemp("config") / "c.yaml").write_text(json.dumps(config))
        with Rig(config=str(path), spawn_delay_s="6") as rig:
            yield rig
            assert "Traceback" not in rig.log

    def test_it_waits_for_a_late_trajectory_controller(self, rig):
        rig.need("the reason", lambda: rig.observer.arm and rig.observer.arm.stop_reason == "controllers_starting")
        rig.drive()
        rig.relax()
        assert rig.switch(["joint_trajectory_controller"], ["twist_controller"])

    def test_a_scene_that_the_guard_could_not_take_is_not_loaded(self, rig):
        rig.arm()
        rig.observer.wait(1.0)
        refusal = named(rig.observer, "load_scene", "shelf")
        assert (refusal.success, "the guard takes 100 obstacles" in refusal.message) == (False, True)

    @pytest.mark.slow
    def test_a_long_routine_is_read_while_the_arm_drives_on(self, rig, tmp_path):
        rig.drive()
        rig.relax()
        rig.observer.wait(1.0)
        here = [*messages.xyz(rig.observer.arm.tool.position), *messages.xyzw(rig.observer.arm.tool.orientation), 0]
        steps = [{"gesture": "snap", "path": np.round([here] * 20_000, 5).tolist()}] * 10
        content = {"format": "myoteleop-routine", "version": 1, "frame": "base_link", "steps": steps}
        (path := tmp_path / "long.routine").write_text(json.dumps(content))
        assert path.stat().st_size > 13e6
        rig.arm()
        assert named(rig.observer, "run_routine", path).message == "waiting for snap"
        rig.need("the routine", lambda: rig.observer.teleop.stop_reason == "routine_waiting", 2)
        assert rig.observer.call("cancel_routine")[0]

        rig.arm()
        client = rig.observer.node.create_client(Named, "run_routine")
        rig.need("the service", client.service_is_ready)
        reading = client.call_async(Named.Request(name=str(path)))
        rig.observer.wait(0.2)
        rig.observer.call("cancel_routine")
        rig.need("the reply", reading.done)
        assert "a stop came while it was being read" in reading.result().message

    def test_ten_thousand_goals_are_refused_unread(self, rig):
        observer, said = rig.observer, []
        observer.listen(Assistance, "assistance", lambda message: said.append(message.problem))
        goals = observer.node.create_publisher(PoseArray, "goals", messages.LATEST)
        data = serialize_message(PoseArray(poses=[Pose()] * 10_000))
        rig.arm()
        assert named(observer, "set_assist", "on").success
        rig.need(
            "the refusal", lambda: goals.publish(data) or observer.wait(0.05) or "there are more than 100 goals" in said
        )
        assert observer.teleop.armed and named(observer, "set_assist", "off").success

    def test_an_arm_that_was_only_just_told_to_move_is_not_said_to_have_stopped(self, rig):
        rig.observer.wait(0.5)
        rig.drive()  # This returns at the first twist, before any joint state can show it.
        assert rig.observer.call("stop") == (True, "stopping")

    @pytest.mark.parametrize("bridge_dies", [False, True])
    def test_everything_shouts_while_nothing_can_stop_the_arm(self, rig, bridge_dies):
        observer, errors = rig.observer, set()

        def on_diagnostics(message):
            grave = (s for s in message.status if s.level == DiagnosticStatus.ERROR and "EMERGENCY STOP" in s.message)
            errors.update(status.name.rpartition("/")[2] for status in grave)

        observer.listen(DiagnosticArray, "/diagnostics", on_diagnostics)
        for service in ("toggle_deafness", "raise_fault"):
            observer.client(f"arm_simulator/{service}")
        rig.drive()
        start = observer.arm.tool.position.y
        rig.need("the arm's own motion", lambda: abs(observer.arm.tool.position.y - start) > 0.003)
        assert observer.call("arm_simulator/toggle_deafness")[0]
        said, buzzes = len(rig.log), rig.myo.commands.count(LONG_BUZZ)
        if bridge_dies:
            rig.starter.processes["kinova_bridge"].kill()
        else:
            assert observer.call("stop") == (True, "stopping")
        rig.need("the alarm", lambda: errors >= {"mapper", "watchdog" if bridge_dies else "kinova_bridge"}, 5)
        rig.need("the band", lambda: rig.myo.commands.count(LONG_BUZZ) >= buzzes + 3, 5)
        assert observer.teleop.stop_reason == "runaway"
        assert "PRESS THE EMERGENCY STOP" in rig.log[said:] and "stopped" not in rig.log[said:]

        assert observer.call("arm_simulator/raise_fault")[0] and observer.call("arm_simulator/toggle_deafness")[0]
        rig.need("the end of the alarm", lambda: observer.teleop.stop_reason != "runaway", 5)
        if bridge_dies:
            rig.starter.start("kinova_bridge")
        rig.need("the reset", lambda: observer.call("reset_fault")[0] or observer.wait(0.2))
        rig.need("a still arm", lambda: observer.call("stop") == (True, "stopped"))
        assert named(observer, "load_scene", "").success

    def test_the_parameters_that_ros_reports_are_taken_as_a_parameter_file(self, rig, tmp_path):
        """In the form of `ros2 param dump`."""
        observer, dump = rig.observer, {}
        for node in ("armband", "mapper", "kinova_bridge", "watchdog", "classifier"):
            lister = observer.node.create_client(ListParameters, f"{node}/list_parameters")
            names = observer.ask(lister, ListParameters.Request(), 10).result.names
            getter = observer.node.create_client(GetParameters, f"{node}/get_parameters")
            values = map(parameter_value_to_python, observer.ask(getter, GetParameters.Request(names=names), 10).values)
            dump[f"{observer.node.get_namespace()}/{node}"] = {"ros__parameters": dict(zip(names, values, strict=True))}
        (tmp_path / "dump.yaml").write_text(yaml.dump(dump))
        for node in plan("teleop", {"config": str(tmp_path / "dump.yaml"), "console": "false"}).nodes:
            taken = yaml.safe_load(node.parameter_file.read_text())["/**"]["ros__parameters"]
            dumped = dump.get(f"{observer.node.get_namespace()}/{node.name}", {"ros__parameters": taken})
            assert taken.items() <= dumped["ros__parameters"].items()
            assert set(dumped["ros__parameters"]) - set(taken) <= {"start_type_description_service"}


@pytest.mark.slow
def test_a_stop_that_comes_before_the_mapper_has_even_started_is_not_forgotten(domain, profile_path):
    graph = plan("sim", {"task": "none", "console": "false", "profile": str(profile_path), "arm_on_start": "true"})
    rest = graph.only(*(node.name for node in graph.nodes if node.name != "mapper"))
    with Observer(domain) as observer, Starter(rest, {}):
        with Starter(graph.only("mapper"), {}):
            assert observer.wait(40, lambda: observer.teleop and observer.teleop.armed)
        assert observer.call("stop", 10)[0]
        with Starter(graph.only("mapper"), {}):
            assert observer.wait(40, lambda: observer.teleop.stop_reason == "stop_requested")
            assert not observer.wait(2, lambda: observer.teleop.armed)
            assert observer.call("arm")[0]


def test_another_arms_joint_states_of_the_same_length_do_not_displace_ours(domain):
    with Observer(domain) as observer, Starter(plan("teleop", {"side": "robot", "output": "servo"}), {}):
        publisher = observer.node.create_publisher(JointState, "joint_states", messages.STREAM)
        home = list(map(float, ARMS["gen3_7dof"].home))

        def publish():
            for prefix in ("joint", *["other"] * 40):
                names = [f"{prefix}_{n}" for n in range(1, 8)]
                publisher.publish(JointState(header=messages.header(time.time(), ""), name=names, position=home))

        observer.node.create_timer(0.05, publish)
        assert observer.wait(30, lambda: observer.arm and observer.arm.stop_reason == "mapper_silent")
        assert not observer.wait(2, lambda: observer.arm.stop_reason == "joint_states_stale")
