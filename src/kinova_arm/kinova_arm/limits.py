"""Every limit on the tool's motion. None ever delays slowing down or forbids moving away from it."""

from __future__ import annotations

import numpy as np

from kinova_arm.kinematics import Chain, Posture, wrapped
from kinova_arm.settings import BridgeSettings
from teleop_common.poses import capped
from teleop_common.signals import Array

# A limit is approached no faster than would reach it in this time, which covers the driver's delay.
APPROACH_S = 0.3
# The Jacobian's least singular value at which motion towards a singularity stops.
MIN_DEXTERITY = 0.035
FAR_FROM_SINGULAR = 3 * MIN_DEXTERITY
_PROBE = 1e-3  # Radians.


def _ramped(last: Array, wanted: Array, step: float) -> Array:
    """Keep as much of the last velocity as is still wanted, and add at most `step` to that."""
    kept = last * min(max(float(wanted @ last) / max(float(last @ last), 1e-18), 0.0), 1.0)
    return kept + capped(wanted - kept, step)


class Limiter:
    def __init__(self, settings: BridgeSettings, chain: Chain) -> None:
        self._settings, self._chain, model = settings, chain, settings.model
        self._linear = min(settings.max_linear_speed, model.max_linear_speed)
        self._angular = min(settings.max_angular_speed, model.max_angular_speed)
        self._low, self._high = map(np.array, settings.box)
        self._reach = np.array([joint.limit for joint in model.joints]) - settings.joint_margin
        self._last: Array = np.zeros(6)

    def halt(self) -> None:
        self._last = np.zeros(6)

    def apply(self, wanted: Array, posture: Posture, elapsed_s: float) -> tuple[Array, str]:
        """The twist to send, and the name of the limit that cut it short, if one did."""
        if not wanted.any():
            self.halt()
            return self._last, ""
        settings = self._settings
        linear, angular = capped(wanted[:3], self._linear), capped(wanted[3:], self._angular)
        limit = "" if np.array_equal(np.concatenate([linear, angular]), wanted) else "speed"
        position = posture.tool[:3, 3]
        floor, ceiling = np.minimum(self._low - position, 0), np.maximum(self._high - position, 0)
        linear = _ramped(self._last[:3], linear, settings.max_linear_acceleration * elapsed_s)
        angular = _ramped(self._last[3:], angular, settings.max_angular_acceleration * elapsed_s)
        inside = np.clip(linear, floor / APPROACH_S, ceiling / APPROACH_S)
        if not np.array_equal(inside, linear):
            limit = "workspace"
        twist = np.concatenate([inside, angular])
        scale, cause = self._joint_space_scale(twist, posture)
        self._last = twist * scale
        return self._last, cause or limit

    def _joint_space_scale(self, twist: Array, posture: Posture) -> tuple[float, str]:
        """One factor for the whole twist, so that slowing never changes its direction."""
        rates = posture.joint_rates(twist)
        fastest = float(np.abs(rates).max())
        if fastest < 1e-9:
            return 1.0, ""
        room = np.maximum(self._reach - np.sign(rates) * wrapped(posture.angles), 0)
        moving = np.abs(rates) > 1e-3 * fastest
        scales = [
            (1.0, ""),
            (self._settings.model.max_joint_speed / fastest, "joint_speed"),
            (float((room[moving] / APPROACH_S / np.abs(rates[moving])).min()), "joint_limit"),
        ]
        dexterity = posture.dexterity()
        if dexterity > FAR_FROM_SINGULAR:
            return min(scales)
        ahead = self._chain.posture(posture.angles + rates * _PROBE / fastest).dexterity()
        if (loss_per_s := (dexterity - ahead) * fastest / _PROBE) > 0:
            scales.append((max(dexterity - MIN_DEXTERITY, 0) / APPROACH_S / loss_per_s, "singularity"))
        return min(scales)
