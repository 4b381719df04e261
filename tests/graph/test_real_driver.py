"""The nodes beside Kinova's own driver and the real controller manager.

The driver needs an arm, so these run only where it has been built over an imitation of Kinova's API, which
MYOTELEOP_IMITATED_KORTEX=1 declares. It is given the loopback address, so no real arm can be reached.
"""

import math
import os
import signal
import time

import numpy as np
import pytest
from sensor_msgs.msg import JointState

from arm_control.kinematics import posture_of
from arm_control.settings import BridgeSettings
from bringup.graph import plan
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from teleop_bench.rig import Rig
from teleop_bench.safety import FAULTS, TARGET_M, inject
from teleop_bench.track import Track
from teleop_common import messages
from teleop_simulation.band.radio import RadioMyo, end_to_end, read_arrivals
from teleop_simulation.person.spliced import Person, SplicedForearm

pytestmark = pytest.mark.skipif(
    not os.environ.get("MYOTELEOP_IMITATED_KORTEX"), reason="no kortex_driver over an imitated arm is installed"
)
ROBOT = BridgeSettings()


class RealRig(Rig):
    def __init__(self, **options):
        super().__init__(namespace="", robot_ip="127.0.0.1", **options)

    def _plan(self, words):
        return plan("teleop", words)

    def track_tool(self):
        if not self._track:
            self._track, self._tracked_s = Track(), 0.0
            self.observer.node.create_subscription(JointState, "joint_states", self._on_joints, messages.READ_LATEST)
        return self._track

    def _on_joints(self, message):
        if time.monotonic() - self._tracked_s > 0.01:
            self._tracked_s, joints = time.monotonic(), dict(zip(message.name, message.position, strict=True))
            self.fingers = joints[ROBOT.gripper_joint]
            self.tool = posture_of(ROBOT.arm, np.array([joints[name] for name in ROBOT.joint_names])).tool[:3, 3]
            self._track.note(self.tool)


class TestOnOneGraph:
    @pytest.fixture(scope="class")
    @staticmethod
    def rig():
        with RealRig() as rig:
            yield rig
            assert "Traceback" not in rig.log

    @pytest.mark.parametrize(
        "fault",
        [f for f in FAULTS if f.blocked or f.name in ("stop_requested", "SIGKILL_kinova_bridge")],
        ids=lambda f: f.name,
    )
    def test_the_arm_stands_even_when_the_driver_passes_no_zero_on(self, rig, fault):
        outcome = inject(rig, fault)
        print(fault.name, outcome)
        assert math.isfinite(outcome.time_to_stand_s) and outcome.named and outcome.stayed, rig.log[-3000:]
        assert outcome.travel_m < 2 * TARGET_M  # The target itself is the benchmark's to judge.


def test_ctrl_c_ends_a_runaway_before_the_driver_goes():
    with RealRig() as rig:
        track = rig.track_tool()
        rig.drive()
        rig.observer.wait(0.5)
        rig.block_writes()
        began_s = time.monotonic()
        for process in rig.starter.processes.values():
            process.send_signal(signal.SIGINT)
        rig.observer.wait(2.0)
        print(stop := track.stop_after(began_s))
        assert math.isfinite(stop[0]) and stop[1] > 0.02, rig.log[-3000:]


def test_a_real_persons_emg_moves_the_arm_and_its_gripper(shared, real_holds, tmp_path):
    person = Person(real_holds["p02"])
    save_profile(train(person.takes()).profile, tmp_path / "profile")
    forearm, arrivals = SplicedForearm(person), read_arrivals(shared / "data/arrivals.npz")
    with RealRig(myo=RadioMyo(end_to_end(arrivals.values()), forearm), profile=str(tmp_path / "profile")) as rig:
        observer, track = rig.observer, rig.track_tool()

        def hold(tilt, until):
            forearm.squeezing = True
            rig.need("the clutch", lambda: observer.teleop.clutch_engaged)
            observer.wait(0.1)
            forearm.wanted_tilt = np.radians(tilt)
            rig.need("the motion", until, 4.0)
            forearm.squeezing = False
            rig.need("the hold's end", lambda: math.isfinite(forearm.holds[-1][1]))
            observer.wait(2.5)
            print(stop := track.stop_after(forearm.holds[-1][1]))
            assert math.isfinite(stop[0]) and observer.teleop.armed, rig.log[-3000:]

        rig.arm()
        rig.need("control", lambda: observer.arm.in_control)
        start = rig.tool
        hold((0, 0, 32), lambda: rig.tool[1] > start[1] + 0.1)
        hold((0, -32, 0), lambda: rig.tool[2] > start[2] + 0.1)
        forearm.start_gesture("snap")
        rig.need("the change of mode", lambda: observer.teleop.mode == "finger", 6.0)
        observer.wait(1.0)
        hold((32, 0, 0), lambda: rig.fingers > 0.5)
        assert abs(rig.tool[0] - start[0]) < 0.02
