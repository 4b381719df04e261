"""A step of `myoteleop.Stream` beside one of LibEMG's online classifier, on the same signal in the same steps."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np

import myoteleop
from gesture_recognizer.signal.features import windows_of
from teleop_bench import libemg_online
from teleop_bench.features import libemg_python
from teleop_bench.report import Figure, report
from teleop_common.errors import Failure, InputError
from teleop_common.signals import MYO_RATE_HZ, UNKNOWN, Array, Take
from teleop_simulation.person.forearm import GESTURES, Forearm, record_takes

WINDOW_S = 0.2
# Our clutch judges a window every 20 ms whatever the step, so only at the first do both judge the same windows. At the
# last it judges ten for each of LibEMG's, and no target is set.
STEPS_S = (0.02, 0.05, 0.1, 0.2)
# Each is followed by a hold of the clutch, so that neither the gestures nor the clutch is ever idle for long.
SCRIPT = list(islice(cycle(GESTURES), 9))


def _signal() -> Array:
    forearm = Forearm(5)
    parts = [forearm.emg(200)]
    for label in SCRIPT:
        forearm.start_gesture(label)
        parts.append(forearm.emg(500))
        for forearm.squeezing, count in ((True, 500), (False, 300)):
            parts.append(forearm.emg(count))
    return np.vstack(parts)


def _lesson(takes: Sequence[Take]) -> dict[str, Array]:
    """The windows of our takes and their classes, for LibEMG to learn from."""
    labels = sorted({take.label for take in takes})
    windows = [windows_of(take.samples, take.rate_hz, WINDOW_S, WINDOW_S / 2) for take in takes]
    targets = np.repeat([labels.index(take.label) for take in takes], [len(each) for each in windows])
    return {"windows": np.concatenate(windows), "targets": targets}


def _steps_s(profile: myoteleop.Profile, signal: Array, step: int) -> Array:
    """The processor time of each step. It must find every gesture and hold, or its speed would mean nothing."""
    stream, labels, holds, held = myoteleop.Stream(profile), [], 0, False
    times_s = [time.process_time()]
    for first in range(0, len(signal), step):
        labels += [event.label for event in stream.push(signal[first : first + step]) if event.label != UNKNOWN]
        holds, held = holds + (stream.clutch and not held), stream.clutch
        times_s.append(time.process_time())
    if (labels, holds) != (SCRIPT, len(SCRIPT)):
        raise Failure(f"the stream found {labels} and {holds} holds, where {SCRIPT} and {len(SCRIPT)} were made")
    return np.diff(times_s)


def _compared(profile: myoteleop.Profile, takes: Sequence[Take], step_s: float, rounds: int) -> list[Figure]:
    (python, environment), signal, step = libemg_python(), _signal(), round(step_s * MYO_RATE_HZ)
    theirs_s, ours_s = [], []
    with tempfile.TemporaryDirectory() as folder:
        np.savez(given := Path(folder, "given.npz"), signal=signal, step=step, **_lesson(takes))  # type: ignore[arg-type]
        command = [str(python), "-I", libemg_online.__file__, str(given)]
        with subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as peer:
            assert peer.stdin and peer.stdout
            answers = (line.split()[1:] for line in peer.stdout if line.startswith("@"))
            for _ in range(rounds):  # In turn, so that a slow moment of the computer falls on both.
                print(file=peer.stdin, flush=True)
                if (answer := next(answers, None)) is None:
                    raise InputError(f"LibEMG did not run; remove {python.parents[1]} to install it again")
                theirs_s.append(float(answer[0]) / int(answer[1]))
                ours_s.append(_steps_s(profile, signal, step))
    theirs, ours, title = np.median(theirs_s), np.median(np.mean(ours_s, axis=1)), f"{1000 * step_s:.0f} ms steps"
    return [
        Figure(f"{title}: LibEMG's mean, µs", 1e6 * theirs),
        Figure(f"{title}: our mean, µs", 1e6 * ours),
        Figure(f"{title}: our longest, µs", 1e6 * np.median(np.max(ours_s, axis=1))),
        Figure(f"{title}: times LibEMG's speed", theirs / ours, least=1 if step_s < WINDOW_S else -np.inf),
    ]


def run(rounds: int) -> bool:
    profile = myoteleop.train(takes := record_takes())
    figures = [figure for step_s in STEPS_S for figure in _compared(profile, takes, step_s, rounds)]
    print(f"A synthetic Myo signal of gestures and holds. Processor time of a step, median of {rounds} rounds.")
    return report(*figures)
