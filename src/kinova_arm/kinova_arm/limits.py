"""Every limit on the tool's motion. None ever delays slowing down or forbids moving away from it."""

import math
from operator import add, mul, sub

import numpy as np

from kinova_arm.guard import Guard, Walls
from kinova_arm.kinematics import Chain, Posture
from kinova_arm.settings import BridgeSettings
from teleop_common.signals import Array

# A limit is approached no faster than would reach it in this time, which covers the driver's delay.
APPROACH_S = 0.3
# The Jacobian's least singular value at which motion towards a singularity stops.
MIN_DEXTERITY = 0.035
FAR_FROM_SINGULAR = 3 * MIN_DEXTERITY
# A twist is held in the tool's frame, at the driver's 20 Hz for about this long, so turning bends its line.
HELD_S = 0.1
# And no arm follows a line exactly.
SLIP = 0.02
_PROBE = 1e-3  # Radians.


# Plain floats, to spare numpy's cost for each call on three numbers at every step.
Vector = list[float]


def _capped(vector: Vector, most: float) -> Vector:
    length = math.hypot(*vector)
    return [value * most / length for value in vector] if length > most + 1e-12 else vector


def _ramped(last: Vector, wanted: Vector, step: float) -> Vector:
    """Keep as much of the last velocity as is still wanted, and add at most `step` to that."""
    share = min(max(sum(map(mul, wanted, last)) / max(sum(map(mul, last, last)), 1e-18), 0.0), 1.0)
    kept = [share * value for value in last]
    return list(map(add, kept, _capped(list(map(sub, wanted, kept)), step)))


def _within(walls: Walls, linear: Vector, slip: float) -> Vector:
    """The tool may stray from its line by `slip` times its speed, so a slide along a wall keeps that far off."""

    def clamped(spare: float) -> Vector:
        return [min(max(v, least + spare), most - spare) for v, (least, most) in zip(linear, walls, strict=True)]

    return _capped(clamped(slip * math.hypot(*clamped(0.0))), math.hypot(*linear))


class Limiter:
    def __init__(self, settings: BridgeSettings, chain: Chain, guard: Guard) -> None:
        self._settings, self._chain, self._guard, model = settings, chain, guard, settings.model
        self._linear = min(settings.max_linear_speed, model.max_linear_speed)
        self._angular = min(settings.max_angular_speed, model.max_angular_speed)
        self._joint_speed = model.max_joint_speed
        self._low, self._high = settings.box
        # Of each joint that has a limit, by its place.
        self._reaches = {
            n: joint.limit - settings.joint_margin for n, joint in enumerate(model.joints) if joint.limit < math.inf
        }
        self._last: Array = np.zeros(6)

    def halt(self) -> None:
        self._last = np.zeros(6)

    def foresee(self, posture: Posture, closure: float) -> None:
        """Works out ahead what `apply` will need of this posture, if the motion goes on."""
        if any(self._last.tolist()):
            posture.dexterity()
            self._guard.foresee(self._last, posture, closure)

    def apply(self, wanted: Array, posture: Posture, closure: float, elapsed_s: float) -> tuple[Array, str]:
        """The twist to send, and the name of the limit that cut it short, if one did."""
        settings, asked, last = self._settings, wanted.tolist(), self._last.tolist()
        if not any(asked):
            self.halt()
            return self._last, ""
        linear, angular = _capped(asked[:3], self._linear), _capped(asked[3:], self._angular)
        limit = "" if linear + angular == asked else "speed"
        linear = _ramped(last[:3], linear, settings.max_linear_acceleration * elapsed_s)
        angular = _ramped(last[3:], angular, settings.max_angular_acceleration * elapsed_s)
        walls = [
            (min(low - here, 0.0) / APPROACH_S, max(high - here, 0.0) / APPROACH_S)
            for here, low, high in zip(posture.tool[:3, 3].tolist(), self._low, self._high, strict=True)
        ]
        inside = _within(walls, linear, SLIP + HELD_S * math.hypot(*angular))
        if inside != linear:
            limit = "workspace"
        twist, near = self._guard.allow(np.array(inside + angular), posture, closure, walls)
        scale, cause = self._joint_space_scale(twist, posture)
        self._last = twist if scale == 1 else twist * scale
        return self._last, cause or near or limit

    def _joint_space_scale(self, twist: Array, posture: Posture) -> tuple[float, str]:
        """One factor for the whole twist, so that slowing never changes its direction."""
        rates = posture.joint_rates(twist)
        fastest = max(map(abs, each := rates.tolist()))
        if fastest < 1e-9:
            return 1.0, ""
        scales, angles = [(1.0, ""), (self._joint_speed / fastest, "joint_speed")], posture.angles.tolist()
        for n, reach in self._reaches.items():
            if abs(rate := each[n]) > 1e-3 * fastest:
                room = reach - math.copysign(1, rate) * math.remainder(angles[n], math.tau)
                scales.append((max(room, 0.0) / abs(rate) / APPROACH_S, "joint_limit"))
        dexterity = posture.dexterity()
        if dexterity > FAR_FROM_SINGULAR:
            return min(scales)
        ahead = self._chain.posture(posture.angles + rates * _PROBE / fastest).dexterity()
        if (loss_per_s := (dexterity - ahead) * fastest / _PROBE) > 0:
            scales.append((max(dexterity - MIN_DEXTERITY, 0) / APPROACH_S / loss_per_s, "singularity"))
        return min(scales)
