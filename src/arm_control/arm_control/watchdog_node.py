"""The `watchdog` node: stops the arm whenever the bridge is silent.

A driver may repeat its last twist for ever, so something must outlive the bridge. Run this on
the driver's computer.
"""

import os
from contextlib import suppress
from typing import Any

from gesture_msgs.msg import ArmState
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from arm_control.manager_client import ManagerClient
from arm_control.settings import WatchdogSettings
from arm_control.watchdog import REPEAT_S, Watchdog
from teleop_common import messages
from teleop_common.alarm import Siren
from teleop_common.node import TeleopNode, run
from teleop_common.stops import Stop, explain
from teleop_common.telling import Teller

_HEARTBEATS = {holding: Bool(data=holding) for holding in (False, True)}


class WatchdogNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("watchdog")
        settings = self.read_settings(WatchdogSettings)
        self._watchdog = Watchdog(settings)
        self._send = self._watchdog.driver.connect(self)
        self._heartbeat = self.create_publisher(Bool, "watchdog_holding", messages.LATEST)
        self._holding, self._teller, self._siren = True, Teller(self), Siren(self)
        self._joint_names = settings.joint_names
        self._manager = ManagerClient(self, self._watchdog.controllers, lambda: None)
        self._joints = self.inbox(JointState, "joint_states", messages.READ_JOINTS)
        self.create_subscription(ArmState, "arm_state", self._on_bridge, messages.READ_STREAM)
        self._next_tick = self.every(REPEAT_S, self._tick)
        self.on_death_of("kinova_bridge", self._on_death)
        self.every(1.0, self._diagnose)

    def _on_death(self) -> None:
        self._watchdog.on_death_of_bridge(self.now())
        self._tick()

    def _on_bridge(self, state: Any) -> None:
        self._watchdog.on_bridge(messages.stamp_of(state), state.stop_reason, state.in_control, self.now())
        self._tick()

    def _tick(self) -> None:
        self.fill_inboxes()
        watchdog, now = self._watchdog, self.now()
        if state := messages.first_with_joints(self._joints.newest_first(), self._joint_names):
            watchdog.joints.take(messages.joints_of(state), messages.stamp_of(state), now)
        duty = watchdog.step(now)
        if duty.command is not None:
            self._send(duty.command)
        if duty.switch:
            self._manager.send(duty.switch)
        self._heartbeat.publish(_HEARTBEATS[duty.holding])
        self.put_off(self._next_tick, duty.again_in_s)
        if watchdog.brake.alarm:
            self._siren.sound()
        if duty.holding != self._holding and watchdog.bridge_lost(now):
            self._teller.say(f"stopping the arm | {explain(Stop.BRIDGE_SILENT.word)}", Stop.BRIDGE_SILENT.word)
        elif self._holding and not duty.holding:
            self._teller.say("ready")
        self._holding = duty.holding

    def _diagnose(self) -> None:
        if not self._watchdog.brake.alarm:  # The siren reports that.
            self.report(explain(Stop.BRIDGE_SILENT.word) if self._holding else "", {})

    def wind_down(self) -> None:
        self._watchdog.closing = True
        self._teller.close()
        self._tick()

    def wound_down(self) -> bool:
        return self._watchdog.brake.done(self.now())


def main() -> None:
    with suppress(AttributeError, OSError):
        os.setsid()  # A kill aimed at the launcher's whole process group must not take this too.
    run(WatchdogNode)
