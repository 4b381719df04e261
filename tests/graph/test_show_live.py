"""`myoteleop show` as a process, with real DDS and a real browser. The recording is synthetic."""

import re
import signal
import subprocess
import urllib.error
import urllib.request

import psutil
import pytest
from geometry_msgs.msg import Twist
from mcap.reader import make_reader
from visualization_msgs.msg import MarkerArray

from bringup.observer import Observer
from evaluation.told_runs import EPOCH_S, Script
from graph.page import NOTE_COMMANDS, Visitor
from helpers import SAMPLES
from teleop_common import messages

pytestmark = pytest.mark.slow


@pytest.fixture
def bag(tmp_path):
    """The first release's run, and a user's recording of the driver's own commands beside it."""
    script = Script()
    with open(SAMPLES / "run-27139d1.mcap", "rb") as file:
        for schema, channel, message in make_reader(file).iter_messages():
            script.records.append((message.log_time * 1e-9 - EPOCH_S, channel.topic, schema.name, message.data))
    for time_s, *_ in script.records[::20]:
        script.add(time_s, "/twist_controller/commands", Twist())
    return script.save(tmp_path / "run.mcap")


def others_on(observer):
    """What other programs on the observer's domain publish, and which nodes they are."""
    node = observer.node
    topics = {
        topic
        for topic, _ in node.get_topic_names_and_types()
        if any(each.node_name != node.get_name() for each in node.get_publishers_info_by_topic(topic))
    }
    return topics - {"/parameter_events"}, {name for name in node.get_node_names() if name != node.get_name()}


def test_a_recording_is_shown_and_sought_by_keyboard_and_nothing_of_it_can_reach_a_driver(
    browser, domain, bag, tmp_path, monkeypatch
):
    monkeypatch.delenv("DISPLAY", raising=False)
    log, shown = tmp_path / "log", {}
    with open(log, "w") as errors, Observer(domain) as robots_side:
        show = subprocess.Popen(["myoteleop", "show", bag, "--rviz"], stderr=errors)
        try:
            visitor = Visitor(browser, robots_side, log.read_text)
            page, own_domain = visitor.page, int(re.search(r"ROS domain (\d+)", log.read_text())[1])
            assert own_domain not in (0, domain)
            visitor.sees("#events", "by the gesture flexion")
            assert "not live" in page.inner_text("#banner") and not page.locator("#arm, #stop, [data-do]").count()
            page.evaluate(NOTE_COMMANDS)

            with Observer(own_domain) as rviz:
                rviz.listen(MarkerArray, "/recording/markers", lambda m: shown.update({k.ns: k for k in m.markers}))

                def rviz_says(name, text):
                    assert rviz.wait(60, lambda: name in shown and text in shown[name].text), shown.get(name)

                page.locator("#events button[data-kind=limit]").press("Enter")
                visitor.sees("#status", "Slowed")
                visitor.sees("#gesture", "flexion")
                rviz_says("recording", "RECORDING, paused at 4.0 s")
                rviz_says("status", "limited by joint_speed")
                assert messages.xyz(shown["turning"].points[1])[2] < messages.xyz(shown["turning"].points[0])[2]
                assert visitor.barriers() == []

                page.focus("#seek")
                for _ in range(3):
                    page.keyboard.press("ArrowLeft")
                visitor.sees("#time", "0:00.96")
                visitor.sees("#gesture", "none yet")
                rviz_says("status", "Armed, Move mode")
                page.press("#next", "Enter")
                visitor.sees("#mode", "Turn")
                page.press("#play", "Space")
                visitor.sees("#time", "0:05.50 / 0:05.50")
                assert rviz.wait(60, lambda: others_on(rviz) == ({"/recording/markers", "/tf"}, {"markers"}))
                assert not rviz.node.get_client_names_and_types_by_node("markers", "/recording")

            assert set(page.evaluate("commands")) == {"pause", "seek", "skip", "play"} and not visitor.errors
            assert others_on(robots_side) == (set(), set())
            assert {child.name() for child in psutil.Process(show.pid).children(recursive=True)} <= {"rviz2"}
            for name in ("index.html", "socket"):  # A tab of the live console that was left open finds nothing here.
                with pytest.raises(urllib.error.HTTPError, match="404") as refusal:
                    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(page.url + name)
                refusal.value.close()
        finally:
            show.send_signal(signal.SIGINT)
            status = show.wait(30)
    assert status == 130 and "Traceback" not in log.read_text()
