import json
import re
from dataclasses import replace

import joblib
import numpy as np
import pytest
from scipy import stats

from emg_acquisition.files.recording import ReadOptions
from helpers import SCRIPT, performance, write_takes
from offline_evaluation.people import Person, read_people
from offline_evaluation.protocols import make_folds
from offline_evaluation.streams import edit_distance, with_rests
from teleop_common.signals import Take
from teleop_simulation.person.forearm import record_takes


@pytest.fixture
def evaluate(cli):
    def call(*words):
        status, out, err = cli("evaluate", *words, "--json")
        assert status == 0, err
        return json.loads(out)

    return call


def session(folder, seed, shift=0, count=3):
    return write_takes(
        folder, [replace(t, samples=np.roll(t.samples, shift, axis=1)) for t in record_takes(count, seed)]
    )


def test_good_takes_are_all_right_with_every_measure(evaluate, folder):
    result = evaluate(folder)
    assert (result["accuracy"], result["stream_right"], result["movement_error_rate"], result["folds"]) == (1, 1, 0, 5)
    assert result["confusion"]["counts"] == [[5, 0, 0, 0], [0, 5, 0, 0], [0, 0, 5, 0]]
    assert result["false_commands_per_hour"] == 0 and 0.1 < result["lag_s"] < 0.35
    assert result["training_s"] > result["decision_s"] > 0


def test_rejections_count_against_accuracy_and_false_commands_are_counted(evaluate, takes, tmp_path):
    idle = replace(takes[0], label="snap")
    chore = Take(
        "everyday", "", np.vstack([performance(["snap"] * 2), np.tile(takes[0].samples, (13, 1))[:6000]]), 200.0
    )
    result = evaluate(write_takes(tmp_path, [*takes, idle, chore]))
    assert (result["accuracy"], result["rejected"]) == (15 / 16, 1 / 16)
    assert result["false_commands_per_hour"] == pytest.approx(2 * 3600 / (len(chore.samples) / 200))
    assert result["movement_error_rate"] == 2 / (5 * 7 + 3)


@pytest.mark.slow
def test_labels_that_mean_nothing_score_near_chance_so_nothing_leaks(evaluate, tmp_path):
    chance = np.random.default_rng(0)
    takes = [t for t in record_takes(18) if t.label in ("snap", "rest")]
    takes = [
        replace(t, samples=t.samples * chance.uniform(0.5, 2, 8), label="abc"[n % 3]) if t.label == "snap" else t
        for n, t in enumerate(takes)
    ]
    assert evaluate(write_takes(tmp_path, takes), "--method=pattern", "--model=knn", "--isolated")["accuracy"] < 0.55


def test_no_sample_of_a_continuous_recording_is_on_both_sides(tmp_path):
    labels = np.repeat(["rest", *(x for label in SCRIPT for x in (label, "rest"))], 400)
    (path := tmp_path / "t.csv").write_text(
        "emg1,label\n" + "\n".join(f"{n},{label}" for n, label in enumerate(labels))
    )
    folds = make_folds(read_people([path], ReadOptions(200)), "repetitions")
    for fold in folds:
        learnt, tested = ({v for take in side for v in take.samples[:, 0]} for side in (fold.training, fold.testing))
        assert not learnt & tested and len(learnt | tested) == len(labels)
    assert [sorted(t.label for t in f.testing if t.label != "rest") for f in folds] == [sorted(set(SCRIPT))] * 2


def test_a_new_user_is_never_learnt_from():
    people = [Person(str(n), record_takes(2, n)) for n in range(3)]
    for fold, person in zip(make_folds(people, "people"), people, strict=True):
        assert fold.testing == person.takes and len(fold.training) == 20 and not set(fold.training) & set(person.takes)


@pytest.mark.slow
def test_positions_give_shins_matrix(evaluate, tmp_path):
    for name, seed, shift in (("position1", 1, 0), ("position2", 2, 0), ("position3", 3, 4), ("day1", 4, 0)):
        session(tmp_path / name, seed, shift)
    result = evaluate(tmp_path, "--protocol", "positions", "--isolated")
    assert result["matrix"]["sessions"] == ["position1", "position2", "position3"]
    assert (np.array(result["matrix"]["accuracy"]) > 0.7).tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
    apart = evaluate(tmp_path / "position1", tmp_path / "position2", "--protocol", "days", "--isolated")
    assert evaluate(tmp_path, "--protocol", "positions", "--isolated", "--refit")["accuracy"] > 0.9
    assert result["accuracy"] < 0.5 and apart["accuracy"] > 0.9


