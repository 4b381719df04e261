"""Hostile commands at full speed among random obstacles. Contact is MuJoCo's verdict, not the guard's."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from kinova_arm.body import Body
from kinova_arm.bridge import Bridge
from kinova_arm.guard import Guard, Walls
from kinova_arm.guard.clearance import Clearance
from kinova_arm.kinematics import Posture
from kinova_arm.limits import MIN_DEXTERITY
from kinova_arm.models import ARMS
from kinova_arm.settings import BridgeSettings, RobotSettings
from kinova_arm.solids import obstacles_from, obstacles_text
from teleop_bench.loop import STEP_S, Loop
from teleop_bench.report import Figure, report
from teleop_common.signals import Array
from teleop_simulation.arm.driver import Firmware, SimulatedArm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import Scene

RUN_S = 8.0
# A run may start inside a margin, but not nearer to touching than this.
LEAST_START_M = 0.005
TIMED_OBSTACLES, TIMED_RUNS = 20, 12
# No workspace helps the guard.
_WIDE = {f"{axis}_{end}": limit for axis in "xyz" for end, limit in (("min", -2.0), ("max", 2.0))}
# A third of the runs have the greatest speeds and accelerations that the parameters allow.
_RECKLESS = {
    name: spec.within[1]
    for name, spec in BridgeSettings.parameters().items()
    if spec.within and name.startswith(("max_linear", "max_angular"))
}


class NoGuard(Guard):
    def allow(self, twist: Array, posture: Posture, closure: float, walls: Walls) -> tuple[Array, str]:
        return twist, ""

    def gripper_limit(self, change: float, posture: Posture, closure: float) -> str:
        return ""


@dataclass(frozen=True)
class Outcome:
    contact: bool
    travel_m: float
    # For each step, with the guard at work or not.
    step_s: list[float]


def _obstacle(chance: np.random.Generator, near: Array) -> dict[str, Any]:
    """Thin and small ones too."""
    shape = str(chance.choice(["box", "cylinder", "sphere", "plane"], p=[0.4, 0.25, 0.25, 0.1]))
    way, size = chance.normal(size=3), np.exp(chance.uniform(np.log(0.01), np.log(0.5), 3)).tolist()
    turn = {"turn_deg": (chance.uniform(-180, 180, 3) * chance.integers(2)).tolist()}
    forms = {
        "box": {"size": size, **turn},
        "cylinder": {"radius": size[0] / 2, "height": size[1], **turn},
        "sphere": {"radius": size[0] / 2},
        "plane": {"normal": (-way).tolist()},
    }
    at = near + way / np.linalg.norm(way) * chance.uniform(0.08, 0.4)
    return {"shape": shape, "at": at.tolist(), "margin": float(chance.choice([0, 0.01, 0.02, 0.05])), **forms[shape]}


def _stage(chance: np.random.Generator, robot: RobotSettings, count: int) -> tuple[Array, dict[str, Any]]:
    """A start, and obstacles round every part of the arm."""
    body, limits = Body(robot.model, robot.hand), np.array([joint.limit - 0.15 for joint in robot.model.joints])

    def clear(obstacles: dict[str, Any]) -> bool:
        solids = obstacles_from({name: entry | {"margin": 0} for name, entry in obstacles.items()})
        return not Clearance(body, solids).gaps(posture, 0.0, LEAST_START_M)

    obstacles: dict[str, Any] = {"table": {"shape": "plane", "at": [0, 0, 0]}} if chance.random() < 0.7 else {}
    while True:
        posture = body.chain.posture(np.clip(chance.normal(robot.model.home, 0.5), -limits, limits))
        if posture.dexterity() > MIN_DEXTERITY and clear(obstacles):
            break
    parts = body.ends(posture, 0.0)[2:].reshape(-1, 3)
    while len(obstacles) < count:
        if clear(new := {f"obstacle_{len(obstacles)}": _obstacle(chance, chance.choice(parts))}):
            obstacles |= new
    return posture.angles, obstacles


def _command(chance: np.random.Generator, loop: Loop, targets: list[Array], parts: Array) -> tuple[Array, float]:
    """It throws the tool or another part at an obstacle, the tool at the arm's own base, or goes anywhere."""
    aim, start = chance.choice(targets), chance.choice([loop.arm.posture.tool[:3, 3], chance.choice(parts)])
    linear = aim - start if chance.random() < 0.8 else chance.normal(size=3)
    moves, turns = ((1, 0), (1, 1), (0, 1))[chance.choice(3, p=[0.45, 0.45, 0.1])]
    return 100 * np.concatenate([moves * linear, turns * chance.normal(size=3)]), float(chance.choice([-2, 0, 2]))


