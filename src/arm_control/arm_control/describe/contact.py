"""Contact and distance between shapes, by the Flexible Collision Library."""

import fcl
import numpy as np

from teleop_common.signals import Array


class Shape:
    """A mesh counts as its surface alone, and a box, cylinder or sphere as solid."""

    def __init__(self, geometry: fcl.CollisionGeometry) -> None:
        self._object = fcl.CollisionObject(geometry)

    @classmethod
    def of_triangles(cls, triangles: Array) -> "Shape":
        model, corners = fcl.BVHModel(), np.ascontiguousarray(triangles.reshape(-1, 3))
        model.beginModel(len(triangles), len(corners))
        model.addSubModel(corners, np.arange(len(corners)).reshape(-1, 3))
        model.endModel()
        return cls(model)

    def at(self, pose: Array) -> "Shape":
        """Moves it there."""
        self._object.setTransform(fcl.Transform(pose[:3, :3], pose[:3, 3]))
        return self

    def touches(self, other: "Shape") -> bool:
        return bool(fcl.collide(self._object, other._object))

    def distance_to(self, other: "Shape") -> float:
        """Zero for contact, however deep."""
        return 0.0 if self.touches(other) else max(float(fcl.distance(self._object, other._object)), 0.0)
