import csv

import pytest

from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from graph.page import Visitor


@pytest.fixture
def visitor(browser, domain, tmp_path, profile_path):
    graph = plan("sim", {"task": "none", "data_dir": str(tmp_path), "profile": str(profile_path)})
    with open(tmp_path / "log", "w") as log, Observer(domain) as observer, Starter(graph, {}, log):
        yield (visitor := Visitor(browser, observer, (tmp_path / "log").read_text))
        assert visitor.errors == []


def tab_to(page, selector):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return page.keyboard.press("Enter")
    raise AssertionError(f"the keyboard never reaches {selector}")


@pytest.mark.slow
def test_the_lessons_by_keyboard_alone_then_a_scene_with_its_own_guard_and_the_export(visitor):
    page, observer = visitor.page, visitor.observer
    page.wait_for_selector("[data-tab=practice]")
    tab_to(page, "[data-tab=practice]")
    assert visitor.barriers() == []
    tab_to(page, "[data-activity=course]")
    visitor.sees("#lesson-text", "press Arm")
    tab_to(page, "#arm")
    visitor.sees("#lesson-text", "Hold Squeeze")
    visitor.hold("f", lambda: "Now let go" in page.inner_text("#lesson-text"), release=False)
    assert (page.get_attribute("#sound", "data-last") in ("engaged", "now"), page.inner_text("#mode")) == (True, "Move")
    assert page.inner_text("#hold-state") != "Clutch open" and not page.locator("#axes [data-on=true]").count()
    page.keyboard.up("f")
    for key, axis, way, name in (("a", 1, 1, "Left"), ("q", 2, 1, "Up"), ("s", 0, -1, "Back")):
        visitor.sees("#lesson-text", f"Hold {name}")
        start = visitor.fresh() and visitor.tool[axis]
        visitor.hold(key, lambda a=axis, w=way, s=start: w * (visitor.tool[a] - s) > 0.11, release=False)
        assert page.locator("#axes [data-on=true] b").all_text_contents() == [name]
        page.keyboard.up(key)
    visitor.sees("#lesson-text", "Choose Turn")
    observer.wait(1.5)
    visitor.press("1", lambda: observer.teleop.mode == "wrist")
    turn = observer.arm.tool.orientation.w
    visitor.hold("w", lambda: abs(observer.arm.tool.orientation.w - turn) > 0.1)
    visitor.sees("#lesson-text", "Choose Grip")
    observer.wait(1.5)
    visitor.press("2", lambda: observer.teleop.mode == "finger")
    visitor.hold("w", lambda: observer.arm.gripper > 0.6)
    visitor.sees("#lesson-text", "press STOP")
    page.keyboard.press("Space")
    visitor.sees("#lesson-text", "try a scene")
    visitor.sees("#why", "Press Arm")

    tab_to(page, "#leave")
    with page.expect_download() as download:
        tab_to(page, "a[href='results.csv']")
    [row] = csv.DictReader(download.value.path().read_text().splitlines())
    assert (row["person"], row["source"], row["activity"]) == ("synthetic", "synthetic", "course")

    page.click("[data-activity=shelf]")
    visitor.sees("#lesson-text", "out of the shelf")
    visitor.hold("a", lambda: "near" in observer.arm.limit and "side" in observer.arm.limit)
    assert visitor.barriers() == []
    page.set_viewport_size({"width": 820, "height": 1100})
    page.click("[data-tab=practice]")
    page.click("[data-activity=targets]")
    visitor.sees("#lesson-title", "1 of 20")
    start = visitor.fresh() and visitor.tool[2]
    visitor.hold("q", lambda: visitor.tool[2] > start + 0.04)
    visitor.sees("#lesson-title", "2 of 20")
    assert visitor.barriers() == []
