import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.people import People
from teleop_common.people.person import Person
from teleop_common.shelf import Shelf


@pytest.fixture
def people(tmp_path):
    return People(DataSettings(str(tmp_path)))


def writing(text):
    return lambda path: path.write_text(text)


def test_a_new_person_has_no_profile_and_disarms_when_idle(people):
    ann = people.add(" Ann ")
    assert (people.names(), ann.profile, ann.current.settings["idle_disarm_s"] > 0) == (["Ann"], None, True)
    with pytest.raises(InputError, match="nothing to undo"):
        ann.undo()


def test_undo_walks_back_through_profiles_and_settings_and_can_itself_be_taken_back(people):
    ann = people.add("Ann")
    ann.add("trained", writing("first"), clutch_posture="extension")
    ann.add("sat", settings={"seat_deg": 90.0})
    newest = ann.add("trained", writing("second"), clutch_posture="fist")
    ann.undo()
    assert (ann.profile.read_text(), ann.current.clutch_posture) == ("first", "extension")
    assert "seat_deg" in ann.current.settings and "seat_deg" not in ann.undo().settings
    ann.go_back_to(newest.number)
    assert (people.named("ann").profile.read_text(), ann.current.settings["seat_deg"]) == ("second", 90.0)
    assert ann.numbers() == [1, 2, 3, 4, 5, 6, 7]


def test_trainings_at_once_under_one_name_all_stay_in_the_history(people):
    people.add("Ann")
    with ThreadPoolExecutor(8) as pool:
        entries = list(pool.map(lambda n: people.named("Ann").add(str(n), writing(str(n))), range(24)))
    folder = people.named("Ann").folder
    assert [(folder / entry.profile).read_text() for entry in entries] == [str(n) for n in range(24)]


def test_a_profile_that_cannot_be_written_changes_nothing(people):
    def fail(path):
        path.write_text("half")
        raise InputError("the disk is full")

    ann = people.add("Ann")
    with pytest.raises(InputError, match="full"):
        ann.add("trained", fail)
    assert [path.name for path in (ann.folder / "history").iterdir()] == ["0001"]


def test_a_data_folder_can_be_moved(people, tmp_path):
    people.add("Ann").add("trained", writing("hers"))
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "people").rename(tmp_path / "elsewhere/people")
    assert People(DataSettings(str(tmp_path / "elsewhere"))).named("Ann").profile.read_text() == "hers"


def test_results_follow_a_renamed_person_and_never_go_to_another_of_the_old_name(people):
    people.add("Ann").add("trained", writing("hers"))
    people.remember("Ann")
    anne = people.rename("Ann", "Anne")
    assert (people.last, anne.profile.read_text(), people.results_as(anne)) == ("Anne", "hers", ["Anne", "Ann"])
    assert people.results_as(people.add("Ann")) == ["Ann (2)"]
    with pytest.raises(InputError, match="already"):
        people.rename("Ann", "ANNE")
    assert people.rename("Anne", "ANNE").name == "ANNE"


def test_a_removed_person_comes_back_whole_even_if_their_name_has_been_taken(people):
    people.add("Ann").add("trained", writing("hers"))
    people.remember("Ann")
    people.remove("Ann")
    assert (people.names(), people.removed(), people.last) == ([], ["Ann"], "")
    people.add("Ann")
    assert people.restore("Ann").profile.read_text() == "hers"
    assert (people.names(), people.removed()) == (["Ann", "Ann-2"], [])


def test_an_earlier_releases_profiles_are_people_with_their_corrections_and_results(people, tmp_path):
    (loose := tmp_path / "profiles").mkdir()
    stems = ["a", "a-corrected", "a-corrected-2", "a-corrected-10", "b", "b-2"]
    for stem in stems:
        (loose / f"{stem}.profile").write_text(stem)
    assert people.names() == ["a", "b", "b-2"]
    a = people.named("a")
    assert (a.profile.read_text(), a.current.settings, people.results_as(a)) == (stems[3], {}, stems[:4])
    assert (a.folder / a.undo().profile).read_text() == "a-corrected-2"
    people.rename("a", "Ann")
    people.remove("b")
    with pytest.raises(InputError, match="already"):
        people.add("B-2")
    assert (people.names(), sorted(path.stem for path in loose.iterdir())) == (["Ann", "b-2"], sorted(stems))


def test_only_a_persons_current_profile_is_theirs_to_correct(people, tmp_path):
    ann = people.add("Ann")
    old = ann.folder / ann.add("trained", writing("")).profile
    ann.add("trained", writing(""))
    assert (Person.using(ann.profile).name, Person.using(old), Person.using(tmp_path / "p")) == ("Ann", None, None)


@pytest.mark.parametrize("name", ["", " ", "../x", "a/b", ".removed", "x" * 200, "a\nb"])
def test_a_name_cannot_leave_the_folder(people, name):
    people.add("Ann")
    for attempt in (people.add, people.named, people.restore, lambda name: people.rename("Ann", name)):
        with pytest.raises(InputError):
            attempt(name)
    assert people.names() == ["Ann"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda entry: "{", "damaged"),
        (lambda entry: "[]", "damaged"),
        (lambda entry: json.dumps(entry | {"version": 2}), "version 2"),
        (lambda entry: json.dumps(entry | {"settings": 3}), "settings"),
        (lambda entry: json.dumps(entry | {"clutch_posture": "wink"}), "wink"),
    ],
)
def test_a_damaged_entry_is_named_and_does_not_lock_other_people_out(people, spoil, cause):
    path = people.add("Ann").folder / "history/0001/entry.json"
    path.write_text(spoil(json.loads(path.read_text())))
    (people.named("Ann").folder / "person.json").write_text("{")
    with pytest.raises(InputError, match=f"entry.json.*{cause}"):
        people.named("Ann").undo()
    assert people.add("Bo").current.what == "joined"


def test_a_routine_is_renamed_removed_and_restored_and_none_is_written_over(tmp_path):
    shelf = Shelf(tmp_path, "routine", ".routine")
    for name in ("a", "b.1"):
        (tmp_path / f"{name}.routine").write_text(name)
    with pytest.raises(InputError, match="already"):
        shelf.rename("a", "b.1")
    shelf.remove("b.1")
    shelf.rename("a", "b.1")
    assert shelf.restore("b.1") == "b.1-2"
    assert [shelf.path(name).read_text() for name in shelf.names()] == ["a", "b.1"]
