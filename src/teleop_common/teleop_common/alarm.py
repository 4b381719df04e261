"""The topic `runaway`: the arm still moves, although all that software can do to stop it has been done."""

import math
import time
from collections.abc import Callable

from std_msgs.msg import Empty

from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.stops import ALARM_LASTS_S, Stop, explain

REPEAT_S = 0.2
SHOUT_S = 1.0


def shout(node: TeleopNode) -> None:
    """In the terminal, with its bell."""
    node.get_logger().fatal(f"\a!!! {explain(Stop.RUNAWAY.word)} !!!", throttle_duration_sec=SHOUT_S)


class Siren:
    def __init__(self, node: TeleopNode) -> None:
        self._node, self._sounded_s = node, -math.inf
        self._publisher = node.create_publisher(Empty, "runaway", messages.LATEST)

    def sound(self) -> None:
        """Call it for as long as the alarm lasts."""
        if time.monotonic() - self._sounded_s >= REPEAT_S:
            self._sounded_s = time.monotonic()
            self._publisher.publish(Empty())
            self._node.report(explain(Stop.RUNAWAY.word), {}, grave=True)
            shout(self._node)


class AlarmListener:
    def __init__(self, node: TeleopNode, on_alarm: Callable[[], None] = lambda: None) -> None:
        self._heard_s, self._on_alarm = -math.inf, on_alarm
        node.create_subscription(Empty, "runaway", self._heard, messages.READ_LATEST)

    def _heard(self, _: object) -> None:
        self._heard_s = time.monotonic()
        self._on_alarm()

    @property
    def sounding(self) -> bool:
        return time.monotonic() - self._heard_s < ALARM_LASTS_S
