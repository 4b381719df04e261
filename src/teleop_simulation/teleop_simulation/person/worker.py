"""A simulated person who does any scene's task, with the fewest changes of job. The same plan serves every scheme."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from teleop_common.poses import pose_error
from teleop_common.signals import Array
from teleop_simulation.person.hands import Hands, Steps
from teleop_simulation.world.scene import Scene

# It asks for classic's full speed from this far off, in metres and radians. From nearer it would overshoot.
FULL_AT = (0.08, 0.27)
# How near it must see the tool come to a point that it only passes, to a grasp or a place, and to a rotation.
PASSING_M, THERE_M, TURNED_RAD = 0.03, 0.012, 0.1
# It notices a rotation that is further off than this.
ASKEW_RAD = math.radians(10)
# It comes in straight from the first distance to grasp, and carries a thing the second clear of what is in the way.
STAND_OFF_M, CLEAR_M = 0.1, 0.04
# How far an empty gripper reaches below or beside the tool, with some room.
GRIPPER_M = 0.08
# A gripper that it sees closed by less than this will be open by the time that it has reacted.
OPEN = 0.2
# A move that has taken this long is blocked, and it goes on with the next.
GIVE_UP_S = 10.0
# The gripper stops by itself, so it is worked at full tilt, whatever speed that gives.
FLAT_OUT = np.array([10.0, 0.0, 0.0])
UP = np.array([0.0, 0.0, 1.0])
Point = Callable[[], Array]


class Worker:
    def __init__(self, hands: Hands, scene: Scene) -> None:
        self._hands, self._scene = hands, scene

    def work(self) -> Steps:
        """For ever, trying again after a miss or a drop."""
        while True:
            if not self._hands.seen.goals:
                yield from self._hands.wait(0.1)
            else:
                yield from self._set_down() if self._hands.seen.held else self._pick_up()

    def _nearest(self, point: Array, otherwise: Array) -> Array:
        return min(self._hands.seen.goals, key=lambda goal: math.dist(goal[:3, 3], point), default=otherwise)

    def _pick_up(self) -> Steps:
        hands = self._hands
        goal = self._nearest(hands.seen.tool[:3, 3], hands.seen.tool)
        stand_off = goal[:3, 3] - STAND_OFF_M * goal[:3, 2]
        if hands.seen.closure > OPEN:
            yield from self._open()
        # Turning there takes as many changes of job as turning first, and at home a joint's limit may be in the way.
        turning_place = partial(self._turning_place, goal)
        yield from self._climb_over(turning_place(), GRIPPER_M)
        yield from self._line_up(turning_place, goal)
        yield from self._move(lambda: self._nearest(goal[:3, 3], goal)[:3, 3], THERE_M)
        yield from self._work("finger", lambda: FLAT_OUT, lambda: hands.seen.held or hands.seen.closure > 0.9)
        if not hands.seen.held:
            yield from self._open()
            yield from self._move(lambda: stand_off, PASSING_M)

    def _turning_place(self, goal: Array) -> Array:
        """The further back, the more the gripper is seen to be sideways on. The guard may bend the way there."""
        sideways = math.hypot(*np.cross(self._hands.seen.tool[:3, 2], goal[:3, 2]))
        return goal[:3, 3] - (STAND_OFF_M + CLEAR_M / 2 + sideways**2 * GRIPPER_M) * goal[:3, 2]

    def _set_down(self) -> Steps:
        hands, start = self._hands, self._hands.seen.tool
        place = self._nearest(start[:3, 3], start)
        if not self._scene.goal:
            yield from self._move(lambda: place[:3, 3], THERE_M)
            return
        if self._roofed(start[:3, 3]):
            yield from self._move(lambda: start[:3, 3] + 0.02 * UP - 0.16 * start[:3, 2], PASSING_M)
        below_m = CLEAR_M + self._scene.objects[0].size[2] / 2 + 0.03
        yield from self._climb_over(place[:3, 3] + CLEAR_M * UP, below_m)
        yield from self._move(lambda: place[:3, 3], THERE_M)
        yield from self._open()
        if len(self._scene.objects) > 1:
            yield from self._move(lambda: place[:3, 3] - STAND_OFF_M * place[:3, 2], PASSING_M)
        else:
            yield from hands.wait(1.0)

    def _boxes(self) -> list[tuple[Array, Array]]:
        """The lowest and highest corner of each fixture."""
        solids = [solid for solid in self._scene.fixtures if solid.shape == "box"]
        return [(solid.pose[:3, 3] - solid.size / 2, solid.pose[:3, 3] + solid.size / 2) for solid in solids]

    def _roofed(self, point: Array) -> bool:
        return any(
            (low[:2] < point[:2]).all() and (point[:2] < high[:2]).all() and low[2] > point[2]
            for low, high in self._boxes()
        )

    def _climb_over(self, end: Array, below_m: float) -> Steps:
        """Whatever is on the way there, if anything is. It needs this much room below the tool."""
        start = self._hands.seen.tool[:3, 3]
        way = np.linspace(start, end, 30)[:-3]
        blocked = [
            (number, high[2] + below_m)
            for number, point in enumerate(way)
            for low, high in self._boxes()
            if (low[:2] < point[:2] + 0.01).all() and (point[:2] < high[:2] + 0.01).all()
            if point[2] < high[2] + below_m and high[2] > min(start[2], end[2]) - below_m / 2
        ]
        if blocked:
            height = max(top for _, top in blocked) + PASSING_M / 2
            edges = ((start, blocked[0][0]), (end, blocked[-1][0]))
            corners = [np.append((edge + way[n])[:2] / 2, height) for edge, n in edges if edge[2] < height]
            for corner, onward in pairwise([*corners, end]):
                yield from self._pass(corner.copy, onward.copy, PASSING_M)

    def _line_up(self, place: Callable[[], Array], goal: Array) -> Steps:
        """Goes there and turns the wrist, unless it sees that assist is leading the tool to the same goal."""

        def led() -> bool:
            led_to = self._hands.seen.led_to
            return led_to is not None and math.dist(led_to, goal[:3, 3]) < PASSING_M

        yield from self._pass(place, lambda: place() if self._askew(goal) else goal[:3, 3], PASSING_M / 1.5, led)
        if self._askew(goal) and not led():
            yield from self._turn(goal)

    def _pass(
        self, point: Point, onward: Point, within_m: float, needless: Callable[[], bool] = lambda: False
    ) -> Steps:
        """It slows only as much as the corner asks."""

        def error() -> Array:
            return point() - self._hands.expected

        def shares() -> Array:
            way = error()
            return way * (1 + max(way.dot(onward() - point()), 0.0) / max(way.dot(way), 1e-12)) / FULL_AT[0]

        yield from self._work("arm", shares, lambda: needless() or math.hypot(*error()) < within_m)

    def _move(self, target: Callable[[], Array], within_m: float) -> Steps:
        def error() -> Array:
            return target() - self._hands.expected

        def done() -> bool:
            """Before it works the gripper, it waits to see that the tool is really there."""
            seen = within_m > THERE_M or math.dist(target(), self._hands.seen.tool[:3, 3]) < 1.5 * within_m
            return seen and math.hypot(*error()) < within_m

        yield from self._work("arm", lambda: error() / FULL_AT[0], done)

    def _askew(self, goal: Array) -> bool:
        return math.hypot(*pose_error(self._hands.seen.tool, goal)[3:]) > ASKEW_RAD

    def _turn(self, goal: Array) -> Steps:
        def error() -> Array:
            return pose_error(self._hands.seen.tool, goal)[3:]

        yield from self._work("wrist", lambda: error() / FULL_AT[1], lambda: math.hypot(*error()) < TURNED_RAD)

    def _open(self) -> Steps:
        yield from self._work("finger", lambda: -FLAT_OUT, lambda: self._hands.seen.closure < OPEN)

    def _work(self, job: str, shares: Callable[[], Array], done: Callable[[], bool]) -> Steps:
        until_s = math.inf
        while not done() and self._hands.time_s < until_s:
            yield from self._hands.take_up(job)
            until_s = min(until_s, self._hands.time_s + GIVE_UP_S)
            self._hands.steer(shares())
            yield
