"""The `watchdog` node: sends zero twists whenever the bridge is silent.

kortex_driver repeats its last twist for ever, so something must outlive the bridge. Run this on
the driver's computer.
"""

import os
from contextlib import suppress

from gesture_msgs.msg import ArmState
from rclpy.serialization import serialize_message
from std_msgs.msg import Bool

from kinova_arm.output import TwistOutput
from kinova_arm.settings import WatchdogSettings
from teleop_common import messages
from teleop_common.node import TeleopNode, run
from teleop_common.stops import Stop, explain
from teleop_common.telling import Teller
from teleop_common.timing import Freshness, hold_after_s

# Between zeros, while it sends them.
REPEAT_S = 0.025
# By this much its wait for the bridge outlasts the silence that holds the arm.
OVERRUN_S = 0.005
_HEARTBEATS = {holding: serialize_message(Bool(data=holding)) for holding in (False, True)}


class Watchdog(TeleopNode):
    def __init__(self) -> None:
        super().__init__("watchdog")
        settings = self.read_settings(WatchdogSettings)
        self._bridge = Freshness(settings.timeout_s)
        self._output = TwistOutput(self, settings)
        self._heartbeat = self.create_publisher(Bool, "watchdog_holding", messages.LATEST)
        self._holding, self._closing = True, False
        self._teller = Teller(self)
        # Only the arrival matters, so the message is not even decoded.
        self.create_subscription(ArmState, "arm_state", self._on_bridge, messages.READ_LATEST, raw=True)
        self._patience_s = hold_after_s(settings.timeout_s) + OVERRUN_S
        self._next_tick = self.every(REPEAT_S, self._tick)
        self._death = Freshness(settings.timeout_s)
        self.on_death_of("kinova_bridge", self._on_death)

    def _on_death(self) -> None:
        self._death.touch(self.now())
        self._tick()

    def _on_bridge(self, _: bytes) -> None:
        self._bridge.touch(self.now())
        self._tick()

    def _tick(self) -> None:
        now = self.now()
        silent = not self._death.stale(now) or self._bridge.problem(now, Stop.BRIDGE_SILENT) is not None
        holding = silent or self._closing
        if zeroing := holding or self._bridge.paused(now):  # Only holding is told to the bridge, and disarms.
            self._output.send_zero()
        self._heartbeat.publish(_HEARTBEATS[holding])
        self.put_off(self._next_tick, REPEAT_S if zeroing else self._patience_s - self._bridge.age_s(now))
        if silent and not self._holding:
            self._teller.say(f"holding the arm still | {explain(Stop.BRIDGE_SILENT.word)}", Stop.BRIDGE_SILENT.word)
        elif self._holding and not holding:
            self._teller.say("ready")
        self._holding = holding

    def wind_down(self) -> None:
        self._closing = True
        self._teller.close()
        self._tick()


def main() -> None:
    with suppress(AttributeError, OSError):
        os.setsid()  # A kill aimed at the launcher's whole process group must not take this too.
    run(Watchdog)
