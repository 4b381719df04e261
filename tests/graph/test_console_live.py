import io
import signal
import subprocess

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from gesture_msgs.msg import Scene
from matplotlib.image import imread

from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from gesture_recognizer.method import METHODS
from graph.cues import follow_cues
from graph.page import Visitor
from helpers import myoteleop
from teleop_bench.rig import Rig
from teleop_common import messages

NASTY = "<img src=x onerror=alert(1)>"
# Without spinning, which on two busy cores would starve the page as well.
BLOCK_FOR_GOOD = """() => {
  const cell = new Int32Array(new WebAssembly.Memory({ shared: true, initial: 1, maximum: 1 }).buffer);
  Atomics.wait(cell, 0, 0, 1);
  setTimeout(() => Atomics.wait(cell, 0, 0));
}"""


@pytest.mark.slow
def test_a_newcomer_trains_drives_teaches_and_runs_a_routine_without_a_restart(browser, domain, tmp_path):
    graph = plan("sim", {"task": "none", "data_dir": str(tmp_path)})
    for node in graph.nodes:  # The demo would bring a profile of its own.
        lines = node.parameter_file.read_text().splitlines(keepends=True)
        node.parameter_file.write_text("".join(line for line in lines if not line.startswith("    profile:")))
    with open(tmp_path / "log", "w") as log, Observer(domain) as observer, Starter(graph, {}, log):
        visitor = Visitor(browser, observer, (tmp_path / "log").read_text)
        page = visitor.page
        visitor.sees("#why", "no profile yet")
        visitor.sees("#person h2", "Who is driving?")
        page.fill("#new-name", NASTY)
        page.click("#new-person button")
        visitor.sees("#set-up", "No profile is trained yet")
        page.click("[data-tab=train]")
        assert page.locator("#method option").all_text_contents() == list(METHODS)
        visitor.sees("#contacts", "8 good")
        assert visitor.barriers() == []
        page.fill("#takes", "3")
        visitor.until(lambda: page.click("#start"), lambda: page.is_visible("#cue"))
        follow_cues(visitor, "2 of 20")
        page.click("#redo")
        visitor.sees("#stage", "1 of 20")

        def takes_made():
            return len(list(tmp_path.glob("people/*/takes/*/[!.]*/*.csv")))

        follow_cues(visitor, "Now · 2 of 20")
        page.click("#stop")
        visitor.sees("#reply", "training is paused")
        visitor.sees("#cue-text", "You pressed STOP")
        page.click("#keep")
        follow_cues(visitor, "Get ready · 3 of 20")
        page.goto("about:blank")
        observer.wait(8)  # Time enough for that take to have been made, had the cues gone on.
        page.goto(visitor.url)
        visitor.sees("#cue-text", "The page was closed")
        assert takes_made() == 2
        page.click("#keep")
        follow_cues(visitor, "9 of 20")
        pictures = {page.wait_for_timeout(150) or page.evaluate("hand.toDataURL()") for _ in range(5)}
        assert len(pictures) > 1 and page.get_attribute("#sound", "data-last") in ("tick", "now")
        follow_cues(visitor, "Now · 18 of 20")
        page.click("[data-name=cancel]")
        visitor.sees("#result-heading", "Cancelled")
        assert not list(tmp_path.rglob("*.profile")) and takes_made() == 15
        page.click("#next-step")
        visitor.sees("#stage", "17 of 20")
        follow_cues(visitor, "the end")
        visitor.sees("#result-heading", "Your profile is trained")
        assert "live check: 3 of 3" in page.inner_text("#findings").lower()
        assert "everyday" in page.inner_text("#next-step") and visitor.barriers() == []
        assert (page.inner_text("#profile"), page.locator("img").count(), takes_made()) == (NASTY, 0, 15)
        assert list(tmp_path.glob("people/*/takes/*/.redone/rest/*.csv"))

        page.click("[data-tab=routines]")
        visitor.arm()  # Until then the observer may hold a state from before the robot was heard.
        home = visitor.tool
        page.click("#teach")
        page.wait_for_selector("#end-step")
        visitor.hold("q", lambda: visitor.tool[2] > home[2] + 0.04)
        page.wait_for_timeout(1000)
        page.select_option("#step-gesture", "flexion")
        page.click("#end-step")
        page.fill("#routine-name", "up a bit")
        page.click("#save-routine")
        visitor.sees("#reply", "saved as")
        top = visitor.fresh() and visitor.tool

        def run_from_home():
            visitor.arm()
            page.click("[data-tab=drive]")
            page.click("[data-do=go_home]")
            observer.wait(10, lambda: np.allclose(visitor.tool, home, atol=0.003) and not observer.arm.going_home)
            page.click("[data-tab=routines]")
            page.click("#run")
            if observer.wait(2, lambda: observer.teleop.stop_reason == "routine_waiting"):
                visitor.sees("#why", "up a bit waits for flexion")
                page.click("[data-gesture=flexion]")
                observer.wait(6, lambda: np.allclose(visitor.tool, top, atol=0.005))

        visitor.until(
            run_from_home, lambda: np.allclose(visitor.tool, top, atol=0.005) and not page.is_visible("#progress")
        )
        assert (observer.teleop.mode, visitor.errors) == ("arm", [])
        page.close()


