"""A recorded run, replayed unchanged, does what the run did. The operator is synthetic, and the nodes are real."""

import json
import os
import random
from itertools import groupby

import numpy as np
import pytest
from gesture_msgs.msg import Assistance, DriveState, Jog
from gesture_msgs.srv import Named

from command_mapper.routines.file import Routine, Step, save_new_routine
from emg_acquisition.files.bag_storage import BagStorage
from graph.switch_user import SwitchUser, kept
from helpers import myoteleop
from offline_evaluation.runs.rerun.recorded import read_recorded
from offline_evaluation.runs.rerun.setup import Setup
from offline_evaluation.runs.rerun.what_if import changes
from teleop_bench.rig import Rig
from teleop_common import messages

pytestmark = pytest.mark.slow

WAKE = ("finger_gun", "flexion", "finger_gun")
DEEDS = ("gesture", "set_mode", "stop_in_motion", "jog", "go_home", "change_settings")
# With so little memory, a saved minute begins in the midst of the run.
CONFIG = f"""
mapper: {{ros__parameters: {{band_direction: wrist, wake_sequence: "{",".join(WAKE)}"}}}}
recorder: {{ros__parameters: {{last_minute_mb: 1}}}}
"""
# Each seed gives another order of what is done. MYOTELEOP_REPLAY_SEEDS=1,2,3 tries more of them.
SEEDS = [int(word) for word in os.environ.get("MYOTELEOP_REPLAY_SEEDS", "0").split(",")]


class Operator:
    """Does things to a running graph. Whether the graph takes each is left to it, since a replay must do likewise."""

    def __init__(self, rig, seed):
        self.rig, self.observer, self.forearm, self.chance = rig, rig.observer, rig.myo.forearm, random.Random(seed)
        self._jog = self.observer.node.create_publisher(Jog, "jog", messages.EVENTS)

    def ask(self, service, name=""):
        client = self.observer.node.create_client(Named, service)
        return self.observer.ask(client, Named.Request(name=str(name)), 20).message

    def gesture(self, label="snap"):
        self.forearm.start_gesture(label)
        self.observer.wait(1.9)

    def wake(self):
        armed = self.observer.teleop.armed
        self.observer.wait(1.0)  # A gesture straight after a hold is taken for the opening of the hand.
        for label in WAKE:
            self.gesture(label)
        self.rig.need("the wake sequence's effect", lambda: self.observer.teleop.armed != armed)

    def hold(self):
        self.forearm.squeezing = True
        self.observer.wait(0.6)
        self.forearm.wanted_tilt = np.radians([self.chance.uniform(-30, 30) for _ in range(3)])
        self.observer.wait(0.8)

    def steer(self):
        self.hold()
        self.rig.relax()
        self.observer.wait(0.9)

    def set_mode(self):
        self.ask("set_mode", self.chance.choice(["wrist", "finger", "half"]))
        self.steer()
        self.ask("set_mode", "arm")

    def stop_in_motion(self):
        self.hold()
        self.observer.call("stop")
        self.observer.wait(0.5)
        self.rig.arm()

    def jog(self):
        self.ask("set_source", "jog")
        self.rig.arm()
        for pressed in [1.0] * 25 + [0.0] * 10:
            message = Jog(header=messages.header(self.observer.node.get_clock().now().nanoseconds * 1e-9, ""))
            message.direction.y = pressed
            self._jog.publish(message)
            self.observer.wait(0.03)
        self.ask("set_source", "armband")
        self.rig.arm()

    def go_home(self):
        self.observer.call("go_home")
        self.observer.wait(1.5)
        self.observer.call("disarm")
        self.observer.wait(0.5)
        self.rig.arm()

    def change_settings(self):
        self.ask("mapper/_use_settings", '{"seat_deg": 90.0}')
        self.rig.arm()
        self.steer()


def states(bag):
    """Each with its start and end, counted from the first arming."""
    told = [(time_s, (m.armed, m.mode, m.speed_scale)) for time_s, m in BagStorage(bag).messages("/teleop_state")]
    armed_s = next(time_s for time_s, (armed, _, _) in told if armed)
    runs = ((state, [time_s - armed_s for time_s, _ in run]) for state, run in groupby(told, lambda each: each[1]))
    return [(state, times_s[0], times_s[-1]) for state, times_s in runs]


