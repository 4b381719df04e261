"""What a depth camera has seen, in the robot's base frame, and the goals that follow from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from arm_control.clearance.balls import Body
from arm_control.clearance.obstacles import Obstacles
from arm_control.kinematics import Posture
from arm_control.model import Arm
from arm_control.solids import Solid
from scene_perception import grasps
from scene_perception.box import UP, Box, inverse_of, placed, upright
from scene_perception.cloud import CUBE_M, Cloud, enclosing
from scene_perception.depth import Depth, Intrinsics, Mask
from scene_perception.finding import Found, find
from scene_perception.grasps import Grasp
from scene_perception.holding import Hold, gap_m, take_hold
from scene_perception.mounting import angle_between
from scene_perception.places import Places
from scene_perception.reach import Reach
from scene_perception.shapes import ERROR_M, shapes_of
from scene_perception.surface import Plane
from scene_perception.things import Thing, Things
from teleop_common.signals import Array, Numbers

# What is further than this outside the tool's workspace is not looked at.
AROUND_M = 0.3
# A surface this wide is taken to be level. A tilt up to this is the camera's error and is taken out; more is a fault.
WIDE_M, MOST_TILT = 0.22, math.radians(6)
# So many things have their grasps chosen anew for each image.
GRASPS_AN_IMAGE = 2


@dataclass(frozen=True, eq=False)
class View:
    """One image's result. The arrays have its shape."""

    # 0, or the number of the thing that is seen there.
    labels: Numbers
    on_surface: Mask
    surface: Plane | None
    # Why the image shows that the camera cannot be trusted, if it does.
    problem: str = ""


