"""`myoteleop explain`, on synthetic runs."""

import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from gesture_msgs import msg
from std_msgs.msg import Empty, String

from evaluation.told_runs import EPOCH_S, RecordedStation, Script, armed, disarmed
from helpers import SAMPLES
from offline_evaluation.runs.run_bag import read_run
from offline_evaluation.runs.timeline import timeline_of
from offline_evaluation.runs.timeline.plots import run_plots
from offline_evaluation.runs.timeline.run import TOPICS, Run


@pytest.fixture
def explain(cli, tmp_path):
    def told(script, *flags, **saving):
        bag = script.save(tmp_path / "run.mcap", **saving) if isinstance(script, Script) else script
        status, output, errors = cli("explain", bag, "--json", *flags)
        assert status == 0, errors
        return json.loads(output)

    return told


def stops(told):
    return [(round(stop["time_s"], 2), stop["reason"]) for stop in told["stops"]]


def texts(told, *kinds):
    return [entry["text"] for entry in told["timeline"] if entry["kind"] in kinds]


def faulty():
    mapper = {1.0: armed(), 3.02: disarmed("robot_fault"), 7.0: armed(), 8.0: disarmed()}
    return Script().mapper(mapper).bridge({3.0: {"stop_reason": "robot_fault"}, 6.0: {"stop_reason": ""}})


def test_a_fault_that_both_nodes_report_is_one_stop_with_its_meaning(explain):
    told = explain(faulty())
    assert stops(told) == [(3.0, "robot_fault"), (8.0, "disarmed")]
    assert "the robot reports a fault" in told["stops"][0]["text"]
    assert ["for 3.0 s" in text for text in texts(told, "blocked")] == [True]


def test_the_first_reason_names_a_stop_and_what_followed_is_told_with_it(explain):
    script = Script().mapper({1.0: armed(), 2.0: disarmed("stalled")}).bridge({2.1: {"stop_reason": "late_input"}})
    told = explain(script)
    assert stops(told) == [(2.0, "stalled")] and "(late_input)" in told["stops"][0]["text"]


def test_faults_of_starting_up_and_from_before_the_recording_are_no_stops(explain):
    mapper = {0.0: disarmed("wrong_way"), 0.5: disarmed("emg_silent"), 0.75: disarmed("wrong_way"), 2.0: armed()}
    told = explain(Script().mapper(mapper).bridge({0.0: {"stop_reason": "mapper_silent"}, 0.5: {"stop_reason": ""}}))
    assert stops(told) == [] and "(wrong_way)" in texts(told, "start")[0] and texts(told, "end")


def test_a_runaway_after_a_stop_is_a_stop_of_its_own_and_only_one(explain):
    script = Script().mapper({1.0: armed(), 2.0: disarmed(), 2.6: disarmed("runaway")})
    script.bridge({2.5: {"stop_reason": "runaway"}})
    for time_s in (2.51, 2.7, 2.9, 4.0):
        script.add(time_s, "/recorded/runaway", Empty())
    assert stops(explain(script)) == [(2.0, "disarmed"), (2.5, "runaway")]


def test_a_short_silence_is_a_pause_and_a_long_one_is_only_a_stop(explain):
    mapper = {1.0: armed(), 2.0: armed("emg_silent"), 2.1: armed(), 6.0: armed("emg_silent")}
    told = explain(Script().mapper(mapper | {6.2: disarmed("emg_silent")}).bridge({}))
    assert stops(told) == [(6.2, "emg_silent")]
    assert texts(told, "pause") == ["Paused for 0.1 s: no EMG is arriving (emg_silent)."]


