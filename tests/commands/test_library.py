import dataclasses
import itertools
import subprocess
import sys

import numpy as np
import pytest

import myoteleop
from helpers import ROOT, SCRIPT, performance


def test_every_public_name_is_documented():
    page = (ROOT / "docs/library.md").read_text()
    assert [name for name in myoteleop.__all__ if f"`{name}" not in page] == []


def test_arrays_of_bytes_go_in_and_the_same_events_come_out(takes, profile):
    given = [myoteleop.Take(t.label.upper(), t.name, t.samples.astype(np.int8), 200) for t in takes]
    events = list(myoteleop.recognize(performance().astype(np.int8), myoteleop.train(given)))
    assert events == list(myoteleop.recognize(performance(), profile))
    refitted = myoteleop.refit(myoteleop.train(given, "shin", segmenter="cusum", similarity="dtw"), given[::5])
    assert [event.label for event in myoteleop.recognize(performance(), refitted)] == SCRIPT


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda takes, _: myoteleop.train(takes, "shim"), "did you mean 'shin'"),
        (lambda takes, _: myoteleop.train(takes, model="svm"), "no option of the method default called 'model'"),
        (lambda _, profile: myoteleop.recognize(np.ones((9, 3)), profile), "has 3 channels"),
        (lambda _, profile: myoteleop.recognize([[np.nan] * 8], profile), "all finite"),
        (lambda _, profile: myoteleop.recognize("a.csv", profile), "not an array"),
        (lambda *_: myoteleop.read("nowhere.csv"), "does not exist"),
    ],
)
def test_bad_input_raises_input_error_at_once(takes, profile, call, message):
    with pytest.raises(myoteleop.InputError, match=message):
        call(takes, profile)


NONSENSE = [
    None,
    -1,
    1e300,
    10**400,
    float("nan"),
    "",
    "\0",
    b"x",
    [None],
    {1: 2},
    np.array(3),
    np.ones((2, 2, 2)),
    object(),
]


def test_nonsense_in_any_argument_raises_input_error(takes, profile, tmp_path):
    def with_take(**change):
        return myoteleop.train([dataclasses.replace(takes[-1], **change), *takes])

    calls = {
        "takes": myoteleop.train,
        "method": lambda bad: myoteleop.train(takes, bad),
        "option": lambda bad: myoteleop.train(takes, "pattern", window_ms=bad),
        "segmenter": lambda bad: myoteleop.train(takes, segmenter=bad),
        "samples": lambda bad: with_take(samples=bad),
        "rate": lambda bad: with_take(rate_hz=bad),
        "label": lambda bad: with_take(label=bad),
        "cue": lambda bad: with_take(cue=[bad, bad]),
        "refit's profile": lambda bad: myoteleop.refit(bad, takes),
        "refit's takes": lambda bad: myoteleop.refit(profile, bad),
        "signal": lambda bad: myoteleop.recognize(bad, profile),
        "recognize's profile": lambda bad: myoteleop.recognize(np.ones((9, 8)), bad),
        "saved profile": lambda bad: myoteleop.save_profile(bad, tmp_path / "p"),
        "saved path": lambda bad: myoteleop.save_profile(profile, bad),
        "loaded path": myoteleop.load_profile,
        "stream": myoteleop.Stream,
        "source": myoteleop.open_band,
        "file": lambda bad: myoteleop.open_band("replay", file=bad),
        "timeout": lambda bad: myoteleop.open_band("synthetic", timeout_s=bad),
        "seed": lambda bad: myoteleop.open_band("synthetic", seed=bad),
        "evaluated takes": myoteleop.evaluate,
        "methods": lambda bad: myoteleop.evaluate(takes, bad),
        "protocol": lambda bad: myoteleop.evaluate(takes, protocol=bad),
        "folds": lambda bad: myoteleop.evaluate(takes, folds=bad),
    }
    escaped = []
    for (name, call), bad in itertools.product(calls.items(), NONSENSE):
        try:
            outcome = call(bad)
        except Exception as error:
            outcome = error
        if not isinstance(outcome, myoteleop.InputError):
            escaped.append(f"{name} = {bad!r:.20}: {outcome!r:.80}")
    assert escaped == []


def test_the_command_line_starts_before_numpy_so_that_it_can_choose_its_threads():
    code = "import sys, bringup.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
