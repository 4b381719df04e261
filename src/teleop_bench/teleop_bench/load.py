"""A busy computer."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from teleop_common.realtime import priority_allowed

LOOPS = 4
_LOOP = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(100_000))"


@contextmanager
def busy() -> Iterator[str]:
    """Keeps processes spinning at ordinary priority. Gives a sentence on the conditions."""
    with ExitStack() as stack:
        for _ in range(LOOPS):
            loop = stack.enter_context(subprocess.Popen([sys.executable, "-c", _LOOP]))
            stack.callback(loop.kill)
        yield f"{LOOPS} busy loops, and real-time priority {'allowed' if priority_allowed() else 'NOT allowed'}"
