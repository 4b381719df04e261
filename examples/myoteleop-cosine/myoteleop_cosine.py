"""One method of each kind that myoteleop takes. Neither needs to import it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# A burst is accepted if it is no more than this many times as far from a gesture as that gesture's furthest take.
TOLERANCE = 3.0


class Cosine:
    """A method of whole bursts: the gesture whose pattern of strength round the arm is at the smallest angle."""

    def fit(self, bursts: list[Array], labels: list[str], rate_hz: float) -> None:
        """Each burst has a row a sample and a column a channel."""
        patterns = np.array([_pattern(burst) for burst in bursts])
        self.means, self.limits = {}, {}
        for label in sorted(set(labels)):
            own = patterns[np.array(labels) == label]
            self.means[label] = mean = _unit(own.mean(axis=0))
            self.limits[label] = TOLERANCE * max(0.05, *(_angle(pattern, mean) for pattern in own))

    def judge(self, burst: Array) -> tuple[str, float]:
        """The nearest label, and a confidence that is 0.5 at the limit of acceptance."""
        pattern = _pattern(burst)
        angle, label = min((_angle(pattern, mean), label) for label, mean in self.means.items())
        return label, self.limits[label] / (self.limits[label] + angle)


def forest() -> Any:
    """A method of windows' features: any estimator in scikit-learn's manner, from any library."""
    from sklearn.ensemble import ExtraTreesClassifier

    return ExtraTreesClassifier(n_estimators=20)


def _pattern(burst: Array) -> Array:
    return _unit(np.sqrt((burst**2).mean(axis=0)))


def _unit(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1.0)


def _angle(a: Array, b: Array) -> float:
    return float(np.arccos(np.clip(a @ b, -1.0, 1.0)))