def unmatched(ours, theirs):
    """Our states of half a second or more that the other run was not in at that time. Briefer ones are only timing."""
    lasting = [(state, start_s, end_s) for state, start_s, end_s in ours if end_s - start_s > 0.5]
    assert len(lasting) > 6
    return [
        (state, a) for state, a, b in lasting if not any(state == other and c < b and a < d for other, c, d in theirs)
    ]


def last_place(bag):
    *_, (_, state) = BagStorage(bag).messages("/arm_state")
    return messages.xyz(state.tool.position)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_replayed_unchanged_shows_no_difference(seed, domain, tmp_path, profile_path):
    run, again, config = tmp_path / "run", tmp_path / "again", tmp_path / "c.yaml"
    config.write_text(CONFIG)
    with Rig(bag=str(run), last_minute="true", config=str(config), profile=str(profile_path)) as rig:
        operator, observer = Operator(rig, seed), rig.observer
        assert observer.settle(["recorder", "classifier", "segmenter", "mapper", "kinova_bridge"], 40)
        rig.need("a graph that may be armed", lambda: observer.teleop and observer.teleop.stop_reason == "disarmed")
        operator.wake()
        for deed in operator.chance.sample(DEEDS, len(DEEDS)):
            getattr(operator, deed)()
            operator.ask("save_last_minute", tmp_path / f"after-{deed}")
        operator.wake()
        operator.gesture()
        operator.steer()
        assert observer.call("stop_recording", 20)[0]

    for bag in (run, *(tmp_path / f"after-{deed}" for deed in DEEDS)):
        found = changes(Setup(read_recorded(bag)))
        assert (found["events"], found["commands"]) == ([], []), bag
    assert changes(Setup(read_recorded(run), told={"linear_speed": 0.02}))["commands"]

    replayed = myoteleop("replay", run, "--bag", again)
    assert replayed.returncode == 0 and "0 events and 0 spans" in replayed.stderr, replayed.stderr
    assert unmatched(states(run), states(again)) == unmatched(states(again), states(run)) == []
    assert last_place(again) == pytest.approx(last_place(run), abs=0.02)


def test_a_run_with_a_routine_assist_a_switch_and_the_menu_is_rerun_with_no_difference(tmp_path, profile_path):
    run, data, goals = tmp_path / "run", tmp_path / "data", []
    with Rig(last_minute="true", profile=str(profile_path), data_dir=str(data)) as rig:
        operator, observer, drives = Operator(rig, 0), rig.observer, kept(rig, DriveState, "drive_state")
        assert observer.settle(["recorder", "classifier", "segmenter", "mapper", "kinova_bridge"], 40)
        rig.arm()
        tool = observer.arm.tool
        low = np.array([*messages.xyz(tool.position), *messages.xyzw(tool.orientation), 0.0])
        high = low + 0.06 * np.eye(8)[2]
        steps = Step("snap", np.array([low, high])), Step("flexion", np.array([high, low + 0.06 * np.eye(8)[1]]))
        save_new_routine(Routine("base_link", steps), data / "routines/hop.routine")
        observer.wait(1.0)
        operator.ask("start_recording", run)  # The first gesture then comes before a replay heeds any.
        assert operator.ask("run_routine", "hop") == "waiting for snap"
        operator.gesture("snap")
        rig.need("the first step", lambda: drives[-1].step == 1)
        operator.gesture("flexion")
        rig.need("the second step", lambda: drives[-1].step == 2)

        observer.listen(Assistance, "assistance", lambda message: goals.extend(message.goals))
        operator.ask("set_assist", "on")
        rig.need("a goal for assist", lambda: goals)
        operator.forearm.squeezing = True
        observer.wait(0.6)
        operator.forearm.wanted_tilt = np.radians([0, 30, -10])
        observer.wait(1.5)
        rig.relax()
        observer.wait(0.9)
        operator.ask("set_assist", "off")

        user = SwitchUser(rig)
        operator.ask("mapper/_use_settings", json.dumps({"clutch": "switch", "switch_button": 1, "menu": True}))
        observer.wait(0.3)
        rig.need("the switch", lambda: observer.teleop.stop_reason == "disarmed")
        for choice in ("Arm", "Yes, arm", "Half speed"):
            user.choose(choice)
        start_y = observer.arm.tool.position.y
        user.hold("the motion", lambda: observer.arm.tool.position.y < start_y - 0.05, -30)
        assert observer.call("stop_recording", 20)[0]

    found = changes(Setup(read_recorded(run)))
    assert (found["events"], found["commands"]) == ([], [])
    assert changes(Setup(read_recorded(run), told={"linear_speed": 0.02}))["commands"]
