"""What `doctor` checks. Each problem comes with its fix."""

from collections.abc import Iterator
from dataclasses import dataclass

from bringup.transport import transport
from teleop_common import realtime

DISCOVER_S = 5.0


@dataclass(frozen=True)
class Finding:
    subject: str
    state: str
    # Empty if all is well.
    fix: str = ""


def finding(subject: str, state: str, well: bool, fix: str) -> Finding:
    return Finding(subject, state, "" if well else fix)


def check_computer(discovery: str) -> Iterator[Finding]:
    reach = transport(discovery)
    yield Finding("DDS", reach.state, reach.fix)
    allowed = realtime.priority_allowed()
    state = "is allowed" if allowed else "is not allowed, so a busy computer may delay a stop"
    yield finding("real-time priority", state, allowed, realtime.FIX)
