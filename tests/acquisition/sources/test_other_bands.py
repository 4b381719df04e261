"""Only the vendor's synthetic board is opened. The LSL source is tested in tests/graph, in a namespace."""

import math
import sys
from contextlib import closing

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.band.tilt import Tilt, band_axis
from emg_acquisition.capture import capture, wait_for_signal
from emg_acquisition.files.judging.motion_channels import find_motion
from emg_acquisition.orientation import Orienter
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.sources.mindrove import PacketCounter
from teleop_common.errors import InputError
from teleop_common.signals import Origin


@pytest.mark.filterwarnings("ignore:pkg_resources")
def test_mindroves_synthetic_board_gives_emg_and_a_fused_orientation():
    pytest.importorskip("mindrove")
    with closing(open_source(ArmbandSettings(source="mindrove", address="synthetic"))) as source:
        wait_for_signal(source)
        signal, health = capture(source, 1.3), source.health()
    assert (source.origin, signal.rate_hz, signal.samples.shape[1]) == (Origin.SYNTHETIC, 250, 16)
    assert (health.problem, health.lost_packets, health.battery_percent > 0) == ("", 0, True)
    assert math.hypot(*signal.orientation) == pytest.approx(1)


@pytest.mark.parametrize(("source", "package"), [("lsl", "pylsl"), ("mindrove", "mindrove")])
def test_a_missing_library_is_named_before_anything_starts(cli, monkeypatch, profile_path, source, package):
    monkeypatch.setitem(sys.modules, package, None)
    status, _, errors = cli("teleop", "--sim", "--source", source, "--address", "synthetic", "--profile", profile_path)
    assert status == 2 and f"pip install {package}" in errors


def test_lost_packets_show_in_a_counter_that_wraps_or_counts_in_twos():
    assert PacketCounter().missing(np.array([254.0, 255, 0, 3, 3, 4])).tolist() == [0, 0, 0, 2, 0, 0]
    assert PacketCounter().missing(np.array([10.0, 12, 18, 20])).tolist() == [0, 0, 2, 0]


def worn(turns_deg_s, bias_deg_s=(0, 0, 0)):
    """Rates and accelerations at 100 Hz of a trembling sensor that is rolled by 40 degrees and turns as given."""
    random, pose, rows = np.random.default_rng(0), Rotation.from_euler("x", 40, degrees=True), []
    for n, turn in enumerate(np.radians(turns_deg_s)):
        world = np.array([0.1 * math.sin(0.5 * n), 0.1 * math.cos(0.4 * n), turn])
        pose = Rotation.from_rotvec(world / 100) * pose
        rate, push = pose.inv().apply([world, [0, 0, 9.81]])
        rows.append([*rate + np.radians(bias_deg_s) + random.normal(0, 0.003, 3), *push + random.normal(0, 0.05, 3)])
    return np.array(rows)


def yaws(rows):
    pytest.importorskip("vqf")
    orienter = Orienter("x", 100.0)
    samples = [orienter.fused(part[:, :3], part[:, 3:], ()) for part in np.split(rows, len(rows) // 2)]
    tilt = Tilt(samples[100].orientation, 1)
    return [tilt.update(sample.orientation) or math.degrees(tilt.angles[2]) for sample in samples[100:]]


def test_a_gyros_bias_does_not_steer_during_a_long_hold_but_a_real_turn_does():
    bias = Rotation.from_euler("x", -40, degrees=True).apply([0, 0, 1.0])
    assert max(map(abs, yaws(worn([0] * 3200, bias)))) < 2  # Untreated, it would be 30.
    turned = yaws(worn([0] * 300 + [20] * 100 + [0] * 500 + [-10] * 200 + [0] * 200, bias))
    assert (turned[300], turned[-1]) == pytest.approx((20, 0), abs=2.5)


def test_a_frozen_sensor_looks_frozen():
    pytest.importorskip("vqf")
    orienter, row = Orienter("x", 100.0), worn([30])
    assert len({orienter.fused(row[:, :3], row[:, 3:], ()) for _ in range(20)}) == 1


@pytest.mark.parametrize("axis", "xyz")
def test_any_axis_may_lie_along_the_forearm(axis):
    pose = Rotation.from_rotvec([0.3, -0.8, 0.5])
    sample = Orienter(axis).given(pose.as_quat(), np.zeros(3), pose.inv().apply([0, 0, 9.8]))
    assert band_axis(sample.orientation) == pytest.approx(pose.as_matrix()[:, "xyz".index(axis)])
    assert Rotation.from_quat(sample.orientation).apply(sample.acceleration) == pytest.approx([0, 0, 9.8])


def test_motion_is_found_by_its_labels_and_brought_to_si():
    labels = ["Quat W", "Quat X", "Quat Y", "Quat Z", "battery", "acc_x", "acc_y", "acc_z", "GyroX", "GyroY", "GyroZ"]
    row = np.array([[0.8, 0.6, 0, 0, 90, 0, 0, 1, 180, 0, 0]])
    sample = find_motion("m", labels, [""] * 11, row, np.zeros(1)).newest(Orienter("x"), row, np.zeros(1))
    assert (sample.orientation, sample.angular_velocity[0]) == ((0.6, 0, 0, 0.8), math.pi)
    assert sample.acceleration[2] == pytest.approx(9.81, abs=0.01)
    with pytest.raises(InputError, match="'m' has no motion"):
        find_motion("m", [""] * 3, [""] * 3, row[:, :3], np.zeros(1))
