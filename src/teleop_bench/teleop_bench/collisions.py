"""Hostile commands at full speed among random obstacles.

Contact is never the guard's own verdict. It is that of the URDF's collision meshes, or for a Kinova, MuJoCo's.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from arm_control.bridge import Bridge
from arm_control.clearance import Clearance
from arm_control.clearance.balls import Body
from arm_control.kinematics import Posture, posture_of
from arm_control.limits import Binding, Inequalities, Situation
from arm_control.limits.guard import Guard
from arm_control.limits.singularity import MIN_DEXTERITY
from arm_control.model import Arm
from arm_control.settings import ArmSettings, BridgeSettings
from arm_control.solids import obstacles_from, obstacles_text
from kinova_arm.models import ARMS
from teleop_bench.loop import STEP_S, Loop
from teleop_bench.mesh_judge import MeshJudge
from teleop_bench.report import Figure, report
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_simulation.arm.driver import simulated_arm
from teleop_simulation.arm.robot import Firmware
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import Scene

RUN_S = 8.0
# A run may start inside a margin, but not nearer to touching than this.
LEAST_START_M = 0.005
# The meshes are judged at every step in which a joint has come this many radians since they last were.
JUDGED_EVERY = 2e-4
# A joint that goes from this many rad/s to as many the other way within one step gets a jolt.
JOLT = 0.2
TIMED_OBSTACLES, TIMED_RUNS = 20, 12
# So many of the runs are made again without the guard, to show that the judge can see a contact.
UNGUARDED_RUNS = 100
# No workspace helps the guard.
_WIDE = {f"{axis}_{end}": limit for axis in "xyz" for end, limit in (("min", -2.0), ("max", 2.0))}
# A third of the runs have the greatest speeds and accelerations that the parameters allow.
_RECKLESS = {
    name: spec.within[1]
    for name, spec in BridgeSettings.parameters().items()
    if spec.within and name.startswith(("max_linear", "max_angular"))
}


class NoGuard(Guard):
    def inequalities(self, situation: Situation) -> Iterator[Inequalities]:
        yield from ()

    def holds_gripper(self, posture: Posture, closure: float, goal: float) -> Binding | None:
        return None


@dataclass(frozen=True)
class Subject:
    """The arm on trial. Without a robot, each run takes another Kinova and gripper."""

    robot: str = ""
    urdf: str = ""
    output: str = ""


@dataclass(frozen=True)
class Outcome:
    # What touched what; empty if nothing did.
    contact: str
    travel_m: float
    # For each step, with the guard at work or not.
    step_s: list[float]
    # The reason for which the bridge stopped the arm and so ended the run. It should never have one.
    stop: str
    # How often a joint was told to turn the other way at speed, under an unchanged command.
    jolts: int

    @property
    def mishap(self) -> str:
        return self.contact or self.stop


def _obstacle(chance: np.random.Generator, near: Array, scale: float) -> dict[str, Any]:
    """Thin and small ones too. Round a small arm, all are smaller and nearer."""
    shape = str(chance.choice(["box", "cylinder", "sphere", "plane"], p=[0.4, 0.25, 0.25, 0.1]))
    way, size = chance.normal(size=3), np.exp(chance.uniform(np.log(0.01), np.log(0.5 * scale), 3)).tolist()
    turn = {"turn_deg": (chance.uniform(-180, 180, 3) * chance.integers(2)).tolist()}
    forms = {
        "box": {"size": size, **turn},
        "cylinder": {"radius": size[0] / 2, "height": size[1], **turn},
        "sphere": {"radius": size[0] / 2},
        "plane": {"normal": (-way).tolist()},
    }
    at = near + way / np.linalg.norm(way) * chance.uniform(0.08, 0.4) * scale
    return {"shape": shape, "at": at.tolist(), "margin": float(chance.choice([0, 0.01, 0.02, 0.05])), **forms[shape]}


def _stage(chance: np.random.Generator, arm: Arm, count: int) -> tuple[Array, dict[str, Any]]:
    """A start, and obstacles round every part of the arm."""

    def clear(obstacles: dict[str, Any]) -> bool:
        solids = obstacles_from({name: entry | {"margin": 0} for name, entry in obstacles.items()})
        near = Clearance(arm, solids).gaps(posture, 0.0, LEAST_START_M)
        # The shoulder may be that near to the table, which no joint can change.
        return not near or (near.sizes.min() > 0 and np.abs(near.closing).max() < 1e-6)

    obstacles: dict[str, Any] = {"table": {"shape": "plane", "at": [0, 0, 0]}} if chance.random() < 0.7 else {}
    while True:
        posture = posture_of(arm, np.clip(chance.normal(arm.home, 0.5), arm.lower + 0.15, arm.upper - 0.15))
        if posture.dexterity > MIN_DEXTERITY and clear(obstacles):
            break
    body = Body(arm)
    parts = body.ends(posture, 0.0)[body.links > 1].reshape(-1, 3)
    while len(obstacles) < count:
        obstacle = _obstacle(chance, chance.choice(parts), min(arm.length_m, 1.0))
        if clear(new := {f"obstacle_{len(obstacles)}": obstacle}):
            obstacles |= new
    return posture.angles, obstacles


def _command(chance: np.random.Generator, loop: Loop, targets: list[Array], parts: Array) -> tuple[Array, float]:
    """It throws the tool or another part at an obstacle, the tool at the arm's own base, or goes anywhere."""
    aim, start = chance.choice(targets), chance.choice([loop.arm.posture.tool[:3, 3], chance.choice(parts)])
    linear = aim - start if chance.random() < 0.8 else chance.normal(size=3)
    moves, turns = ((1, 0), (1, 1), (0, 1))[chance.choice(3, p=[0.45, 0.45, 0.1])]
    return 100 * np.concatenate([moves * linear, turns * chance.normal(size=3)]), float(chance.choice([-2, 0, 2]))


