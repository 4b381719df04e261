"""A motion that needs no hold, such as going home or a routine, lasts only as long as the page that began it."""

import threading
import time

from gesture_msgs.msg import DriveState
from std_msgs.msg import Bool

from operator_console.server import Client
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.node import TeleopNode

PERIOD_S = 0.1
# For a motion that has just begun to show in the graph's topics.
SHOWN_AFTER_S = 0.5


class Attendance:
    """Passes the pages' signs of life on to the mapper, which ends the motion once they cease.

    So the motion also ends if this node dies or freezes. Any thread may call it.
    """

    def __init__(self, node: TeleopNode, watcher: Watcher) -> None:
        self._watcher, self._lock = watcher, threading.Lock()
        self._publisher = node.create_publisher(Bool, "_attended", messages.EVENTS)
        self._pages: set[Client] = set()
        self._begun_s = self._vouched_s = 0.0
        node.every(PERIOD_S, self._vouch)

    def begun_by(self, page: Client) -> None:
        with self._lock:
            self._pages.add(page)
            self._begun_s = self._vouched_s = time.monotonic()
            self._publisher.publish(Bool(data=not page.gone))

    def left(self, page: Client) -> None:
        with self._lock:
            if page in self._pages:
                self._pages.clear()
                self._publisher.publish(Bool(data=False))

    def _vouch(self) -> None:
        with self._lock:
            if self._pages and time.monotonic() - self._begun_s > SHOWN_AFTER_S and not self._under_way():
                self._pages.clear()
            if self._pages and all(page.heard_s > self._vouched_s for page in self._pages):
                self._vouched_s = time.monotonic()
                self._publisher.publish(Bool(data=True))

    def _under_way(self) -> bool:
        arm = self._watcher.newest("arm_state")
        running = self._watcher.drive.phase in (DriveState.PHASE_WAITING, DriveState.PHASE_MOVING)
        return running or bool(arm and arm.going_home)
