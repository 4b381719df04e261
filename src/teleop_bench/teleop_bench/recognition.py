"""The speed of training, of one decision, and of `recognize` on long files. The signal is synthetic."""

import io
import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from bringup.nodes import program
from gesture_recognizer import training
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import feedback
from teleop_bench.report import Figure, report
from teleop_common.signals import MYO_RATE_HZ, REST, Take
from teleop_simulation.person.forearm import GESTURES, record_takes


def nine_gestures(count: int, seed: int) -> list[Take]:
    """The synthetic forearm's three, each also made by muscles further round the arm."""
    takes = record_takes(count, seed)
    return [take for take in takes if take.label == REST] + [
        replace(take, label=f"{take.label}_{shift}", samples=np.roll(take.samples, shift, axis=1))
        for take in takes
        if take.label in GESTURES
        for shift in (0, 3, 6)
    ]


def _recognize(profile: Path, piece: bytes, piece_s: float, hours: float) -> tuple[float, float]:
    """Times real time on one core, start-up included, and the peak memory in MiB."""
    recording, repeats = profile.with_suffix(".csv"), max(1, round(hours * 3600 / piece_s))
    with open(recording, "wb") as file:
        for _ in range(repeats):
            file.write(piece)
    command = [*program("bringup", "myoteleop"), "recognize", str(recording), "--profile", str(profile)]
    began_s = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        os.sched_setaffinity(child.pid, {min(os.sched_getaffinity(0))})
        peak = 0
        while child.poll() is None:
            # The kernel's own high-water mark; that of wait4 would count the memory of this process too.
            status = Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2]
            peak = int(status.split()[0]) if status else peak
            time.sleep(0.01)
    if child.returncode:
        raise RuntimeError(f"recognize exited with {child.returncode}")
    return repeats * piece_s / (time.perf_counter() - began_s), peak / 1024


def run(hours: float) -> bool:
    takes = nine_gestures(5, seed=0)
    began_s = time.perf_counter()
    trained = training.train(takes)
    feedback.review(trained)
    training_s = time.perf_counter() - began_s

    decisions_s = []
    for burst in [*trained.lesson.bursts] * 10:
        began_s = time.perf_counter()
        trained.profile.classify(burst.segment)
        decisions_s.append(time.perf_counter() - began_s)

    samples = np.vstack([take.samples for take in nine_gestures(3, seed=1)])
    text = io.BytesIO()
    np.savetxt(text, samples, fmt="%d", delimiter=",")
    with tempfile.TemporaryDirectory() as folder:
        save_profile(trained.profile, profile := Path(folder, "nine.profile"))
        (speed, memory), (long_speed, long_memory) = (
            _recognize(profile, text.getvalue(), len(samples) / MYO_RATE_HZ, length) for length in (hours, 10 * hours)
        )
    print("Synthetic signal: nine gestures, five takes each; then a gesture every 2.6 s.")
    return report(
        Figure("training with its left-out estimate, s", training_s, most=2),
        Figure("a decision among nine, median ms", 1000 * np.median(decisions_s), most=2),
        Figure("  99th percentile ms", 1000 * np.percentile(decisions_s, 99), most=2),
        Figure(f"recognize on {hours:g} h, times real time", speed, least=500),
        Figure(f"recognize on {10 * hours:g} h, times real time", long_speed, least=500),
        Figure("  time against the shorter", 10 * speed / long_speed, most=11),
        Figure(f"  memory against the shorter ({memory:.0f} MiB)", long_memory / memory, most=1.1),
    )
