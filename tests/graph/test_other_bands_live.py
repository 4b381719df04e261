"""LSL announces itself on every interface, so its tests run in a network namespace that has only loopback."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gesture_msgs.msg import Emg
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu

from bringup.doctor.band import check_imu_topic
from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from helpers import slow
from teleop_common import messages
from teleop_common.signals import ImuSample


@pytest.mark.parametrize(
    "scenario",
    [
        slow("sixteen_raw_channels_drive_change_mode_and_stop"),
        slow("record_and_doctor"),
        slow("the_latency_is_measured"),
        slow("a_streams_rate_is_measured_and_an_envelope_is_named"),
        "streams_are_chosen_and_named",
    ],
)
def test_lsl(scenario, monkeypatch):
    if not shutil.which("ip") or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("needs root and iproute2, for a network namespace")
    script = Path(__file__).with_name("lsl_scenarios.py")
    monkeypatch.setenv("PYTHONPATH", str(script.parents[1]), prepend=os.pathsep)
    command = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, script, scenario]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr[-3000:]


def test_mindroves_generator_is_no_live_person_and_another_nodes_imu_takes_the_bands_place(domain):
    pytest.importorskip("mindrove")
    graph = plan("teleop", {"source": "mindrove", "address": "synthetic", "imu_topic": "/wrist/data"})
    emg, imu, random = [], [], np.random.default_rng(0)
    with Observer(domain) as observer, Starter(graph.only("armband"), {}, None):
        observer.listen(Emg, "emg", emg.append)
        observer.listen(Imu, "imu", imu.append)
        publisher = observer.node.create_publisher(Imu, "/wrist/data", messages.EVENTS)

        def send():
            message = Imu(orientation_covariance=[-1.0] * 9)
            message.header.stamp = observer.node.get_clock().now().to_msg()
            messages.fill(message.linear_acceleration, random.normal([0, 9.8, 0], 0.02))
            publisher.publish(message)

        observer.node.create_timer(0.01, send)
        assert observer.wait(30, lambda: len(imu) > 20 and len(emg) > 20)
    assert {(m.origin, m.rate_hz, m.channels) for m in emg} == {(Emg.ORIGIN_SYNTHETIC, 250, 16)}
    assert all(abs(m.linear_acceleration.y - 9.8) < 0.2 for m in imu)
    assert np.abs(messages.xyzw(imu[-1].orientation)) == pytest.approx([0.707, 0, 0, 0.707], abs=0.02)


@pytest.mark.slow
def test_doctor_names_an_imu_topic_whose_quaternion_or_units_are_not_the_messages(domain):
    pose = Rotation.from_rotvec([0.3, -0.4, 0.2])
    up = pose.inv().apply([0, 0, 1])
    samples = {
        "right": ImuSample(pose.as_quat(), (0, 0, 0), 9.8 * up),
        "w_first": ImuSample(np.roll(pose.as_quat(), 1), (0, 0, 0), 9.8 * up),
        "in_g": ImuSample(pose.as_quat(), (0, 0, 0), up),
    }
    with Observer(domain) as observer:
        publishers = {topic: observer.node.create_publisher(Imu, topic, messages.EVENTS) for topic in samples}

        def send():
            for topic, sample in samples.items():
                publishers[topic].publish(messages.to_imu(sample, 1.0, ""))

        observer.node.create_timer(0.01, send)
        right, w_first, in_g = ([each.state for each in check_imu_topic(topic, observer)][1:] for topic in samples)
    assert right == [] and len(w_first) == len(in_g) == 1
    assert "w in the field x" in w_first[0] and "in g" in in_g[0]