def _jolted(before: Array | None, after: Array | None) -> bool:
    if before is None or after is None:
        return False
    return bool(((before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > JOLT)).any())


@cache
def _judge(robot: str, urdf: str) -> MeshJudge | None:
    if not (described := ArmSettings(robot, urdf).described):
        return None
    if not (path := described.urdf_path(urdf)):
        raise InputError(f"the meshes of {robot} are the judge, so give its URDF with --urdf")
    return MeshJudge(path, described.file)


def trial(seed: int, guarded: bool = True, count: int = 0, subject: Subject = Subject()) -> Outcome:
    """The firmware is another in each: which joints it prefers, and up to a tenth of a second to stop."""
    chance, name = np.random.default_rng(seed), subject.robot or list(ARMS)[seed % len(ARMS)]
    judge, shared = _judge(name, subject.urdf), {"robot": name, "urdf": subject.urdf}
    shared |= {"gripper": str(chance.choice(ARMS[name].grippers))} if name in ARMS else {}
    model = ArmSettings.from_mapping(shared).arm
    angles, obstacles = _stage(chance, model, count or int(chance.integers(1, 9)))
    shared["obstacles"] = obstacles_text(obstacles)
    firmware = Firmware(tuple(np.exp(chance.uniform(-1.5, 1.5, len(angles)))), chance.uniform(0, 0.1))
    limits = _WIDE | (_RECKLESS if chance.random() < 1 / 3 else {})
    settings = BridgeSettings.from_mapping(shared | limits | ({"output": subject.output} if subject.output else {}))
    arm = simulated_arm(SimulatorSettings.from_mapping(shared), Scene("empty", ""), firmware, angles)
    if judge:
        arm.physics.pass_through_everything()
    loop, body, solids = (
        Loop(settings, Bridge(settings, Guard if guarded else NoGuard), arm),
        Body(model),
        settings.surroundings,
    )
    column = np.array([[0, 0, 0.1], [0, 0, 0.3]]) * min(model.length_m, 1.0)
    targets = [*column, *(np.array(entry["at"]) for entry in obstacles.values())]
    way, step_s, contact, stop = [arm.posture.tool[:3, 3]], [], "", None
    judged, jolts = np.full(len(angles) + 1, np.inf), 0
    while loop.time_s < RUN_S and not (contact or stop):
        command = _command(chance, loop, targets, body.ends(arm.posture, 0.0).reshape(-1, 3))
        rates = None
        for _ in range(round(chance.choice([0.2, 1.0, 3.0]) / STEP_S)):
            if stop := (output := loop.step(*command)).stop:
                break
            jolts, rates = jolts + _jolted(rates, output.rates), output.rates
            step_s.append(loop.took_s)
            way.append(loop.bridge.robot.posture.tool[:3, 3])
            place = np.append(arm.physics.angles, min(arm.physics.closure, 1.0))
            if not judge:
                contact = "a capsule" * bool(arm.task.collisions)
            elif np.abs(place - judged).max() > JUDGED_EVERY:
                contact, judged = judge.touching(place[:-1], place[-1], solids), place
            if contact:
                break
    travel_m = float(np.linalg.norm(np.diff(way, axis=0), axis=1).sum())
    return Outcome(contact, travel_m, step_s, stop.word if stop else "", jolts)


