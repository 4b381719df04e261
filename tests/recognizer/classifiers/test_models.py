"""What is stored and run with numpy alone, against the libraries that trained it."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from gesture_recognizer.classifiers import abdelmaseeh, network
from gesture_recognizer.classifiers.network import model
from gesture_recognizer.classifiers.pattern import fitting, models
from gesture_recognizer.method import MODELS, Method
from gesture_recognizer.signal import dtw
from gesture_recognizer.signal.segments import Segment
from helpers import performance
from teleop_common.signals import EmgBlock


def blobs(classes, seed, apart):
    targets = np.arange(300) % classes
    return np.random.default_rng(seed).normal(size=(300, 4)) + apart * np.eye(4)[targets], targets


def posteriors(name, points, targets, queries):
    return models.POSTERIORS[name](queries, *(np.array(w, float) for w in fitting.FITS[name](points, targets)))


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", MODELS)
def test_each_model_learns(name, classes):
    queries, truth = blobs(classes, 1, 4)
    chances = posteriors(name, *blobs(classes, 0, 4), queries)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert np.mean(chances.argmax(axis=1) == truth) > 0.96


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("nb", GaussianNB()),
        ("knn", KNeighborsClassifier(5)),
        ("lda", LinearDiscriminantAnalysis()),
        ("qda", QuadraticDiscriminantAnalysis()),
        ("svm", OneVsRestClassifier(SVC(C=32, gamma=0.0313))),
    ],
)
def test_a_stored_model_decides_as_scikit_learn_does_where_classes_overlap(name, reference):
    points, targets, queries = *blobs(3, 0, 1), blobs(3, 1, 1)[0]
    agreeing = posteriors(name, points, targets, queries).argmax(axis=1) == reference.fit(points, targets).predict(
        queries
    )
    assert agreeing.mean() > 0.99


def test_the_fuzzy_rules_are_tuned_by_the_true_gradient():
    points, targets = blobs(3, 0, 1)
    flat, wanted = np.random.default_rng(0).normal(0, 0.3, 48), (targets[:, None] == np.arange(6) // 2).astype(float)
    numerical = approx_fprime(flat, lambda at: fitting.fuzzy_loss(at, points, wanted)[0], 1e-7)
    assert fitting.fuzzy_loss(flat, points, wanted)[1] == pytest.approx(numerical, abs=1e-5)


def plain_dtw(a, b):
    """AbdelMaseeh's equation 3."""
    total = np.full((len(a) + 1, len(b) + 1), np.inf)
    total[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        total[i + 1, j + 1] = np.linalg.norm(a[i] - b[j]) + min(total[i, j], total[i, j + 1], total[i + 1, j])
    return total[-1, -1]


def test_pruning_leaves_the_nearest_neighbour_unchanged_and_does_prune(monkeypatch):
    chance, compared, real = np.random.default_rng(0), [], dtw.summed_distance

    def walk():
        return np.cumsum(chance.normal(size=(chance.integers(1, 14), 3)), axis=0) * chance.choice([0.01, 1])

    monkeypatch.setattr(dtw, "summed_distance", lambda *pair: compared.append(1) or real(*pair))
    for _ in range(60):
        query, candidates = walk(), [walk() for _ in range(15)]
        candidates += candidates[:3]  # Ties go to the first.
        distance, index = min((plain_dtw(query, candidate), n) for n, candidate in enumerate(candidates))
        assert abdelmaseeh.Neighbours(candidates).nearest(query) == (pytest.approx(distance), index)
    assert len(compared) < 0.8 * 60 * 18


@pytest.mark.slow
def test_the_network_in_numpy_is_the_network_in_torch():
    training = network.prepare()
    torch = training.torch
    trained, inputs = training.Network(9, 4), torch.randn(16, model.STEPS, 9)
    for _ in range(5):
        trained(3 * inputs + 1)  # So that batch normalisation has statistics to fold in.
    expected = trained.eval()(inputs).softmax(dim=1).detach().numpy()
    exported = trained.exported(Method("cnn-lstm"), tuple("abcd"), 1.0)
    assert exported.probabilities(inputs.double().numpy()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("shift", "mirrored"), [(1, False), (-2, False), (0, True)])
def test_augmentation_gives_what_a_turned_or_mirrored_band_would(shift, mirrored):
    def inputs(samples):
        return network.inputs_of(Segment(EmgBlock(0, samples, 200.0), 220, 330), np.zeros(8), 2.0)

    samples = performance(["snap"])
    moved = np.roll(samples[:, ::-1] if mirrored else samples, shift, axis=1)
    assert inputs(samples)[:, model.rearranged(8, shift, mirrored)] == pytest.approx(inputs(moved))
