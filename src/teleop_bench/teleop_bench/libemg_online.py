"""LibEMG's half of `bench stream`. It runs in LibEMG's own environment, so it imports nothing of ours.

Its argument is a file of arrays. Each line of standard input asks for one run through the signal, and is answered by
a line with @, the processor seconds, and the number of windows that were classified.
"""

import socket
import sys
import time
from contextlib import suppress
from typing import Any

import numpy as np

FEATURES = ["MAV", "ZC", "SSC", "WL"]


class Played:
    """In place of LibEMG's OnlineDataHandler. It always has the next window ready, and needs no shared memory."""

    modalities = ("emg",)

    def __init__(self, signal: Any, size: int, step: int) -> None:
        self._signal, self._size, self._step, self._asked = signal, size, step, 0

    def prepare_smm(self) -> None:
        pass

    def reset(self) -> None:
        self._asked = 0

    def get_data(self, N: int) -> tuple[dict[str, Any], dict[str, int]]:
        """The newest sample first. The classifier asks twice for each window: whether there is one, and for it."""
        end = self._size + self._asked // 2 * self._step
        if end > len(self._signal):
            raise EOFError
        self._asked += 1
        return {"emg": self._signal[end - N : end][::-1]}, {"emg": end + 1}


def main() -> None:
    from libemg.emg_predictor import EMGClassifier, OnlineEMGClassifier
    from libemg.feature_extractor import FeatureExtractor

    given = dict(np.load(sys.argv[1]))
    size, step, offline = given["windows"].shape[2], int(given["step"]), EMGClassifier("LDA")
    features = FeatureExtractor().extract_features(FEATURES, given["windows"])
    offline.fit({"training_features": features, "training_labels": given["targets"]})
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:  # It sends each decision somewhere.
        sink.bind(("127.0.0.1", 0))
        played = Played(given["signal"], size, step)
        online = OnlineEMGClassifier(offline, size, step, played, FEATURES, port=sink.getsockname()[1])
        for _ in sys.stdin:
            began_s = time.process_time()
            with suppress(EOFError):
                online.run(block=True)
            print("@", time.process_time() - began_s, (online.expected_count["emg"] - size) // step, flush=True)


if __name__ == "__main__":
    main()
