"""LibEMG's half of `bench features`. It runs in LibEMG's own environment, so it imports nothing of ours.

Each line of standard input is a JSON request, and each is answered by one line that begins with @.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np


def seconds_for(extract: Callable[[Any], Any], windows: Any, singly: bool) -> float:
    batches = [windows[n : n + 1] for n in range(len(windows))] if singly else [windows]
    began_s = time.perf_counter()
    for batch in batches:
        extract(batch)
    return time.perf_counter() - began_s


def main() -> None:
    from libemg.feature_extractor import FeatureExtractor

    extractor = FeatureExtractor()
    for request in map(json.loads, sys.stdin):
        windows, names = np.load(request["windows"]), request["names"]

        def extract(batch: Any, names: list[str] = names) -> Any:
            return extractor.extract_features(names, batch, {"AR_order": 6})

        np.savez(request["values"], **extract(windows[:50]))
        print("@", seconds_for(extract, windows, request["singly"]), flush=True)


if __name__ == "__main__":
    main()
