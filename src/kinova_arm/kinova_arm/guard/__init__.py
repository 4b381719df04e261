"""Keeping every link and the gripper clear of the obstacles, and of the arm itself.

The twist that is sent is the nearest to the one wanted that closes no gap too fast, and is never the faster.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import nnls

from kinova_arm.guard.clearance import Clearance, Gaps
from kinova_arm.guard.elbow import Elbow
from kinova_arm.kinematics import Posture
from teleop_common.poses import capped
from teleop_common.signals import Array

# A gap is closed no faster than would end it in this time. With a delay of up to 1/e of it nothing overshoots,
# which covers an old joint state, the driver's 20 Hz and a tenth of a second to stop. Longer is more sluggish.
APPROACH_S = 0.6
# Further gaps are not looked at: only a part faster than 0.3 m/s would be slowed for them.
SIGHT_M = 0.18
# Moving straight stops this far short of a margin and turning half as far, so that sliding has room to stray.
BUFFER_M = 0.005
# A part may stray from its foreseen path by this share of its speed, and so slides away from a surface by as much.
SLIP = 0.05
# The same for the share of the joints' speed that a seventh joint may spend on swinging the elbow.
SWING = 0.4
# A way out that is foreseen but not sure may always be tried this slowly, in m/s or rad/s, and so be measured.
CRAWL = 0.01
# Measuring takes time. An old look serves while no gap can have changed by this share of the least, and there is
# room for that much more, or in any case by UNMOVED_M.
STALE_SHARE, UNMOVED_M = 0.4, 0.0003
# The least and the most speed along each axis.
Walls = list[tuple[float, float]]
_WALLS = np.hstack([np.eye(3), -np.eye(3)])
# Of hundreds of gaps, this many of the tightest nearly always decide the answer. That is checked.
_TIGHTEST = 16
_LAST = np.eye(4)[3]


class _Outlook:
    """All that depends on the joints alone. Commands come oftener than joint states."""

    def __init__(self, gaps: Gaps, rates: Array, swing: Array) -> None:
        self.gaps, self._rates = gaps, rates
        # How fast a twist widens each gap, and how fast each may close.
        self.by_twist, self.room = rates.T.dot(gaps.by_joint), np.maximum(gaps.sizes - BUFFER_M, 0.0) / APPROACH_S
        groups = self.by_twist[:3], self.by_twist[3:], swing.T.dot(gaps.by_joint)
        self._doubts = np.sqrt([np.einsum("ik,ik->k", group, group) for group in groups])

    def doubt(self, twist: Array) -> Array:
        """By how much each gap may close faster than foreseen."""
        values, joints = twist.tolist(), math.hypot(*self._rates.dot(twist).tolist())
        return np.dot((SLIP * math.hypot(*values[:3]), SLIP * math.hypot(*values[3:]), SWING * joints), self._doubts)

    def slack(self, twist: Array) -> Array:
        return self.room + twist.dot(self.by_twist) - self.doubt(twist)


class Guard:
    def __init__(self, clearance: Clearance) -> None:
        self._clearance, self._elbow = clearance, Elbow(clearance.joints)
        self._outlook: _Outlook | None = None
        # The balls' centres when that was made, and the least gap then.
        self._seen: Array | None = None
        self._least_m = 0.0
        self._drift_m = lru_cache(1)(self._drift)

    def _drift(self, posture: Posture, closure: float) -> float:
        """No gap has changed by more than this since the last look."""
        centres = self._clearance.place(posture, closure)[0]
        return math.inf if self._seen is None else self._clearance.most_change(centres, self._seen)

    def _look(self, posture: Posture, closure: float) -> _Outlook | None:
        """None if nothing is near."""
        if self._drift_m(posture, closure) > UNMOVED_M:
            self._seen, self._outlook, self._least_m = self._clearance.place(posture, closure)[0], None, SIGHT_M
            self._drift_m.cache_clear()
            if gaps := self._clearance.gaps(posture, closure, SIGHT_M):
                self._outlook, self._least_m = _Outlook(gaps, *self._elbow.observe(posture)), float(gaps.sizes.min())
        return self._outlook

    def foresee(self, twist: Array, posture: Posture, closure: float) -> _Outlook | None:
        """What the twist must be checked against, if anything. Asked again of the same posture, it is quick."""
        drift_m, look = self._drift_m(posture, closure), self._outlook
        if drift_m < STALE_SHARE * self._least_m and (not look or look.slack(twist).min() > drift_m / APPROACH_S):
            return None
        return self._look(posture, closure)

    def allow(self, twist: Array, posture: Posture, closure: float, walls: Walls) -> tuple[Array, str]:
        """With the limit's name, if it was changed. A slide keeps to the workspace's `walls`."""
        look = self.foresee(twist, posture, closure)
        if not look or (slack := look.slack(twist)).min() >= 0:
            return twist, ""
        return _slowed(_slid(_turned(twist, look), look, walls), look), self._name(look, int(slack.argmin()))

    def gripper_limit(self, change: float, posture: Posture, closure: float) -> str:
        """The limit's name, if this much more closing would take a finger into a margin, and not just along it."""
        if not (look := self._look(posture, closure)):
            return ""
        widening = look.gaps.by_closing * change
        blocked = np.flatnonzero((look.gaps.sizes + widening < 0) & (widening < -BUFFER_M / 4))
        return self._name(look, blocked[0]) if len(blocked) else ""

    def _name(self, look: _Outlook, row: int) -> str:
        return "guard: {} near {}".format(*self._clearance.names(look.gaps, row))


