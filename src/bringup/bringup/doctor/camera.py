"""What `doctor` checks of a depth camera. It only listens: the user moves the arm, from the console or by hand."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from bringup.doctor import Finding, finding
from bringup.observer import Observer
from scene_perception.live import Eye
from scene_perception.live.watch import CameraWatch
from scene_perception.mounting import LEAST_TURN, MOST_TURN, Table, angle_between, compare, table_seen
from scene_perception.ros.images import DepthImages
from scene_perception.settings import PerceptionSettings
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.frame_topics import STATIC, note_transforms
from teleop_common.poses import pose_error
from teleop_common.timing import Instant

# For the user to bring the arm to each pose.
PATIENCE_S = 120.0
LISTEN_S, LOOK_S = 3.0, 0.2
# The camera stands if it has moved less than this in this long, in metres and in radians. Its lag then does not matter.
STILL, STILL_S = 0.003, 0.5
REMOUNT = "calibrate the camera, and publish its pose on /tf_static"
Sighting = Callable[[float, Callable[[Table], bool]], Table | None]


def check_mounting(sighting: Sighting, on_arm: bool) -> Finding:
    """`sighting` waits so long for a view of the table that will do."""
    print("Let the camera see a level table, from about half a metre, and hold it still.", file=sys.stderr)
    if not (first := sighting(PATIENCE_S, lambda _: True)):
        return Finding("camera's mounting", "no table was seen", "turn the camera to a table, and try again")
    tilt = math.acos(min(max(float(first.plane.normal[2]), -1.0), 1.0))
    if not on_arm:
        state = f"the table looks {math.degrees(tilt):.1f} degrees from level; a fixed camera's place is not checked"
        return finding("camera's mounting", state, tilt <= MOST_TURN, REMOUNT)
    turn = f"{math.degrees(LEAST_TURN) + 10:.0f} degrees or more"
    print(f"Now tilt the wrist by {turn}, keep the same table in view, and hold it still.", file=sys.stderr)
    if not (second := sighting(PATIENCE_S, lambda table: angle_between(table.facing, first.facing) >= LEAST_TURN)):
        return Finding("camera's mounting", "the table was seen from one pose only", f"tilt the wrist by {turn}")
    result = compare(first, second)
    agreed = (
        f"two views of the table agree to {math.degrees(result.tilt_rad):.1f} degrees and {1000 * result.gap_m:.0f} mm"
    )
    return finding("camera's mounting", result.problem or agreed, not result.problem, REMOUNT)


class _Camera:
    def __init__(self, settings: PerceptionSettings, observer: Observer) -> None:
        self._observer, self._images = observer, DepthImages(observer.node, settings.depth_topic)
        self.eye, self.watch = Eye(settings), CameraWatch(settings.max_clock_offset_s)
        self.frame = ""
        frames = self.eye.frames
        observer.listen(JointState, "joint_states", self._on_joints)
        observer.listen(TFMessage, "/tf", lambda message: note_transforms(frames, message, False))
        observer.node.create_subscription(TFMessage, "/tf_static", lambda m: note_transforms(frames, m, True), STATIC)

    def _on_joints(self, state: Any) -> None:
        self.eye.frames.note_joints(messages.joints_of(state), messages.stamp_of(state))

    def look(self) -> Table | None:
        """At the next image. Gives the table, if the camera stands and sees one."""
        self._observer.wait(LOOK_S)
        try:
            if not (image := self._images.take()):
                return None
            if flaw := self.watch.flaw_of(image.depth, image.stamp_s, _now()):
                raise InputError(flaw)
            pose, before = self.eye.camera_of(image), self.eye.frames.pose_of(image.frame, image.stamp_s - STILL_S)
        except InputError as error:
            self.watch.note(str(error), _now())
            return None
        self.watch.note("", _now())
        self.frame = image.frame
        return table_seen(image.depth, image.intrinsics, pose) if abs(pose_error(before, pose)).max() < STILL else None

    def sighting(self, limit_s: float, will_do: Callable[[Table], bool]) -> Table | None:
        until_s = time.monotonic() + limit_s
        while time.monotonic() < until_s:
            if (table := self.look()) and will_do(table):
                return table
        return None


def _now() -> Instant:
    return Instant(time.monotonic(), time.time())


def check_camera(settings: PerceptionSettings, observer: Observer) -> Iterator[Finding]:
    """Nothing, unless a camera's driver runs."""
    if not observer.node.count_publishers(observer.node.resolve_topic_name(settings.depth_topic)):
        return
    try:
        camera = _Camera(settings, observer)
    except InputError as error:
        yield Finding("camera", f"was not checked: {error}", "mend the arm's description first")
        return
    camera.sighting(LISTEN_S, lambda _: False)
    fix = "restart the camera's driver, and check its clock, and that TF or the arm's description has its frame"
    problem = camera.watch.problem(_now())
    yield finding("camera", problem or f"depth images arrive, in the frame {camera.frame}", not problem, fix)
    if not problem:
        print("Type y to check the camera's mounting. You move the arm; nothing here does.", file=sys.stderr)
        if sys.stdin.readline().strip().lower() == "y":
            yield check_mounting(camera.sighting, camera.eye.frames.moves(camera.frame))
