"""A simulated depth camera, on the arm's wrist or on a post."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from arm_control.clearance.balls import Body
from arm_control.kinematics import Posture
from arm_control.model import Arm
from arm_control.model.assembly import frame_along
from teleop_common.signals import Array
from teleop_simulation.arm.robot import SimulatedArm
from teleop_simulation.camera.rays import Lens, Shape, true_depth
from teleop_simulation.camera.sensor import measured
from teleop_simulation.camera.settings import FRAME
from teleop_simulation.world.model import PAD_M, of_finger
from teleop_simulation.world.scene import Scene

# From the exposure to the image's arrival. The driver stamps the arrival.
LAG_S = 0.08
# From the middle of the task to a fixed camera: ahead of the arm, to its right, and above.
POST_M = np.array([0.39, -0.39, 0.65])
# The links are thinner than the capsules that enclose them.
THINNER = 0.85


def looking_at(point: Array, place: Array) -> Array:
    """The pose of an upright camera at `place`."""
    ahead = point - place
    right = np.cross(ahead, [0.0, 0.0, 1.0])
    pose = frame_along(ahead, right if right.any() else np.array([0.0, -1.0, 0.0]))
    pose[:3, 3] = place
    return pose


def post_for(objects: Sequence[Array], goals: Sequence[Array] = ()) -> Array:
    """A fixed camera's pose, from which it sees the places where the objects start and where they are to go."""
    middle = np.mean([np.mean(places, axis=0) for places in (objects, goals) if len(places)], axis=0)
    return looking_at(middle, middle + POST_M)


def post_in(scene: Scene) -> Array:
    return post_for([solid.pose[:3, 3] for solid in scene.objects], [scene.goal.pose[:3, 3]] if scene.goal else [])


def shapes_round(arm: SimulatedArm) -> list[Shape]:
    """Its scene's fixtures, and the objects where they are now."""
    shapes = [Shape(solid.shape, solid.pose, solid.size) for solid in arm.scene.fixtures]
    for solid, (*place, w, x, y, z) in zip(arm.scene.objects, arm.physics.poses.tolist(), strict=True):
        shapes.append(Shape(solid.shape, _pose(Rotation.from_quat([x, y, z, w]), np.array(place)), solid.size))
    return shapes


def _pose(turn: Rotation, place: Array) -> Array:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = turn.as_matrix(), place
    return pose


class DepthCamera:
    def __init__(
        self, arm: Arm, post: Array | None = None, off_m: float = 0.0, off_deg: float = 0.0, seed: int = 0
    ) -> None:
        """Without a `post` it is on the wrist. It is so far off its stated pose, in ways that `seed` chooses."""
        self.lens, self.post, self._arm, self._body = Lens(), post, arm, Body(arm)
        self._chance = np.random.default_rng(seed)
        shift, axis = (way / np.linalg.norm(way) for way in self._chance.normal(size=(2, 3)))
        self._error = _pose(Rotation.from_rotvec(math.radians(off_deg) * axis), off_m * shift)
        self._links = [n for n, capsule in enumerate(self._body.capsules) if not of_finger(arm, capsule)]

    def stated_pose(self, posture: Posture) -> Array:
        """Of its optical frame, as TF or the arm's description would give it."""
        return posture.pose_of(FRAME) if self.post is None else self.post

    def image(
        self, shapes: Iterable[Shape], posture: Posture, closure: float, with_arm: bool = True
    ) -> NDArray[np.uint16]:
        """Millimetres, with 0 for no reading."""
        everything = [*shapes, *(self._own_shapes(posture, closure) if with_arm else ())]
        return measured(true_depth(everything, self.stated_pose(posture) @ self._error, self.lens), self._chance)

    def _own_shapes(self, posture: Posture, closure: float) -> Iterator[Shape]:
        body, upright = self._body, Rotation.identity()
        for ends, radius in zip(body.ends(posture, closure)[self._links], body.radii[self._links], strict=True):
            width, along = 2 * THINNER * radius, ends[1] - ends[0]
            yield from (Shape("sphere", _pose(upright, end), np.full(3, width)) for end in ends)
            if (length := float(np.linalg.norm(along))) > 1e-6:
                pose = frame_along(along, np.eye(3)[np.abs(along).argmin()])
                pose[:3, 3] = ends.mean(axis=0)
                yield Shape("cylinder", pose, np.array([width, width, length]))
        if hand := self._arm.gripper:  # The same two pads that objects meet.
            for side, jaw in zip((-1, 1), hand.jaws, strict=True):
                middle = np.array([jaw * (1 - closure) + side * PAD_M[0] / 2, 0, -hand.finger_length / 2])
                pose = posture.tool @ hand.tips @ _pose(upright, middle)
                yield Shape("box", pose, np.array([*PAD_M, hand.finger_length]))
