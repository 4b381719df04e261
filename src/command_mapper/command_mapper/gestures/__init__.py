"""Whether a recognised gesture counts, and whether it completes the wake sequence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ignored:
    why: str
