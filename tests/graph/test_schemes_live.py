"""The direct scheme, assist and corrections, from the console through the real nodes."""

import json
import signal

import numpy as np
import pytest
from gesture_msgs.msg import DriveState

from gesture_recognizer.profile.file import load_profile
from graph.page import Visitor, chromium
from helpers import myoteleop
from teleop_bench.rig import Rig
from teleop_common import messages


@pytest.mark.slow
def test_the_demo_lifts_the_object_by_postures_with_assist_and_the_trial_says_so(domain, tmp_path):
    done = myoteleop("demo", "--headless", "--scheme", "direct", "--assist", "--bag", tmp_path / "b")
    assert done.returncode == 0 and "assist is ready" in done.stderr and "making the gesture" not in done.stderr
    [trial] = json.loads(myoteleop("evaluate", tmp_path / "b", "--json").stdout)["trials"]
    assert (trial["interface"], trial["completed"], trial["collisions"]) == ("assisted", True, 0)


@pytest.mark.slow
def test_a_correction_is_one_press_and_is_saved_only_once_the_arm_stands_still(tmp_path):
    with chromium() as browser, Rig(console="true", data_dir=str(tmp_path)) as rig:
        observer, drives = rig.observer, []
        observer.node.create_subscription(DriveState, "drive_state", lambda m: drives.append(m), messages.KEPT_LATEST)
        visitor = Visitor(browser, observer, lambda: rig.log)
        rig.arm()
        rig.myo.forearm.start_gesture("finger_gun")
        rig.need("half speed", lambda: observer.teleop.speed_scale < 1)
        observer.wait(0.5)
        rig.starter.processes["classifier"].send_signal(signal.SIGSTOP)  # Until the arm is moving.
        visitor.page.click("text=I did not mean that")
        rig.need("the undoing", lambda: observer.teleop.speed_scale == 1)
        rig.drive()
        rig.myo.forearm.wanted_tilt = np.array([0, 0, 0.2])
        rig.starter.processes["classifier"].send_signal(signal.SIGCONT)
        assert not observer.wait(4, lambda: list(tmp_path.glob("profiles/*")))
        rig.need("motion", lambda: rig.moving, 1)
        rig.relax()
        rig.need("the new profile", lambda: drives[-1].profile.endswith("profile-corrected.profile"))
        assert observer.teleop.armed and load_profile(drives[-1].profile).wearings[-1][-1].label == "everyday"

        visitor.page.click("[data-name=direct]")
        visitor.sees("#why", "needs two postures")
        visitor.page.click("#assist")
        visitor.sees("#assistance", "Assist waits")
        assert visitor.errors == []
