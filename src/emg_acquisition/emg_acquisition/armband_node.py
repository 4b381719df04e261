"""The `armband` node: raw EMG and forearm motion from a band, a recording or the synthetic forearm."""

import math
import threading
from dataclasses import asdict
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from gesture_msgs.msg import Emg, ForearmIntent, TeleopState
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import Empty

from emg_acquisition.imu_relay import ImuRelay
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.sources import Buzz
from emg_acquisition.sources.replay import ReplaySource
from teleop_common import messages
from teleop_common.alarm import AlarmListener
from teleop_common.errors import InputError
from teleop_common.inbox import Inbox
from teleop_common.node import TeleopNode, run
from teleop_common.signals import EmgBlock, ImuSample, Origin
from teleop_common.stops import Stop
from teleop_common.timing import TICK_S, Instant

FRAME = "armband"
# Time for the last gesture to be classified and shown before a finished replay ends.
DRAIN_S = 1.0
# Longer saves processor time, and delays the buzz for a change of state.
STATE_S = 0.1
# In an alarm, each long buzz follows the last after this.
LONG_BUZZ_S = 1.0


class Armband(TeleopNode):
    def __init__(self) -> None:
        super().__init__("armband")
        self._settings = self.read_settings(ArmbandSettings)
        self._wants_priority &= self._settings.source != "replay"  # Reading a file comes in long spells.
        self._emg = self.create_publisher(Emg, "emg", messages.STREAM)
        self._imu = self.create_publisher(Imu, "imu", messages.EVENTS)
        self._emg_message, self._imu_message = (kind(header=messages.header(0.0, FRAME)) for kind in (Emg, Imu))
        names = self._settings.wait_for.replace(",", " ").split()
        self._awaited = {f"{self.get_namespace().rstrip('/')}/{name}" for name in names}
        if self._awaited:
            self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, messages.EVENTS)
        self._closed = False
        self._clock_out: Any = None
        self._counts = {"emg_rate_hz": 0, "imu_rate_hz": 0}
        self._counted_from_s = self._since_s = self.now().steady_s
        self._states: Inbox | None = None
        self._last_state: Any = None
        self._looked_s = self._alarmed_s = -math.inf
        self._last_problem = ""
        # A real band's own threads publish, as its samples arrive.
        self._publishing = threading.Lock()
        with self._publishing:
            self._source = open_source(self._settings, self._publish)
        if topic := self._settings.imu_topic:
            self._relay_imu(topic)
        if self._source.origin is Origin.SYNTHETIC:
            self.create_subscription(ForearmIntent, "forearm_intent", self._on_intent, messages.EVENTS)
        elif self._settings.source != "replay":
            self._states = self.inbox(TeleopState, "teleop_state")
            AlarmListener(self, self._on_alarm)
            self.create_subscription(Empty, "buzz", lambda _: self._source.buzz(Buzz.SHORT), messages.EVENTS)
        elif self.get_parameter("use_sim_time").value:
            self._clock_out = self.create_publisher(Clock, "/clock", messages.LATEST)
        if self._settings.polled:
            self.every(TICK_S, self._publish)
        self.every(1.0, self._diagnose)

    def _relay_imu(self, topic: str) -> None:
        relay = ImuRelay(self._settings.forearm_axis)

        def heard(message: Any) -> None:
            if due := relay.take(message, self.now().clock_s):
                self._send_imu(*due)

        if self.resolve_topic_name(topic) != self._imu.topic_name:  # Or the mapper hears it already.
            self.create_subscription(Imu, topic, heard, messages.READ_STREAM)

    def _publish(self) -> None:
        with self._publishing:
            self._publish_due()

    def _publish_due(self) -> None:
        now = self.now()
        if self._clock_out and isinstance(self._source, ReplaySource):
            now = Instant(now.steady_s, self._source.recorded_at(now.steady_s))
            self._clock_out.publish(Clock(clock=messages.to_stamp(now.clock_s)))
        if self._source.finished:
            if now.steady_s - self._since_s > DRAIN_S:
                self.finish()
        elif not (self._closed or self._awaited):
            self._since_s = now.steady_s
            for taken_s, signal in self._source.read(now.steady_s):
                self._send(signal, max(0.0, now.clock_s - (now.steady_s - taken_s)))
            if self._states and now.steady_s - self._looked_s >= STATE_S:
                self._looked_s = now.steady_s
                self.fill_inboxes()
                if state := self._states.newest():
                    self._on_state((state.armed, state.mode, state.speed_scale), state.stop_reason)

    def _send(self, signal: EmgBlock | ImuSample, stamp_s: float) -> None:
        if isinstance(signal, EmgBlock):
            messages.set_stamp(self._emg_message, stamp_s)
            messages.fill_emg(self._emg_message, signal)
            self._emg_message.origin = int(self._source.origin)
            self._emg.publish(self._emg_message)
            self._counts["emg_rate_hz"] += len(signal.samples)
        elif not self._settings.imu_topic:
            self._send_imu(signal, stamp_s)

    def _send_imu(self, sample: ImuSample, stamp_s: float) -> None:
        messages.set_stamp(self._imu_message, stamp_s)
        messages.fill_imu(self._imu_message, sample)
        self._imu.publish(self._imu_message)
        self._counts["imu_rate_hz"] += 1

    def _on_diagnostics(self, message: Any) -> None:
        self._awaited -= {status.name for status in message.status if status.level == DiagnosticStatus.OK}

    def _on_intent(self, intent: Any) -> None:
        try:
            self._source.intend(self.now().steady_s, intent.squeeze, messages.xyz(intent.tilt).tolist(), intent.gesture)
        except InputError as error:
            self.get_logger().warning(str(error))

    def _on_alarm(self) -> None:
        if self.now().steady_s - self._alarmed_s >= LONG_BUZZ_S:
            self._alarmed_s = self.now().steady_s
            self._source.buzz(Buzz.LONG)

    def _on_state(self, state: tuple[bool, str, float], reason: str) -> None:
        last, self._last_state = self._last_state or state, state
        if last[0] and not state[0] and reason != Stop.DISARMED.word:
            self._source.buzz(Buzz.LONG)
        elif last != state:
            self._source.buzz(Buzz.SHORT)

    def _diagnose(self) -> None:
        self._publish()  # A band that has fallen silent may still be able to buzz.
        now_s = self.now().steady_s
        rates = {name: f"{count / max(now_s - self._counted_from_s, 1e-3):.1f}" for name, count in self._counts.items()}
        self._counts, self._counted_from_s = dict.fromkeys(self._counts, 0), now_s
        health = asdict(self._source.health())
        health["doubts"] = ". ".join(health["doubts"]) or None
        problem = health.pop("problem") or (f"waiting for {', '.join(sorted(self._awaited))}" if self._awaited else "")
        if problem != self._last_problem:
            self._last_problem = problem
            self.get_logger().info(problem or f"streaming: {health['link']}")
        self.report(problem, rates | {name: value for name, value in health.items() if value is not None})

    def wind_down(self) -> None:
        self._closed = True
        self.let_go_of_lifeline()
        self._source.close()


def main() -> None:
    run(Armband)
