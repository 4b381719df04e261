"""What a launcher and its nodes agree on."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

# A node that finds this set ends as soon as that process is no longer its parent.
LAUNCHER_PID = "MYOTELEOP_LAUNCHER_PID"
CLOSING_S = 4.0


def node_environment() -> dict[str, str]:
    """Variables that a launcher adds for each node it starts."""
    # The matrices are tiny, so BLAS threads would only spin.
    return {LAUNCHER_PID: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"}


@contextmanager
def closing_deadline() -> Iterator[None]:
    """The system ends this process if it overstays. Fast DDS, closed just as another program comes or goes, can
    spin for ever, and no Python runs meanwhile.
    """
    if not hasattr(signal, "setitimer"):
        yield
        return
    before = signal.setitimer(signal.ITIMER_REAL, CLOSING_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *before)


@contextmanager
def interruptions() -> Iterator[list[int]]:
    """Collects the signals that ask us to end, so that even a second Ctrl-C cannot cut a shutdown short."""
    received: list[int] = []
    # Ctrl-Z too: suspended, this process would leave the nodes driving with no stop key.
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)
    before = [signal.signal(number, lambda number, _: received.append(number)) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
