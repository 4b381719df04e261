import json
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pytest

from gesture_recognizer.recognizer import recognize
from teleop_common.signals import EmgBlock
from teleop_common.timing import Instant
from teleop_simulation.person.forearm import Forearm

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SAMPLES = ROOT / "tests" / "samples"
SCRIPT = ["snap", "flexion", "finger_gun", "snap", "finger_gun", "flexion"]


def slow(*values):
    """A case of a parametrized test that waits for --slow."""
    return pytest.param(*values, marks=pytest.mark.slow)


def at(seconds, clock_error_s=0.0):
    return Instant(seconds, seconds + clock_error_s)


def performance(labels=SCRIPT, seed=5):
    """A synthetic stream with one gesture every 2.5 s, the first starting at 1 s."""
    forearm = Forearm(seed)
    parts = [forearm.emg(200)]
    for label in labels:
        forearm.start_gesture(label)
        parts.append(forearm.emg(500))
    return np.vstack(parts)


def labels_in(samples, profile):
    events = recognize([EmgBlock(0, samples, profile.rate_hz)], profile)
    return [event.label for event in events if event.label != "unknown"]


def write_table(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, samples, fmt="%g", delimiter=",")
    return path


def write_takes(folder, takes):
    for n, take in enumerate(takes):
        write_table(folder / take.label / f"{n}.csv", take.samples)
    return folder


def eventually(condition, limit_s=20.0):
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)


def myoteleop(*words, **options):
    return subprocess.run(["myoteleop", *map(str, words)], capture_output=True, text=True, timeout=240, **options)


def survivors(processes):
    """Those still running after a grace period."""
    return [p for p in psutil.wait_procs(processes, timeout=5)[1] if p.status() != psutil.STATUS_ZOMBIE]


def altered(source, target, change):
    with zipfile.ZipFile(source) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    header = json.loads(members.pop("profile.json"))
    change(header, members)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in {"profile.json": json.dumps(header), **members}.items():
            archive.writestr(name, data)
    return target


def read_info(bag):
    """The bag's first description of its run."""
    from emg_acquisition.files.bag_storage import BagStorage
    from teleop_common.run_info import TOPIC, info_from

    return info_from(next(BagStorage(bag).messages(TOPIC))[1].data)
