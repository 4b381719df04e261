"""PyTorch is too large to install for everyone."""

from __future__ import annotations

import importlib
import importlib.util
import os
import subprocess

from teleop_common.errors import InputError

# Set by ./run, which can add to the environment it made.
RUN_SCRIPT = "MYOTELEOP_RUN_SCRIPT"


def require_torch() -> None:
    if importlib.util.find_spec("torch") is None and RUN_SCRIPT in os.environ:
        subprocess.run([os.environ[RUN_SCRIPT], "add-torch"], stdin=subprocess.DEVNULL, check=False)
        importlib.invalidate_caches()
    if importlib.util.find_spec("torch") is None:
        raise InputError("training the methods cnn-lstm and adaptive needs PyTorch: pip install torch==2.13.0")
