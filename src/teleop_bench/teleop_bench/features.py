"""The speed of our features beside LibEMG's, on the same windows, and whether their values agree."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from gesture_recognizer.signal.features import SETS, Extractor
from teleop_bench import libemg_side
from teleop_bench.report import Figure, report
from teleop_common.errors import InputError

LIBEMG = "libemg==2.0.3"
THEIR_NAMES = {"iemg": "IAV", "skw": "SKEW", "ar6": "AR"}
# Channels and samples of a window, and how many are taken in bulk.
SHAPES = {"Myo": (8, 40, 10_000), "2 kHz": (4, 512, 1500)}
SINGLES = 300


def libemg_home() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "myoteleop", LIBEMG.replace("==", "-")).expanduser()


def libemg_python() -> tuple[Path, dict[str, str]]:
    """It needs an old numpy and a gigabyte of packages, so it gets an environment of its own, which is kept."""
    home = libemg_home()
    python = home / "bin" / "python"
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    if not (home / "ready").exists():
        print(f"installing {LIBEMG} in {home}", file=sys.stderr)
        for command in ([sys.executable, "-m", "venv", str(home)], [str(python), "-m", "pip", "install", "-q", LIBEMG]):
            if subprocess.run(command, env=environment, stdout=sys.stderr, check=False).returncode:
                raise InputError(f"{LIBEMG} could not be installed for this Python")
        (home / "ready").touch()
    return python, environment


def _disagreement(ours: Any, theirs: Any, names: list[str]) -> float:
    """LibEMG's autoregressive coefficients have the other sign."""
    columns = [(-theirs[name] if name == "AR" else theirs[name]).reshape(*ours.shape[:2], -1) for name in names]
    return float(np.abs(ours - np.concatenate(columns, axis=2)).max())


def run(rounds: int) -> bool:
    python, environment = libemg_python()
    figures, worst = [], 0.0
    command = [str(python), "-I", libemg_side.__file__]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer,
    ):
        assert peer.stdin and peer.stdout
        answers = (float(line[1:]) for line in peer.stdout if line.startswith("@"))
        for (sensor, (channels, samples, bulk)), features, singly in product(
            SHAPES.items(), ("htd", "tdar6"), (True, False)
        ):
            # No value is exactly zero or repeated, which is where the definitions of zc and ssc differ.
            windows = np.random.default_rng(0).normal(0, 20, (SINGLES if singly else bulk, channels, samples))
            names, extract = (
                [THEIR_NAMES.get(name, name.upper()) for name in SETS[features]],
                Extractor(features, 200, 1),
            )
            request = {
                "windows": f"{folder}/windows.npy",
                "values": f"{folder}/values.npz",
                "names": names,
                "singly": singly,
            }
            np.save(f"{folder}/windows.npy", windows)
            times_s = []
            for _ in range(rounds):  # In turn, so that a slow moment of the computer falls on both.
                print(json.dumps(request), file=peer.stdin, flush=True)
                if (theirs_s := next(answers, None)) is None:
                    raise InputError(f"LibEMG did not run; remove {python.parents[1]} to install it again")
                times_s.append((theirs_s, libemg_side.seconds_for(extract, windows, singly)))
            with np.load(f"{folder}/values.npz") as values:
                worst = max(worst, _disagreement(extract(windows[:50]), values, names))
            theirs_s, ours_s = np.min(times_s, axis=0)
            title = f"{sensor}, {features}, {'singly' if singly else 'in bulk'} ({1e6 * ours_s / len(windows):.1f} µs)"
            figures.append(Figure(title, theirs_s / ours_s, least=3))
    print(f"Synthetic windows. Times LibEMG's speed, best of {rounds} rounds; our time for a window is in brackets.")
    return report(*figures, Figure("largest difference in a value, millionths", 1e6 * worst, most=1))
