"""The processor time of one depth image: a simulated one all the way to its goals, or a file's to its things."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from arm_control.settings import BridgeSettings
from scene_perception.depth import Depth, Intrinsics
from scene_perception.finding import find
from scene_perception.pictures import read_depth
from scene_perception.sight import Sight
from teleop_bench.report import Figure, report
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_simulation.arm.driver import simulated_arm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.camera import DepthCamera, post_in, shapes_round
from teleop_simulation.world.scene import SHIPPED

MOST_MS = 50.0
# Files are taken to be from a camera whose focal length is this share of its width, as a Kinect's is.
FOCAL_SHARE = 0.82


def _milliseconds(work: Callable[[], object]) -> float:
    began_s = time.process_time()
    work()
    return 1000 * (time.process_time() - began_s)


def _simulated(scene: str, frames: int) -> Iterator[float]:
    settings = SimulatorSettings(scene=scene)
    arm, sight = simulated_arm(settings), Sight(settings.arm, BridgeSettings().box, settings.all_obstacles())
    camera = DepthCamera(settings.arm, post_in(arm.scene))
    intrinsics, pose = Intrinsics(*camera.lens.intrinsics), camera.stated_pose(arm.posture)
    for _ in range(frames):
        metres = camera.image(shapes_round(arm), arm.posture, 0.0) / 1000
        yield _milliseconds(partial(sight.see, metres, intrinsics, pose, arm.posture, 0.0))


def _find_in(metres: Array) -> None:
    rows, columns = metres.shape
    find(Depth(metres, Intrinsics(FOCAL_SHARE * columns, FOCAL_SHARE * columns, columns / 2, rows / 2)))


def run(frames: int, data: str) -> bool:
    times = {f"simulated {scene}": list(_simulated(scene, frames)) for scene in SHIPPED}
    if data:
        if not (paths := sorted(Path(data).glob("*.png"))):
            raise InputError(f"there are no .png files in {data}")
        times[f"{len(paths)} files"] = [_milliseconds(partial(_find_in, read_depth(path))) for path in paths]
    print("Milliseconds of processor time for one image, on one core.")
    return report(
        *(
            Figure(f"{name}, {measure}", np.quantile(each, share), most=MOST_MS)
            for name, each in times.items()
            for measure, share in (("median", 0.5), ("95th percentile", 0.95))
        )
    )