def test_each_change_names_the_call_the_menu_choice_or_the_gesture_that_made_it(explain):
    mapper = {1.0: armed(), 2.0: {"mode": "wrist"}, 3.0: {"mode": "finger"}, 4.5: {"speed_scale": 0.5}}
    mapper |= {5.0: disarmed("stop_requested"), 7.0: armed(), 9.0: disarmed()}
    script = Script().info(parameters={"mapper": {"wake_sequence": "snap,flexion"}}).mapper(mapper).bridge({})
    script.call(0.5, "arm", reply="needs_release: relax the hand first", success=False).call(0.99, "arm")
    script.gesture(1.9, "flexion").gesture(2.9, "finger_gun").call(2.99, "set_mode", "finger")
    script.call(4.5, "set_mode", "half", node="menu").call(5.01, "stop", node="kinova_bridge")
    script.gesture(6.0, "snap").gesture(6.9, "flexion").call(8.99, "set_source", "jog")
    script.add(0.0, "drive_state", msg.DriveState(source="armband")).add(
        9.0, "drive_state", msg.DriveState(source="jog")
    )
    assert [entry["text"] for entry in explain(script)["timeline"]][1:] == [
        "The call arm was refused: relax the hand first (needs_release).",
        "Armed by the call arm.",
        "Mode wrist (Turn), by the gesture flexion (90% sure).",
        "The gesture finger_gun was recognised, and changed nothing.",
        "Mode finger (Grip), by the call set_mode finger.",
        "Half speed (50%), by the menu choice set_mode half.",
        "Stopped by the call stop (stop_requested).",
        "Armed by the wake sequence snap, flexion.",
        "Disarmed by the call set_source jog.",
        "Driven by the jog panel from now, by the call set_source jog.",
    ]


def test_no_gesture_is_blamed_for_arming_where_there_is_no_wake_sequence_or_if_it_was_latched(explain):
    script = Script().info(parameters={"mapper": {"wake_sequence": ""}}).mapper({1.0: armed(), 0.1: {"mode": "wrist"}})
    told = explain(script.bridge({}).gesture(0.9, "snap").gesture(-40.0, "flexion", late_s=40.0))
    assert texts(told, "mode", "armed") == ["Mode wrist (Turn).", "Armed."] and len(texts(told, "gesture")) == 1


def test_times_are_those_of_the_stamps_when_the_recorder_fell_behind(explain):
    script = faulty()
    script.records = [(4.5 if 2 < time_s < 4.5 else time_s, *rest) for time_s, *rest in script.records]
    assert stops(explain(script)) == [(3.0, "robot_fault"), (8.0, "disarmed")]


