"""The vendor's SDK and Myo Connect, through myo-python. Windows and macOS only."""

import sys
import time
from typing import Any

import numpy as np

from emg_acquisition.sources.myo import protocol
from emg_acquisition.sources.myo.link import SCAN_S, LinkError, Session
from teleop_common.errors import InputError

BATTERY_PERIOD_S = 30.0


class SdkLink:
    name = "sdk"

    def __init__(self, sdk_path: str = "", platform: str = sys.platform) -> None:
        if platform not in ("win32", "darwin"):
            raise InputError("the Myo SDK was never made for Linux; use the source bluetooth or dongle instead")
        try:
            import myo

            myo.init(sdk_path=sdk_path or None)
        except ImportError:
            raise InputError("the source sdk needs myo-python: pip install myo-python") from None
        except (OSError, RuntimeError) as error:
            raise InputError(f"cannot load the Myo SDK ({error}); set sdk_path to its folder") from None
        self._myo = myo

    def run(self, session: Session) -> None:
        listener = _Listener(session)
        began = battery_due = time.monotonic()
        try:
            hub = self._myo.Hub("org.myoteleop.armband")
            while not session.closing.is_set():
                hub.run(listener.handle, 20)
                if listener.lost:
                    raise LinkError("the armband disconnected")
                if listener.device is None:
                    if time.monotonic() - began > SCAN_S:
                        raise session.not_found()
                elif session.keep_going():
                    for length in session.due_buzzes():
                        # By name, since the SDK numbers the lengths differently.
                        listener.device.vibrate(getattr(self._myo.VibrationType, length.name.lower()))
                    if time.monotonic() >= battery_due:
                        listener.device.request_battery_level()
                        battery_due = time.monotonic() + BATTERY_PERIOD_S
            if listener.device is not None:
                listener.device.stream_emg(False)
        except self._myo.Error as error:
            raise LinkError(f"the Myo SDK failed ({error}); is Myo Connect running?") from None


class _Listener:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.device: Any = None
        self.lost = False

    def handle(self, event: Any) -> bool:
        """An event is valid only during this call."""
        kind, stream, now_s = event.type.name, self._session.stream, time.monotonic()
        if self.device is None:
            if kind == "connected" and self._session.accepts(address := str(event.mac_address)):
                self.device = event.device
                self.device.stream_emg(True)
                self._session.connected(address)
        elif event.device.handle != self.device.handle:
            pass
        elif kind == "emg":
            stream.emg(np.array([event.emg], dtype=float), now_s)
        elif kind == "orientation":
            q = event.orientation
            stream.imu(protocol.imu_in_si((q.x, q.y, q.z, q.w), list(event.gyroscope), list(event.acceleration)), now_s)
        elif kind == "battery_level":
            stream.battery_percent = event.battery_level
        elif kind in ("disconnected", "unpaired"):
            self.lost = True
        return True
