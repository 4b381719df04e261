"""People on the page, over one graph that begins with an earlier release's data folder."""

import shutil
from dataclasses import replace
from functools import partial

import pytest

import myoteleop
from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter, private_domain
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from graph.cues import follow_cues
from graph.page import Visitor
from helpers import ROOT
from teleop_bench.rig import spare_domains
from teleop_common.folders import DataSettings
from teleop_common.people import People

pytestmark = pytest.mark.slow
OWN = {"snap": "wave", "flexion": "hand_open", "finger_gun": "thumbs_up"}


@pytest.fixture(scope="module")
def data(tmp_path_factory, takes, profile_path):
    data = tmp_path_factory.mktemp("data")
    for folder in ("profiles", "routines"):
        (data / folder).mkdir()
    shutil.copy(profile_path, data / "profiles/a.profile")
    shutil.copy(ROOT / "tests/samples/format-1.routine", data / "routines/old.routine")
    renamed = [replace(take, label=OWN.get(take.label, take.label)) for take in takes]
    save_profile(train(renamed).profile, data / "profiles/b.profile")
    return data


@pytest.fixture(scope="module")
def people(data):
    return People(DataSettings(str(data)))


@pytest.fixture(scope="module")
def visitor(browser, data):
    graph = plan("sim", {"task": "none", "data_dir": str(data), "person": "b"})
    with (
        private_domain(spare_domains()) as domain,
        open(data / "log", "w") as log,
        Observer(domain) as observer,
        Starter(graph, {"ROS_DOMAIN_ID": str(domain)}, log),
    ):
        visitor = Visitor(browser, observer, (data / "log").read_text)
        visitor.sees("#profile", "b")
        visitor.need(lambda: observer.teleop and observer.teleop.stop_reason == "disarmed")
        yield visitor
        assert visitor.errors == []


def choose(visitor, name):
    visitor.page.click("[data-tab=person]")
    visitor.page.get_by_role("button", name=name, exact=True).click()
    visitor.sees("#reply", f"{name} is driving")
    visitor.page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")


def moved_by(visitor, key):
    """The way that the tool goes while the key is held."""
    visitor.page.click("[data-tab=drive]")
    visitor.arm()
    start = visitor.tool
    visitor.hold(key, lambda: abs(visitor.tool - start).max() > 0.02)
    return visitor.tool - start


def test_a_refit_goes_to_whoever_is_driving_who_is_remembered_and_can_undo_it(visitor, people, data):
    page = visitor.page
    choose(visitor, "a")
    assert visitor.barriers() == []
    page.click("[data-tab=train]")
    page.click("#refit")
    follow_cues(visitor, "the end")
    visitor.sees("#result-heading", "refitted")
    assert (people.names(), len(myoteleop.load_profile(people.named("a").profile).wearings)) == (["a", "b"], 2)
    assert (visitor.fresh().mode, visitor.fresh().speed_scale) == ("arm", 1.0)
    after_restart = plan("teleop", {"data_dir": str(data)})
    assert str(people.named("a").profile) in after_restart.only("mapper").nodes[0].parameter_file.read_text()
    choose(visitor, "a")
    page.click("#undo")
    visitor.sees("#history", "went back to entry 1")
    assert people.named("a").profile.read_bytes() == (data / "profiles/a.profile").read_bytes()


def test_a_correction_names_its_burst_and_joins_the_persons_history(visitor, people):
    page = visitor.page
    choose(visitor, "a")
    page.click("[data-tab=drive]")
    visitor.press("2", lambda: visitor.observer.teleop.mode == "finger")
    visitor.sees("#which", "The outlined burst was taken for snap")
    page.click("[data-do=correct]")
    visitor.need(lambda: people.named("a").current.what == "corrected a gesture")


def test_a_profile_that_was_changed_from_outside_is_pointed_out_until_the_person_is_chosen_again(visitor, people):
    choose(visitor, "a")
    people.named("a").add("trained in a terminal", partial(shutil.copyfile, people.named("a").profile))
    visitor.sees("#advice", "not using this person's current profile")
    choose(visitor, "a")
    visitor.observer.wait(2.5)
    assert not visitor.page.is_visible("#people-problem")


def test_gestures_of_ones_own_are_given_jobs_on_the_page(visitor, people):
    page = visitor.page
    choose(visitor, "b")
    for job, label in (("finger_gesture", "wave"), ("wrist_gesture", "hand_open"), ("wrist_gesture", "wave")):
        page.select_option(f"#{job}", label)
        visitor.need(lambda job=job, label=label: people.named("b").current.settings.get(job) == label)
        page.wait_for_timeout(500)
    assert people.named("b").current.settings == {"finger_gesture": "hand_open", "wrist_gesture": "wave"}
    page.click("[data-tab=drive]")
    assert page.locator("#forearm-gestures small").all_inner_texts() == ["wave", "hand open"]


