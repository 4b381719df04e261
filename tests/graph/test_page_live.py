"""What the page says and shows. States that would take minutes to reach are real frames with a few fields changed."""

import re
from itertools import product

import pytest

from graph.page import NOTE_COMMANDS, Visitor
from operator_console.advice import advice_on, advice_on_limit
from teleop_bench.rig import Rig
from teleop_common.stops import Stop

pytestmark = pytest.mark.slow

SIZES = [(1280, 720), (768, 950), (390, 844)]
SOURCES = {
    "band": {"synthetic": False, "drive": {"source": "armband"}},
    "forearm": {"synthetic": True, "drive": {"source": "armband"}},
    "jog": {"synthetic": False, "drive": {"source": "jog"}},
}
BUTTONS = "[...document.querySelectorAll('button:enabled')].filter((b) => b.checkVisibility()).map((b) => b.innerText)"


@pytest.fixture(scope="module")
def rig():
    with Rig(console="true") as rig:
        rig.arm()
        yield rig


@pytest.fixture(scope="module")
def tablet(browser, rig):
    return Visitor(browser, rig.observer, lambda: rig.log, has_touch=True)


@pytest.fixture
def visitor(tablet):
    tablet.page.set_viewport_size({"width": 1280, "height": 720})
    tablet.page.reload()
    tablet.page.wait_for_selector("[data-tab=practice]")
    yield tablet
    assert tablet.errors == []


def driving(source, scheme="classic", mode="arm", **drive):
    steering = {"scheme": scheme, "postures": ["posture_spread", "posture_pinch"]}
    state = {"reason": "clutch_open", "teleop": {"armed": True, "mode": mode}, "steering": steering}
    return SOURCES[source] | state | {"drive": SOURCES[source]["drive"] | drive}


def test_each_lesson_names_only_what_is_there_in_every_way_of_driving(visitor):
    page = visitor.page
    lessons = {"left": "arm", "turn": "wrist", "grip": "finger"}
    ways = [*product(("band", "forearm"), ("classic", "direct"), [["snap", "flexion"]]), ("jog", "classic", [])]
    ways += [("band", "classic", ["wave"]), ("forearm", "classic", ["snap"])]
    for (source, scheme, trained), (job, mode), lesson in product(ways, enumerate(lessons.values()), lessons):
        page.evaluate(f"document.querySelector('[data-job=\"{job}\"]').click()")
        practice = {"activity": "course", "lesson": lesson}
        visitor.pretend(**driving(source, scheme, mode, gestures=trained), practice=practice)
        text, hint, shown = page.evaluate(f"[lesson.querySelector('p').innerText, hint.innerText, {BUTTONS}]")
        case = (source, scheme, trained, mode, lesson, text)
        named = re.findall(r"(?:Hold|Choose|Press) ([A-Z]\w+)", text)
        assert all(any(button.startswith(name) for button in shown) for name in named), case
        assert named or source == "band", case
        assert set(re.findall("snap|flexion|finger gun", text + hint)) <= set(trained), case
        assert not re.search(r"undefined|Make ;|gesture \.", text + hint), case
        assert ("Then let go" in text) == (mode == lessons[lesson] or (source, scheme) == ("band", "direct")), case


@pytest.mark.parametrize("size", SIZES)
def test_every_control_of_the_present_task_is_in_reach(visitor, size):
    page, steps = visitor.page, {"steps": ["snap", "flexion", "snap", "finger_gun"], "step": 1}
    page.set_viewport_size({"width": size[0], "height": size[1]})
    tasks = [{}, {"practice": {"activity": "course", "lesson": "turn"}}, {"reason": "robot_fault"}]
    states = [driving(*way) | task for way in product(SOURCES, ("classic", "direct")) for task in tasks]
    states += [driving(source, gestures=[]) for source in SOURCES]
    states += [driving(source, phase="teaching", **steps) for source in SOURCES]
    states += [driving(source, phase="waiting", routine="tea", **steps) for source in ("band", "forearm")]
    cue = {"text": "Bend your wrist, palm towards the forearm", "name": "flexion", "log": ["a take was saved"] * 30}
    states += [{"training": cue | {"stage": stage}} for stage in ("recording", "flagged")]
    needed = "header button, #controls :is(button, input, select, a), #pad, #lesson, #glance, #cue-text"
    for state in states:
        visitor.pretend(**state)
        assert visitor.out_of_reach(needed) == [], state
        picture = page.locator("#view canvas:visible").bounding_box()
        assert picture["height"] > 120 and page.evaluate("document.documentElement.scrollWidth") == size[0], state
    result = {"heading": "Your profile is trained", "next": "everyday", "findings": [], "warnings": ["odd " * 30] * 9}
    menu = {"open": True, "items": [f"Routine: {n}" for n in range(20)], "selected": 19, "prompt": "Hold " * 20}
    visitor.pretend(menu=menu)
    assert visitor.out_of_reach("#menu-prompt, #menu [aria-current=true]") == []
    visitor.pretend()
    visitor.be_somebody()
    page.click("[data-tab=train]")
    visitor.pretend(training={"stage": "done", "result": result})
    assert visitor.out_of_reach("#result-heading, #next-why, #result button") == []
    visitor.pretend(people={"person": {"name": "Bo", "trained": False, "history": [], "clutch_posture": "fist"}})
    assert visitor.out_of_reach("#start") == []
    for tab, controls in (("practice", needed), ("routines", needed), ("train", "#refit"), ("person", "#new-name")):
        page.click(f"[data-tab={tab}]")
        visitor.pretend()
        assert visitor.out_of_reach(controls) == [], tab
    longest = max((advice_on(stop.word) for stop in Stop), key=lambda advice: len(advice["why"] + advice["next"]))
    visitor.pretend(reason="stalled", teleop={"armed": False}, **longest)
    page.evaluate("scrollTo(0, 9999)")
    assert visitor.out_of_reach("#why, #headline, #stop") == []


