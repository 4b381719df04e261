"""How `evaluate` and `export` grow with a study, up to the size of Shin's: seven people, two conditions, 30 trials."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import numpy as np
from sensor_msgs.msg import Image

from offline_evaluation.runs.journal import Journal
from teleop_bench.demonstration import Record, demonstrate, later, marked, record, write_bag
from teleop_bench.report import Figure, report
from teleop_common.errors import Failure

PEOPLE, SCENE = 7, "go_and_pickup"
CONDITIONS = ("assisted", "direct")
FPS, SIDE = 10, 32
# The kernel's own peak for a child begins at its parent's size, so the child reads its own.
_MEASURED = """
import re, sys, time
from bringup.cli import main
status = main(sys.argv[1:])
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
sys.exit(status)
"""


def _with_camera(records: list[Record]) -> list[Record]:
    pixels = np.random.default_rng(0).bytes(3 * SIDE * SIDE)
    image = Image(height=SIDE, width=SIDE, encoding="rgb8", step=3 * SIDE, data=pixels)
    pictures = [
        record(time_s, "camera/image_raw", image) for time_s in np.arange(records[0][0], records[-1][0], 1 / FPS)
    ]
    return sorted([*records, *pictures], key=lambda each: each[0])


def _trials(shown: dict[str, list[Record]]) -> Iterator[tuple[dict[str, Any], list[Record]]]:
    """One after another on the clock. Every trial of a condition is the same attempt."""
    length_s = 1 + max(records[-1][0] - records[0][0] for records in shown.values())
    for number in count():
        repetition, place = divmod(number, PEOPLE * len(CONDITIONS))
        label = {"participant": f"p{place % PEOPLE + 1}", "condition": CONDITIONS[place // PEOPLE], "scene": SCENE}
        own: dict[str, Any] = {**label, "trial": f"t{number}", "repetition": repetition + 1, "task": "Lift the object."}
        yield own, marked(later(shown[label["condition"]], number * length_s), "success", **own)


def _write(folder: Path, shown: dict[str, list[Record]], sizes: list[int], one_bag: bool) -> None:
    """A study of each size. The smaller ones share the largest one's bags."""
    if one_bag:
        for size in sizes:
            write_bag(folder / str(size), chain.from_iterable(records for _, records in islice(_trials(shown), size)))
        return
    journals = {size: Journal(folder / str(size)) for size in sizes}
    for journal in journals.values():
        journal.folder.mkdir()
        (journal.folder / "trials").symlink_to(folder / "bags")
    for number, (label, records) in enumerate(islice(_trials(shown), max(sizes))):
        write_bag(folder / "bags" / label["trial"], records)
        for journal in (journal for size, journal in journals.items() if number < size):
            journal.add("begun", **label)
            journal.add("ended", label["trial"], outcome="success", why="the scene")


def _cost(verb: str, study: Path, size: int) -> tuple[float, float]:
    """Processor seconds, and peak megabytes."""
    out = study.with_name(f"{verb}-{size}")
    flags = {"evaluate": [f"--csv={out}.csv", f"--html={out}.html"], "export": [f"-o{out}", f"--fps={FPS}", "--emg"]}
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED, verb, study, "--json", *flags[verb]], capture_output=True, text=True
    )
    if done.returncode:
        raise Failure(f"{verb} failed: {done.stderr[-500:]}")
    printed, measured = done.stdout.splitlines()
    result, (seconds, kilobytes) = json.loads(printed), map(float, measured.split())
    taken = result["episodes"] if verb == "export" else sum(entry["analysed"] for entry in result["trials"])
    if taken != size:
        raise Failure(f"{verb} took {taken} of {size} trials: {done.stderr[-500:]}")
    return seconds, kilobytes / 1024


def run(trials: int, one_bag: bool) -> bool:
    shown = {way: _with_camera(demonstrate(SCENE, way, 0)) for way in CONDITIONS}
    few, some, many = sizes = [trials // 15, trials // 3, trials]
    mean_s = np.mean([records[-1][0] - records[0][0] for records in shown.values()])
    print(
        f"SYNTHETIC trials of {mean_s:.0f} s with EMG and a small camera, {'in one bag' if one_bag else 'a bag each'}."
    )
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder), shown, sizes, one_bag)
        for verb in ("evaluate", "export"):
            costs = {size: _cost(verb, Path(folder, str(size)), size) for size in sizes}
            for size, (seconds, megabytes) in costs.items():
                print(f"{verb:10}{size:6} trials{seconds:8.1f} s of processor{megabytes:7.0f} MB", flush=True)
            early, late = ((costs[b][0] - costs[a][0]) / (b - a) for a, b in ((few, some), (some, many)))
            figures += [
                Figure(f"{verb}: a trial's time past {some}, over before", late / early, most=1.3),
                Figure(f"{verb}: peak memory at {many}, over {few}", costs[many][1] / costs[few][1], most=1.2),
            ]
    return report(*figures)
