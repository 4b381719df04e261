"""The markers node in a running graph, and the real rviz2 on a virtual screen."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import yaml
from gesture_msgs.msg import TeleopState
from gesture_msgs.srv import Named
from PIL import ImageGrab
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from helpers import ROOT
from teleop_bench.rig import Rig
from teleop_common import messages
from teleop_common.signals import Array

LAYOUT = yaml.safe_load((ROOT / "src/bringup/config/teleop.rviz").read_text())
BACKGROUND = [int(part) for part in LAYOUT["Visualization Manager"]["Global Options"]["Background Color"].split(";")]
# rviz writes the name of a display in these colours when it has an error or a warning.
COMPLAINTS = ((192, 32, 32), (192, 128, 0))


def report_a_runaway(rig: Rig) -> None:
    rig.starter.processes["mapper"].kill()
    publisher = rig.observer.node.create_publisher(TeleopState, "teleop_state", messages.LATEST)

    def report() -> None:
        publisher.publish(TeleopState(header=Header(stamp=messages.to_stamp(time.time())), stop_reason="runaway"))

    rig.observer.node.create_timer(0.05, report)


def test_the_markers_follow_a_new_scene_a_description_and_a_runaway(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("DISPLAY", raising=False)
    newest: dict[str, Any] = {"markers": []}

    def shown(name: str) -> list[Any]:
        return [marker for marker in newest["markers"] if marker.ns == name and marker.type != Marker.CUBE]

    with Rig(rviz="true") as rig:
        observer = rig.observer
        observer.listen(MarkerArray, "markers", lambda array: newest.update(markers=array.markers))
        observer.listen(TFMessage, "/tf", lambda m: newest.update({t.child_frame_id: t for t in m.transforms}))
        rig.need("the arm and the can", lambda: shown("arm") and shown("object") and "teleop_floor" in newest)
        assert newest["teleop_floor"].transform.translation.z == pytest.approx(-0.4, abs=0.005)
        assert {rod.color.a for rod in shown("arm")} == {1}

        before = messages.xyz(shown("path")[0].points[-1])
        answer = observer.ask(
            observer.node.create_client(Named, "load_scene"), Named.Request(name="box_and_blocks"), 20
        )
        assert answer.success, answer.message
        rig.need("a new start", lambda: np.linalg.norm(messages.xyz(shown("path")[0].points[-1]) - before) > 0.1)
        assert np.ptp([messages.xyz(point) for point in shown("path")[0].points], axis=0).max() < 0.02

        observer.node.create_publisher(String, "robot_description", messages.KEPT_LATEST)
        rig.need("rods that the meshes show through", lambda: all(rod.color.a < 0.5 for rod in shown("arm")))
        report_a_runaway(rig)
        rig.need("the alarm", lambda: "STILL MOVING" in shown("status")[0].text)
        assert all(rod.color.a == 1 and rod.color.r > 3 * rod.color.g for rod in shown("arm"))


@pytest.fixture
def screen(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> Iterator[Callable[[], Array]]:
    """Gives pictures of a new screen, which is the size of the layout's window."""
    if missing := [program for program in ("rviz2", "Xvfb") if not shutil.which(program)]:
        pytest.skip(f"not on PATH: {' and '.join(missing)}")
    size = "{Width}x{Height}x24".format(**LAYOUT["Window Geometry"])
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", size]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            assert number, "Xvfb did not start"
            # rviz keeps a list of recent layouts in the home folder.
            own = {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb", "HOME": str(tmp_path), "LP_NUM_THREADS": "1"}
            for name, value in own.items():
                monkeypatch.setenv(name, value)
            yield lambda: np.asarray(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]), dtype=float)
        finally:
            server.terminate()


class Picture:
    """The window, taken apart by its colours."""

    def __init__(self, pixels: Array) -> None:
        background = np.abs(pixels - BACKGROUND).max(axis=2) <= 1
        rows, columns = (np.flatnonzero(background.sum(axis=axis) > 20) for axis in (1, 0))
        top, bottom, left, right = (rows[0], rows[-1], columns[0], columns[-1]) if len(rows) * len(columns) else [0] * 4
        panels = pixels[top:bottom, :left]
        self.complains = any((np.abs(panels - colour).max(axis=2) <= 2).sum() > 20 for colour in COMPLAINTS)
        r, g, b = pixels[top:bottom, left:right].transpose(2, 0, 1)
        red, above_arm = (r > 120) & (r > 2 * g) & (np.abs(g - b) < 20), (bottom - top) // 3
        self.text, self.red_arm = red[:above_arm], red[above_arm:].sum()
        self.grey_arm = ((r > 120) & (b >= r) & (b < 1.1 * r)).sum()
        self.can = ((r > 120) & (np.abs(r - 2 * g) < 15) & (b < 40)).sum()

    def lines(self) -> list[tuple[int, int, int]]:
        """For each line of red text, in pixels: its height, its width, and the widest gap in it."""
        rows = np.flatnonzero(self.text.any(axis=1))
        found = []
        for line in np.split(rows, np.flatnonzero(np.diff(rows) > 3) + 1) if len(rows) else []:
            columns = np.flatnonzero(self.text[line].any(axis=0))
            found.append((len(line), int(np.ptp(columns)), int(np.diff(columns).max(initial=0))))
        return found


def test_the_real_rviz2_shows_the_arm_the_can_and_readable_words_and_complains_of_nothing(
    screen: Callable[[], Array],
) -> None:
    with Rig(rviz="true") as rig:

        def look_for(what: str, wanted: Callable[[Picture], object]) -> Picture:
            for _ in range(40):
                rig.observer.wait(1.0)
                assert rig.starter.runs("rviz2"), rig.log
                if wanted(picture := Picture(screen())):
                    return picture
            pytest.fail(f"rviz2 did not show {what}. The nodes said:\n{rig.log[-2000:]}")

        calm = look_for("the scene and two lines", lambda p: p.grey_arm > 3000 and p.can > 200 and len(p.lines()) == 2)
        assert calm.red_arm < 100
        assert all(height >= 15 and 150 < width < 700 and 5 < gap < height for height, width, gap in calm.lines())
        assert not any(look_for("anything", bool).complains for _ in range(3))

        report_a_runaway(rig)
        alarm = look_for("a red arm", lambda p: p.red_arm > 3000 and p.grey_arm < 300)
        assert len(alarm.lines()) == 2 and alarm.text.sum() > 2 * calm.text.sum() and not alarm.complains
        assert not alarm.text[0].any() and not alarm.text[:, [0, -1]].any()

        # A complaint would have been seen: here is one.
        stray = MarkerArray(markers=[Marker(header=Header(frame_id="nowhere"), type=Marker.CUBE)])
        publisher = rig.observer.node.create_publisher(MarkerArray, "markers", messages.LATEST)
        rig.observer.node.create_timer(0.05, lambda: publisher.publish(stray))
        look_for("an error for a marker in an unknown frame", lambda p: p.complains)
