"""The quadratic program that finds the motion nearest to the command that meets every limit's inequalities.

The motion is a weighted sum of a few candidates: the command's translation, that translation veering off in each of
twelve directions, the command's rotation, and the arm's swings (null-space motions, which leave the tool in place). So
whatever the limits are, the tool is never faster than commanded, and never further off course than a candidate is. With
six joints or more, it never turns about another axis either.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import daqp
import numpy as np

from arm_control.drivers import Motion
from arm_control.limits import Binding, Inequalities, Situation
from teleop_common.poses import norm
from teleop_common.signals import Array, Numbers

# Allowing for the arm's own error, this keeps the tool within 30° of its command. If no such way is free, it stops.
VEER = math.radians(28)
# The candidates for translation, in a frame whose X is along the command. The rotation comes next, then the swings.
WAYS = np.array(
    [(1.0, 0.0, 0.0)]
    + [
        (math.cos(VEER), math.sin(VEER) * math.cos(a), math.sin(VEER) * math.sin(a))
        for a in np.radians(range(0, 360, 30))
    ]
).T
TURN = WAYS.shape[1]
# The tool may stray from its line by this share of its speed, so a slide along a surface aims away by as much.
SLIP = 0.03
# A candidate that closes a gap by less than this for each radian of the joints' motion is taken not to close it.
NEGLIGIBLE = 1e-3
# The cost of using a candidate, added to that of missing the command. COST only serves to make the answer unique.
COST, SWING_COST = 1e-4, 0.05
# A swing speeds up by at most this many rad/s a step. Once past its best place, it would otherwise turn back at full
# speed, again and again, and shake the arm.
SWING_GAIN = 0.03
# A smaller share of a candidate is rounding error.
LEAST_SHARE = 1e-6


class Solver:
    """Solves for one situation. Commands come more often than joint states, so it may solve several commands."""

    def __init__(self, situation: Situation, limits: Sequence[Inequalities]) -> None:
        self.situation, self._limits = situation, limits
        self._swings_turn = len(situation.posture.angles) < 6
        self._rows = np.concatenate([each.rows for each in limits])
        self._most = np.concatenate([each.most for each in limits])
        self._most_for_turning, self._doubt = self._most.copy(), np.zeros(len(self._most))
        self._slides, self._tilts = np.zeros((2, len(self._most)), dtype=bool)
        # Where each limit's rows begin.
        self._firsts = [0, *accumulate(len(each.most) for each in limits)]
        for each, (first, end) in zip(limits, pairwise(self._firsts), strict=True):
            self._slides[first:end] = each.slides
            self._tilts[first:end] = each.tilts
            self._doubt[first:end] = each.doubt
            if each.most_for_turning is not None:
                self._most_for_turning[first:end] = each.most_for_turning
        # How much each row's value rises if the tool strays at 1 m/s in the worst direction.
        straight = self._rows @ situation.rates_of_twist[:, :3]
        self._exposure = np.sqrt(np.einsum("ni,ni->n", straight, straight))

    def solve(self, command: Array, wanted: Array, last_swing: Array) -> tuple[Motion, Binding | None]:
        """`wanted` is the command at the speed that the tool may have by now. `last_swing` is the part of the last
        joint rates that their twist did not call for.

        Returns the motion, and the limit that holds it back the most, if any does.
        """
        speed, rates = norm(wanted[:3]), self.situation.rates_of_twist.dot(wanted)
        most = self._most if speed else self._most_for_turning
        # The arm holds a twist constant in the tool's frame, so a rotation bends the tool's path.
        straying = speed * (SLIP + self.situation.held_s * norm(wanted[3:]))
        if (self._rows.dot(rates) + self._exposure * straying + self._doubt * norm(rates) <= most).all():
            return Motion(wanted, rates), None
        twists, joint_rates = self._candidates(wanted)
        numbers, closing = self._rows_at_risk(joint_rates, straying, most)
        caps = np.concatenate([np.ones(TURN + 1), _swing_caps(joint_rates[:, TURN + 1 :], last_swing)])
        shares, forces = _nearest_mix(closing, most[numbers], caps, _reachable(command, wanted))
        binding = self._binding(numbers[forces.argmax()]) if forces.any() else None
        return Motion(twists @ shares, joint_rates @ shares), binding

    def _candidates(self, wanted: Array) -> tuple[Array, Array]:
        """Returns the candidates as columns of twists and of joint rates. No swing outpaces the command's rates."""
        swings = self.situation.posture.swings[:, : 0 if self.situation.held_s else None]
        twists = np.zeros((6, TURN + 1 + 2 * swings.shape[1]))
        twists[:3, :TURN], twists[3:, TURN] = _frame_along(wanted[:3]) @ WAYS, wanted[3:]
        rates = self.situation.rates_of_twist @ twists
        speed = norm(rates[:, 0] if self._swings_turn else rates[:, 0] + rates[:, TURN])
        rates[:, TURN + 1 :] = speed * np.concatenate([swings, -swings], axis=1)
        return twists, rates

    def _rows_at_risk(self, rates: Array, straying: float, most: Array) -> tuple[Numbers, Array]:
        """The numbers of the rows that some mix might break, and what each candidate adds to each of them."""
        speeds = np.sqrt(np.einsum("jc,jc->c", rates, rates))[:, None]
        closing = rates.T @ self._rows.T + speeds * self._doubt
        closing[:TURN] += self._exposure * straying
        closing *= (closing < 0) | (closing > NEGLIGIBLE * speeds)
        # Against a limit that only slows the tool, veering must gain nothing.
        np.maximum(closing[1:TURN], closing[0], out=closing[1:TURN], where=~self._slides)
        if self._swings_turn:  # Unasked turning of the tool must gain nothing either, unless a limit allows it.
            np.maximum(closing[TURN + 1 :], 0.0, out=closing[TURN + 1 :], where=~self._tilts)
        gains = np.maximum(closing, 0.0)
        numbers = np.flatnonzero(gains[:TURN].max(axis=0) + gains[TURN:].sum(axis=0) > most)
        return numbers, closing.T[numbers]

    def _binding(self, row: int) -> Binding:
        number = bisect_right(self._firsts, row) - 1
        return self._limits[number].binding(row - self._firsts[number])


