"""`myoteleop.evaluate`, on the synthetic forearm."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import myoteleop
from teleop_simulation.person.forearm import record_takes


def test_it_gives_the_commands_figures(cli, folder):
    told = json.loads(cli("evaluate", folder, "--method=pattern", "--model=lda", "--folds=2", "--json")[1])
    [record] = myoteleop.evaluate(myoteleop.read_takes(folder), ("pattern", {"model": "lda"}), folds=2).methods
    assert {"accuracy", "stream_right", "lag_s"} < set(record)
    assert [key for key in record if record[key] != told[key] and key not in ("training_s", "decision_s")] == []


def test_estimators_meet_our_folds_and_the_records_make_tables():
    people = {"ann": record_takes(3, seed=1), "bo": record_takes(3, seed=2)}
    always_snap = DummyClassifier(strategy="constant", constant=2)
    result = myoteleop.evaluate(people, ["default", always_snap, always_snap], isolated=True)
    methods, each, folds, confusion, t_tests = (
        pd.DataFrame(getattr(result, name)) for name in ("methods", "people", "folds", "confusion", "t_tests")
    )
    assert methods["accuracy"].tolist() == [pytest.approx(1, abs=0.2), pytest.approx(1 / 3), pytest.approx(1 / 3)]
    assert methods["method"].is_unique and all(title in repr(result) for title in methods["method"])
    assert each["person"].tolist() == ["ann", "bo"] * 3
    assert folds.groupby(["fold", "person", "repetitions"]).size().tolist() == [3] * 6
    assert confusion[confusion["method"] != "default"].query("count > 0")["decided"].tolist() == ["snap"] * 6
    assert t_tests["difference"].tolist() == pytest.approx([methods["accuracy"][0] - 1 / 3] * 2 + [0])
    values = [
        value for records in (result.methods, result.folds, result.t_tests) for r in records for value in r.values()
    ]
    assert {type(value) for value in values} <= {str, int, float, type(None)}


def test_sessions_are_named_by_a_dictionary_and_a_pipeline_is_one_method():
    turned = [replace(take, samples=np.roll(take.samples, 3, axis=1)) for take in record_takes(2, seed=4)]
    days = {"monday": record_takes(2), "tuesday": turned}
    plain, refitted = (
        myoteleop.evaluate(days, make_pipeline(SVC()), protocol="days", isolated=True, refit=refit)
        for refit in (False, True)
    )
    assert [(fold["trained_on"], fold["tested_on"]) for fold in plain.folds] == [tuple(days), tuple(days)[::-1]]
    assert plain.methods[0]["accuracy"] < 0.5 < 0.8 < refitted.methods[0]["accuracy"]
