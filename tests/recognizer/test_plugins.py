"""Other people's classifiers: scikit-learn's, and those of the example package."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier, VotingClassifier
from sklearn.feature_selection import SelectKBest, f_classif
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process.kernels import RBF
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

import myoteleop
from gesture_recognizer.plugins.recipe import Recipe, recipe_of
from gesture_recognizer.training.corrections import corrected
from helpers import SCRIPT, altered, labels_in, performance, write_table
from myoteleop import InputError
from teleop_simulation.person.forearm import record_takes
from wheels import EXAMPLE, unpacked

ESTIMATORS = [
    RandomForestClassifier(10, class_weight={0: 2.0, 1: 1, 2: 1, 3: 1}),
    make_pipeline(FunctionTransformer(np.tanh), SelectKBest(f_classif, k=30), RidgeClassifier()),
    GridSearchCV(SVC(), {"C": np.logspace(0, 1, 2)}, cv=StratifiedKFold(2)),
    VotingClassifier([("nb", GaussianNB()), ("svm", SVC())], voting="hard"),
]


class Answering:
    def __init__(self, answer):
        self.answer = answer

    def fit(self, bursts, labels, rate_hz):
        pass

    def judge(self, burst):
        return self.answer()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return unpacked(EXAMPLE, tmp_path_factory.mktemp("example"))


@pytest.fixture
def installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)


@pytest.fixture(scope="module")
def saved(takes, tmp_path_factory):
    myoteleop.save_profile(myoteleop.train(takes, SVC(C=3)), path := tmp_path_factory.mktemp("svc") / "p")
    return path


@pytest.mark.parametrize("method", [*ESTIMATORS, "cosine", "forest"], ids=lambda method: str(method)[:12])
def test_a_plugin_recognises_and_gives_the_same_events_once_saved_and_loaded(method, installed, takes, tmp_path):
    profile, samples = myoteleop.train(takes, method), performance()
    myoteleop.save_profile(profile, tmp_path / "p")
    myoteleop.save_profile(myoteleop.load_profile(tmp_path / "p"), tmp_path / "again")
    events = list(myoteleop.recognize(samples, profile))
    assert [event.label for event in events if event.label != "unknown"] == SCRIPT
    loaded = myoteleop.load_profile(tmp_path / "again")
    assert myoteleop.Stream(loaded).push(samples) == events
    assert repr(loaded.method.plugin()) == repr(profile.method.plugin()) or method == "cosine"
    assert not hasattr(method, "classes_")


def test_a_kernel_and_an_infinite_value_survive_as_strict_json():
    estimator = GaussianProcessClassifier(2.0 * RBF([1.0, 9.0], (0.1, np.inf)))
    data = json.loads(json.dumps(recipe_of(estimator).data, allow_nan=False))
    assert Recipe(data).build().get_params() == estimator.get_params()


def test_defaults_are_not_saved_so_that_another_release_of_scikit_learn_can_use_its_own():
    assert recipe_of(clone(MLPClassifier(alpha=0.5))).data["parameters"] == {"alpha": 0.5}


def test_a_loaded_estimator_is_kept_by_refitting_adding_and_correcting(saved, takes, cli, folder, tmp_path):
    turned = [replace(take, samples=np.roll(take.samples, 3, axis=1)) for take in record_takes(1, seed=9)]
    refitted = myoteleop.refit(myoteleop.load_profile(saved), turned)
    assert labels_in(np.roll(performance(), 3, axis=1), refitted) == SCRIPT
    assert cli("train", "--add-to", saved, "--features", "htd", "-o", tmp_path / "p")[0] == 0
    for profile in (
        refitted,
        myoteleop.load_profile(tmp_path / "p"),
        corrected(myoteleop.load_profile(saved), takes[-1:]),
    ):
        assert profile.method.plugin().C == 3


def test_the_commands_take_an_installed_method_and_say_when_it_is_gone(site, monkeypatch, cli, folder, tmp_path):
    path, signal = tmp_path / "p", write_table(tmp_path / "s.csv", performance())
    with monkeypatch.context() as patch:
        patch.syspath_prepend(site)
        assert cli("train", folder, "--method", "Cosine", "-o", path)[0] == 0
        assert "has no effect on cosine" in cli("train", folder, "--method=cosine", "--features=htd", "-o", path)[2]
        out = cli("evaluate", folder, "--method=default,cosine", "--folds=2", "--isolated", "--json")[1]
        assert [(m["method"], m["accuracy"] > 0.9) for m in json.loads(out)["methods"]] == [
            ("default", True),
            ("cosine", True),
        ]
    status, _, said = cli("recognize", signal, "--profile", path)
    assert status == 2 and "'cosine', which is not installed. Install the package 'myoteleop-cosine'" in said
    assert cli(*said.rpartition(": myoteleop ")[2].split()[:-1], tmp_path / "other")[0] == 0
    assert labels_in(performance(), myoteleop.load_profile(tmp_path / "other")) == SCRIPT


def test_the_mapper_loads_such_a_profile_without_running_the_estimator(saved):
    code = "import sys; from command_mapper.settings import MapperSettings as S; S().load_profile(sys.argv[1]); "
    assert subprocess.run([sys.executable, "-c", code + "sys.exit('sklearn' in sys.modules)", saved]).returncode == 0


def test_a_window_below_the_least_posterior_abstains(takes):
    with pytest.raises(InputError, match="needs predict_proba"):
        myoteleop.train(takes, RidgeClassifier(), min_posterior=0.5)
    unsure = RandomForestClassifier(50, max_depth=1)
    assert labels_in(performance(), myoteleop.train(takes, unsure, min_posterior=0.95)) == []
    assert labels_in(performance(), myoteleop.train(takes, unsure, min_posterior=0.95, reject="off")) != []


def test_a_class_of_ones_own_works_but_is_not_saved_without_a_name(takes, saved, tmp_path):
    class Mine(LinearDiscriminantAnalysis):
        pass

    (path := tmp_path / "p").write_bytes(saved.read_bytes())
    for method, cause in (
        (Mine(solver="lsqr", shrinkage=0.2), "Mine is not an estimator of scikit-learn"),
        (make_pipeline(FunctionTransformer(lambda x: x), SVC()), "uses the function .*lambda"),
    ):
        profile = myoteleop.train(takes, method)
        assert labels_in(performance(), profile) == SCRIPT
        with pytest.raises(InputError, match=f"{cause}.*extending.md"):
            myoteleop.save_profile(profile, path)
    assert path.read_bytes() == saved.read_bytes() and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (SVC, r"give an instance of it, as in SVC\(\)"),
        (None, "a method is a name, or an object with fit"),
        (Ridge(), "no classifier"),
        (KMeans(4, n_init=1), "no classifier"),
        (SVC(C=-1), r"the method SVC\(C=-1.*\) failed to learn.*'C' parameter"),
        (Answering(lambda: 1 / 0), "Answering failed to learn: ZeroDivisionError"),
        (Answering(lambda: ("wave", 1.0)), "it answered 'wave'"),
        (Answering(lambda: ("snap", np.nan)), "it answered 'snap' and nan"),
    ],
)
def test_a_method_that_cannot_work_is_refused_in_training(method, message, takes):
    with pytest.raises(InputError, match=message):
        myoteleop.train(takes, method)


def made(name, **parameters):
    return {"class": name, "parameters": parameters}


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (made("pathlib.Path"), "not an estimator"),
        (made("this.Estimator"), "not an estimator"),
        (made("sklearn.datasets.fetch_openml"), "not an estimator"),
        (made("sklearn.pipeline.Pipeline", steps=[], memory="cache"), "sets memory"),
        (made("sklearn.model_selection.GridSearchCV", param_grid={"dict": [["a__memory", ["cache"]]]}), "sets memory"),
        (made("sklearn.preprocessing.FunctionTransformer", func={"function": "numpy.load"}), "uses the function"),
        (made("sklearn.svm.SVC", gone=1), "gone"),
        (made("sklearn.svm.SVC", C={"what": 1}), "describes no parameter"),
        (made(None), "damaged"),
        ([], "damaged"),
    ],
)
def test_a_file_can_make_nothing_but_scikit_learns_estimators(estimator, message, saved, tmp_path):
    with pytest.raises(InputError, match=message):
        myoteleop.load_profile(altered(saved, tmp_path / "p", lambda header, _: header.update(estimator=estimator)))
    assert "this" not in sys.modules


@pytest.mark.parametrize("key", ["names", "signals", "spans", "rate_hz"])
def test_damaged_bursts_are_refused(key, saved, tmp_path):
    for value in (None, "", [], ["0.npy"], "0.npy"):
        with pytest.raises(InputError, match="damaged"):
            myoteleop.load_profile(
                altered(saved, tmp_path / "p", lambda h, _, v=value: h["classifier"].update({key: v}))
            )
