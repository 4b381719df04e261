"""A recognition method: a classifier, a segmenter and their options, and what each of those must offer."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Protocol

from gesture_recognizer import plugins
from gesture_recognizer.signal.features import feature_names
from gesture_recognizer.signal.segments import Segment, Segmenter
from teleop_common.errors import InputError, no_such
from teleop_common.parameters import Parameter, Settings, parameter
from teleop_common.signals import EVERYDAY, SQUEEZE, UNKNOWN, Array


@dataclass(frozen=True)
class Verdict:
    label: str
    confidence: float
    nearest: str


def verdict(nearest: str, confidence: float, reject: bool = True) -> Verdict:
    """Accepted from a confidence of 0.5. Squeezes and everyday activity are learnt only to be turned away."""
    confidence = 0.0 if nearest in (SQUEEZE, EVERYDAY) else min(max(confidence, 0.0 if reject else 0.5), 1.0)
    return Verdict(nearest if confidence >= 0.5 else UNKNOWN, float(confidence), nearest)


def require_shape(array: Array, *shape: int | None) -> Array:
    """None in `shape` stands for any length but 0."""
    if len(array.shape) != len(shape) or not all(
        n == m or (m is None and n) for n, m in zip(array.shape, shape, strict=True)
    ):
        raise ValueError("an array has the wrong type or shape")
    return array


class Detector(Protocol):
    """What a segmenter has learnt of an operator. A frozen dataclass of what profile/storage.py can store."""

    def start(self, rate_hz: float, baseline: Array) -> Segmenter: ...


class Classifier(Protocol):
    """A frozen dataclass of what profile/storage.py can store.

    One that learns from a stream also has `follower()`, whose result has a `judge` for one stream's bursts.
    """

    @property
    def labels(self) -> tuple[str, ...]: ...

    def judge(self, segment: Segment, baseline: Array) -> Verdict: ...


class Cut(Enum):
    """How a take is cut for the classifier to learn from, so that it is as a segmenter will give it live."""

    AS_FOUND, BY_SEGMENTER, BY_CUE, WITH_TAIL = range(4)


@dataclass(frozen=True)
class Kind:
    # Within this package. Imported only when used, since some bring heavy libraries.
    module: str
    options: tuple[str, ...] = ()
    # For a classifier, the segmenter it comes with.
    segmenter: str = ""
    # For a classifier: whether it learns only from clear takes, several of each, and rejects firmly.
    strict: bool = False
    slow_to_train: bool = False
    cut: Cut = Cut.BY_SEGMENTER

    @property
    def fewest_bursts(self) -> int:
        """Of each label, for a classifier. A strict one must see how takes of one gesture differ."""
        return 2 if self.strict else 1

    def load(self) -> Any:
        return importlib.import_module(f"gesture_recognizer.{self.module}")


_WINDOWS = ("window_ms", "hop_ms", "votes")
_FEATURES = ("features", "threshold", "bands")
_FILTERS = ("notch_hz", "low_hz", "high_hz")
_PATTERN = (*_FEATURES, "reduction", "model", *_FILTERS, "min_posterior")
_NETWORK = ("augment", "min_posterior", "reject")
METHODS = {
    "default": Kind("classifiers.default", (), "cusum", strict=True),
    "shin": Kind("classifiers.shin", ("features", "threshold", "similarity", "reject"), "tkeo"),
    "abdelmaseeh": Kind("classifiers.abdelmaseeh", ("reject",), "active-channels"),
    "cnn-lstm": Kind("classifiers.network", _NETWORK, "cusum", slow_to_train=True),
    "pattern": Kind("classifiers.pattern", (*_PATTERN, *_WINDOWS[:2], "reject"), "windows"),
    "adaptive": Kind("classifiers.adaptive", _NETWORK, "cusum", slow_to_train=True),
}
# Every plug-in is of this kind. One that is given whole bursts has only the last option.
PLUGGED = Kind("classifiers.plugged", (*_FEATURES, *_FILTERS, "min_posterior", *_WINDOWS[:2], "reject"), "cusum")
# At the papers' 128 ms, a brief gesture gives an estimator only two or three windows to learn from and to vote on.
PLUGGED_HOP_MS = 32.0
# Stands for the name of a plug-in that was handed over as an object.
GIVEN = "estimator"
SEGMENTERS = {
    "cusum": Kind("segmenters.cusum", cut=Cut.AS_FOUND),
    "shin-cusum": Kind("segmenters.shin_cusum"),
    "tkeo": Kind("segmenters.tkeo"),
    "active-channels": Kind("segmenters.active_channels"),
    "trigger": Kind("segmenters.trigger", cut=Cut.WITH_TAIL),
    "windows": Kind("segmenters.windows", _WINDOWS, cut=Cut.BY_CUE),
}
BANDS = ("none", "stft", "dwt", "wpt", "emd")
MODELS = ("nb", "knn", "lda", "qda", "mlp", "svm", "elm", "fuzzy")
_SWITCH = ("on", "off")


def method_names() -> tuple[str, ...]:
    """Ours, and then those of installed packages, which cannot replace ours."""
    return (*METHODS, *(name for name in plugins.installed_names() if name not in (*METHODS, GIVEN, "all")))


@dataclass(frozen=True)
class Method(Settings):
    method: str = parameter("default", f"The classifier: {', '.join(METHODS)}, or one of an installed package")
    segmenter: str = parameter(
        "own", "What finds a gesture's start and end; own is the method's usual segmenter", choices=("own", *SEGMENTERS)
    )
    features: str = parameter(
        "own", "Features or feature sets, joined by +; own means td7 for the method shin, and tdar6 for the others"
    )
    threshold: float = parameter(
        0.0,
        "The smallest step that counts as a zero crossing (zc) or a slope sign change (ssc)",
        "rest levels",
        (0.0, 100.0),
    )
    similarity: str = parameter(
        "correlation", "How the method shin compares two aligned series of features", choices=("correlation", "dtw")
    )
    bands: str = parameter(
        "none", "Split the signal into bands in this way, and compute the features in each band", choices=BANDS
    )
    reduction: str = parameter("lda", "How the dimension of the features is reduced", choices=("none", "pca", "lda"))
    model: str = parameter("nb", "The model that classifies each window of features", choices=MODELS)
    window_ms: float = parameter(256.0, "Length of a window", "ms", (10.0, 2000.0))
    hop_ms: float = parameter(
        128.0, "The time from one window's start to the next; a plug-in's default is 32", "ms", (5.0, 2000.0)
    )
    votes: int = parameter(5, "How many windows take part in each majority vote", within=(1, 100))
    notch_hz: float = parameter(0.0, "Mains frequency to remove; 0 for none", "Hz", (0.0, 1000.0))
    low_hz: float = parameter(0.0, "Lower edge of the band-pass; 0 for none", "Hz", (0.0, 1e5))
    high_hz: float = parameter(0.0, "Upper edge of the band-pass; 0 for none", "Hz", (0.0, 1e5))
    min_posterior: float = parameter(
        0.0,
        "Reject a window's class, or a network's answer, if its probability is below this. A network uses at least 0.5",
        within=(0.0, 0.999),
    )
    augment: str = parameter(
        "on", "Also train the network on copies of the takes in which the band is rotated or mirrored", choices=_SWITCH
    )
    reject: str = parameter("on", "Report a poor match as unknown, instead of as the nearest gesture", choices=_SWITCH)
    # The plug-in, or a profile's recipe for it, if the method is GIVEN. It is never fitted itself.
    given: Any = None
    # What results call it, if not its title.
    alias: str = ""

    def check(self) -> None:
        if self.given is None and self.method not in METHODS:
            object.__setattr__(self, "method", Parameter("", "", choices=method_names()).checked("method", self.method))
        if self.segmenter == "own":
            object.__setattr__(self, "segmenter", self.kind.segmenter)
        if self.features != "own":
            feature_names(self.features)
        if 0 < self.high_hz <= self.low_hz:
            raise InputError(f"low_hz ({self.low_hz:g}) must be below high_hz ({self.high_hz:g})")

    @property
    def kind(self) -> Kind:
        return METHODS.get(self.method, PLUGGED)

    @property
    def name(self) -> str:
        return self.method if self.given is None else plugins.title_of(self.given)

    def plugin(self) -> Any:
        """A new one, to be fitted. It runs other people's code."""
        with plugins.blaming(self.name, "to load"):
            return plugins.installed(self.method) if self.given is None else plugins.fresh(self.given)

    @property
    def options(self) -> dict[str, Any]:
        """Those that have an effect on this classifier or segmenter."""
        of_bursts = self.kind is PLUGGED and plugins.takes_bursts(self.plugin())
        names = (*(("reject",) if of_bursts else self.kind.options), *SEGMENTERS[self.segmenter].options)
        return {name: getattr(self, name) for name in names}

    @property
    def title(self) -> str:
        plain = Method.plain(self.method, self.given)
        changed = [f"{k}={getattr(self, k)}" for k in self.parameters() if getattr(self, k) != getattr(plain, k)]
        return self.alias or " ".join([self.name, *changed])

    @classmethod
    def plain(cls, name: str, given: Any = None) -> Method:
        """With every option at its default for that method."""
        method = cls(name, given=given)
        return replace(method, hop_ms=PLUGGED_HOP_MS) if method.kind is PLUGGED else method

    @classmethod
    def choose(cls, which: object, options: Mapping[str, Any]) -> Method:
        """By its name, or a plug-in itself. Refuses an option that would do nothing."""
        if isinstance(which, str):
            method = cls.plain(which)
        else:
            with plugins.blaming(type(which).__name__, "to be copied"):  # Its owner may go on to change theirs.
                method = cls.plain(GIVEN, plugins.fresh(plugins.checked(which)))
        method = replace(method, segmenter=options.get("segmenter", "own"))
        allowed = ["segmenter", *method.options]
        for option in options:
            if option not in allowed:
                raise no_such(f"option of the method {method.name} called", option, allowed, True)
        return replace(method, **options)
