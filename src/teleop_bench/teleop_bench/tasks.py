"""A simulated operator does the shipped scenes under each way of driving.

Its EMG and orientation go through the real recogniser, mapper and bridge, in one process.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from joblib import Parallel, delayed

from arm_control.bridge import Bridge, Output
from arm_control.settings import BridgeSettings
from arm_control.solids import as_text
from command_mapper.assist import SURE
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Recognizer
from gesture_recognizer.training import train
from teleop_bench.camera import MOUNTS, Eyes
from teleop_bench.loop import STEP_S, Loop
from teleop_bench.report import Figure, report
from teleop_common.poses import pose_values
from teleop_common.signals import MYO_RATE_HZ, Array, EmgBlock
from teleop_common.timing import Instant
from teleop_simulation.arm.driver import simulated_arm
from teleop_simulation.arm.robot import SimulatedArm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.forearm import Forearm, record_takes
from teleop_simulation.person.hands import Hands, Sight
from teleop_simulation.person.worker import Worker
from teleop_simulation.world.scene import SHIPPED

WAYS = {"classic": ("classic", False), "direct": ("direct", False), "assisted": ("direct", True)}
WAYS |= dict.fromkeys(MOUNTS, WAYS["assisted"])
# For each object that a task needs moved. A run that fails counts with this time.
LIMIT_S = 75.0
# Standard deviations of the start: of each joint, and of each object.
START_RAD, START_M = 0.08, 0.008
SAMPLES = round(STEP_S * MYO_RATE_HZ)
GOALS_EVERY = 5


@dataclass(frozen=True)
class Outcome:
    success: bool
    seconds: float
    changing_s: float
    drops: int
    collisions: int


@dataclass(frozen=True, eq=False)
class Step:
    """What a recorder could hear in one step."""

    time_s: float
    emg: EmgBlock
    mapper: Mapper
    # The commanded twist, and the gripper's rate.
    velocity: Array
    output: Output
    loop: Loop


@cache
def _profile() -> Profile:
    return train(record_takes(postures=True)).profile


def seeded_arm(settings: SimulatorSettings, seed: int) -> SimulatedArm:
    chance, scene = np.random.default_rng(seed), settings.read_scene()
    objects = [replace(solid, pose=solid.pose.copy()) for solid in scene.objects]
    for solid in objects:
        solid.pose[:2, 3] += chance.normal(0, START_M, 2)
    angles = chance.normal(scene.start.get(settings.robot, settings.arm.home), START_RAD)
    return simulated_arm(settings, replace(scene, objects=tuple(objects)), angles=angles)


def attempt(scene: str, way: str, seed: int, watch: Callable[[Step], None] = lambda _: None) -> Outcome:
    (scheme, assisted), simulated = WAYS[way], SimulatorSettings(scene=scene)
    robot, arm = BridgeSettings(obstacles=as_text(simulated.all_obstacles())), seeded_arm(simulated, seed)
    settings = MapperSettings(scheme=scheme, assist=assisted, needs_bridge=False, arm_on_start=True)
    loop, forearm = Loop(robot, Bridge(robot), arm), Forearm(seed)
    mapper, recognizer = Mapper(settings, _profile()), Recognizer(_profile())
    hands = Hands(forearm, mapper.band.postures if scheme == "direct" else (), seed)
    work, goals, was_held = Worker(hands, arm.scene).work(), arm.goals, False
    eyes = Eyes(MOUNTS[way], robot, loop, seed) if way in MOUNTS else None
    for step in range(round((LIMIT_S * arm.scene.needed + 2) / STEP_S)):
        time_s, heard = step * STEP_S, loop.bridge.robot
        now, block = Instant(time_s, time_s), EmgBlock(step * SAMPLES, forearm.emg(SAMPLES), MYO_RATE_HZ)
        mapper.on_emg(block, time_s, False, now)
        mapper.on_imu(forearm.imu(STEP_S), time_s, now)
        for event in recognizer.push(block):
            mapper.on_gesture(event, time_s, now)
        mapper.on_tool(np.append(heard.posture.pose, heard.gripper or 0.0))
        held = any(map(arm.task.held, range(len(arm.scene.objects))))
        if eyes:
            eyes.step()
        if step % GOALS_EVERY == 0 or held != was_held:
            goals, was_held = eyes.wanted() if eyes else arm.goals, held
            values = np.reshape([pose_values(goal) for goal in (eyes.goals if eyes else goals)], (-1, 7))
            mapper.assist.take_goals(values, settings.base_frame, time_s, now)
        velocity = mapper.step(now).velocity
        output = loop.step(velocity[:6], velocity[6])
        watch(Step(time_s, block, mapper, velocity, output, loop))
        if limit := output.limit:
            mapper.assist.on_limit(limit.kind, now)
        engaged = mapper.band.hand.held is not None
        shares = mapper.assist.belief.shares
        led_to = mapper.assist.goals.values[shares.argmax(), :3] if shares.max(initial=0.0) > SURE else None
        sight = Sight(mapper.modes.mode.value, engaged, heard.posture.tool, heard.gripper or 0.0, held, goals, led_to)
        if time_s >= 2:  # The recogniser has heard rest by now, and the mapper has armed.
            hands.look(sight)
            next(work)
        if arm.task.success:
            break
    return Outcome(arm.task.success, hands.time_s, hands.changing_s, arm.task.drops, arm.task.collisions)


def _summary(outcomes: list[Outcome]) -> dict[str, float]:
    return {
        "seconds": float(np.mean([each.seconds for each in outcomes])),
        "switching_share": sum(each.changing_s for each in outcomes) / sum(each.seconds for each in outcomes),
        "success_share": float(np.mean([each.success for each in outcomes])),
        "drops": sum(each.drops for each in outcomes),
        "collisions": sum(each.collisions for each in outcomes),
    }


def run(starts: int, as_json: bool, camera: str = "all") -> bool:
    cameras = [way for way in MOUNTS if camera in ("all", way.partition("_")[0])]
    ways = [way for way in WAYS if way in cameras or way not in MOUNTS]
    cases = list(product(SHIPPED, ways, range(starts)))
    done = dict(zip(cases, Parallel(n_jobs=-1)(delayed(attempt)(*case) for case in cases), strict=True))

    def summary(way: str, *scenes: str) -> dict[str, float]:
        return _summary([done[scene, way, seed] for scene in scenes for seed in range(starts)])

    whole = {way: summary(way, *SHIPPED) for way in ways}
    figures = [
        Figure("direct's time over classic's", whole["direct"]["seconds"] / whole["classic"]["seconds"], most=0.7),
        Figure("assisted's time over classic's", whole["assisted"]["seconds"] / whole["classic"]["seconds"], most=0.5),
        Figure("assisted's share spent changing over", whole["assisted"]["switching_share"], most=0.15),
        Figure("assisted's share of successes", whole["assisted"]["success_share"], least=0.95),
    ]
    for way in cameras:
        figures += [
            Figure(f"{way}'s time over assisted's", whole[way]["seconds"] / whole["assisted"]["seconds"], most=1.15),
            Figure(f"{way}'s share of successes", whole[way]["success_share"], least=0.95),
        ]
    if as_json:
        print(json.dumps({way: whole[way] | {"scenes": {s: summary(way, s) for s in SHIPPED}} for way in ways}))
        return all(figure.met for figure in figures)
    print(f"A SIMULATED operator with synthetic EMG, not people; {starts} starts a scene.")
    if cameras:
        print("fixed and wrist are assisted by SIMULATED depth images; askew is mounted 1 cm and 2 degrees off.")
        print("The wrist camera has first looked at the table, which is not timed.")
    print(f"{'':30}{'seconds':>9}{'changing':>10}{'success':>9}{'drops':>7}{'collisions':>12}")
    for scenes, way in product([*((scene,) for scene in SHIPPED), tuple(SHIPPED)], ways):
        seconds, changing, success, drops, collisions = summary(way, *scenes).values()
        name = f"{'all' if scenes[1:] else scenes[0]}, {way}"
        print(f"{name:30}{seconds:9.1f}{changing:10.0%}{success:9.0%}{drops:7}{collisions:12}")
    return report(*figures)
