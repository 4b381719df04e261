import numpy as np
import pytest

from perception.tabletop import CAMERA, INTRINSICS, MIDDLE, TABLE, box, can, image, overlaps, pot
from scene_perception.depth import Depth, Intrinsics
from scene_perception.finding import find
from teleop_simulation.camera import looking_at
from teleop_simulation.camera.rays import Lens

SCENES = {
    "apart": [[can(0.5, -0.15)], [box(0.5, 0.1, [0.1, 0.06, 0.08], yaw=0.5)]],
    "touching": [[can(0.5, -0.04, 0.08)], [can(0.5, 0.04, 0.08, 0.1)], [box(0.58, 0, [0.08, 0.2, 0.2])]],
    "stacked": [[box(0.5, 0, [0.2, 0.25, 0.05])], [box(0.5, 0, [0.04, 0.04, 0.04], foot=0.05, yaw=0.4)]],
    "one cut in two by another": [[box(0.58, 0, [0.06, 0.3, 0.08])], [can(0.45, 0, 0.06, 0.22)]],
    "two in line with a gap": [[box(0.5, -0.07, [0.06, 0.1, 0.08])], [box(0.5, 0.07, [0.06, 0.1, 0.08])]],
    "a pot beside a can": [pot(0.5, 0.05, 0.09, 0.07), [can(0.5, -0.09, 0.06, 0.07)]],
    "a thin can on a box": [[box(0.6, 0, [0.2, 0.25, 0.1])], [can(0.6, 0, 0.025, 0.12, foot=0.1)]],
}


@pytest.mark.parametrize("things", SCENES.values(), ids=SCENES)
def test_each_thing_is_found_once(things):
    found = find(Depth(image([TABLE, *(shape for thing in things for shape in thing)]), INTRINSICS))
    assert len(found.things) == len(things)
    assert min(overlaps(found.labels, things)) > 0.7


def test_a_bare_table_is_measured_and_has_nothing_on_it():
    found = find(Depth(image([TABLE]), INTRINSICS))
    plane = found.surface.plane.moved(CAMERA)
    assert not found.things
    assert plane.normal == pytest.approx([0, 0, 1], abs=0.003) and abs(plane.heights(MIDDLE)) < 0.001


def test_a_larger_floor_and_wall_are_neither_the_surface_nor_things():
    table, thing = box(0.5, 0, [0.5, 0.6, 0.04], foot=-0.04), [can(0.5, 0, 0.08)]
    room = [table, box(0, 0, [8, 8, 0.1], foot=-0.8), box(1.5, 0, [0.1, 8, 3], foot=-0.7)]
    camera = looking_at(MIDDLE, np.array([-0.2, 0, 0.5]))
    found = find(Depth(image([*room, *thing], camera), INTRINSICS))
    assert abs(found.surface.plane.moved(camera).heights(MIDDLE)) < 0.003
    assert len(found.things) == 1 and overlaps(found.labels, [thing], room, camera)[0] > 0.7


def test_a_large_image_is_thinned_and_its_labels_come_back_in_place():
    lens = Lens(641, 481, 525.0)
    bare, metres = (image([TABLE, *things], lens=lens) for things in ([], [can(0.5, 0.1)]))
    depth = Depth(metres, Intrinsics(*lens.intrinsics))
    labels, true = depth.enlarged(find(depth).labels) == 1, (metres > 0) & (metres < bare - 0.01)
    assert depth.shape == (241, 321) and (labels & true).sum() > 0.85 * (labels | true).sum()


@pytest.mark.parametrize("shape", [(1, 1), (2, 400), (120, 160)])
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, -1.0, 0.5, None])
def test_an_image_of_nothing_or_of_noise_has_no_things(shape, value):
    metres = np.random.default_rng(0).uniform(0.2, 3, shape) if value is None else np.full(shape, value)
    assert not find(Depth(metres, INTRINSICS)).things


def test_real_scenes_meet_the_target(shared):
    scenes, found, false = np.load(shared / "data" / "tables.npz"), [], []
    for name in sorted({key.split("/")[0] for key in scenes}):
        labels = find(Depth(scenes[f"{name}/depth"] / 1000, Intrinsics(262.5, 262.5, 159.75, 119.75))).labels
        true, seen = (
            [mask for n in range(first, each.max() + 1) if (mask := each == n).sum() > 150]
            for each, first in ((scenes[f"{name}/label"], 2), (labels, 1))
        )
        same = np.array([[(a & b).sum() > 0.6 * (a | b).sum() for b in seen] for a in true])
        found, false = [*found, *same.any(axis=1)], [*false, *~same.any(axis=0)]
    assert np.mean(found) >= 0.92 and np.mean(false) <= 0.12
