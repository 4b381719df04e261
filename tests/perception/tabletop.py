"""Synthetic depth images of things on a table, with the simulator's noise and holes."""

import math

import numpy as np
from PIL import Image

from scene_perception.box import upright
from scene_perception.depth import Intrinsics
from teleop_simulation.camera import looking_at
from teleop_simulation.camera.rays import Lens, Shape, true_depth
from teleop_simulation.camera.sensor import measured

LENS = Lens(320, 240, 262.5)
INTRINSICS = Intrinsics(*LENS.intrinsics)
MIDDLE = np.array([0.5, 0.0, 0.0])
CAMERA = looking_at(MIDDLE, np.array([0.05, 0.0, 0.5]))


def box(x, y, size, foot=0.0, yaw=0.0, shape="box"):
    return Shape(shape, upright(np.array([x, y, foot + size[2] / 2]), yaw), np.array(size))


def can(x, y, width=0.05, height=0.14, foot=0.0):
    return box(x, y, [width, width, height], foot, shape="cylinder")


def pot(x, y, radius, height):
    """Of thin staves."""
    turns = np.linspace(0, math.tau, 32, endpoint=False)
    size = [0.006, radius / 4, height]
    staves = [box(x + radius * math.cos(turn), y + radius * math.sin(turn), size, yaw=turn) for turn in turns]
    return [*staves, can(x, y, 2 * radius, 0.003)]


TABLE = box(0.6, 0.0, [1.0, 1.2, 0.04], foot=-0.04)


def image(shapes, camera=CAMERA, lens=LENS, seed=0):
    """In metres."""
    return measured(true_depth(shapes, camera, lens), np.random.default_rng(seed)) / 1000


def overlaps(labels, things, others=(TABLE,), camera=CAMERA):
    """For each thing, which is a list of shapes: the best share of the union that it has with one label."""
    nearest = np.argmin([true_depth(shapes, camera, LENS) for shapes in (others, *things)], axis=0)
    return [
        max((((nearest == n) & (labels == m)).sum() / ((nearest == n) | (labels == m)).sum()) for m in range(1, 30))
        for n in range(1, len(things) + 1)
    ]


TWO_CANS = [can(0.5, -0.1, 0.08, 0.14), can(0.5, 0.1, 0.05, 0.06)]


def write_depth(path):
    """Those on the table, as `see` reads them."""
    metres = image([TABLE, *TWO_CANS])
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.rint(1000 * metres).astype(np.uint16)).save(path)
    return path
