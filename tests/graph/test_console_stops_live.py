"""The page's ways to stop, and what it says when it cannot."""

import signal
from itertools import count, takewhile

import pytest
from gesture_msgs.srv import Named

from graph.page import NOTE_COMMANDS, Visitor
from teleop_bench.rig import Rig

FOCUSABLE = ":is(a[href], button, input, select, [tabindex]):not(:disabled):visible"
# Android sends this half a second into any press.
LONG_PRESS = "new PointerEvent('contextmenu', { pointerType: 'touch', bubbles: true, cancelable: true })"


@pytest.fixture(scope="module")
def rig():
    with Rig(console="true") as rig:
        rig.arm()
        yield rig


def visit(browser, rig, **device):
    return Visitor(browser, rig.observer, lambda: rig.log[rig.log.rfind("console: open") :], **device)


@pytest.fixture
def device():
    return {}


@pytest.fixture
def visitor(browser, rig, device):
    visitor = visit(browser, rig, **device)
    yield visitor
    visitor.page.close()
    assert visitor.errors == []


@pytest.mark.slow
@pytest.mark.parametrize("device", [{"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}])
def test_one_finger_on_a_tablet_holds_a_direction_for_long_and_stops_by_sliding_off(rig, visitor):
    rig.arm()
    page, screen = visitor.page, visitor.page.context.new_cdp_session(visitor.page)

    def touch(phase, selector=None):
        box = selector and page.locator(selector).bounding_box()
        points = [{"x": box["x"] + 20, "y": box["y"] + 20}] if box else []
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})

    def hold(button, seconds):
        """A busy browser rightly drops a hold for lag, and the finger then presses again. Nothing else may end it."""
        for _ in range(10):
            visitor.until(lambda: page.tap("#arm"), lambda: rig.observer.teleop.armed and rig.observer.arm.in_control)
            touch("Start", button)
            moved = rig.observer.wait(2, lambda: rig.moving)
            assert not page.locator(button).evaluate(f"button => button.dispatchEvent({LONG_PRESS})")
            rig.observer.wait(seconds)
            if moved and page.get_attribute(button, "aria-pressed") == "true":
                return
            visitor.sees("#why", "lagged", 5)
            touch("End")
        raise AssertionError("every hold was dropped for lag")

    visitor.until(lambda: page.tap("[data-name=jog]"), lambda: page.is_visible("#directions"))
    hold(left := "[data-hold=KeyA]", 1.0)
    touch("Move", "#hint")
    assert rig.observer.wait(5, lambda: not rig.moving) and page.get_attribute(left, "aria-pressed") == "false"
    touch("End")
    hold("[data-hold=KeyD]", 0.0)
    touch("Cancel")
    assert rig.observer.wait(5, lambda: not rig.moving)
    page.tap("#stop")
    assert rig.observer.wait(5, lambda: not rig.observer.teleop.armed)
    assert page.evaluate("document.documentElement.scrollWidth") == 820


@pytest.mark.slow
@pytest.mark.parametrize("device", [{"solid": True}])
def test_escape_stops_from_every_control_and_space_from_all_but_text(visitor):
    page, tried = visitor.page, set()
    page.evaluate(NOTE_COMMANDS)
    visitor.be_somebody()
    visitor.arm()

    def stops(key):
        page.evaluate("commands.length = 0")
        page.keyboard.press(key)
        return page.evaluate("commands").count("stop")

    for tab in ("person", "train", "practice", "routines", "drive"):
        page.click(f"[data-tab={tab}]")
        if tab == "train":
            page.fill("#gestures", "snap, flexion, wave")  # So that there is a field for a description.
            page.locator("#gestures").blur()
            page.wait_for_selector("#descriptions input")
        if tab == "routines":
            page.click("#teach")
            page.wait_for_selector("#end-step")
        controls = page.locator(FOCUSABLE)  # The 3D view adds its buttons when it is ready.
        for control in map(controls.nth, takewhile(lambda n, controls=controls: n < controls.count(), count())):
            kind = control.evaluate("control => control.type || control.tagName")
            control.focus()
            assert (stops("Escape"), stops("Space")) == (1, int(kind != "text")), control.evaluate("c => c.outerHTML")
            tried.add(kind)
    assert tried == {"A", "submit", "text", "number", "select-one", "checkbox"}
    assert not visitor.fresh().armed
    page.click("[data-do=cancel_routine]")

    page.click("[data-tab=train]")
    for key in ("Escape", "Space"):
        visitor.arm()
        page.click("#method")
        assert page.evaluate("method.matches(':open')")
        page.keyboard.press(key)
        visitor.need(lambda: not visitor.observer.teleop.armed, 5)
        page.mouse.click(5, 300)


def on_its_way_home(visitor):
    visitor.source("jog")
    visitor.hold("a", lambda: visitor.tool[1] > 0.3)
    visitor.until(
        lambda: visitor.arm() or visitor.page.click("[data-do=go_home]"), lambda: visitor.observer.arm.going_home
    )
    visitor.sees("#headline", "Going home")


def ends_short_of_home(rig):
    rig.need("the stop", lambda: rig.observer.teleop.stop_reason == "page_gone", 5)
    rig.observer.wait(0.5)
    return not rig.moving and rig.observer.arm.tool.position.y > 0.05


@pytest.mark.slow
def test_going_home_lasts_while_its_page_is_there(visitor):
    on_its_way_home(visitor)
    visitor.need(lambda: not visitor.observer.arm.going_home)
    assert abs(visitor.tool[1]) < 0.005
    assert not visitor.observer.wait(1.5, lambda: not visitor.observer.teleop.armed)


@pytest.mark.slow
def test_going_home_ends_when_its_page_is_closed(rig, visitor):
    on_its_way_home(visitor)
    visitor.page.close()
    assert ends_short_of_home(rig)


@pytest.mark.slow
def test_going_home_ends_when_its_page_freezes(rig, visitor):
    on_its_way_home(visitor)
    visitor.page.evaluate("const end = Date.now() + 1500; while (Date.now() < end);")
    assert ends_short_of_home(rig)


def test_the_page_says_stopped_only_of_an_arm_that_stands(rig, visitor):
    observer, page = rig.observer, visitor.page
    observer.client("arm_simulator/toggle_deafness")
    visitor.source("armband")
    rig.drive()  # Not by jogging, which a busy browser may interrupt before the arm has gone deaf.
    start = observer.arm.tool.position.y
    rig.need("the arm's own motion", lambda: abs(observer.arm.tool.position.y - start) > 0.003)
    assert observer.call("arm_simulator/toggle_deafness")[0]
    page.evaluate("""
      window.said = new Set();
      new MutationObserver(() => said.add(headline.textContent)).observe(headline, { childList: true });
    """)
    page.keyboard.press("Escape")
    rig.relax()
    visitor.sees("#why", "EMERGENCY STOP")
    page.wait_for_selector("#sound[data-last=alarm]")
    said, barriers = page.evaluate("[...said]"), visitor.barriers()
    assert observer.call("arm_simulator/raise_fault")[0] and observer.call("arm_simulator/toggle_deafness")[0]
    visitor.sees("#headline", "Stopped")
    assert observer.call("reset_fault")[0]
    afresh = observer.node.create_client(Named, "load_scene")  # The arm may have run to anywhere.
    rig.need("the arm's start", lambda: observer.ask(afresh, Named.Request()).success or observer.wait(0.2))
    assert ("Stopped" in said, barriers) == (False, [])


@pytest.mark.slow
def test_across_a_restart_a_motion_ends_and_the_old_page_plainly_only_watches(rig, visitor):
    page = visitor.page
    on_its_way_home(visitor)
    assert page.is_visible("#stop") and not page.is_visible("#watching")
    rig.starter.processes["console"].send_signal(signal.SIGKILL)
    assert ends_short_of_home(rig)
    rig.starter.start("console")
    visitor.sees("#watching", "cannot stop the robot")
    assert not any(page.is_visible(button) for button in ("#stop", "#arm", "#disarm"))
    assert page.evaluate("drive.inert") and visitor.barriers() == []
    page.goto(rig.log.rpartition("console: open ")[2].split()[0])
    page.wait_for_selector("#stop")
    assert not page.is_visible("#watching")


def test_jogging_stops_whenever_the_hold_is_in_doubt(browser, rig):
    """Last on this graph, which it leaves without a band or a console."""
    rig.arm()
    rig.dongle.unplug()  # Jogging needs no armband.

    def jogging():
        visitor = visit(browser, rig)
        visitor.source("jog")
        return visitor

    def stops_after(visitor, event):
        visitor.page.keyboard.up("a")
        visitor.page.keyboard.up("d")
        visitor.hold("a" if visitor.fresh() and visitor.tool[1] < 0 else "d", lambda: rig.moving, release=False)
        event()
        assert rig.observer.wait(5, lambda: visitor.must_let_go and not rig.moving)  # Not a mere pause.
        rig.observer.wait(0.15)  # The driver's topic may be heard later than the mapper's.
        assert not rig.observer.wait(0.6, lambda: rig.moving)

    first = jogging()
    page, console = first.page, rig.starter.processes["console"]
    stops_after(first, lambda: [page.keyboard.up(key) for key in "ad"])
    stops_after(first, lambda: page.evaluate("dispatchEvent(new Event('blur'))"))
    stops_after(first, lambda: page.evaluate("const end = Date.now() + 700; while (Date.now() < end);"))
    first.sees("#why", "let go and press again")
    stops_after(first, lambda: page.focus("#arm") or page.keyboard.press("Space"))
    assert not first.fresh().armed
    stops_after(first, page.close)

    watcher = browser.new_page()
    watcher.goto(first.url.partition("#")[0])
    watcher.locator("#watching", has_text="Watching only").wait_for()
    watcher.keyboard.press("Escape")
    watcher.locator("#reply", has_text="can only watch").wait_for()
    watcher.close()

    second = jogging()
    stops_after(second, lambda: console.send_signal(signal.SIGKILL))
    second.sees("#headline", "Not connected")
    second.page.close()
