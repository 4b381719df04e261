"""Li's (2021) network: convolution, batch normalisation and dropout, then an LSTM.

Li feeds it 680 raw samples and gives no sizes. This one sees a fixed number of short frames
across the burst, so that it takes any rate and learns in seconds on a processor.
"""

import importlib.util
import os
import subprocess
from typing import Any

import numpy as np

from gesture_recognizer.classifiers.network.model import Classifier, inputs_of
from gesture_recognizer.lesson import Lesson
from teleop_common.errors import InputError
from teleop_common.signals import Array

__all__ = ["Classifier", "fit", "prepare"]
# Set by ./run, which can add to the environment it made.
RUN_SCRIPT = "MYOTELEOP_RUN_SCRIPT"
# After a refit, the few takes of the present wearing are drawn this often against all the others.
PRESENT_SHARE = 0.5


def prepare() -> Any:
    """PyTorch is too large to install for everyone."""
    if importlib.util.find_spec("torch") is None and RUN_SCRIPT in os.environ:
        subprocess.run([os.environ[RUN_SCRIPT], "add-torch"], stdin=subprocess.DEVNULL, check=False)
        importlib.invalidate_caches()
    if importlib.util.find_spec("torch") is None:
        raise InputError("training this method's network needs PyTorch: pip install torch==2.13.0")
    return importlib.import_module("gesture_recognizer.classifiers.network.training")


def examples_of(lesson: Lesson) -> tuple[tuple[str, ...], Array]:
    """The label and the inputs of each of the lesson's examples."""
    names, segments = zip(*lesson.examples(), strict=True)
    return names, np.array([inputs_of(segment, lesson.rest.baseline, lesson.rest.level) for segment in segments])


def fit(lesson: Lesson) -> Classifier:
    return fit_to(*examples_of(lesson), lesson)


def fit_to(names: tuple[str, ...], inputs: Array, lesson: Lesson) -> Classifier:
    labels = tuple(sorted(set(names)))
    if len(labels) < 2:
        raise InputError(f"the method {lesson.method.method} needs at least two gestures to tell apart")
    odds = np.ones(len(names))
    odds[: len(lesson.weights)] = lesson.weights
    if 0 < len(present := np.flatnonzero(np.array(lesson.weights) == 1)) < len(lesson.weights):
        odds[present] = max(1.0, PRESENT_SHARE * odds.sum() / len(present))
    network = prepare().fit(inputs, [labels.index(name) for name in names], odds, lesson.method.augment == "on")
    return network.exported(lesson.method, labels, lesson.rest.level)