@pytest.mark.parametrize("webgl", [True, False])
@pytest.mark.slow
def test_the_view_is_solid_where_it_can_be_and_names_what_holds_the_arm_back(browser, tmp_path, webgl):
    flat = "{shape: box, at: [0.58, 0.2, 0.43], size: [0.2, 0.05, 0.2]}"  # The arm would slide round a ball.
    (tmp_path / "c.yaml").write_text("/**: {ros__parameters: {obstacles: {<b>lamp: " + flat + "}}}")
    with Rig(console="true", config=str(tmp_path / "c.yaml")) as rig:
        visitor = Visitor(browser, rig.observer, lambda: rig.log, solid=webgl)
        page = visitor.page
        canvas = page.locator("#solid[data-pictures='1']" if webgl else "#scene")
        canvas.wait_for()
        visitor.sees("#task", "Go to the can")
        assert page.is_visible("#solid") == page.is_visible("#cameras") == webgl != page.is_visible("#scene")

        def share_of(colour):
            picture = imread(io.BytesIO(page.locator("#solid" if webgl else "#scene").screenshot()))
            return colour(*np.moveaxis(picture[..., :3], 2, 0)).mean()

        def red(r, g, b):
            return (r > 0.45) & (r > 2 * g) & (r > 2 * b)

        assert share_of(lambda r, g, b: (r > 0.55) & (g > 0.55) & (b > 0.55)) > 0.005 and not share_of(red)
        visitor.source("jog")
        visitor.hold("a", lambda: "gripper near <b>lamp" in page.inner_text("#why"))
        if webgl:
            visitor.hold("a", lambda: share_of(red) > 0.001)
            page.workers[0].evaluate(BLOCK_FOR_GOOD)  # However long a picture takes, the page goes on.
            rig.observer.wait(0.5)
            pictures, starts = page.get_attribute("#solid", "data-pictures"), []

            def press_afresh():
                page.keyboard.up("d")
                visitor.arm()
                starts.append(visitor.tool[1])
                page.keyboard.down("d")

            visitor.until(press_afresh, lambda: visitor.tool[1] < starts[-1] - 0.06)  # Which takes many heartbeats.
            page.click("#stop")
            visitor.need(lambda: not rig.observer.teleop.armed and not rig.moving, limit_s=1)
            assert page.get_attribute("#solid", "data-pictures") == pictures
        assert visitor.errors == []
        page.close()


@pytest.mark.slow
def test_a_visitor_takes_the_demo_over_and_picks_the_object_up_in_a_recorded_trial(browser, domain, tmp_path):
    command = ["myoteleop", "demo", "--bag", tmp_path / "trial", "--data-dir", tmp_path]
    scenes, twists = [], []
    with (
        open(tmp_path / "log", "w") as log,
        Observer(domain) as observer,
        subprocess.Popen(command, stdout=log, stderr=log) as demo,
    ):
        try:
            observer.listen(Scene, "scene", scenes.append)
            observer.listen(Twist, "twist_controller/commands", twists.append)
            visitor = Visitor(browser, observer, (tmp_path / "log").read_text)
            visitor.until(lambda: visitor.page.click("#stop"), lambda: "taken over" in (tmp_path / "log").read_text())
            visitor.page.click("#stop")
            observer.wait(1.0)
            visitor.need(lambda: scenes and twists and not observer.teleop.armed)
            assert not observer.wait(2, lambda: observer.teleop.armed)

            visitor.source("jog")
            visitor.press("1", lambda: observer.teleop.mode == "arm")
            visitor.press("5", lambda: observer.teleop.speed_scale < 1)
            visitor.jog_to(messages.xyz(scenes[-1].object))
            visitor.source("armband")
            visitor.press("2", lambda: observer.teleop.mode == "finger")
            visitor.hold("w", lambda: scenes[-1].held)
            observer.wait(1.0)
            visitor.press("2", lambda: observer.teleop.mode == "arm")

            def drag_up():
                visitor.arm()
                pad, mouse = visitor.page.locator("#pad").bounding_box(), visitor.page.mouse
                mouse.move(x := pad["x"] + 50, y := pad["y"] + 50)
                mouse.down()
                mouse.move(x, y - 80)
                observer.wait(6, lambda: scenes[-1].lift > 0.16)
                mouse.up()

            visitor.until(drag_up, lambda: scenes[-1].lift > 0.16)
            visitor.sees("#object", "object held")
            assert visitor.errors == []
            visitor.page.close()
        finally:
            demo.send_signal(signal.SIGINT)
    assert (demo.returncode, "The visitor lifted the object" in (tmp_path / "log").read_text()) == (0, True)
    assert myoteleop("evaluate", tmp_path / "trial").stdout.splitlines()[2].split()[1:4] == [
        "mixed",
        "go_and_pickup",
        "yes",
    ]


@pytest.mark.slow
def test_training_pauses_while_the_band_is_lost_and_goes_on_from_the_same_cue(browser):
    with Rig(console="true") as rig:
        visitor = Visitor(browser, rig.observer, lambda: rig.log)
        visitor.be_somebody()
        visitor.page.click("[data-tab=train]")
        visitor.until(lambda: visitor.page.click("#refit"), lambda: visitor.page.is_visible("#cue"))
        follow_cues(visitor, "Now · 1 of 10")
        rig.myo.faults = {"emg_silent", "imu_silent"}
        visitor.sees("#cue-text", "The band fell silent")
        rig.myo.faults = set()
        rig.observer.wait(3.0)
        assert visitor.page.inner_text("#stage") == "Paused"
        visitor.page.click("#keep")
        visitor.sees("#stage", "1 of 10")
