"""Arms that are not a Kinova, and the output joints, through real processes."""

import math
import os
from pathlib import Path

import pytest
from gesture_msgs.msg import ArmLimit
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from arm.arms import toy_file, urdf_of
from arm.toy_arms import toy
from arm_control.kinematics import posture_of
from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from helpers import myoteleop, slow
from teleop_bench.rig import START_S, Rig
from teleop_bench.safety import faults_of, inject
from teleop_common import messages

OF_THE_OUTPUT = (
    "SIGKILL_bridge_and_watchdog",
    "SIGSTOP_kinova_bridge",
    "joint_states_stale",
    "blocked",
    "blocked_stop",
)


def stops_for(rig, name):
    fault = next(fault for fault in faults_of(rig.robot) if fault.name == name)
    outcome = inject(rig, fault)
    stopped = math.isfinite(outcome.time_to_zero_s + outcome.time_to_stand_s)
    assert stopped and outcome.named and outcome.stayed, (outcome, rig.log[-2000:])


class TestOnAnArmFromAUrdf:
    @pytest.fixture(scope="class")
    @staticmethod
    def rig(tmp_path_factory):
        with Rig(robot=toy_file(tmp_path_factory.mktemp("arm")), rviz="true") as rig:
            yield rig
            assert "Traceback" not in rig.log

    @pytest.mark.parametrize("name", [*OF_THE_OUTPUT[:2], *map(slow, OF_THE_OUTPUT[2:]), slow("robot_fault")])
    def test_a_fault_under_trajectories_brings_a_named_and_lasting_stop(self, rig, name):
        stops_for(rig, name)

    def test_the_limit_that_binds_is_published_as_data_and_as_the_released_text(self, rig):
        limits = []
        rig.observer.node.create_subscription(ArmLimit, "arm_limit", lambda m: limits.append(m), messages.KEPT_LATEST)
        rig.drive()
        rig.need("a limit", lambda: limits and limits[-1].kind and limits[-1].kind == rig.observer.arm.limit)
        assert limits[-1].header.frame_id == "foot"
        rig.relax()
        rig.need("its end", lambda: not limits[-1].kind)

    def test_rviz_is_given_its_capsules_in_its_own_base_frame(self, rig):
        drawn = []
        listening = rig.observer.node.create_subscription(MarkerArray, "markers", lambda m: drawn.append(m), 1)
        rig.need("the markers", lambda: drawn)
        rig.observer.node.destroy_subscription(listening)  # Decoding them all would starve the virtual band.
        frames = [marker.header.frame_id for marker in drawn[0].markers if marker.ns == "arm"]
        assert frames == ["foot"] * 3 * len(rig.robot.arm.capsules)

    @pytest.mark.slow
    def test_going_home_takes_it_to_the_arm_files_home(self, rig):
        rig.drive()
        rig.observer.wait(0.5)
        rig.arm()
        rig.need("going home", lambda: rig.observer.call("go_home")[0])
        rig.need("the start", lambda: rig.observer.arm.going_home)
        rig.need("the end", lambda: not rig.observer.arm.going_home)
        home = posture_of(rig.robot.arm, rig.robot.arm.home).tool[:3, 3]
        assert messages.xyz(rig.observer.arm.tool.position) == pytest.approx(home, abs=0.01)


@pytest.mark.slow
def test_a_kinova_under_trajectories_stops_for_the_faults_of_its_driver():
    with Rig(output="joints") as rig:
        for name in (*OF_THE_OUTPUT, "robot_fault"):
            stops_for(rig, name)


@pytest.mark.slow
def test_two_commands_lead_from_a_urdf_to_a_simulated_arm_that_lifts_the_object(domain, tmp_path):
    (tmp_path / "my robot.urdf").write_text(toy())
    described = myoteleop("describe", tmp_path / "my robot.urdf", "--tool", "tool", "-o", tmp_path / "arm.yaml")
    assert described.returncode == 0, described.stderr
    done = myoteleop("demo", "--headless", "--robot", tmp_path / "arm.yaml")
    assert done.returncode == 0 and "lifted the object" in done.stdout, done.stderr


@pytest.mark.slow
def test_the_synthetic_operator_lifts_the_object_with_an_so101(domain):
    done = myoteleop("demo", "--headless", "--robot", "so101", "--urdf", urdf_of("so101"))
    assert done.returncode == 0 and "lifted the object" in done.stdout, done.stderr


@pytest.mark.slow
def test_the_bridge_and_the_doctor_take_the_urdf_from_the_topic(domain, tmp_path):
    simulated = Path(toy_file(tmp_path))
    (bare := tmp_path / "bare.yaml").write_text(simulated.read_text().replace("urdf: toy.urdf\n", ""))
    words = {"namespace": "left", "console": "false"}
    arm = plan("sim", words | {"robot": str(simulated), "task": "none"}).only("arm_simulator")
    ours = plan("teleop", words | {"robot": str(bare), "side": "robot"})
    os.environ.update(ours.environment)
    with Observer(domain, "/left") as observer, Starter(arm, {}):
        description = observer.node.create_publisher(String, "robot_description", messages.KEPT_LATEST)
        description.publish(String(data=(tmp_path / "toy.urdf").read_text()))
        doctor = myoteleop("doctor", "--side", "robot", "--namespace", "left", "--robot", bare).stdout
        assert "ok      description: robot_description fits" in doctor and "have all 7 joints" in doctor, doctor
        assert "ok      gripper_controller/gripper_cmd" in doctor and "ok      joint_trajectory_controller" in doctor
        with Starter(ours, {}):
            assert observer.wait(START_S, lambda: observer.arm and observer.arm.stop_reason == "mapper_silent")
            assert observer.wait(START_S, lambda: observer.arm.tool.position.x > 0.2)
