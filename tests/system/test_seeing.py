"""The simulated camera, the perception and `doctor` in one process, joined by the messages that their nodes use."""

import math
from array import array

import numpy as np
import pytest
import yaml
from sensor_msgs.msg import CameraInfo, Image

from arm_control.clearance.obstacles import Obstacles
from arm_control.kinematics import posture_of
from arm_control.solids import obstacles_from
from bringup.doctor.camera import check_mounting
from bringup.graph import plan
from command_mapper.mapper import Mapper
from command_mapper.rerun import Rerun
from command_mapper.rerun.script import Cue, Script
from command_mapper.settings import MapperSettings
from helpers import at
from scene_perception.live import Eye
from scene_perception.mounting import table_seen
from scene_perception.ros.images import depth_image
from scene_perception.saved import read_saved
from scene_perception.settings import PerceptionSettings
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_simulation.camera import DepthCamera
from teleop_simulation.camera.rays import Shape

# The wrist is 0.4 m over the table, and looks down or at a slant.
DOWN, SLANTED = np.array([0, 0.3, 3.14, -1.5, 0, -1.34, 1.57]), np.array([0, 0.1, 3.14, -1.9, 0, -0.6, 1.57])
TABLE = "table: {shape: plane, at: [0, 0, 0]}"
BLOCK = "block: {shape: box, at: [0.52, 0.08, 0.025], size: [0.04, 0.04, 0.05]}"
CRATE = "crate: {shape: box, at: [0.52, -0.14, 0.04], size: [0.16, 0.16, 0.08]}"
BLOCK_AT = (0.52, 0.08, 0.025)


class Bench:
    def __init__(self, folder, **off):
        self.settings = PerceptionSettings(obstacles=TABLE, data_dir=str(folder), z_min=0.0)
        self.eye, self.camera = Eye(self.settings), DepthCamera(self.settings.arm, **off)
        self.shapes = [Shape(s.shape, s.pose, s.size) for s in obstacles_from(f"{TABLE}\n{BLOCK}\n{CRATE}")]
        self.time_s, self.angles = 0.0, DOWN
        # It may change the image's message, or return None to lose it.
        self.fault = lambda image: image
        fx, fy, cx, cy = self.camera.lens.intrinsics
        self.info = CameraInfo(width=480, height=270, k=[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0])

    @property
    def now(self):
        return at(self.time_s)

    def image(self):
        depth = self.camera.image(self.shapes, posture_of(self.settings.arm, self.angles), 0.0)
        header, data = messages.header(self.now.clock_s, "camera_depth_frame"), array("B", depth.tobytes())
        return Image(header=header, width=480, height=270, encoding="16UC1", step=960, data=data)

    def run(self, seconds):
        """Gives the goals."""
        for _ in range(round(seconds / 0.2)):
            self.time_s += 0.2
            for stamp_s in (self.now.clock_s - 0.1, self.now.clock_s):
                self.eye.frames.note_joints(dict(zip(self.settings.joint_names, self.angles, strict=True)), stamp_s)
            try:
                if image := self.fault(self.image()):
                    self.eye.on_image(depth_image(image, self.info), self.now)
            except InputError as error:
                self.eye.refuse_image(str(error), self.now)
        return self.eye.goals(self.now, self.now.clock_s)


def changed(image, **fields):
    for name, value in fields.items():
        setattr(image, name, value)
    return image


FAULTS = {
    "no depth images": lambda image, first: None,
    "stopped changing": lambda image, first: changed(image, data=first.data),
    "are late": lambda image, first: changed(
        image, header=messages.header(messages.stamp_of(image) - 0.6, "camera_depth_frame")
    ),
    "from the frame 'lens'": lambda image, first: changed(
        image, header=messages.header(messages.stamp_of(image), "lens")
    ),
    "is 'rgb8'": lambda image, first: changed(image, encoding="rgb8"),
    "has 10 bytes": lambda image, first: changed(image, data=image.data[:10]),
    "camera_info is for": lambda image, first: changed(image, width=240),
}


@pytest.mark.parametrize("reason", FAULTS)
def test_a_dead_frozen_late_or_garbled_camera_takes_the_goals_away_until_it_is_well(tmp_path, reason):
    bench = Bench(tmp_path)
    [goal], first = bench.run(0.8), bench.image()
    assert math.dist(goal[:2, 3], BLOCK_AT[:2]) < 0.01
    bench.fault = lambda image: FAULTS[reason](image, first)
    assert bench.run(1.2) == [] and reason in bench.eye.problem(bench.now)
    bench.fault = lambda image: image
    assert len(bench.run(0.2)) == 1


