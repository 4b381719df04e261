"""Slow work in a process of its own. In a thread it would still hold Python's lock against a control loop."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from teleop_common.errors import InputError
from teleop_common.realtime import keep_priority_from_children

T = TypeVar("T")


def call_in_process(function: Callable[..., T], *arguments: Any) -> T:
    """Waits for it, so call this from a sideline. The process has ordinary priority. An InputError is passed on."""
    keep_priority_from_children()
    task = pickle.dumps((function, arguments))
    done = subprocess.run([sys.executable, "-m", __name__], input=task, stdout=subprocess.PIPE, start_new_session=True)
    if done.returncode:
        raise InputError(f"{function.__name__} ended with status {done.returncode}; see the terminal")
    result = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def _main() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = function(*arguments)
    except InputError as refusal:
        result = refusal
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
