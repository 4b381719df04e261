"""What a launcher and its nodes agree on."""

from __future__ import annotations

import os

# A node that finds this set ends as soon as that process is no longer its parent.
LAUNCHER_PID = "MYOTELEOP_LAUNCHER_PID"


def node_environment() -> dict[str, str]:
    """Variables that a launcher adds for each node it starts."""
    # The matrices are tiny, so BLAS threads would only spin.
    return {LAUNCHER_PID: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"}
