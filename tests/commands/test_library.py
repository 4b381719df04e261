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