def test_trials_and_warnings_are_told_once_and_no_text_of_a_bag_steers_the_terminal_or_the_page(cli, tmp_path):
    script = faulty().add(1.0, "trial_marks", msg.TrialMark(event="start", trial="t1", task="<b>\x1b[2J\n $a$ {x}"))
    script.add(9.0, "trial_marks", msg.TrialMark(event="end", trial="t1", outcome="success"))
    for second in range(2, 8):
        problems = {"/left/armband": f"battery at {20 - second}%", "/left/mapper": "robot_fault: x", "/right/a": "b"}
        statuses = [DiagnosticStatus(name=name, message=text, level=b"\x01") for name, text in problems.items()]
        script.add(float(second), "/diagnostics", DiagnosticArray(status=statuses))
    _, output, _ = cli("explain", script.save(tmp_path / "b.mcap", "/left"), "--html", tmp_path / "b.html")
    assert re.findall("Warning.*", output) == ["Warning from armband for 5.0 s: battery at 18%."]
    assert "Its task: <b> [2J $a$ {x}\n" in output and "Trial t1 ended: success." in output
    page = (tmp_path / "b.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page and page.count("<img") == 1


def test_limits_that_flicker_in_turn_are_a_line_each(explain):
    script = Script().mapper({0.5: armed("")}, 60.0).bridge({}, 60.0)
    turns = [msg.ArmLimit(kind="guard", part=part, near="table") for part in ("gripper", "wrist")]
    turns += [msg.ArmLimit(kind="joint_limit", part="joint_4"), msg.ArmLimit()]
    for number in range(2000):
        script.add(1 + number / 50, "arm_limit", turns[number % 4])
    assert texts(explain(script), "limit") == [
        "Held back 1000 times in 40.0 s: the guard kept the gripper and wrist clear of table.",
        "Held back 500 times in 39.9 s: joint_4 had turned as far as it can.",
    ]


def metres(text, label, way):
    part = re.search(rf"{label}(.*?)\.(?: |$)", text)[1]
    return float(found[1]) if (found := re.search(rf"([\d.]+) m {way}", part)) else 0.0


@pytest.fixture(scope="module")
def slide(profile):
    """A jog left and down, into the floor of the workspace and along it. Then the mapper dies."""
    station = RecordedStation(profile, z_min=0.4).arm_it()
    station.press(0, 1, -1, seconds=2.0)
    station.let_go()
    station.wait(0.3)
    station.kill("mapper")
    station.wait(0.3)
    return station


@pytest.mark.parametrize("without", [(), ("sent_motion", "arm_limit", "run_info")], ids=["today", "older"])
def test_a_limit_that_bent_the_way_is_told_with_what_the_arm_really_did(explain, slide, without):
    told = explain(slide.script, without=without)
    [drive], [limit] = texts(told, "drive"), texts(told, "limit")
    _, left, up = slide.path[-1] - slide.path[0]
    assert metres(drive, "went", "left") == pytest.approx(left, abs=0.011)
    assert metres(drive, "went", "down") == pytest.approx(-up, abs=0.011) and -up < left / 2
    assert ("edge" if without else "bottom") + " of its workspace" in limit and ("Sent:" in limit) != bool(without)
    assert metres(limit, "Commanded", "down") == pytest.approx(metres(limit, "Commanded", "left"), abs=0.011)
    slope_deg = np.degrees(np.arctan2(metres(limit, "Measured", "down"), metres(limit, "Measured", "left")))
    assert int(re.search(r"bent by (\d+)", limit)[1]) == pytest.approx(45 - slope_deg, abs=4) and slope_deg < 30
    assert [stop["reason"] for stop in told["stops"]] == ["mapper_silent"]
    assert (told["version"], told["person"], told["arm"]) == ((None,) * 3 if without else ("9.9", "Ann", "gen3_7dof"))
    assert bool(told["missing"]) == bool(without)


@pytest.mark.parametrize("source", ["jog", "armband"])
def test_assist_is_told_with_the_operators_own_command(explain, profile, source):
    station = RecordedStation(profile, mapper={"assist": True})
    station.goals = np.add(station.bridge.robot.posture.pose, [[0.2, 0.3, 0, 0, 0, 0, 0]])
    station.arm_it(source)
    station.press(0, 1, 0, seconds=1.5) if source == "jog" else station.steer(0, 0, 30, seconds=1.5)
    [text] = texts(explain(station.script), "assist")
    assert metres(text, "asked for", "left") > 0.05 and metres(text, "asked for", "forward") == 0
    assert metres(text, "command was", "forward") > 0.01 and int(re.search(r"up to (\d+) deg", text)[1]) > 10


def test_an_arm_that_did_not_follow_is_told_from_what_it_was_sent(explain, profile):
    station = RecordedStation(profile).arm_it()
    station.block_writes()
    station.wait(0.3)
    station.press(0, 1, 0, seconds=1.5)
    told = explain(station.script)
    assert [stop["reason"] for stop in told["stops"]] == ["not_following"]
    assert re.search(
        r"nothing moved. The arm was sent 0.\d+ m left. It ended as it was stopped", texts(told, "drive")[0]
    )


def test_bags_of_earlier_releases_are_told_and_plotted_with_their_tilt(explain):
    first, second = (explain(SAMPLES / f"run-{commit}.mcap") for commit in ("27139d1", "1673a07"))
    assert "by the gesture flexion" in texts(first, "mode")[0] and "-29 deg about Z" in texts(first, "drive")[0]
    assert "0.17 m up" in texts(second, "drive")[0] and [stop["reason"] for stop in second["stops"]] == ["shutdown"]
    assert all(name in " ".join(first["missing"]) for name in ("sent_motion", "run_info", "calls"))
    run = Run(read_run(SAMPLES / "run-27139d1.mcap", [*TOPICS, "emg", "imu"]))
    [(_, figure)] = run_plots(run, timeline_of(run))
    curves = {line.get_label(): line.get_ydata() for axes in figure.axes for line in axes.lines}
    assert -35 < np.nanmin(curves["yaw"]) < -25 and np.nanmax(curves["measured"]) > 0.3
    assert len(figure.axes[0].lines) == 8 and "sent" not in curves


def test_a_long_run_gets_a_close_up_of_its_stop(tmp_path):
    script = Script().mapper({1.0: armed(), 80.0: disarmed("idle")}, 100.0).bridge({}, 100.0)
    run = Run(read_run(script.save(tmp_path / "b.mcap"), TOPICS))
    assert [figure.axes[0].get_xlim() for _, figure in run_plots(run, timeline_of(run))] == [
        pytest.approx((0, 99.75)),
        pytest.approx((68, 83)),
    ]


def test_a_bag_of_two_runs_needs_a_namespace(cli, explain, tmp_path):
    both = Script()
    for space, script in (("left", faulty()), ("right", Script().mapper({}).bridge({}))):
        both.records += [(time_s, f"/{space}/{topic}", *rest) for time_s, topic, *rest in script.records]
    status, _, errors = cli("explain", both.save(tmp_path / "both.mcap"))
    assert status == 2 and "--namespace /left or --namespace /right" in errors
    assert [len(stops(explain(both, "--namespace", space))) for space in ("left", "/right")] == [2, 0]


def test_a_sqlite_bag_without_definitions_is_read_as_humble_records_it(explain, tmp_path):
    records = sorted(faulty().records, key=lambda record: record[0])
    topics = list(dict.fromkeys((f"/lab/{topic}", kind) for _, topic, kind, _ in records))
    with closing(sqlite3.connect(tmp_path / "b_0.db3")) as database, database:
        database.execute("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type)")
        database.execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
        database.executemany("INSERT INTO topics VALUES (NULL, ?, ?)", topics)
        rows = [(topics.index((f"/lab/{n}", k)) + 1, round((EPOCH_S + s) * 1e9), data) for s, n, k, data in records]
        database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
    assert stops(explain(tmp_path / "b_0.db3")) == [(3.0, "robot_fault"), (8.0, "disarmed")]


def test_a_half_written_bag_is_told_as_far_as_it_goes_and_says_so(explain, tmp_path):
    bag = Script().mapper({1.0: armed(), 3.0: disarmed("idle"), 50.0: armed(), 58.0: disarmed()}, 60.0)
    bag = bag.bridge({}, 60.0).save(tmp_path / "cut.mcap")
    bag.write_bytes(bag.read_bytes()[: bag.stat().st_size // 2])
    told = explain(bag)
    assert stops(told) == [(3.0, "idle")] and f"damaged; {told['length_s']:.1f} s of it" in told["missing"][0]


def test_messages_that_are_lost_or_cannot_be_read_are_named_and_the_rest_is_told(explain):
    script = faulty().add(0.0, "run_info", String(data="{"))
    script.records = [record for record in script.records if record[1] != "arm_state" or not 0.5 < record[0] < 2.5]
    script.records.append((1.0, "gestures", "gesture_msgs/msg/Gesture", b"\x00\x01\x00\x00junk"))
    told = explain(script)
    assert len(stops(told)) == 2 and "no arm_state for 2.0 s" in texts(told, "hole")[0]
    assert "on gestures could not be decoded" in told["missing"][0] and "run_info" in told["missing"][1]


@pytest.mark.parametrize(("lacking", "count"), [("arm_state", 2), ("teleop_state", 1)])
def test_one_nodes_state_is_enough(explain, tmp_path, lacking, count):
    told = explain(faulty(), "--html", tmp_path / "b.html", without=[lacking])
    assert len(stops(told)) == count and f"There is no {lacking}" in told["missing"][0]


def test_what_is_no_run_is_refused_with_the_cause(cli, tmp_path):
    (tmp_path / "empty.mcap").touch()
    Script().gesture(1.0, "snap").save(tmp_path / "takes.mcap")
    causes = {"gone": "does not exist", ".": "not a bag", "empty.mcap": "no whole message", "takes.mcap": "of a run"}
    for name, cause in causes.items():
        status, _, errors = cli("explain", tmp_path / name)
        assert status == 2 and cause in errors
    assert "would destroy it" in cli("explain", tmp_path / "takes.mcap", "--html", tmp_path / "takes.mcap")[2]


@pytest.mark.slow
def test_the_timeline_imports_without_ros():
    code = "import sys, offline_evaluation.runs.timeline.plots; assert not {'rclpy', 'gesture_msgs'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