@pytest.mark.slow
def test_methods_are_compared_over_people_on_two_processes(evaluate, tmp_path):
    inputs = [session(tmp_path / str(seed), seed, shift) for seed, shift in enumerate((0, 0, 1, 0))]
    result = evaluate(
        *inputs, "--protocol=people", "--method=default,pattern", "--model=nb,knn", "--jobs=2", "--isolated"
    )
    assert [method["method"] for method in result["methods"]] == ["default", "pattern", "pattern model=knn"]
    each = [[person["accuracy"] for person in method["people"].values()] for method in result["methods"]]
    assert result["comparison"]["anova"]["accuracy"]["p"] == pytest.approx(stats.f_oneway(*each).pvalue)
    assert result["comparison"]["t_tests"][0]["paired"]["p"] == pytest.approx(stats.ttest_rel(*each[:2]).pvalue)


def test_another_joblib_back_end_does_the_work_and_gives_the_same_answers(evaluate, folder):
    batches = []

    class Counting(joblib.parallel.ThreadingBackend):
        def start_call(self):
            batches.append(self.parallel.n_jobs)

    alone = evaluate(folder, "--isolated", "--jobs=1")
    with joblib.parallel_config(backend=Counting()):
        spread = evaluate(folder, "--isolated", "--jobs=3")
    assert (batches, spread["confusion"]) == ([3], alone["confusion"])


@pytest.mark.slow
def test_the_search_drops_one_of_two_gestures_that_are_alike(evaluate, takes, tmp_path):
    twins = [replace(take, label="click") for take in record_takes(seed=4) if take.label == "snap"]
    [steps] = evaluate(write_takes(tmp_path, [*takes, *twins]), "--search", "--isolated")["search"].values()
    assert steps[0]["accuracy"] < 0.9 and steps[0]["dropped"] in ("snap", "click")
    assert [(len(step["gestures"]), step["accuracy"]) for step in steps[1:]] == [(3, 1)]


def test_movement_error_rate_counts_as_abdelmaseeh_does():
    truth = with_rests("AABBCC")
    assert (len(truth), edit_distance(truth, with_rests("ABCCC")), edit_distance(truth, truth)) == (13, 3, 0)
    assert (edit_distance("kitten", "sitting"), edit_distance("", "ab"), edit_distance("ab", "")) == (3, 2, 2)


def test_the_report_is_one_file_with_plots_and_labels_stay_text(cli, tmp_path):
    label = "<script>$\\x$&"
    for day in (1, 2):
        write_takes(
            tmp_path / "in" / f"day{day}",
            [replace(t, label=label) if t.label == "snap" else t for t in record_takes(3, day)],
        )
    status, out, _ = cli("evaluate", tmp_path / "in", "--protocol=days", "--search", "--html", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert (status, label in out, "<script" in page, "&lt;script&gt;" in page) == (0, True, False, True)
    assert [source[:22] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png;base64,"] * 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--method", "shim"], "from default, shin, abdelmaseeh, cnn-lstm, pattern, adaptive"),
        (["--method", "pattern", "--features", "mav+wll"], "no feature 'wll'; did you mean 'wl'? Choose from mav"),
        (["--segmenter", "x"], "cusum, shin-cusum, tkeo"),
        (["--model", "svm"], "--model has no effect on default"),
        (["--protocol", "people"], "at least two people"),
        (["--protocol", "days"], "too few days"),
        (["--gestures", "wave"], "no gesture 'wave'"),
        (["--folds", "1"], "use 2 or more"),
    ],
)
def test_bad_arguments(cli, folder, words, message):
    status, out, err = cli("evaluate", folder, *words)
    assert (status, out, message in err, len(err.splitlines())) == (2, "", True, 1), err


@pytest.mark.slow
def test_pattern_reproduces_shins_result_on_biopatrec(evaluate, shared):
    result = evaluate(shared / "data/biopatrec", "--method=pattern", "--isolated", "--jobs=1")
    assert (len(result["people"]), result["accuracy"]) == (10, pytest.approx(0.896, abs=0.02))
    assert np.sum(result["confusion"]["counts"]) == 10 * 660


@pytest.mark.slow
def test_abdelmaseeh_follows_a_continuous_ninapro_recording(evaluate, shared):
    result = evaluate(shared / "data/ninapro/S2_A1_E1.mat", "--method=abdelmaseeh", "--folds=3", "--jobs=1")
    assert result["accuracy"] > 0.8 and result["movement_error_rate"] < 0.2