def _swing_caps(swings: Array, last_swing: Array) -> Array:
    """The greatest share of each of these columns, all of one speed, that a swing can have reached by now."""
    speed = max(norm(swings[:, :1].ravel()), 1e-9)
    return np.minimum((np.maximum(last_swing.dot(swings) / speed, 0.0) + SWING_GAIN) / speed, 1.0)


def _reachable(command: Array, wanted: Array) -> tuple[float, float]:
    """The shares of the command's translation and of its rotation that the acceleration limits allow by now."""
    return norm(wanted[:3]) / (norm(command[:3]) or math.inf), norm(wanted[3:]) / (norm(command[3:]) or math.inf)


def _frame_along(velocity: Array) -> Array:
    """Three columns at right angles: the velocity, and two more of its length."""
    if not (speed := norm(velocity)):
        return np.zeros((3, 3))
    x, y, z = velocity
    level = math.hypot(x, y)
    cos, sin = (x / level, y / level) if level else (1.0, 0.0)
    return np.array([(x, -sin * speed, -cos * z), (y, cos * speed, -sin * z), (z, 0.0, level)])


def _objective(candidates: int, straight: float, turn: float) -> tuple[Array, Array]:
    """Returns H and f, such that x'Hx / 2 + f'x grows with how far the shares x miss the command, and with their cost.

    Translation and rotation are each measured against their own command. Measured against what is reachable, the one
    that was held back would win the next step, and the arm would shake between the two.
    """
    achieved, scale = np.zeros((4, candidates)), 1 / (max(straight, turn) or 1.0)
    achieved[:3, :TURN], achieved[3, TURN] = scale * straight * WAYS, scale * turn
    costs = np.where(np.arange(candidates) <= TURN, COST, SWING_COST)
    return achieved.T.dot(achieved) + np.diag(costs), -scale * (achieved[0] + achieved[3])


def _nearest_mix(closing: Array, most: Array, caps: Array, reachable: tuple[float, float]) -> tuple[Array, Array]:
    """Each candidate's share, up to its cap, and how hard each row holds the mix back. A failure gives no motion."""
    squares, slopes = _objective(count := closing.shape[1], *reachable)
    # daqp takes bounds on the shares themselves first. The straight ones must add up to no more than one.
    rows = np.vstack([np.arange(count) < TURN, closing])
    upper = np.concatenate([caps, [1.0], most])
    lower = np.concatenate([np.zeros(count + 1), np.full(len(most), -1e30)])
    shares, _, status, details = daqp.solve(squares, slopes, rows, upper, lower, primal_tol=1e-9)
    if status < 1:
        return np.zeros(count), np.maximum(closing[:, 0] + closing[:, TURN] - most, 0.0)
    return np.where(shares > LEAST_SHARE, shares, 0.0), details["lam"][count + 1 :] * np.abs(closing).max(axis=1)
