"""Other postures than the fist as the clutch, and a clutch without gestures: the figures of docs/results.md.

    ./run exec python tools/clutch_postures.py ../shared

Takes, holds and the rules for judging them are those of that folder's tools/holds.py. The chosen posture's recordings
change places with the fist's, so the fist becomes one of the postures that must not engage the clutch.
"""

import importlib
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from held_postures import spans_in

from gesture_recognizer import training
from gesture_recognizer.training.feedback import review
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, MYO_RATE_HZ, REST, SQUEEZE, Take

WEAK = "people who are told that their clutch is too weak %"


def swapped(person: Mapping[str, Any], posture: str) -> dict[str, Any]:
    names = {"fist": posture, posture: "fist"}
    keys = (key.split("/") for key in person)
    return {f"{session}/{name}": person[f"{session}/{names.get(name, name)}"] for session, name in keys}


def judged(tool: Any, person: Mapping[str, Any], gestures: bool) -> Iterator[tuple[str, dict[str, list[float]]]]:
    """Without `gestures`, the two postures that they are spliced from are never shown."""
    profile = None
    for row, session, count in (("same session", "session1", 3), ("refitted", "session2", 1)):
        takes = [
            Take(label, label, emg.astype(float), MYO_RATE_HZ)
            for label, emg in tool.takes(person, session, count)
            if gestures or label in (REST, SQUEEZE, EVERYDAY)
        ]
        cases, events, weak = list(tool.trials(person, session, count)), defaultdict(list), True
        try:
            result = training.refit(profile, takes) if profile else training.train(takes)
        except InputError as error:  # As in holds.py, a person who is refused misses every hold.
            print(f"refused: {error}", file=sys.stderr)
        else:
            profile, weak = result.profile, review(result).weak_clutch
            for n, (_, emg, _, _) in enumerate(cases):
                events[n] = [
                    {"label": "clutch", "start": start, "end": end} for _, start, end in spans_in(emg, profile)
                ]
        yield row, {**tool.judge(cases, events), WEAK: [100 * weak]}


def main(shared: Path) -> None:
    sys.path.insert(0, str(shared / "tools"))
    tool = importlib.import_module("holds")
    people = [dict(np.load(file)) for file in sorted(shared.glob("data/holds/*.npz"))]
    for posture, gestures in (("extension", True), ("flexion", True), ("fist", False), ("fist", True)):
        values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for person in people:
            for row, figures in judged(tool, swapped(person, posture), gestures):
                for name, found in figures.items():
                    values[name.replace("fists", "holds")][row] += found
        del values["mode changes in 100 holds"]  # No gesture is recognised here.
        print(f"The clutch is the {posture}, {'with' if gestures else 'without'} gestures:")
        for name, rows in sorted(values.items()):
            average: Any = np.median if "median" in name else np.mean
            print(f"  {name:52}", *(f"{row}: {average(found):5.1f} of {len(found):3}  " for row, found in rows.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
