"""Knowing at once that a node on this computer has died. DDS would only fall silent.

Each node listens on an abstract socket of its own name, and the kernel hangs up when its process
ends, however it ends. Nothing is ever sent. Without Linux, or across computers, silence has to do.
"""

import hashlib
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

RETRY_S = 0.25
# Connections are never accepted, so this is how often watchers may start in one life of the node.
_WAITING = 4096


def _address(domain: int, node: str) -> str:
    """A hash, since a socket's name must be short."""
    return f"\0myoteleop-{hashlib.sha256(f'{domain} {node}'.encode()).hexdigest()[:32]}"


def hold(domain: int, node: str) -> socket.socket | None:
    """Closing the result counts as dying. None if a node of this name has one already, or there can be none."""
    if not hasattr(socket, "AF_UNIX"):
        return None
    line = socket.socket(socket.AF_UNIX)
    try:
        line.bind(_address(domain, node))
        line.listen(_WAITING)
    except OSError:
        line.close()
        return None
    return line


def watch(domain: int, node: str, on_death: Callable[[], object]) -> None:
    """`on_death` is called from another thread, each time a node of this name dies."""

    def keep_watching() -> None:
        while True:
            with socket.socket(socket.AF_UNIX) as line:
                if not line.connect_ex(_address(domain, node)):
                    with suppress(OSError):
                        line.recv(1)
                    on_death()
            time.sleep(RETRY_S)

    if hasattr(socket, "AF_UNIX"):
        threading.Thread(target=keep_watching, daemon=True).start()
