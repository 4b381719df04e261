"""What is behind the page of a recording, without a browser. The runs are synthetic."""

import json

import numpy as np
import pytest
from gesture_msgs import msg
from std_msgs.msg import String

from bringup.cli import parse
from bringup.commands.show import playback_of
from evaluation.told_runs import RecordedStation, Script, armed
from helpers import ROOT, SAMPLES
from operator_console.calls import NAMED, TRIGGERS
from operator_console.playback.playhead import Playhead
from operator_console.server import Client
from teleop_common.errors import InputError

WALL = "{wall: {shape: box, size: [0.1, 0.1, 0.1], at: [0.9, 0.0, 0.1]}}"


@pytest.fixture
def opened(tmp_path):
    def open_it(bag, *flags, **saving):
        path = bag.save(tmp_path / "run.mcap", **saving) if isinstance(bag, Script) else bag
        arguments = parse(["show", str(path), *map(str, flags)])
        playback, client = playback_of(arguments, tmp_path), Client()
        playback.command(client, {"do": "pause"})

        def frame_at(time_s):
            playback.command(client, {"do": "seek", "value": time_s})
            return playback.frame(client)

        return playback, frame_at

    return open_it


def test_the_playhead_follows_its_speed_and_stays_in_the_recording():
    head = Playhead(10.0).play(100.0)
    assert head.time_s(102.0) == 2 and head.pause(102.0).time_s(500.0) == 2
    assert head.at_speed(4.0, 102.0).time_s(103.0) == 6 and head.seek(-5, 103.0).time_s(104.0) == 1
    assert head.time_s(200.0) == 10 and not head.moving(200.0) and head.play(200.0).time_s(201.0) == 1
    assert head.seek(3.0, 200.0).time_s(300.0) == 3


@pytest.fixture(scope="module")
def jog(profile):
    station = RecordedStation(profile, robot="gen3_6dof", obstacles=WALL).arm_it()
    station.press(0, 1, 0, seconds=1.0)
    return station


def test_seeking_either_way_shows_the_bags_own_arm_where_it_was(opened, jog):
    _, frame_at = opened(jog.script)
    for time_s, reason in ((2.7, ""), (0.8, "disarmed"), (2.2, "")):
        frame = frame_at(time_s)
        since_last_report = np.array(jog.path[round(100 * time_s) - 7 :][:8])  # The driver reports at 20 Hz.
        assert np.linalg.norm(since_last_report - frame["figure"]["tool"], axis=1).min() < 0.001
        assert frame["reason"] == reason and [solid["name"] for solid in frame["solids"]] == ["wall"]
    assert np.linalg.norm(jog.path[270] - jog.path[220]) > 0.04 and frame["about"]["flaws"] == []


def test_an_older_bag_says_when_its_arm_must_be_named(opened, jog):
    frame = opened(jog.script, without=["run_info"])[1](2.0)
    assert frame["figure"] is None and "--robot" in frame["about"]["flaws"][0]
    frame = opened(jog.script, "--robot", "gen3_6dof", without=["run_info"])[1](2.0)
    assert frame["figure"] and frame["about"]["flaws"] == []


def test_a_new_scenes_obstacles_are_shown_from_its_time_on(opened, jog):
    script = Script().add(2.0, "/recorded/scene_obstacles", String(data=WALL.replace("wall", "shelf")))
    script.add(0.0, "world", msg.World()).records += jog.script.records
    _, frame_at = opened(script)
    assert [frame_at(time_s)["solids"][0]["name"] for time_s in (2.5, 1.5)] == ["shelf", "wall"]


def test_an_arm_whose_urdf_is_not_in_the_bag_is_never_asked_of_a_live_graph(opened):
    arm_file = (ROOT / "src/arm_control/arm_control/model/arms/ur5.yaml").read_text()
    with pytest.raises(InputError, match="give it with --urdf"):
        opened(Script().info(robot="/gone/mine.yaml", arm_file=arm_file).mapper({}))


def test_the_first_releases_bag_has_its_traces_gestures_limit_and_object_after_any_seek(opened):
    _, frame_at = opened(SAMPLES / "run-27139d1.mcap")
    late, early = frame_at(4.1), frame_at(2.0)
    assert late["limit"]["kind"] == "joint_speed" and late["teleop"]["mode"] == "wrist" and not late["about"]["flaws"]
    assert [gesture["label"] for gesture in late["gestures"]] == ["flexion"] and early["gestures"] == []
    assert late["emg"][-1]["at"] - early["emg"][-1]["at"] == pytest.approx(2.1, abs=0.1)
    assert late["emg"][0]["at"] < late["gestures"][0]["start"] and "object" in [s["role"] for s in late["solids"]]


def test_a_number_that_is_not_finite_does_not_blank_the_page(opened):
    frame = opened(Script().mapper({0.0: armed() | {"force": float("nan")}}))[1](1.0)
    assert frame["teleop"]["armed"] and json.dumps(frame, allow_nan=False)


def test_every_command_of_the_live_console_and_every_bad_time_is_refused(opened):
    playback, _ = opened(Script().mapper({}))
    wrong = [{"do": name} for name in (*TRIGGERS, *NAMED, "jog", "forearm", "train")]
    for message in wrong + [{"do": "seek", "value": value} for value in ("1", None, float("nan"), 10**400)]:
        with pytest.raises(InputError):
            playback.command(Client(), message)
    assert playback.playhead.jumps == 0