def _share(room: Array, closing: Array) -> float:
    """The greatest share of a motion, up to all of it, that has room everywhere."""
    tight = closing > room + 1e-9
    return float((room[tight] / closing[tight]).min(initial=1.0))


def _turned(twist: Array, look: _Outlook) -> Array:
    """A turn is only ever slowed: to turn about another axis than the one asked for would be a wrong command."""
    if not any(twist[3:].tolist()):
        return twist
    room = np.maximum(look.gaps.sizes - BUFFER_M / 2, 0.0) / APPROACH_S
    return np.concatenate([twist[:3], twist[3:] * _share(room, -twist[3:].dot(look.by_twist[3:]))])


def _slid(twist: Array, look: _Outlook, walls: Walls) -> Array:
    """First along what is in the way, and then a little away from it, the more so the faster it slides."""
    linear, angular = twist[:3], twist[3:]
    normals, (least, most) = np.concatenate([look.by_twist[:3], _WALLS], axis=1), np.transpose(walls)
    room = np.maximum(np.concatenate([look.room + angular.dot(look.by_twist[3:]), -least, most]), 0.0)
    if (along := _nearest(linear, normals, room)) is None:
        along = np.zeros(3)
    speed = math.hypot(*along.tolist())
    doubt = np.concatenate([look.doubt(np.concatenate([along, np.zeros(3)])), np.full(6, SLIP * speed)])
    away = _nearest(along, normals, room - doubt)
    # A way that is this far from the first would not be felt as the same motion.
    if away is None or math.dist(away.tolist(), along.tolist()) > speed / 2:
        away = along
    return np.concatenate([capped(away, math.hypot(*linear.tolist())), angular])


def _slowed(twist: Array, look: _Outlook) -> Array:
    """Where no direction had room for the doubt, less speed has."""
    closing = look.doubt(twist) / 2 - twist.dot(look.by_twist)
    share = _share(np.maximum(look.gaps.sizes, 0.0) / APPROACH_S, closing)
    return twist * min(max(share, CRAWL / max(math.hypot(*twist.tolist()), 1e-12)), 1.0)


def _nearest(wanted: Array, normals: Array, room: Array) -> Array | None:
    """The nearest v with v @ normals >= -room, if there is one: Lawson and Hanson's least distance programming."""
    found, lacking = wanted, -room - wanted.dot(normals)
    still_lacking, system = lacking, np.zeros((4, 0))
    columns = np.concatenate([normals, lacking[None]])
    for _ in range(len(room) // _TIGHTEST + 2):
        if still_lacking[still_lacking.argmax()] <= 1e-7:
            return found if found is wanted else found.round(9)
        tightest = still_lacking.argpartition(-min(_TIGHTEST, len(room)))[-_TIGHTEST:]
        system = np.concatenate([system, columns.take(tightest, axis=1)], axis=1)
        try:
            residual = system.dot(nnls(system, _LAST)[0]) - _LAST
        except RuntimeError:  # It ran out of iterations.
            break
        if residual[3] > -1e-6:
            break
        found = wanted - residual[:3] / residual[3]
        still_lacking = -room - found.dot(normals)
    return None
