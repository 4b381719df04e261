"""The recorder in a whole graph: what a bag holds, a camera, the last minute, and a recorder in trouble."""

import hashlib
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from gesture_msgs.srv import Named
from sensor_msgs.msg import CompressedImage, Image, Joy
from std_msgs.msg import Float64

from emg_acquisition.files.bag_storage import BagStorage
from helpers import read_info
from teleop_bench.rig import Rig
from teleop_common import messages
from teleop_common.run_info import copy_in, info_from

pytestmark = pytest.mark.slow


def ask(rig, service, name=""):
    client = rig.observer.node.create_client(Named, service)
    reply = rig.observer.ask(client, Named.Request(name=str(name)), 40)
    return reply.success, reply.message


def on(bag, topic):
    return [message for _, message in BagStorage(bag).messages(topic)]


def test_bags_hold_what_happened_and_the_run_never_waits_for_the_recorder(domain, tmp_path, profile_path):
    bag, pixels = tmp_path / "b", np.random.default_rng(0).bytes(640 * 480 * 3)
    with Rig(last_minute="true", record_topics="image,image/jpeg,force", profile=str(profile_path)) as rig:
        node = rig.observer.node
        sent = {
            "image": Image(height=480, width=640, encoding="rgb8", step=1920, data=pixels),
            "image/jpeg": CompressedImage(format="jpeg", data=b"\xff\xd8"),
            "force": Float64(data=2.5),
            "joy": Joy(buttons=[1]),
        }
        publishers = {topic: node.create_publisher(type(sent[topic]), topic, messages.EVENTS) for topic in sent}
        rig.need("the recorder", lambda: all(each.get_subscription_count() for each in publishers.values()))
        rig.arm()
        assert rig.observer.settle(["recorder"], 40)
        assert not node.count_subscribers(node.resolve_topic_name("hold"))
        assert ask(rig, "mapper/_use_settings", '{"seat_deg": 0.5}')[0]
        assert rig.observer.call("stop_recording", 20) == (False, "it is not recording")
        assert not ask(rig, "start_recording", profile_path / "b")[0]

        assert ask(rig, "start_recording", bag) == (True, str(bag))
        assert "already recording" in ask(rig, "start_recording")[1]
        for topic, publisher in publishers.items():
            publisher.publish(sent[topic])
        rig.drive()
        assert publishers["image"].wait_for_all_acked()
        assert rig.observer.call("stop", 20)[0] and not ask(rig, "set_mode", "sideways")[0]
        other = Path(shutil.copy(profile_path, tmp_path / "other"))
        other.write_bytes(other.read_bytes() + b"\0")
        assert ask(rig, "mapper/load_profile", other)[0]
        rig.observer.wait(1.0)
        assert rig.observer.call("stop_recording", 40) == (True, str(bag))
        other_bytes = other.read_bytes()
        other.unlink()
        saved, minute = ask(rig, "save_last_minute")
        assert saved and "_use_settings" in str([call.service for call in on(Path(minute), "/calls")])
        assert copy_in(Path(minute), hashlib.sha256(other_bytes).hexdigest()).read_bytes() == other_bytes

        assert ask(rig, "start_recording", tmp_path / "frozen")[0]
        rig.starter.processes["recorder"].send_signal(signal.SIGSTOP)  # As a stalled disk would leave it.
        rig.drive()
        assert rig.observer.call("stop", 20)[0]
        rig.need("the stop", lambda: not rig.moving)
        rig.starter.processes["recorder"].kill()
        rig.drive()
        assert rig.starter.outcome() is None

    info, last = read_info(bag), info_from(on(bag, "/run_info")[-1].data)
    assert info.parameters["mapper"]["seat_deg"] == 0.5 and info.robot == "gen3_7dof" and info.release
    assert {"armband", "segmenter", "classifier", "watchdog", "arm_simulator"} < set(info.parameters)
    assert copy_in(bag, info.profile_sha256).read_bytes() == profile_path.read_bytes()
    assert copy_in(bag, last.profile_sha256).read_bytes() == other_bytes
    calls = {(call.node, call.service, call.argument, call.success) for call in on(bag, "/calls")}
    assert calls > {("kinova_bridge", "stop", "", True), ("mapper", "set_mode", "sideways", False)}
    assert on(bag, "/image")[0].data.tobytes() == pixels and on(bag, "/image/jpeg")[0].format == "jpeg"
    assert on(bag, "/recorded/force")[0].data == 2.5 and on(bag, "/recorded/stops")[-1].data == "stop_requested"
    assert any(motion.twist.linear.y for motion in on(bag, "/sent_motion"))
    types = BagStorage(bag).types
    assert {"/diagnostics", "/hold", "/menu", "/steering", "/recorded/joy", "/recorded/goals"} < set(types)
    assert not {"/joy", "/goals", "/force", "/_stops"} & set(types)
