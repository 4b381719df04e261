"""The direct scheme's figures in docs/results.md: three held postures, on real people's unseen holds.

    ./run exec python tools/held_postures.py ../shared

Takes, holds and the rules for judging them are those of that folder's tools/holds.py. Here the four
postures of the wrist are offered for a job, and the two of the forearm are everyday activity.
"""

import importlib
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, permutations
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from command_mapper.band.hand import Hand
from gesture_recognizer import training
from gesture_recognizer.profile import Profile
from teleop_common.cues import POSTURES
from teleop_common.signals import EVERYDAY, MYO_RATE_HZ, POSTURE, Array, Take

RATE = round(MYO_RATE_HZ)
OFFERED = [label.removeprefix(POSTURE) for label in POSTURES]
GRIPPER = 2
# The job, and the seconds at which it engaged and let go.
Span = tuple[int, float, float]


def takes_of(tool: Any, person: Mapping[str, Any], session: str, count: int) -> list[Take]:
    labelled = [(label, emg) for label, emg in tool.takes(person, session, count) if label != EVERYDAY]
    for posture in tool.POSTURES:
        table, offered = person[f"{session}/{posture}"], posture in OFFERED
        for on, off in tool.holds(table)[: count if offered else 1]:
            labelled.append((POSTURE + posture if offered else EVERYDAY, table[max(0, on - 100) : off + RATE, :8]))
    return [Take(label, label, emg.astype(float), MYO_RATE_HZ) for label, emg in labelled]


def spans_in(emg: Array, profile: Profile) -> list[Span]:
    hand, held = Hand(profile, 1.0, True), []
    for first in range(0, len(emg), 4):
        hand.push(emg[first : first + 4, :8].astype(float))
        held.append((hand.held, (first + 4) / RATE))
    runs = ((job, [time_s for _, time_s in run]) for job, run in groupby(held, lambda entry: entry[0]))
    return [(job, times_s[0], times_s[-1] + 4 / RATE) for job, times_s in runs if job is not None]


def judged(tool: Any, person: Mapping[str, Any], session: str, first: int, profile: Profile) -> Iterator[Any]:
    """Pairs of a measure's name and one value of it."""
    names = ["fist", *(posture.label.removeprefix(POSTURE) for posture in profile.postures)]
    tables = {name: person[f"{session}/{name}"] for name in ("fist", *tool.POSTURES)}
    holds = {name: tool.holds(table)[first:] for name, table in tables.items()}
    for name, table in tables.items():
        for on, off in holds[name]:
            emg, end_s = table[on - 2 * RATE : off + 450, :8], 2 + (off - on) / RATE
            if name == "fist" and emg[4 * RATE : 6 * RATE].std() < 2 * emg[RATE // 2 : 3 * RATE // 2].std():
                continue
            spans = spans_in(emg, profile)
            if name not in names:
                yield "postures without a job that engage one %", 100 * bool(spans)
                continue
            own = [(start, end) for job, start, end in spans if job == names.index(name)]
            yield f"held, job {names.index(name)} %", 100 * any(a <= 3 and b >= end_s - 1 for a, b in own)
            yield "wrong job engaged %", 100 * (len(own) < len(spans))
            yield "released within 0.3 s %", 100 * all(end <= end_s + 0.3 for _, _, end in spans)
            if name == "fist":
                yield "fists after which the gripper's job engaged %", 100 * any(job == GRIPPER for job, _, _ in spans)
    for before, after in permutations(tables, 2):
        if before in names and holds[before] and holds[after]:
            start, on = holds[before][0][0], holds[after][0][0]
            emg = np.vstack([tables[before][start - 2 * RATE : start + 300], tables[after][on + 200 : on + 600]])
            spans = spans_in(emg, profile)
            if ends := [end for job, a, end in spans if job == names.index(before) and end >= 3.4 and a <= 3.5]:
                yield "let go into another posture: released in 0.5 s %", 100 * (max(ends) <= 4)
            if ends:
                strays = [job for job, a, _ in spans if a > 3.5 and names[job] not in (before, after)]
                yield "let go into another posture: a third's job engaged %", 100 * bool(strays)
            if ends and after in names:
                taken = [a - 3.5 for job, a, _ in spans if job == names.index(after) and a <= 4.5]
                yield "straight into another job: engaged within 1 s %", 100 * bool(taken)
                yield from (("straight into another job: engaged after ms", 1000 * delay_s) for delay_s in taken[:1])
    yield "engagements in a minute of rest", len(spans_in(person[f"{session}/rest"], profile))


def measure(shared: Path, file: Path) -> tuple[list[str], dict[str, list[Any]]]:
    sys.path.insert(0, str(shared / "tools"))
    tool, person = importlib.import_module("holds"), dict(np.load(file))
    profile = training.train(takes_of(tool, person, "session1", 3)).profile
    refitted = training.refit(profile, takes_of(tool, person, "session2", 1)).profile
    return [posture.label for posture in profile.postures], {
        "same session": list(judged(tool, person, "session1", 3, profile)),
        "refitted": list(judged(tool, person, "session2", 1, refitted)),
    }


def main(shared: Path) -> None:
    results = Parallel(-1)(delayed(measure)(shared, file) for file in sorted(shared.glob("data/holds/*.npz")))
    values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _, rows in results:
        for row, pairs in rows.items():
            for name, value in pairs:
                values[name][row].append(value)
    for name, rows in sorted(values.items()):
        print(f"{name:52}", *(f"{row}: {np.mean(found):5.1f} of {len(found):3}  " for row, found in rows.items()))
    print("chosen:", dict(Counter(label for labels, _ in results for label in labels)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
