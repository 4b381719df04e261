"""Shared control: the operator's command, bent towards the goal that it seems to be meant for.

The bend is well under a right angle, so the tool always gains on whatever the operator is really making for.
"""

import math

import numpy as np

from command_mapper.assist.belief import Belief
from command_mapper.assist.goals import STAND_OFF_M, Goals
from command_mapper.settings import MapperSettings
from teleop_common.poses import capped, pose_error, pose_from
from teleop_common.signals import Array
from teleop_common.timing import Instant

# More leads in from further to the side, and leaves less of the speed for a place that is no goal.
MOST_BEND = math.radians(45)
# A command that misses its goal by more than this is bent less, and at twice as much not at all.
MISS = math.radians(30)
# A goal is shown from the first belief on, is helped towards from the second, and fully from the third.
SHOWN, HELPED, SURE = 0.25, 0.4, 0.7
# The wrist closes its error at this rate, per second, if the operator's speed allows.
TURN_GAIN = 4.0
# The tool is slowed so that the wrist has turned before the straight way in, and so that it would take this long to
# arrive; but never below this share of the command, so that it can be driven on past.
ARRIVAL_S, SLOWEST = 0.4, 0.3
# These limits slow the whole twist, so a turn that meets one would hold the operator up. It waits this long.
JOINT_LIMITS, YIELD_S = ("joint_limit", "singularity"), 1.0
# A gripper that is closed further than this is taken to carry something.
CARRYING = 0.15
PATH_STEP_M, PATH_POINTS = 0.02, 60


def _bent(direction: Array, way: Array, weight: float) -> Array:
    """The unit vector that is this share of the angle, or of MOST_BEND, nearer to `way`."""
    along = float(way.dot(direction))
    aside = way - along * direction
    if (width := math.hypot(*aside.tolist())) < 1e-9:
        return direction
    bend = weight * min(math.atan2(width, along), MOST_BEND)
    return math.cos(bend) * direction + math.sin(bend) / width * aside


class Assist:
    def __init__(self, settings: MapperSettings) -> None:
        self.use_speeds(settings)
        self.goals, self.belief = Goals(settings.base_frame, settings.max_clock_offset_s), Belief()
        self.on = settings.assist
        # Once the operator has turned the wrist, it is theirs until they next work the gripper.
        self._turns = True
        self._yielding_until_s = -math.inf

    def use_speeds(self, settings: MapperSettings) -> None:
        """The wrist turns at the same share of its full speed as the operator asks of the tool."""
        self._turn_per_m = settings.angular_speed / settings.linear_speed

    def on_limit(self, limit: str, now: Instant) -> None:
        """The name of what the robot says is slowing it."""
        if limit in JOINT_LIMITS:
            self._yielding_until_s = now.steady_s + YIELD_S

    def take_goals(self, values: Array, frame: str, stamp_s: float, now: Instant) -> None:
        """A belief belongs to a place in the list, and is kept only while no goal has jumped."""
        before = self.goals.values
        self.goals.take(values, frame, stamp_s, now)
        after = self.goals.values
        if before.shape != after.shape or np.abs(before - after)[:, :3].max(initial=0.0) > 2 * PATH_STEP_M:
            self.belief = Belief(len(after))

    def refuse_goals(self, flaw: str, now: Instant) -> None:
        self.goals.refuse(flaw, now)
        self.belief = Belief()

    def start_afresh(self) -> None:
        self.belief, self._turns = Belief(len(self.belief)), True

    def apply(self, velocity: Array, here: Array, now: Instant, elapsed_s: float) -> Array:
        """`here` is the tool and the gripper as a waypoint."""
        linear, speed = velocity[:3], math.hypot(*velocity[:3].tolist())
        self._turns = bool(velocity[6] or (self._turns and not velocity[3:6].any()))
        if self.goals.problem(now) or not speed:
            self.belief.rest(elapsed_s)
            return velocity
        direction, ways = linear / speed, self.goals.ways(here[:3], here[7] > CARRYING)
        cosines = self.goals.cosines(here[:3], ways, direction)
        self.belief.note(cosines, elapsed_s)
        shares = self.belief.shares
        best = int(shares.argmax())
        trust = min(max((shares[best] - HELPED) / (SURE - HELPED), 0.0), 1.0)
        off = math.acos(min(max(cosines[best], -1.0), 1.0))
        if not trust:
            return velocity
        weight = trust * min(max(2 * MISS / max(off, 1e-9) - 1, 0.0), 1.0)
        turns = self._turns and now.steady_s >= self._yielding_until_s
        error = pose_error(pose_from(here), self.goals.poses[best])[3:] * turns
        fastest = self._turn_per_m * speed
        left_m = math.dist(here[:3].tolist(), self.goals.values[best, :3].tolist())
        turnable = self._turn_per_m * max(left_m - STAND_OFF_M, PATH_STEP_M)
        share = min(left_m / speed / ARRIVAL_S, turnable / max(math.hypot(*error.tolist()), 1e-9))
        pace = speed * (1 - weight * (1 - min(max(share, SLOWEST), 1.0)))
        turn = trust * capped(TURN_GAIN * error, fastest)
        return np.concatenate([pace * _bent(direction, ways[best], weight), turn, velocity[6:]])

    def path(self, here: Array) -> list[Array]:
        """To the likeliest goal, if one is likely enough to be shown."""
        shares = self.belief.shares
        if shares.max(initial=0.0) < SHOWN:
            return []
        best, points = int(shares.argmax()), [here[:3]]
        goal = self.goals.values[best, :3]
        while len(points) < PATH_POINTS and math.dist(points[-1].tolist(), goal.tolist()) > PATH_STEP_M:
            points.append(points[-1] + capped(self.goals.ways(points[-1], here[7] > CARRYING)[best], PATH_STEP_M))
        return [*points, goal]
