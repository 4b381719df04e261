"""The arm's joint states: whether any arm could have produced them, and whether the arm stands."""

import math
from collections import deque
from collections.abc import Mapping

from arm_control.settings import ArmSettings
from teleop_common.stops import Stop
from teleop_common.timing import Freshness, Instant

# The arm stands once no joint has turned by this much for this long.
STILL_RAD, STILL_S = 0.002, 0.2
# No joint is faster than this, in rad/s, unless its URDF says so. A stamp may be this far from the moment of measuring.
TOP_SPEED, STAMP_ERROR_S = 3.5, 0.03
# A real joint may go further than its description says. Kinova's two figures for one differ by nearly this.
BEYOND_LIMIT_RAD = 0.35
# An arm does not keep jumping back to one posture, to the last digit. A second publisher does.
RETURNS, JUMPS_KEPT = 3, 32
# After an impossible state none is believed for this long, since either of two may be the false one.
DISTRUST_S = 1.0

Angles = tuple[float, ...]


class JointStates:
    """Times are on the steady clock."""

    def __init__(self, settings: ArmSettings, timeout_s: float) -> None:
        self._names, joints = settings.joint_names, settings.arm.joints
        self._ranges = [(joint.lower - BEYOND_LIMIT_RAD, joint.upper + BEYOND_LIMIT_RAD) for joint in joints]
        # Drivers wrap the angle of a joint that turns without end.
        self._periods = [math.tau if math.isinf(joint.upper) else math.inf for joint in joints]
        self._top_speed = max(TOP_SPEED, *(1.1 * joint.top_speed for joint in joints))
        self._foreign = {settings.joint_prefix + name for name in settings.arm.foreign_joints}
        self._fresh = Freshness(timeout_s)
        self._flaw: Stop | None = None
        # The last state that came, believed or not, with its stamp; and the last few that came by a jump.
        self._last: tuple[Angles, float] | None = None
        self._jumped_to: deque[Angles] = deque(maxlen=JUMPS_KEPT)
        self._impossible_s = self._excused_until_s = -math.inf
        # The last state that was believed, and when it was measured.
        self.angles: Angles = (0.0,) * len(self._names)
        self.measured_s = -math.inf
        self._rest, self._seen_since_s = self.angles, math.inf
        # When the arm was last seen to move.
        self.moved_s = -math.inf

    def take(self, joints: Mapping[str, float], stamp_s: float, now: Instant) -> bool:
        """`joints` is one message's positions by name. Returns False if the message is not to be believed.

        One of another arm, or of a gripper alone, changes nothing here.
        """
        angles = tuple(joints[name] for name in self._names if name in joints)
        if not angles:
            return True
        if not self._foreign.isdisjoint(joints) or len(angles) < len(self._names):
            self._flaw = Stop.WRONG_ROBOT
        elif not all(map(math.isfinite, angles)):
            self._flaw = Stop.INVALID_INPUT
        else:
            return self._judge(angles, stamp_s, now)
        return False

    def _judge(self, angles: Angles, stamp_s: float, now: Instant) -> bool:
        interrupted = not self.seen(now) or self.excused(now)
        if not self._fresh.admit(stamp_s, now):
            return False
        self._flaw = None
        if not self._possible(angles, stamp_s) and not self.excused(now):
            self._impossible_s = now.steady_s
        self._last = angles, stamp_s
        if self._distrusted(now):
            return False
        self.angles, self.measured_s = angles, now.steady_s - self._fresh.age_s(now)
        if interrupted:
            self._rest, self._seen_since_s = angles, now.steady_s
        elif self._turn(angles, self._rest) > STILL_RAD:
            self._rest, self.moved_s = angles, now.steady_s
        return True

    def _possible(self, angles: Angles, stamp_s: float) -> bool:
        if not all(lower <= angle <= upper for angle, (lower, upper) in zip(angles, self._ranges, strict=True)):
            return False
        if not self._last or (turn := self._turn(angles, self._last[0])) <= STILL_RAD:
            return True
        self._jumped_to.append(angles)
        reach = self._top_speed * (abs(stamp_s - self._last[1]) + STAMP_ERROR_S)
        return turn <= reach and self._jumped_to.count(angles) < RETURNS

    def _turn(self, a: Angles, b: Angles) -> float:
        """The angle between two postures, in the joint where it is greatest."""
        return max(abs(math.remainder(x - y, period)) for x, y, period in zip(a, b, self._periods, strict=True))

    def _distrusted(self, now: Instant) -> bool:
        return now.steady_s - self._impossible_s < DISTRUST_S

    def excuse_jump(self, now: Instant) -> None:
        """The simulator is about to put its arm back at the start of a scene."""
        self._impossible_s, self._excused_until_s = -math.inf, now.steady_s + 2 * STILL_S
        self._jumped_to.clear()

    def excused(self, now: Instant) -> bool:
        return now.steady_s < self._excused_until_s

    def seen(self, now: Instant) -> bool:
        """Whether `angles` can be acted on."""
        return not (self._fresh.stale(now) or self._distrusted(now) or (self._last and self._last[0] != self.angles))

    def standing(self, now: Instant) -> bool:
        return self.seen(now) and now.steady_s - max(self.moved_s, self._seen_since_s) >= STILL_S

    def problem(self, now: Instant) -> Stop | None:
        if self._flaw or self._distrusted(now):
            return self._flaw or Stop.JOINT_STATES_IMPOSSIBLE
        stale = self._fresh.problem(now, Stop.JOINT_STATES_STALE)
        return Stop.JOINT_STATES_STALE if stale is Stop.LATE_INPUT else stale
