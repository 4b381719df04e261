from collections import Counter
from itertools import pairwise

import pytest

from offline_evaluation.runs.journal import Journal, read_journal
from offline_evaluation.runs.study import Slot, balanced_square, read_study
from teleop_common.errors import InputError

SOUND = {
    "version": "1",
    "participants": "[Ann, Bo]",
    "conditions": "{plain: {}, helped: {scheme: direct, assist: yes, linear_speed: 0.2}}",
    "scenes": "[go_and_pickup]",
    "repetitions": "2",
}
BEGUN = {"participant": "Ann", "condition": "plain", "scene": "shelf", "repetition": 1, "task": "Lift it."}


def study_with(tmp_path, **changes):
    path = tmp_path / "study.yaml"
    path.write_text("".join(f"{key}: {text}\n" for key, text in (SOUND | changes).items() if text is not None))
    return read_study(path)


@pytest.mark.parametrize("size", range(2, 9))
def test_each_condition_has_each_place_and_follows_each_other_equally_often(size):
    rows = balanced_square(size)
    places = Counter(pair for row in rows for pair in enumerate(row))
    follows = Counter(pair for row in rows for pair in pairwise(row))
    assert len(places) == size * size and len(set(places.values())) == 1
    assert len(follows) == size * (size - 1) and len(set(follows.values())) == 1


def test_the_plan_is_counterbalanced(tmp_path):
    study = study_with(tmp_path)
    assert study.slots()[:3] == [
        Slot("Ann", "plain", "go_and_pickup", 1),
        Slot("Ann", "plain", "go_and_pickup", 2),
        Slot("Ann", "helped", "go_and_pickup", 1),
    ]
    assert study.conditions_of("Bo") == ["helped", "plain"] and not study.imbalance
    assert study.conditions["plain"].settings == {"scheme": "classic", "assist": False}
    assert study.conditions["helped"].settings == {"scheme": "direct", "assist": True, "linear_speed": 0.2}
    assert "multiple of 2" in study_with(tmp_path, participants="[a, b, c]").imbalance
    assert study_with(tmp_path, order="fixed").conditions_of("Bo") == ["plain", "helped"]


def test_a_random_order_follows_its_seed_and_outlasts_new_participants(tmp_path):
    def orders(participants, seed):
        five = "{a: , b: , c: , d: , e: }"
        study = study_with(tmp_path, conditions=five, order="random", seed=seed, participants=participants)
        return [study.conditions_of(name) for name in "pq"]

    first = orders("[p, q]", 1)
    assert first == orders("[p, q, r]", 1) != orders("[p, q]", 2)
    assert first[0] != first[1] and sorted(first[0]) == [*"abcde"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": None}, "no version"),
        ({"version": "2"}, "version is 2"),
        ({"participants": "Ann"}, "a list is written"),
        ({"participants": "[Ann, ann]"}, "twice"),
        ({"participants": "[../Ann]"}, "no slash"),
        ({"conditions": None}, "conditions needs at least one"),
        ({"conditions": "{a: {sheme: direct}}"}, "did you mean 'scheme'"),
        ({"conditions": "{a: {linear_speed: 5}}"}, "a's linear_speed must be from"),
        ({"conditions": "{a: {source: [jog]}}"}, "one value"),
        ({"tasks": "{cup: Lift the cup.}"}, "either scenes"),
        ({"scenes": None, "tasks": "{cup: }"}, "cup must say what to do"),
        ({"scenes": "[a/shelf.yaml, shelf]"}, "twice"),
        ({"repetitions": "1.5"}, "whole number"),
        ({"order": "latin"}, "balanced, fixed, random"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=f"study.yaml.*{cause}"):
        study_with(tmp_path, **changes)


def test_the_journal_has_the_last_word(tmp_path):
    journal = Journal(tmp_path)
    for name in "abcd":
        journal.add("begun", name, **BEGUN)
    for name in "abc":
        journal.add("ended", name, outcome="success", why="the scene")
    journal.add("judged", "b", outcome="discarded", why="the experimenter")
    journal.add("repeated", "c")
    read = read_journal(tmp_path)
    assert read == journal
    assert [(t.outcome, t.counts, t.settles_slot) for t in read.trials.values()] == [
        ("success", True, True),
        ("discarded", False, True),
        ("discarded", False, False),
        ("interrupted", False, False),
    ]


def test_a_journal_cut_anywhere_loses_only_its_last_line_and_can_be_added_to(tmp_path):
    journal, path = Journal(tmp_path), tmp_path / "journal.jsonl"
    journal.add("begun", "a", **BEGUN)
    first = path.stat().st_size
    journal.add("ended", "a", outcome="success", why="the scene")
    whole = path.read_bytes()
    for size in range(first + 1, len(whole) - 1, 7):
        path.write_bytes(whole[:size])
        read_journal(tmp_path).add("begun", "b", **BEGUN)
        read = read_journal(tmp_path)
        assert [(t.name, t.outcome) for t in read.trials.values()] == [("a", "interrupted"), ("b", "interrupted")]
        assert read.problems == [f"{path}, line 2 is left out: it is damaged"]


def test_a_journal_cannot_name_a_bag_outside_its_folder_nor_be_of_a_later_version(tmp_path):
    with pytest.raises(InputError, match="no slash"):
        Journal(tmp_path).add("begun", "../a", **BEGUN)
    (tmp_path / "journal.jsonl").write_text('{"version": 2}\n')
    with pytest.raises(InputError, match="version 2"):
        read_journal(tmp_path)