def test_a_badly_mounted_camera_gives_no_goals_even_once_it_looks_away(tmp_path):
    bench = Bench(tmp_path, off_deg=15.0)
    assert bench.run(0.8) == [] and "mounting" in bench.eye.problem(bench.now)
    bench.shapes = []
    assert bench.run(0.4) == [] and "mounting" in bench.eye.problem(bench.now)


def test_a_camera_that_is_too_near_to_see_is_not_taken_for_a_frozen_one(tmp_path):
    bench = Bench(tmp_path)
    bench.run(0.8)
    bench.fault = lambda image: changed(image, data=array("B", bytes(len(image.data))))
    assert len(bench.run(1.2)) == 1


def test_metres_either_byte_order_and_padded_rows_give_the_same_depth(tmp_path):
    bench = Bench(tmp_path)
    plain = depth_image(image := bench.image(), bench.info).depth
    padded = np.pad(np.where(plain > 0, plain, np.nan), ((0, 0), (0, 3))).astype(">f4")
    changed(image, encoding="32FC1", is_bigendian=1, step=4 * 483, data=array("B", padded.tobytes()))
    assert plain.max() > 0.3 and np.allclose(depth_image(image, bench.info).depth, plain)


def test_what_is_accepted_encloses_what_was_seen_and_guards_the_next_run(tmp_path):
    bench = Bench(tmp_path)
    with pytest.raises(InputError, match="no depth images"):
        bench.eye.look_round(bench.now)
    bench.run(0.2)
    with pytest.raises(InputError, match="look round first"):
        bench.eye.accept(bench.now)
    bench.eye.look_round(bench.now)
    bench.run(2.0)
    assert bench.eye.proposed and not bench.settings.obstacles_path().exists()
    accepted = bench.eye.accept(bench.now)
    crate, block = Obstacles(accepted).measure(np.array([(0.52, -0.14, 0.075), BLOCK_AT]).T).lengths.min(axis=0)
    assert crate < 0 < block and bench.eye.proposed is None
    graph = plan("teleop", {"side": "robot", "data_dir": str(tmp_path), "obstacles": TABLE})
    [bridge] = graph.only("kinova_bridge").nodes
    guarded = obstacles_from(yaml.safe_load(bridge.parameter_file.read_text())["/**"]["ros__parameters"]["obstacles"])
    assert [s.description for s in guarded] == [s.description for s in (*obstacles_from(TABLE), *accepted)]


def test_accepting_never_writes_over_a_file_that_it_cannot_read(tmp_path):
    bench = Bench(tmp_path)
    bench.run(0.2)
    bench.eye.proposed = obstacles_from(CRATE)
    (path := bench.settings.obstacles_path()).parent.mkdir()
    path.write_text("obstacles: {shelf: {shape: bx}}")
    with pytest.raises(InputError, match="shelf"):
        bench.eye.accept(bench.now)
    path.write_text(f"obstacles: {{{BLOCK}}}")
    bench.eye.accept(bench.now)
    assert [solid.name for solid in read_saved(path)] == ["block", "crate"]


@pytest.mark.parametrize(
    ("off", "poses", "said"),
    [
        ({}, (DOWN, DOWN, SLANTED), "agree"),
        ({"off_deg": 10.0}, (DOWN, SLANTED), "not mounted as"),
        ({"off_m": 0.08}, (DOWN, SLANTED), "not mounted as"),
        ({}, (DOWN, DOWN), "one pose only"),
    ],
)
def test_doctor_tells_a_wrong_mounting_from_two_poses(tmp_path, off, poses, said):
    bench, tables = Bench(tmp_path, **off), []
    for bench.angles in poses:
        image, posture = depth_image(bench.image(), bench.info), posture_of(bench.settings.arm, bench.angles)
        tables.append(table_seen(image.depth, image.intrinsics, bench.camera.stated_pose(posture)))
    coming = iter(tables)
    found = check_mounting(lambda _, will_do: next(filter(will_do, coming), None), on_arm=True)
    assert said in found.state and bool(found.fix) == (said != "agree")


def test_a_replay_takes_goals_of_another_frame_as_the_mapper_placed_them(profile):
    mapper, placed = Mapper(MapperSettings(assist=True), profile), [[0.5, 0.1, 0.2, 0, 0, 0, 1.0]]
    cue = Cue(0.0, "goals", ["base_link", placed])
    cues = [cue, cue._replace(argument=["camera_depth_frame", [[0, 0, 0.3, 0, 0, 0, 1.0]]])]
    Rerun(mapper, Script(cues, 0.0), print).until(0.0, at(1.0))
    assert mapper.assist.goals.values.tolist() == placed and not mapper.assist.goals.problem(at(1.0))