def trial(seed: int, guarded: bool = True, count: int = 0) -> Outcome:
    """The firmware is another in each: which joints it prefers, and up to a tenth of a second to stop."""
    chance, name = np.random.default_rng(seed), list(ARMS)[seed % len(ARMS)]
    robot = RobotSettings(robot=name, gripper=str(chance.choice(ARMS[name].grippers)))
    angles, obstacles = _stage(chance, robot, count or int(chance.integers(1, 9)))
    shared = asdict(robot) | {"obstacles": obstacles_text(obstacles)}
    firmware = Firmware(tuple(np.exp(chance.uniform(-1.5, 1.5, len(angles)))), chance.uniform(0, 0.1))
    limits = _WIDE | (_RECKLESS if chance.random() < 1 / 3 else {})
    settings, body = BridgeSettings.from_mapping(shared | limits), Body(robot.model, robot.hand)
    arm = SimulatedArm(SimulatorSettings.from_mapping(shared), Scene("empty", ""), firmware, angles)
    loop = Loop(settings, Bridge(settings, Guard if guarded else NoGuard), arm)
    targets = [np.array([0, 0, 0.1]), np.array([0, 0, 0.3]), *(np.array(entry["at"]) for entry in obstacles.values())]
    way, step_s = [arm.posture.tool[:3, 3]], []
    while loop.time_s < RUN_S and not arm.task.collisions:
        command = _command(chance, loop, targets, body.ends(arm.posture, 0.0).reshape(-1, 3))
        for _ in range(round(chance.choice([0.2, 1.0, 3.0]) / STEP_S)):
            if stop := loop.step(*command).stop:
                raise AssertionError(f"run {seed} was stopped: {stop.word}")
            step_s.append(loop.took_s)
            way.append(loop.bridge.robot.posture.tool[:3, 3])
            if arm.task.collisions:
                break
    return Outcome(arm.task.collisions > 0, float(np.linalg.norm(np.diff(way, axis=0), axis=1).sum()), step_s)


def run(trials: int, as_json: bool) -> bool:
    guarded, unguarded = (
        Parallel(n_jobs=-1)(delayed(trial)(seed, guard) for seed in range(trials)) for guard in (True, False)
    )
    timed = [[trial(seed, guard, TIMED_OBSTACLES).step_s for guard in (True, False)] for seed in range(TIMED_RUNS)]
    with_ms, without_ms = (1000 * float(np.mean(np.concatenate(steps))) for steps in zip(*timed, strict=True))
    result = {
        "trials": trials,
        "contacts": sum(outcome.contact for outcome in guarded),
        "contacts_unguarded": sum(outcome.contact for outcome in unguarded),
        "travel_m": float(np.mean([outcome.travel_m for outcome in guarded])),
        "step_ms": with_ms,
        "step_unguarded_ms": without_ms,
    }
    figures = (
        Figure("runs", trials),
        Figure("with a contact", result["contacts"], most=0),
        Figure("  with the guard off", result["contacts_unguarded"], least=1),
        Figure("the tool's mean travel with the guard, m", result["travel_m"]),
        Figure(f"added to a step by {TIMED_OBSTACLES} obstacles, mean ms", with_ms - without_ms, most=0.5),
        Figure("  as a ratio to a step without the guard", with_ms / without_ms),
    )
    if as_json:
        print(json.dumps(result | {"seeds_with_contact": [n for n, each in enumerate(guarded) if each.contact]}))
        return all(figure.met for figure in figures)
    print("Synthetic commands; the bridge and the simulated arm in one process.")
    return report(*figures)