def test_a_press_works_only_the_control_on_which_it_began(visitor):
    page, screen = visitor.page, visitor.page.context.new_cdp_session(visitor.page)
    visitor.pretend(**driving("jog"))
    page.evaluate(NOTE_COMMANDS)
    box = page.locator("[data-hold=KeyA]").bounding_box()
    finger = {"x": box["x"] + 20, "y": box["y"] + 20}
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    page.evaluate("document.querySelector('[data-tab=practice]').click()")
    assert page.evaluate("({ x, y }) => Boolean(document.elementFromPoint(x, y).closest('[data-activity]'))", finger)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_timeout(400)
    assert set(page.evaluate("commands")) == {"jog"}

    page.tap("[data-tab=drive]")
    visitor.pretend(practice={"finished": "shelf", "result": {"seconds": 30}})
    assert page.is_visible("#drive")
    page.tap("#leave")
    page.wait_for_selector("#activities")


def test_drive_keys_drive_and_leave_a_focused_list_alone(visitor):
    page = visitor.page
    visitor.pretend(**driving("jog", phase="teaching", gestures=["flexion", "snap", "wave"]))
    page.evaluate(NOTE_COMMANDS)
    page.focus("#step-gesture")
    page.keyboard.type("sw")
    assert (page.input_value("#step-gesture"), set(page.evaluate("commands.splice(0)"))) == ("flexion", {"jog"})
    page.locator("#routine-name").press_sequentially("wash")
    assert (page.input_value("#routine-name"), page.evaluate("commands")) == ("wash", [])


def test_a_robot_that_is_held_back_is_not_said_to_be_driving(visitor):
    limit = {"kind": "singularity"} | advice_on_limit("singularity", "", "")
    visitor.pretend(**driving("jog") | {"reason": ""}, limit=limit, arm={"in_control": True})
    assert visitor.page.inner_text("#headline") == "Held back" and "Go back" in visitor.page.inner_text("#why")


def test_a_scene_takes_the_jog_panel_and_each_dropped_hold_stops_the_arm_and_says_why(rig, visitor):
    page = visitor.page
    visitor.pretend()
    page.click("[data-tab=practice]")
    page.click("[data-activity=go_and_pickup]")
    visitor.sees("#clock", "0 s")
    visitor.source("jog")
    visitor.hold("q", lambda: page.inner_text("#clock") != "0 s")  # The holds below may be too brief to start it.
    causes = {
        "dispatchEvent(new Event('blur'))": "another window",
        "document.dispatchEvent(new Event('visibilitychange'))": "out of view",
        "dispatchEvent(new KeyboardEvent('keydown', { altKey: true }))": "Ctrl, Alt",
        "tell('reply', { reply: 'too late', ok: false, dropped: true })": "lagged",
        "tell('lost')": "connection was lost",
        "{ const end = Date.now() + 300; while (Date.now() < end); }": "lagged",
    }
    for n, (cause, words) in enumerate(causes.items()):
        visitor.hold(key := "ad"[n % 2], lambda: rig.moving, release=False)
        page.evaluate(cause)
        visitor.sees("#why", words, 5)
        rig.observer.wait(0.15)
        assert not rig.observer.wait(0.3, lambda: rig.moving) and "press again" in page.inner_text("#why")
        page.keyboard.up(key)
    assert page.inner_text("#clock") not in ("", "0 s")
    page.click("#leave")


def test_a_routine_says_whether_it_was_cancelled_or_finished(rig, visitor):
    page, observer = visitor.page, rig.observer
    visitor.source("jog")
    page.click("[data-tab=routines]")
    page.click("#teach")
    page.wait_for_selector("#end-step")
    start = visitor.fresh() and visitor.tool[2]
    visitor.hold("q", lambda: visitor.tool[2] > start + 0.02)
    visitor.hold("e", lambda: visitor.tool[2] < start + 0.01)
    observer.wait(0.5)
    page.select_option("#step-gesture", "snap")
    page.click("#end-step")
    page.fill("#routine-name", "nod")
    page.click("#save-routine")
    visitor.sees("#reply", "saved as")
    visitor.source("armband")

    def run():
        visitor.arm()
        page.click("[data-tab=routines]")
        page.click("#run")
        visitor.sees("#why", "nod waits for snap")

    run()
    page.click("[data-do=cancel_routine]")
    visitor.sees("#why", "nod was cancelled at step 1 of 1")
    run()
    rig.myo.forearm.start_gesture("snap")
    visitor.sees("#headline", "Finished")
    assert "still armed" in page.inner_text("#why") and visitor.fresh().armed