def test_a_seat_turns_the_commands_of_that_person_alone(visitor):
    choose(visitor, "b")
    visitor.page.select_option("select[data-setting=seat_deg]", "180")
    visitor.sees("#history", "the seat's angle to 180")
    assert moved_by(visitor, "a")[1] < -0.015
    choose(visitor, "a")
    assert moved_by(visitor, "a")[1] > 0.015


def test_a_new_person_is_fitted_and_drives_with_a_key_as_the_clutch_and_no_profile(visitor, people):
    page, observer = visitor.page, visitor.observer
    choose(visitor, "a")
    page.fill("#new-name", "Cy")
    page.press("#new-name", "Enter")
    visitor.sees("#why", "no profile")
    choose(visitor, "Cy")
    page.select_option("[data-setting=clutch]", "switch")
    page.check("#page-switch")
    page.check("[data-setting=menu]")
    visitor.sees("#history", "the hands-free menu to on")
    page.click("#fit")
    follow_cues(visitor, "the end")
    visitor.sees("#result-heading", "The tilts now fit you")
    assert people.named("Cy").current.settings["tilts"] == "roll,pitch,yaw"
    page.click("#next-step")
    visitor.sees("#menu-hint", "menu")
    visitor.arm()
    start = visitor.tool
    page.keyboard.down("q")
    assert not observer.wait(1.5, lambda: abs(visitor.tool - start).max() > 0.001)  # The muscles have no say.
    page.keyboard.up("q")

    def press_both():
        page.keyboard.up("c")
        page.keyboard.up("q")
        observer.wait(0.5)
        visitor.arm()
        page.keyboard.down("c")
        page.keyboard.down("q")

    visitor.until(press_both, lambda: visitor.tool[2] > start[2] + 0.02)
    page.goto("about:blank")
    visitor.need(lambda: not observer.teleop.armed, limit_s=2)
    observer.wait(0.4)
    stood = visitor.tool
    assert not observer.wait(0.5, lambda: abs(visitor.tool - stood).max() > 0.001)
    page.keyboard.up("c")
    page.keyboard.up("q")
    page.goto(visitor.url)


def test_the_offered_switch_becomes_the_clutch_and_its_key_works_the_menu(visitor, people):
    page, observer = visitor.page, visitor.observer
    page.click("[data-tab=person]")
    page.fill("#new-name", "Di")
    page.press("#new-name", "Enter")
    choose(visitor, "Di")
    page.click("[data-tab=train]")
    result = {"heading": "Your profile is trained", "next": "switch", "findings": [], "warnings": []}
    visitor.pretend(training={"stage": "done", "result": result})
    page.get_by_role("button", name="Use a switch as my clutch").click()
    visitor.pretend()
    visitor.need(lambda: people.named("Di").current.settings.get("clutch") == "switch")
    page.check("#page-switch")
    page.check("[data-setting=menu]")
    page.click("[data-tab=drive]")
    visitor.sees("#menu-hint", "press twice briefly")
    visitor.need(lambda: observer.teleop.stop_reason == "disarmed")

    def press(*seconds):
        for each in seconds:
            page.keyboard.down("c")
            observer.wait(each)
            page.keyboard.up("c")
            observer.wait(0.4)

    visitor.until(lambda: press(0.4, 0.4, 2.0), lambda: page.is_visible("#menu"))
    assert page.inner_text("#menu [aria-current=true]") == "Close the menu"
    visitor.until(lambda: press(2.0), lambda: not page.is_visible("#menu"))


def test_people_and_routines_are_renamed_removed_and_restored(visitor, people, data):
    page = visitor.page
    choose(visitor, "b")
    page.fill("#other-name", "Bo")
    page.click("#rename-person")
    visitor.sees("#profile", "Bo")
    page.click("[data-do=remove_person]")
    visitor.sees("#profile", "nobody")
    visitor.need(lambda: visitor.observer.teleop.stop_reason == "no_profile")
    page.click("#restore-person")
    choose(visitor, "Bo")
    assert people.named("Bo").profile.read_bytes() == (data / "profiles/b.profile").read_bytes()

    page.click("[data-tab=routines]")
    page.fill("#routine-new-name", "new")
    for button, reply in (("rename", "now called new"), ("remove", "is removed"), ("restore", "new is restored")):
        page.click(f"#{button}-routine")
        visitor.sees("#reply", reply)
        page.wait_for_timeout(300)
    assert [path.name for path in (data / "routines").rglob("*.routine")] == ["new.routine"]
