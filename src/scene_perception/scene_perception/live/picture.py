"""A depth image for a person to look at, with what was found in it."""

import math
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw

from scene_perception.sight import View
from teleop_common.signals import Array

WIDEST = 640
# Of the surface, and of the things in turn.
SURFACE = (0.55, 0.7, 1.0)
THINGS = np.array([(1.0, 0.72, 0.27), (0.3, 0.95, 0.6), (1.0, 0.5, 0.75), (0.9, 0.95, 0.3), (0.75, 0.55, 1.0)])
# The farthest reading is this bright, the nearest is white, and a hole is black.
DIMMEST = 0.3


def picture_of(depth: Array, view: View | None) -> bytes:
    """A JPEG. Each thing has a colour and its number."""
    some = (slice(None, None, math.ceil(max(depth.shape) / WIDEST)),) * 2
    depth, colours = depth[some], np.ones((*depth[some].shape, 3))
    near, far = np.percentile(depth[depth > 0][::7], [1, 95]) if (depth > 0).any() else (0.0, 1.0)
    light = np.where(depth > 0, np.interp(depth, [near, far + 0.01], [1.0, DIMMEST]), 0.0)
    labels = view.labels[some] if view else np.zeros(depth.shape, int)
    if view:
        colours[view.on_surface[some]] = SURFACE
    colours[labels > 0] = THINGS[labels[labels > 0] % len(THINGS)]
    image = Image.fromarray((255 * light[..., None] * colours).astype(np.uint8))
    for number in np.unique(labels[labels > 0]).tolist():
        rows, columns = np.nonzero(labels == number)
        ImageDraw.Draw(image).text((int(columns.mean()) - 3, max(int(rows.min()) - 13, 0)), str(number), fill="white")
    image.save(file := BytesIO(), "JPEG", quality=80)
    return file.getvalue()
