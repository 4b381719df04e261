"""Recording runs, what is made of the bags, and what rviz is given."""

import json
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import yaml
from gesture_msgs.msg import Emg, TeleopState
from mcap.reader import make_reader
from rclpy.serialization import deserialize_message
from rosbags.interfaces import QosDurability
from rosbags.rosbag2 import Reader
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

import myoteleop as library
from bringup.observer import Observer
from emg_acquisition.files.bag_storage import BagStorage
from helpers import ROOT, SCRIPT, myoteleop
from teleop_bench.rig import Rig
from teleop_common import messages

STATES = ("/run_info", "/drive_state", "/steering", "/menu", "/arm_limit", "/arm_standing", "/recorded/home")
LAYOUT = yaml.safe_load((ROOT / "src/bringup/config/teleop.rviz").read_text())["Visualization Manager"]


def test_the_demo_lifts_the_object_and_its_bag_is_standard_and_can_be_measured(domain, tmp_path, takes, profile_path):
    done = myoteleop("demo", "--headless", "--record", "--data-dir", tmp_path)
    assert done.returncode == 0 and not re.search("Traceback|_silent|_stale|stopped|shutdown", done.stderr), done.stderr
    assert all(word in done.stdout for word in ("synthetic operator lifted", *SCRIPT))
    [bag] = tmp_path.glob("trials/*")
    with Reader(bag) as reader:
        assert {"/emg", "/imu", "/gestures", "/arm_state"} <= set(reader.topics)
        assert not [topic for topic in reader.topics if "controller" in topic]
        offers = {connection.topic: connection.ext.offered_qos_profiles[0] for connection in reader.connections}
        latched = {topic: qos.depth for topic, qos in offers.items() if qos.durability == QosDurability.TRANSIENT_LOCAL}
        assert latched == {"/gestures": 50} | dict.fromkeys(STATES, 1)
    with open(next(bag.glob("*.mcap")), "rb") as file:
        _, _, first = next(make_reader(file, validate_crcs=True).iter_messages(["/emg"]))
    assert deserialize_message(first.data, Emg).origin == Emg.ORIGIN_REPLAY

    def evaluated(profile):
        done = myoteleop("evaluate", bag, "--profile", profile, "--json", "--html", tmp_path / "r.html")
        return json.loads(done.stdout)["trials"][0]

    same = evaluated(profile_path)
    assert (same["interface"], same["completed"], same["changes"]["events"]) == ("armband", True, [])
    assert (same["scene"], same["drops"], same["collisions"]) == ("go_and_pickup", 0, 0)
    assert same["move_s"] > 5 and same["state_change_s"] > 5 and 0.7 < same["path_efficiency"] <= 1
    assert (tmp_path / "r.html").read_text().count("<img") == 2
    swapped = {"snap": "flexion", "flexion": "snap"}
    library.save_profile(library.train(replace(t, label=swapped.get(t.label, t.label)) for t in takes), tmp_path / "p")
    changes = evaluated(tmp_path / "p")["changes"]
    assert {(e["recorded"]["label"], e["instead"]["label"]) for e in changes["events"]} == set(swapped.items())
    # Of a later gesture, since the first seconds are not compared if the recorder started after the band.
    assert any("finger" in c["recorded"] and "wrist" in c["instead"] for c in changes["commands"])


@pytest.mark.slow
def test_lis_four_step_fetch_on_the_simulated_arm(domain, tmp_path):
    (tmp_path / "c.yaml").write_text("synthetic_operator: {ros__parameters: {give_up_s: 45}}")
    done = myoteleop("demo", "--headless", "--fetch", "--config", tmp_path / "c.yaml")
    assert done.returncode == 0, done.stderr
    assert "finger_gun (1.00) ignored: the routine waits for snap" in done.stderr


@pytest.mark.slow
def test_rviz_gets_every_topic_frame_and_marker_of_its_layout_and_a_killed_recorder_keeps_its_bag(
    domain, tmp_path, profile_path
):
    with Rig(rviz="true", bag=str(tmp_path / "b")) as rig:
        arrays, frames = [], {}
        [shown] = [display for display in LAYOUT["Displays"] if "Topic" in display]
        rig.observer.listen(MarkerArray, shown["Topic"]["Value"], arrays.append)
        rig.observer.listen(TFMessage, "/tf", lambda m: frames.update({t.child_frame_id: t for t in m.transforms}))

        def latest(name):
            return next(
                (m for m in (arrays[-1].markers if arrays else []) if m.ns == name and m.action == Marker.ADD), None
            )

        assert rig.observer.settle(["recorder", "markers"], 40)
        rig.drive()
        rig.need("the velocity's arrow", lambda: latest("velocity") and "driving" in latest("status").text and frames)
        start, tip = (messages.xyz(point) for point in latest("velocity").points)
        assert abs(tip[1] - start[1]) > 0.9 * np.linalg.norm(tip - start)
        assert {marker.ns for marker in arrays[-1].markers} == set(shown["Namespaces"])
        named = {display.get("Reference Frame") for display in LAYOUT["Displays"]} | {
            m.header.frame_id for m in arrays[-1].markers
        }
        assert named - {None} == {*frames, LAYOUT["Global Options"]["Fixed Frame"]}
        assert {frame.header.frame_id for frame in frames.values()} == {LAYOUT["Global Options"]["Fixed Frame"]}
        rig.observer.call("stop")
        rig.need(
            "the reason",
            lambda: not rig.observer.teleop.armed and rig.observer.teleop.stop_reason in latest("status").text,
        )
        rig.observer.wait(3.0)  # A killed recorder loses what it has not yet fetched and flushed, up to 1.3 s.
        tool = messages.xyz(rig.observer.arm.tool.position)
        assert messages.xyz(frames["teleop_tool"].transform.translation) == pytest.approx(tool, abs=1e-6)
        ends = [messages.xyz(m.pose.position) for m in arrays[-1].markers if (m.ns, m.type) == ("arm", Marker.SPHERE)]
        ahead = (ends - tool) @ messages.pose_matrix(rig.observer.arm.tool)[:3, :3]
        left, right = (max(z for x, _, z in ahead if side * x > 0.03) for side in (1, -1))
        assert left == pytest.approx(right, abs=1e-3) and 0 < left < 0.045  # The fingertips, either side of the tool.
        assert messages.xyz(latest("object").pose.position) == pytest.approx([0.7, -0.2, 0.3], abs=1e-3)
        rig.starter.processes["recorder"].kill()

    recording, stamps = library.read(tmp_path / "b", skip_damaged=True), []
    length_s = sum(len(block.samples) for block in recording.blocks()) / 200
    assert length_s > 2
    states = [state for _, state in BagStorage(tmp_path / "b").messages("/teleop_state")]
    assert any(state.armed for state in states) and not any(state.live for state in states)
    command = ["myoteleop", "replay", tmp_path / "b", "--profile", profile_path, "--use-sim-time", "--skip-damaged"]
    with Observer(domain) as observer, subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as replay:
        observer.listen(TeleopState, "teleop_state", lambda m: m.clutch_engaged and stamps.append(messages.stamp_of(m)))
        assert observer.wait(90, lambda: replay.poll() is not None)
        said = replay.stderr.read()
    assert replay.returncode == 0 and "with this profile: 0 events" in said, said
    assert stamps and all(0 < stamp - recording.start_s < length_s + 2 for stamp in stamps)
