"""What a page holds down: a jog button, the synthetic forearm, or the key that stands in for a switch."""

import math
import secrets
import time
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

from gesture_msgs.msg import ForearmIntent, Jog
from sensor_msgs.msg import Joy

from operator_console.fields import text_of, vector_of
from operator_console.server import Client, Dropped
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode

# A hold names the last frame its page had seen. If that is older than this, the page or the network has lagged.
MAX_LAG_S = 0.3


def _require_timely(message: dict[str, Any]) -> None:
    """A late hold is not passed on, so it runs out and must be pressed again."""
    if not (isinstance(seen := message.get("seen"), float) and 0 <= time.monotonic() - seen < MAX_LAG_S):
        raise Dropped("this page or its connection lagged, so the hold was dropped; let go and press again")


class Holds:
    def __init__(self, node: TeleopNode, watcher: Watcher, frame: str) -> None:
        self._node, self._watcher, self._frame = node, watcher, frame
        self._jog = node.create_publisher(Jog, "jog", messages.EVENTS)
        self._intent = node.create_publisher(ForearmIntent, "forearm_intent", messages.EVENTS)
        self._joy = node.create_publisher(Joy, "joy", messages.EVENTS)
        # The one page that is holding a button or the synthetic forearm.
        self._holder: Client | None = None
        self._held_s = -math.inf
        # Each page is a switch of its own name, so that the mapper can tell when there are two.
        self._switches: WeakKeyDictionary[Client, str] = WeakKeyDictionary()

    def _header(self, frame: str) -> Any:
        return messages.header(self._node.now().clock_s, frame)

    def hold(self, client: Client, action: str, message: dict[str, Any]) -> None:
        vector, now_s = vector_of(message, "vector"), time.monotonic()
        squeeze, gesture = message.get("squeeze") is True, text_of(message, "gesture")
        holding = any(vector) or squeeze
        if self._holder not in (None, client) and now_s - self._held_s < MAX_LAG_S:
            if holding or gesture:
                raise InputError("another page is driving")
            return
        if holding:
            _require_timely(message)
        self._holder, self._held_s = client if holding else None, now_s
        if action == "jog":
            self._press(vector)
        elif self._watcher.synthetic:
            self.intend(squeeze, vector, gesture)
        else:
            raise InputError("the signals are not the synthetic forearm's")

    def switch(self, client: Client, message: dict[str, Any], button: int) -> None:
        """The page repeats this, pressed or not, as a joystick's node does. So a page that falls silent disarms."""
        if pressed := message.get("pressed") is True:
            _require_timely(message)
        name = self._switches.setdefault(client, f"console_{secrets.token_hex(4)}")
        self._joy.publish(Joy(header=self._header(name), buttons=[0] * button + [int(pressed)]))

    def _press(self, direction: Sequence[float]) -> None:
        message = Jog(header=self._header(self._frame))
        messages.fill(message.direction, direction)
        self._jog.publish(message)

    def intend(self, squeeze: bool, tilt: Sequence[float], gesture: str) -> None:
        message = ForearmIntent(squeeze=squeeze, gesture=gesture)
        messages.fill(message.tilt, tilt)
        self._intent.publish(message)

    def let_go(self, client: Client | None = None) -> None:
        """Of what this page holds, or any page."""
        if self._holder and client in (None, self._holder):
            self._holder = None
            self._press((0, 0, 0))
            self.intend(False, (0, 0, 0), "")
