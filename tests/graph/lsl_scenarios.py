"""Run inside a network namespace that has only loopback: `lsl_scenarios.py SCENARIO`."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor as Pool
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import myoteleop
from helpers import eventually
from teleop_bench.rig import Rig
from teleop_simulation.band.amplifier import LslAmplifier, only_loopback
from teleop_simulation.person.forearm import Forearm

assert only_loopback()


def run(*words):
    return subprocess.run(["myoteleop", *map(str, words)], capture_output=True, text=True, timeout=100)


def sixteen_raw_channels_drive_change_mode_and_stop():
    with Rig(source="lsl") as rig:
        rig.arm()
        assert rig.observer.teleop.live
        rig.myo.forearm.start_gesture("flexion")
        rig.need("wrist mode", lambda: rig.observer.teleop.mode == "wrist", 5)
        rig.observer.wait(1.0)
        rig.drive()
        rig.band.unplug()
        rig.need("a stop", lambda: not rig.moving and not rig.observer.teleop.armed, 2)
        assert rig.observer.teleop.stop_reason.endswith("_silent")
        rig.band = LslAmplifier(rig.myo.forearm)
        rig.arm()
        rig.band.unplug()


def record_and_doctor():
    band = LslAmplifier(Forearm(1))
    with TemporaryDirectory() as folder:
        done = run("record", folder, "--source", "lsl", "--gestures", "snap", "--takes", 1, "--seconds", 0.6)
        assert done.returncode == 0, done.stderr
        takes = myoteleop.read_takes(Path(folder))
        assert {(take.rate_hz, take.samples.shape[1]) for take in takes} == {(2000, 16)}
        assert np.abs(np.diff(takes[0].samples, axis=0)).mean() < 50 < 1e6 < np.abs(takes[0].samples).mean()
    said = run("doctor", "--side", "operator", "--source", "lsl", "--motion-stream", "imu").stdout
    band.unplug()
    for line in ("link: LSL Bench amplifier", "conditioning: takes out offset, drift, hum at 50 Hz", "IMU rate"):
        assert f"ok      {line}" in said, said
    assert "electrode " not in said


OUTLETS = """
import pylsl, time
kinds = [("Left", "EMG", "myuid1"), ("Right", "EMG", "b"), ("MNE-LSL-Player", "eeg", "c")]
infos = [pylsl.StreamInfo(name, kind, 3, 100, source_id=source) for name, kind, source in kinds]
infos[0].set_channel_labels(["biceps", "Trigger", "triceps"])
outlets = list(map(pylsl.StreamOutlet, infos))
start_s = pylsl.local_clock()
for n in range(3000):
    time.sleep(max(0, start_s + n / 100 - pylsl.local_clock()))
    for outlet in outlets:
        value = n * (-1) ** n
        outlet.push_sample([value, 7, float("nan") if n % 20 == 0 else -value], start_s + n / 100)
"""


def streams_are_chosen_and_named():
    from emg_acquisition.settings import ArmbandSettings, open_source

    names = ("emg", "it's", "Left", "eeg")
    with subprocess.Popen([sys.executable, "-c", OUTLETS]) as outlets:
        several, none, left, played = (open_source(ArmbandSettings(source="lsl", stream=name)) for name in names)
        try:
            eventually(lambda: "several" in several.health().problem and "'Right'" in none.health().problem)
            eventually(lambda: not left.health().problem and not played.health().problem)
            time.sleep(0.6)
            assert (left.origin.name, played.origin.name, several.read(0)) == ("LIVE", "REPLAY", [])
            blocks = [block for _, block in left.read(0)]
            assert all(np.array_equal(block.samples[:, 0], -block.samples[:, 1]) for block in blocks)
            assert len({abs(block.samples[0, 0]) - block.first_index for block in blocks}) == 1
            assert left.health().malformed_packets
        finally:
            outlets.kill()
        eventually(lambda: left.health().problem)
    for source in (several, none, left, played):
        source.close()


# Each stream's name, the rate that it claims, the rate that it has, and whether it is an envelope.
LIARS = """
import numpy as np, pylsl, time
kinds = [("twice", 125, 250, False), ("irregular", 0, 250, False), ("obci_eeg1", 250, 25, True)]
outlets = [pylsl.StreamOutlet(pylsl.StreamInfo(name, "EMG", 4, hz, source_id=name)) for name, hz, _, _ in kinds]
start_s, chance = pylsl.local_clock(), np.random.default_rng(0)
for n in range(25000):
    time.sleep(max(0, start_s + n / 250 - pylsl.local_clock()))
    for outlet, (_, _, true_hz, envelope) in zip(outlets, kinds):
        if not n % (250 // true_hz):
            outlet.push_sample(chance.uniform(0, 1, 4) if envelope else chance.normal(0, 10, 4), start_s + n / 250)
"""


def a_streams_rate_is_measured_and_an_envelope_is_named():
    def doctor(stream):
        return pool.submit(run, "doctor", "--side", "operator", "--source", "lsl", "--stream", stream)

    with subprocess.Popen([sys.executable, "-c", LIARS]) as outlets, TemporaryDirectory() as folder, Pool() as pool:
        try:
            asked = list(map(doctor, ("twice", "irregular", "obci_eeg1")))
            flags = ("--source", "lsl", "--stream", "twice", "--gestures", "snap", "--takes", 1, "--seconds", 0.6)
            recorded = run("record", folder, *flags)
            twice, irregular, envelope = (each.result().stdout for each in asked)
        finally:
            outlets.kill()
        assert {take.rate_hz for take in myoteleop.read_takes(Path(folder))} == {250}, recorded.stderr
    assert "states 125 Hz, but has 250 Hz" in twice, twice
    assert "of 250 Hz" in irregular and "states" not in irregular, irregular
    assert "is an envelope" in envelope and "TimeSeriesRaw" in envelope, envelope


def the_latency_is_measured():
    done = run("bench", "latency", "--source", "lsl", "--seconds", 2)
    assert "16 raw channels" in done.stdout and done.returncode == ("MISSED" in done.stdout), done.stderr


globals()[sys.argv[1]]()
