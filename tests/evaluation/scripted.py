"""Bags of short trials whose measures are known, alone and as a study."""

import io
import math
from functools import cache

import numpy as np
from gesture_msgs.msg import ArmState, DriveState, Scene, SentMotion, TeleopState, World
from mcap.reader import make_reader
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from offline_evaluation.runs.journal import Journal
from teleop_bench.demonstration import marked, record, write_bag
from teleop_common import messages
from teleop_common.run_info import RunInfo
from teleop_common.signals import EmgBlock

TASK = "Lift the block."


@cache
def _lift(start_s, pause_s, height, simulated, jog):
    edges = np.cumsum([0, 1, 1, pause_s, 0.5, 5 * height, 1])
    records, moved = [record(start_s, "drive_state", DriveState(source="jog" if jog else "armband"))], True
    for n, t in enumerate(np.arange(0, edges[-1], 0.05).round(6)):
        x, closure, z = (np.interp(t, edges[k : k + 2], [0, size]) for k, size in ((1, 0.2), (3, 0.5), (4, height)))
        phase, header = np.searchsorted(edges, t + 1e-6) - 1, messages.header(start_s + t, "base_link")
        twist = np.array([0.2 * (phase == 1), 0, 0.2 * (phase == 4), 0, 0, 0])
        heard = {
            "arm_state": ArmState(header=header, gripper=closure),
            "teleop_state": TeleopState(header=header, armed=bool(t > 0.5), mode="arm", speed_scale=1.0),
            "cmd_twist": messages.to_twist(twist, start_s + t, "base_link"),
            "joint_states": JointState(header=header, name=["b", "a"], position=[x, z]),
            "emg": messages.to_emg(EmgBlock(10 * n, np.tile([[3.0, 4], [-3, -4]], (5, 1)), 200.0), header=header),
        }
        messages.fill(heard["arm_state"].tool.position, [x, 0, z])
        if moved | (moved := phase in (1, 3, 4)):
            heard["sent_motion"] = SentMotion(header=header, gripper_goal=0.6 if phase >= 3 else math.nan)
            messages.fill_twist(heard["sent_motion"].twist, twist)
        if simulated:
            heard["world"] = World(header=header, name="lift", task=TASK, success=bool(z > 0.1499))
            heard["scene"] = Scene(header=header, tool=heard["arm_state"].tool, held=bool(closure >= 0.5), lift=z)
        records += [record(start_s + t, name, message) for name, message in heard.items()]
    return records


def lift(start_s=100.0, pause_s=0.5, height=0.2, simulated=True, jog=False):
    """Wait a second; 0.2 m along x in a second; pause; grasp in half a second; rise at 0.2 m/s; wait a second.

    The task is done at 0.15 m, so the experiment time is 2.25 s and the pause.
    """
    return list(_lift(start_s, pause_s, height, simulated, jog))


def run_info(time_s=100.0, max_linear_speed=0.25):
    bridge = {"robot": "gen3_7dof", "max_linear_speed": max_linear_speed}
    info = RunInfo(parameters={"mapper": {"linear_speed": 0.2}, "kinova_bridge": bridge}, person="ann")
    return record(time_s, "run_info", String(data=info.text()))


def without(records, name):
    return [each for each in records if each[1] != f"/{name}"]


def add_trial(folder, name, records, outcome="success", participant="ann", condition="classic", scene="lift"):
    """To the study in this folder. Without an outcome it never ends."""
    label = {"participant": participant, "condition": condition, "scene": scene, "repetition": 1, "task": TASK}
    journal, records = Journal(folder), marked(records, outcome, trial=name, **label)
    write_bag(journal.bag_of(name), records if outcome else records[:-1])
    journal.add("begun", name, **label)
    if outcome:
        journal.add("ended", name, outcome=outcome, why="the scene")
    return journal


def damage(bag, second, cut=True):
    """In the chunk of this second: cut short, as a crash leaves it, or garbled."""
    data = (file := bag / f"{bag.name}_0.mcap").read_bytes()
    place = make_reader(io.BytesIO(data)).get_summary().chunk_indexes[second].chunk_start_offset + 100
    file.write_bytes(data[:place] + (b"" if cut else bytes(100) + data[place + 100 :]))
    if cut:
        (bag / "metadata.yaml").unlink()
