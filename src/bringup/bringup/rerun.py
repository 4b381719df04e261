"""The parameters with which a replay does what a recorded run did."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arm_control.settings import ArmSettings, WorkspaceSettings
from bringup.nodes import NODES
from command_mapper.rerun.script import Cue, Script
from gesture_recognizer.settings import NO_PROFILE
from offline_evaluation.runs.rerun.cues import script_of
from offline_evaluation.runs.rerun.recorded import Recorded
from offline_evaluation.runs.rerun.setup import Setup
from teleop_common.errors import InputError
from teleop_common.folders import file_name
from teleop_common.parameters import name_from
from teleop_common.run_info import RunInfo
from teleop_simulation.world.scene import SHIPPED

Parameters = dict[str, dict[str, Any]]

# What is taken of each node's, beside the arm. The rest names files, drivers and controllers that are not here.
_LIMITS = ("max_linear_speed", "max_angular_speed", "max_linear_acceleration", "max_angular_acceleration")
_TAKEN = {
    "segmenter": ("deadline_s",),
    "kinova_bridge": (*_LIMITS, "joint_margin", "timeout_s"),
    "watchdog": ("timeout_s",),
    "arm_simulator": ("rate_hz", "call_s", "object_x", "object_y", "object_z"),
}
_SIMULATED_OUTPUTS = ("kortex", "joints")
# For a run beside a real arm, whose obstacles are all in its parameters. A scene must have an object.
_EMPTY_SCENE = """\
fixtures: {stand: {shape: box, at: [-1.9, -1.9, -0.05], size: [0.1, 0.1, 0.1]}}
objects: {spare: {shape: box, at: [-1.9, -1.9, 0.01], size: [0.02, 0.02, 0.02]}}
"""


def _written(path: Path, text: str) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", errors="replace")
    return str(path)


def _scene(info: RunInfo, scratch: Path) -> str:
    """A shipped one's name, or a file of the bag's copy."""
    name = str(info.parameters.get("arm_simulator", {}).get("scene", "empty"))
    if name_from(name) in SHIPPED:
        return name
    return _written(scratch / f"{file_name(Path(name).stem)}.yaml", info.scene_file or _EMPTY_SCENE)


def _arm(run: Recorded, scratch: Path) -> dict[str, Any]:
    """The parameters that every node which has them must agree on."""
    info = run.first_with("kinova_bridge")
    bridge = info.parameters.get("kinova_bridge", {})
    shared = {name: bridge[name] for name in (*WorkspaceSettings.parameters(), "arm_lag_s") if name in bridge}
    if bridge.get("output") in _SIMULATED_OUTPUTS:
        shared["output"] = bridge["output"]
    if simulator := run.first_with("arm_simulator").parameters.get("arm_simulator"):
        shared["obstacles"] = simulator.get("obstacles", "")  # The bridge's have the scene's fixtures too.
    if info.arm_file:
        shared["robot"] = _written(scratch / "arm" / f"{file_name(Path(info.robot).stem)}.yaml", info.arm_file)
        urdf = next((each.urdf for each in run.infos if each.urdf), "")
        shared["urdf"] = _written(scratch / "arm" / "arm.urdf", urdf) if urdf else ""
    elif bridge and Path(info.robot).suffix:
        raise InputError(f"the recorder of {run.path} could not read {info.robot}; give --robot, and --urdf if need be")
    return shared


def recorded_parameters(setup: Setup, told: Mapping[str, Mapping[str, Any]], scratch: Path) -> Parameters:
    """Each node's, as the run began. If the replay is `told` of another arm, nothing of the run's arm is taken."""
    run, found = setup.run, {node: dict[str, Any]() for node in NODES}
    for node, names in _TAKEN.items():
        recorded = run.first_with(node).parameters.get(node, {})
        found[node] = {name: recorded[name] for name in names if name in recorded}
    found["arm_simulator"]["scene"] = _scene(run.first_with("arm_simulator"), scratch / "scene")
    found["armband"]["skip_damaged"] = True  # A run goes on through lost samples, so its bag has gaps.
    shared = {} if "robot" in told["kinova_bridge"] else _arm(run, scratch)
    profile = setup.profile(run.infos[0])
    shared |= {"profile": "" if profile == NO_PROFILE else profile, "wait_for_profile": True}
    for node, kind in NODES.items():
        found[node] |= {name: value for name, value in shared.items() if name in kind.settings.parameters()}
        found[node] |= told[node]
    frame = found["kinova_bridge"].get("base_frame", ArmSettings.spec("base_frame").default)
    # With assist off, the mapper listens to no goals but the script's, which turns it on.
    found["mapper"] |= setup.parameters(run.infos[0]) | {"assist": False, "base_frame": frame}
    script = _live_script(setup, found["armband"].get("speed", 1.0), scratch)
    script.save(scratch / "script.json")
    found["mapper"]["script"] = str(scratch / "script.json")
    return found


def _live_script(setup: Setup, speed: float, scratch: Path) -> Script:
    """In the time of the replayed EMG, which counts from the bag's first sample."""
    run, script = setup.run, script_of(setup)
    if not (emg := run.topics["emg"]).values:
        raise InputError(f"{run.path} has no EMG to replay; `explain` and `show` tell what happened in it")
    bag_s, stream_s = [run.start_s, *emg.times_s], [0.0, *(end_s - run.missed_s for _, end_s in emg.values)]
    times_s = np.interp([script.heed_from_s, *(cue.time_s for cue in script.cues)], bag_s, stream_s).tolist()
    cues = []
    for number, (cue, time_s) in enumerate(zip(script.cues, times_s[1:], strict=True)):
        if cue.action == "load_scene" and cue.argument:
            cue = cue._replace(argument=_scene(run.topics["run_info"].at(cue.time_s), scratch / f"scene{number}"))
        cues.append(Cue(time_s, cue.action, cue.argument))
    return replace(script, cues=cues, heed_from_s=times_s[0], speed=speed)
