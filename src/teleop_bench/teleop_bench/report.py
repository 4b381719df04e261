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

    @property
    def met(self) -> bool:
        return self.least <= float(self.value) <= self.most


def report(*figures: Figure) -> bool:
    """Whether every target was met."""
    for figure in figures:
        target = f"at most {figure.most:g}" if figure.most < math.inf else f"at least {figure.least:g}"
        verdict = f"  {target}: {'met' if figure.met else 'MISSED'}" if "inf" not in target else ""
        print(f"{figure.name:48}{float(figure.value):10.2f}{verdict}")
    return all(figure.met for figure in figures)
