"""The whole shape of each thing in one image, in the base frame, from the side of it that the camera sees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from arm_control.clearance.obstacles import Obstacles
from arm_control.solids import Solid
from scene_perception.box import UP, Box, inverse_of, placed, upright
from scene_perception.depth import Depth
from teleop_common.signals import Array, Numbers

SAMPLES = 300
# How far off a point may be seen, by a camera that is mounted a centimetre and two degrees wrong.
ERROR_M = 0.03
# A thing's top is seen if the camera looks down on it by more than this slope.
LOOKING_DOWN = 0.25
# Points reach all the way into the corners of a box, and 0.71 of it round a cylinder.
ROUND = 0.84
# So much of a part must be near to something known, for it to be that.
MOST = 0.9
STEP_M = 0.004


@dataclass(frozen=True, eq=False)
class Shape:
    box: Box
    # Whether it is as good to grasp from any side.
    round: bool
    # Whether the image's edge and the arm hid none of it.
    whole: bool
    # Some of the points that were seen, and from how far.
    points: Array
    distance_m: float

    def moved(self, motion: Array) -> "Shape":
        return replace(self, box=self.box.moved(motion), points=placed(motion, self.points))


def shapes_of(
    depth: Depth, things: Sequence[Numbers], camera: Array, from_arm: Array, level_m: float, obstacles: Sequence[Solid]
) -> list[Shape | None]:
    """None for a piece of the arm or of a known obstacle. `from_arm` is an image of distances from the arm."""
    cut = ndimage.maximum_filter(from_arm <= ERROR_M, size=7, mode="constant", cval=True).ravel()
    clouds = [placed(camera, depth.points[pixels[:: len(pixels) // SAMPLES + 1]]) for pixels in things]
    boxes = [Box.around(points) for points in clouds]
    # The table is a known obstacle too, and explains nothing that stands on it.
    standing = [solid for solid in obstacles if _top_of(solid) > level_m + ERROR_M]
    known = Obstacles(standing) if standing else None
    shapes: list[Shape | None] = []
    for pixels, points, box in zip(things, clouds, boxes, strict=True):
        explained = known and (known.measure(points.T).lengths.min(axis=0) < ERROR_M).mean() > MOST
        if explained or (from_arm.flat[pixels] < 2 * ERROR_M).mean() > MOST:
            shapes.append(None)
            continue
        supports = [*standing, *(other.solid() for other in boxes if other is not box)]
        distance_m = float(np.linalg.norm(box.centre - camera[:3, 3]))
        # On each side, the edge is half a pixel beyond the last point.
        widened = Box(box.pose, box.size + distance_m / depth.focal * (1 - UP))
        whole = _completed(widened, camera[:3, 3], _foot_of(box, supports, level_m, depth, camera))
        shape = Shape(
            whole, _is_round(whole, points, distance_m / depth.focal), not cut[pixels].any(), points, distance_m
        )
        shapes.append(shape.moved(upright(_seating(whole, obstacles) * UP)))
    return shapes


def _top_of(solid: Solid) -> float:
    if solid.shape == "plane":
        return float(solid.pose[2, 3]) if solid.pose[2, 2] > 0.99 else np.inf
    return float(Box(solid.pose, solid.size).corners[:, 2].max())


def _foot_of(box: Box, supports: Sequence[Solid], level_m: float, depth: Depth, camera: Array) -> float:
    """It reaches down to the first thing that is under it, unless the camera sees that it ends sooner."""
    heights = np.arange(box.centre[2] - box.size[2] / 2, level_m, -STEP_M)
    plumb = np.stack(np.broadcast_arrays(*box.centre[:2], heights))
    ends = depth.beyond(placed(inverse_of(camera), plumb.T)) > ERROR_M
    if supports and len(heights):
        ends |= (Obstacles(supports).measure(plumb).lengths < STEP_M / 2).any(axis=0)
    return float(heights[ends].max(initial=level_m))


def _seating(box: Box, obstacles: Sequence[Solid]) -> float:
    """How far it must rise to stand on the known obstacle that it seems to be just above or in. The camera errs."""
    above = box.centre + (ERROR_M - box.size[2] / 2) * UP
    under = [solid for solid in obstacles if abs(_top_of(solid) - above[2] + ERROR_M) < ERROR_M]
    gaps = [(Obstacles([solid]).measure(above[:, None]).lengths.item(), above[2] - _top_of(solid)) for solid in under]
    return max((ERROR_M - down for nearest, down in gaps if nearest < down + STEP_M), default=0.0)


def _completed(box: Box, eye: Array, foot_m: float) -> Box:
    """Down to its foot. If its top is not seen, it is taken to be at least as deep as it is wide."""
    low, high, towards = -box.size / 2, box.size / 2, box.local(eye)
    low[2] = min(low[2], foot_m - box.centre[2])
    if towards[2] - high[2] < LOOKING_DOWN * np.hypot(*towards[:2]):
        axis = int(np.abs(towards[:2]).argmax())
        more = max(box.size[1 - axis] - box.size[axis], 0.0)
        low[axis], high[axis] = (low[axis] - more, high[axis]) if towards[axis] > 0 else (low[axis], high[axis] + more)
    return box.spanning(low, high)


def _is_round(box: Box, points: Array, pixel_m: float) -> bool:
    cornered = (np.abs(box.local(points)[:, :2]) / np.maximum(box.size[:2] - pixel_m, 1e-6)).sum(axis=1)
    return bool(box.size[:2].min() > 0.7 * box.size[:2].max() and np.quantile(cornered, 0.99) < ROUND)
