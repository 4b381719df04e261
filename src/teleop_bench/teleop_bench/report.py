"""Printing figures beside their targets."""

import math
from dataclasses import dataclass
from typing import SupportsFloat


@dataclass(frozen=True)
class Figure:
    name: str
    value: SupportsFloat
    least: float = -math.inf
    most: float = math.inf


def report(*figures: Figure) -> bool:
    """Whether every target was met."""
    passed = True
    for figure in figures:
        met = figure.least <= float(figure.value) <= figure.most
        target = f"at most {figure.most:g}" if figure.most < math.inf else f"at least {figure.least:g}"
        verdict = f"  {target}: {'met' if met else 'MISSED'}" if "inf" not in target else ""
        print(f"{figure.name:48}{float(figure.value):10.2f}{verdict}")
        passed &= met
    return passed