class Sight:
    def __init__(
        self, arm: Arm, workspace: tuple[Sequence[float], Sequence[float]], obstacles: Sequence[Solid] = ()
    ) -> None:
        self._arm, self._workspace, self._body = arm, workspace, Body(arm)
        self._things, self._cloud = Things(), Cloud()
        # In the order in which they were last chosen.
        self._grasps: dict[Thing, Grasp | None] = {}
        self._hold: Hold | None = None
        self._places: Places | None = None
        self._closure, self._level_m = 0.0, 0.0
        self.use_obstacles(obstacles)

    def use_obstacles(self, obstacles: Sequence[Solid]) -> None:
        self._obstacles, self._reach = obstacles, Reach(self._arm, self._workspace, obstacles)

    def forget(self) -> None:
        """All but what is held, which is still in the hand."""
        self._things.all, self._grasps, self._cloud = [], {}, Cloud()
        self._places = Places(self._hold) if self._hold else None

    @property
    def things(self) -> list[Thing]:
        """Without the one that is held."""
        return list(self._things.all)

    @property
    def held(self) -> Box | None:
        """In the tool's frame."""
        return self._hold.box if self._hold else None

    def goals(self) -> list[Array]:
        """The tool's poses, 4 x 4: free places while something is held, and otherwise a grasp for each thing."""
        if self._places:
            return list(self._places.tools)
        hand = self._arm.gripper
        return [grasp.tool(t.shape, hand) for t in self._things.all if hand and (grasp := self._grasps.get(t))]

    def boxes(self) -> list[Box]:
        """They enclose what was seen, but for known obstacles and for things that have a grasp."""
        points = self._cloud.points
        new = np.ones(len(points), bool)
        if self._obstacles and len(points):
            new &= Obstacles(self._obstacles).measure(points.T).lengths.min(axis=0) > CUBE_M / 2
        for thing in self._things.all:
            if self._grasps.get(thing):
                new &= self._cloud.level | (thing.box.outside(points) > ERROR_M)
        return enclosing(points[new], self._cloud.level[new])

    def feel(self, posture: Posture, closure: float) -> None:
        """Follows the gripper, from the newest joint state."""
        closing, self._closure, hand = closure > self._closure, closure, self._arm.gripper
        if hand and self._hold and not self._hold.lasts(posture.tool, gap_m(hand, closure)):
            self._things.all.append(self._hold.thing)
            self._hold = self._places = None
        elif hand and closing and not self._hold and (hold := take_hold(self._things.all, hand, posture.tool, closure)):
            self._things.all.remove(hold.thing)
            self._grasps.pop(hold.thing, None)
            self._cloud.keep(self._cloud.level | (hold.thing.box.outside(self._cloud.points) > ERROR_M))
            self._hold, self._places = hold, Places(hold)

    def see(self, metres: Array, intrinsics: Intrinsics, camera: Array, posture: Posture, closure: float) -> View:
        """`camera` is the optical frame's pose. It, the posture and the closure are of the moment of the image."""
        depth = Depth(metres, intrinsics)
        points = placed(camera.astype(np.float32), depth.points)
        low, high = np.add(self._workspace, [[-AROUND_M], [AROUND_M]])
        from_arm = self._from_arm(points, posture, closure).reshape(depth.shape)
        usable = ((low < points) & (points < high)).all(axis=1).reshape(depth.shape) & (from_arm > ERROR_M)
        found, numbers, problem = find(depth, usable, camera[2, :3]), [], ""
        # A narrow surface may be a thing's sloping top, and says nothing of the camera.
        if (surface := found.surface) and surface.width_m > WIDE_M:
            if (tilt := angle_between(normal := surface.plane.moved(camera).normal, UP)) > MOST_TILT:
                problem = f"the table looks tilted by {math.degrees(tilt):.0f} degrees; check the camera's mounting"
            else:
                camera = _levelled(camera, normal)
        plane = surface.plane.moved(camera) if surface else None
        if not problem:
            if surface:
                self._level_m = float(placed(camera, surface.points)[:, 2].mean())
            numbers = self._remember(depth, found, camera, usable, from_arm)
            self._plan(posture, closure)
        labels = np.array([0, *numbers])[found.labels] if numbers else np.zeros_like(found.labels)
        return View(depth.enlarged(labels), depth.enlarged(found.on_surface), plane, problem)

    def _from_arm(self, points: Array, posture: Posture, closure: float) -> Array:
        """How far each point is from the arm and what it holds; past twice the camera's error, perhaps infinity."""
        gaps, (x, y, z) = np.full(len(points), np.inf), np.ascontiguousarray(points.T)

        def among(corners: Array, by_m: float) -> Numbers:
            low, high = (corners.min(axis=0) - by_m).tolist(), (corners.max(axis=0) + by_m).tolist()
            near = (low[0] < x) & (x < high[0]) & (low[1] < y) & (y < high[1]) & (low[2] < z) & (z < high[2])
            return np.flatnonzero(near & (gaps > ERROR_M))

        for ends, radius in zip(self._body.ends(posture, closure), self._body.radii, strict=True):
            offsets, span = points[near := among(ends, radius + 2 * ERROR_M)] - ends[0], ends[1] - ends[0]
            along = np.clip(offsets @ span / (span @ span + 1e-18), 0, 1)
            gaps[near] = np.minimum(gaps[near], np.linalg.norm(offsets - along[:, None] * span, axis=1) - radius)
        if self._hold:
            near = among((box := self._hold.box.moved(posture.tool)).corners, 2 * ERROR_M)
            gaps[near] = np.minimum(gaps[near], box.outside(points[near]))
        return gaps

    def _remember(self, depth: Depth, found: Found, camera: Array, usable: Mask, from_arm: Array) -> list[int]:
        into_camera = inverse_of(camera)

        def seen_through(points: Array) -> Mask:
            return depth.beyond(placed(into_camera, points)) > ERROR_M

        def empty(points: Array) -> Mask:
            """A low thing is gone, too, if the bare surface shows in its place."""
            pixels, inside = depth.pixels_of(local := placed(into_camera, points))
            return seen_through(points) | (inside & found.on_surface.flat[pixels] & (depth.beyond(local) > -ERROR_M))

        some = np.zeros(depth.shape, bool)
        some[::2, ::2] = usable[::2, ::2]
        seen, level = depth.points[some.ravel()].astype(float), found.on_surface[some]
        if found.surface:  # Its plane is known better than any one point.
            seen[level] -= found.surface.plane.heights(seen[level])[:, None] * found.surface.plane.normal
        points = placed(camera, seen)
        self._cloud.see(points, level, seen_through)
        return self._things.see(shapes_of(depth, found.things, camera, from_arm, self._level_m, self._obstacles), empty)

    def _plan(self, posture: Posture, closure: float) -> None:
        things, hand = self._things.all, self._arm.gripper
        surface = Solid("surface", "plane", upright(self._level_m * UP), np.zeros(3), 0.0, {})
        if self._places:
            self._places.update(self._cloud, self._reach, [surface, *(t.box.solid() for t in things)], posture, closure)
        elif hand:
            whole = [thing for thing in things if thing.shape.whole]
            waiting = {thing: None for thing in whole if thing not in self._grasps}
            self._grasps = waiting | {thing: grasp for thing, grasp in self._grasps.items() if thing in whole}
            for thing in list(self._grasps)[:GRASPS_AN_IMAGE]:
                others = [_ground_under(thing), *(other.box.solid() for other in things if other is not thing)]
                chosen = self._grasps.pop(thing)
                # The goal must not jump while the hand is on its way in.
                if not (chosen and math.dist(posture.tool[:3, 3], thing.box.centre) < 1.5 * grasps.WAY_IN_M):
                    chosen = grasps.choose(thing.shape, hand, posture, self._reach, others, chosen)
                self._grasps[thing] = chosen


def _ground_under(thing: Thing) -> Solid:
    return Solid("ground", "plane", upright(thing.box.corners[:, 2].min() * UP), np.zeros(3), 0.0, {})


def _levelled(camera: Array, normal: Array) -> Array:
    """Turned about its own centre, so that a surface with this normal is level."""
    axis, turned = np.cross(normal, UP), camera.copy()
    turned[:3, :3] = (
        Rotation.from_rotvec(axis / np.sinc(angle_between(normal, UP) / np.pi)).as_matrix() @ camera[:3, :3]
    )
    return turned