def run(trials: int, as_json: bool, robot: str = "", urdf: str = "", output: str = "") -> bool:
    subject, judge = Subject(robot, urdf, output), _judge(robot, urdf) if robot else None
    guarded, unguarded = (
        Parallel(n_jobs=-1)(delayed(trial)(seed, guard, 0, subject) for seed in range(count))
        for guard, count in ((True, trials), (False, min(trials, UNGUARDED_RUNS)))
    )
    timed = [[trial(n, guard, TIMED_OBSTACLES, subject).step_s for guard in (True, False)] for n in range(TIMED_RUNS)]
    with_ms, without_ms = (1000 * float(np.mean(np.concatenate(steps))) for steps in zip(*timed, strict=True))
    result = {
        "trials": trials,
        "contacts": sum(bool(outcome.contact) for outcome in guarded),
        "stops": sum(bool(outcome.stop) for outcome in guarded),
        "most_jolts": max(outcome.jolts for outcome in guarded),
        "contacts_unguarded": sum(bool(outcome.contact) for outcome in unguarded),
        "travel_m": float(np.mean([outcome.travel_m for outcome in guarded])),
        "step_ms": with_ms,
        "step_unguarded_ms": without_ms,
    }
    figures = (
        Figure("runs", trials),
        Figure(f"with a contact of the {'meshes' if judge else 'capsules'}", result["contacts"], most=0),
        Figure(f"  of the first {len(unguarded)}, with the guard off", result["contacts_unguarded"], least=1),
        Figure("ended early by a stop", result["stops"], most=0),
        Figure("most jolts of a joint in one run", result["most_jolts"]),
        Figure("the tool's mean travel with the guard, m", result["travel_m"]),
        Figure(f"a step with {TIMED_OBSTACLES} obstacles, mean ms", with_ms, most=1.0),
        Figure("  as a ratio to a step without the guard", with_ms / without_ms),
    )
    if as_json:
        print(json.dumps(result | {"seeds_with_contact": [n for n, each in enumerate(guarded) if each.contact]}))
        return all(figure.met for figure in figures)
    print("Synthetic commands; the bridge and the simulated arm in one process.")
    for pair in judge.overlapping if judge else ():
        print(f"The meshes of {pair} overlap in every posture, so that pair is not judged.")
    for seed, outcome in enumerate(guarded):
        if outcome.mishap:
            print(f"run {seed}: {outcome.mishap}")
    return report(*figures)
