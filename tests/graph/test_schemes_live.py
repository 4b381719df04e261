"""The direct scheme, assist, corrections, the switch and the menu, through the real nodes."""

import json
import signal

import numpy as np
import pytest
from gesture_msgs.msg import DriveState, Gesture, Steering
from gesture_msgs.srv import Named

from command_mapper.routines.file import Routine, Step, save_new_routine
from gesture_recognizer.profile.file import load_profile
from graph.page import Visitor
from graph.switch_user import SwitchUser, kept
from helpers import myoteleop
from teleop_bench.rig import Rig
from teleop_common import messages


@pytest.mark.slow
def test_with_a_switch_and_no_profile_the_menu_resets_a_fault_arms_and_runs_a_routine(tmp_path):
    with Rig(profile="", console="true", data_dir=str(tmp_path), personal_settings='{"seat_deg": 90}') as rig:
        observer, user = rig.observer, SwitchUser(rig)
        steerings, drives = kept(rig, Steering, "steering"), kept(rig, DriveState, "drive_state")
        use = observer.node.create_client(Named, "mapper/_use_settings")
        assert "no personal setting" in observer.ask(use, Named.Request(name='{"realtime": false}'), 40).message
        own = {"clutch": "switch", "switch_button": 1, "menu": True, "seat_deg": 180, "tilts": "pitch,yaw"}
        assert observer.ask(use, Named.Request(name=json.dumps(own))).success
        rig.arm()
        assert (steerings[-1].tilts[0], steerings[-1].wrist_gesture) == ("none", "")

        assert observer.call("arm_simulator/raise_fault")[0]
        rig.need("the fault", lambda: observer.teleop.stop_reason == "robot_fault")
        user.choose("Reset the robot's fault")
        rig.need("the reset", lambda: not observer.arm.stop_reason)
        user.choose("Arm")
        user.choose("Yes, arm")
        start_y = observer.arm.tool.position.y
        user.hold("the person's left", lambda: observer.arm.tool.position.y < start_y - 0.03, 30)
        assert b"\x03\x01\x01" in rig.myo.commands

        tool = observer.arm.tool
        here = np.array([*messages.xyz(tool.position), *messages.xyzw(tool.orientation), 0.0])
        step = Step("menu", np.array([here, here + 0.03 * np.eye(8)[2]]))
        save_new_routine(Routine("base_link", (step,)), tmp_path / "routines/rise.routine")
        user.choose("Routine: rise")
        rig.need("the routine", lambda: "Start step 1 of 1" in user.menus[-1].items)
        user.choose("Start step 1 of 1")
        rig.need("its end", lambda: (drives[-1].phase, drives[-1].step) == ("", 1))
        assert observer.arm.tool.position.z == pytest.approx(here[2] + 0.03, abs=0.006)

        user.timer.cancel()
        rig.need(
            "the silence", lambda: (observer.teleop.armed, observer.teleop.stop_reason) == (False, "switch_silent")
        )
        assert observer.ask(use, Named.Request(name="{}")).success
        rig.need("the launch's own", lambda: steerings[-1].tilts[0] == "roll" and not user.menus[-1].prompt)
        assert "the routine rise is finished" in rig.log and "Traceback" not in rig.log


@pytest.mark.slow
def test_the_demo_lifts_the_object_by_postures_with_assist_and_the_trial_says_so(domain, tmp_path):
    done = myoteleop("demo", "--headless", "--scheme", "direct", "--assist", "--bag", tmp_path / "b")
    assert done.returncode == 0 and "assist is ready" in done.stderr and "making the gesture" not in done.stderr
    [trial] = json.loads(myoteleop("evaluate", tmp_path / "b", "--json").stdout)["trials"]
    assert (trial["interface"], trial["completed"], trial["collisions"]) == ("assisted", True, 0)


@pytest.mark.slow
def test_a_correction_is_one_press_and_is_saved_only_once_the_arm_stands_still(browser, tmp_path):
    with Rig(console="true", data_dir=str(tmp_path)) as rig:
        observer, drives = rig.observer, []
        observer.node.create_subscription(DriveState, "drive_state", lambda m: drives.append(m), messages.KEPT_LATEST)
        bursts = kept(rig, Gesture, "_correctable")
        visitor = Visitor(browser, observer, lambda: rig.log)
        rig.arm()
        rig.myo.forearm.start_gesture("finger_gun")
        rig.need("half speed", lambda: observer.teleop.speed_scale < 1)
        observer.wait(0.5)
        assert bursts[-1].label == "finger_gun"
        rig.starter.processes["classifier"].send_signal(signal.SIGSTOP)  # Until the arm is moving.
        visitor.page.click("text=I did not mean that")
        rig.need("the undoing", lambda: observer.teleop.speed_scale == 1 and not bursts[-1].label)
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
