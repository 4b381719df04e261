"""From a recorded run to the script of all that was done to it from outside the band. Times are the bag's."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Any

from command_mapper.modes import Mode
from command_mapper.rerun.script import Cue, Script
from emg_acquisition.files.recording import warn
from offline_evaluation.runs.rerun.recorded import Drive, Recorded
from offline_evaluation.runs.rerun.setup import Setup
from teleop_common.errors import InputError
from teleop_common.stops import Stop
from teleop_common.timing import GRACE_S, TIMEOUT_S

# How long the recogniser and the veto need to have seen the signal, before they judge it as the run's did.
WARM_UP_S = 2.0
# Between a gesture and the time from which gestures are heeded, since a replay's may come that much sooner or later.
_CLEAR_S = 0.3
# The mapper publishes its steering within this of its state.
_FOLLOWS_S = 0.005
_AS_CALLED = ("arm", "disarm", "set_source", "set_mode", "set_scheme", "set_assist", "cancel_routine", "start_step")
# These are shown while it is disarmed, but never disarm it.
_NO_FAULTS = (Stop.DISARMED.word, Stop.EMG_TOO_WEAK.word, Stop.EMG_TOO_STRONG.word)


def script_of(setup: Setup) -> Script:
    run = setup.run
    heed_from_s = _settled_s(run)
    cues = [*_beginning(setup), *_calls(setup), *_described(setup), *_inputs(run), *_hindrances(run)]
    cues += [*_states(run, heed_from_s), *_unheeded(run, heed_from_s)]
    return Script(sorted(cues, key=attrgetter("time_s")), heed_from_s)


def _mapper_at(run: Recorded, time_s: float) -> Any:
    return run.topics["run_info"].at(time_s).parameters["mapper"]


def _settled_s(run: Recorded) -> float:
    """A bag may begin in the midst of a hold, a routine or a wake sequence, of which a rerun has not seen the start.

    This is the first time at which nothing that went before the bag still matters.
    """
    topics = run.topics
    idle = (
        time_s
        for time_s, state in topics["teleop_state"]
        if (state.reason or not state.armed) and not state.engaged
        if not topics["drive_state"].at(time_s, Drive()).by_routine
    )
    settled_s = next(idle, topics["teleop_state"].times_s[-1])
    if not run.missed_s:
        return min(settled_s, run.start_s) if topics["emg"].values else settled_s
    settled_s = max(settled_s, run.start_s) + WARM_UP_S
    for time_s, event in topics["gestures"]:
        mapper = _mapper_at(run, time_s)
        quiet_s = _CLEAR_S + mapper.get("wake_gap_s", 0.0) * bool(mapper.get("wake_sequence"))
        if time_s - (event.decided - event.start) - _CLEAR_S < settled_s < time_s + quiet_s:
            settled_s = time_s + quiet_s
    return settled_s


def _modes_at(run: Recorded, time_s: float) -> list[object]:
    state = run.topics["teleop_state"].at(time_s)
    if state.mode not in [mode.value for mode in Mode]:
        raise InputError(f"{run.path} has a mode that this release does not know: {state.mode[:40]!r}")
    return [state.mode, state.speed_scale != 1, run.topics["steering"].at(time_s + _FOLLOWS_S, [])]


def _beginning(setup: Setup) -> Iterator[Cue]:
    run = setup.run
    yield Cue(0.0, "set_source", run.topics["drive_state"].at(0.0, Drive()).source)
    yield Cue(0.0, "set_assist", "on" if setup.parameters(run.infos[0])["assist"] else "off")
    yield Cue(0.0, "modes", _modes_at(run, 0.0))
    if run.topics["teleop_state"].values[0].armed:
        yield Cue(run.topics["teleop_state"].times_s[0], "arm")


def _calls(setup: Setup) -> Iterator[Cue]:
    """Those that succeeded, the menu's among them. A node describes what a call has changed before it tells of it."""
    run, states = setup.run, setup.run.topics["teleop_state"]
    for time_s, (service, argument) in run.topics["calls"]:
        info = run.topics["run_info"].at(time_s)
        if service in _AS_CALLED:
            yield Cue(time_s, service, argument)
        elif service == "turn_to" and (words := argument.split())[1:] and words[1].isdecimal():
            if words[0] in [mode.value for mode in Mode]:
                yield Cue(time_s, "turn_to", [words[0], int(words[1])])
        elif service == "go_home" and (home := run.topics["home"].at(time_s)):
            yield Cue(time_s, "go_home", home)
        elif service == "mapper/_use_settings":
            yield Cue(time_s, "use_settings", setup.parameters(info))
        elif service == "mapper/load_profile":
            yield Cue(time_s, "load_profile", setup.profile(info))
        elif service == "load_scene":
            yield Cue(time_s, "load_scene", argument)
        elif service == "run_routine" and (copy := setup.copy(info.routines.get(argument, ""))):
            yield Cue(time_s, "run_routine", [argument, str(copy)])
        elif service == "run_routine":
            warn(f"{run.path} has no whole copy of the routine {argument!r}, so that is not run")
        elif service == "correct":  # It led to what the person had meant, whatever a rerun made of the gesture.
            for shown_s in states.times_s[bisect_right(states.times_s, time_s) :][:1]:
                yield Cue(time_s, "modes", _modes_at(run, shown_s))


def _described(setup: Setup) -> Iterator[Cue]:
    """Calibrations, and the profiles that were learnt from corrections."""
    for (_, before), (time_s, info) in pairwise(setup.run.topics["run_info"]):
        if (way := setup.parameters(info)["band_direction"]) != setup.parameters(before)["band_direction"]:
            yield Cue(time_s, "direction", way)
        if setup.profile(info) != setup.profile(before):
            yield Cue(time_s, "learn", setup.profile(info))


def _inputs(run: Recorded) -> Iterator[Cue]:
    yield from (Cue(time_s, "jog", direction) for time_s, direction in run.topics["jog"])
    yield from (Cue(time_s, "switch", buttons) for time_s, buttons in run.topics["joy"])
    yield from (Cue(time_s, "menu", is_open) for time_s, is_open in run.topics["menu"].changes())
    yield from (Cue(t, "goals", goals) for t, goals in run.topics["goals"] if _mapper_at(run, t).get("assist"))


def _states(run: Recorded, heed_from_s: float) -> Iterator[Cue]:
    """Stops, and whatever else is known only by what came of it."""
    never_armed = not run.topics["teleop_state"].values[0].armed
    for (_, before), (time_s, state) in pairwise(run.topics["teleop_state"].changes()):
        mapper = _mapper_at(run, time_s)
        from_outside = time_s < heed_from_s or not mapper.get("wake_sequence")
        if state.armed and not before.armed and (from_outside or (never_armed and mapper.get("arm_on_start"))):
            yield Cue(time_s, "arm")
        elif before.armed and not state.armed and state.reason not in _NO_FAULTS:
            yield Cue(time_s, "stop", state.reason)
        elif before.armed and not state.armed and from_outside:
            yield Cue(time_s, "disarm")
        if state.reason == Stop.JOG_INTERRUPTED.word != before.reason:
            yield Cue(time_s, "interrupt_jog")
        never_armed &= not state.armed


def _unheeded(run: Recorded, heed_from_s: float) -> Iterator[Cue]:
    """What came of the gestures before `heed_from_s`: changes of mode, and the steps of a routine."""
    changes = (time_s for name in ("teleop_state", "steering") for time_s, _ in run.topics[name].changes())
    yield from (Cue(time_s, "modes", _modes_at(run, time_s)) for time_s in changes if time_s < heed_from_s)
    steps = (time_s for time_s, drive in run.topics["drive_state"].changes() if drive.phase == "moving")
    yield from (Cue(time_s, "start_step") for time_s in steps if time_s < heed_from_s)


def _hindrances(run: Recorded) -> Iterator[Cue]:
    """While the run could not have been armed, for a reason that a rerun does not meet."""
    last, bridge = "", run.topics["arm_state"]
    for time_s, state in run.topics["teleop_state"]:
        hindrance = ""
        if not state.armed:
            mapper, heard = _mapper_at(run, time_s), bisect_right(bridge.times_s, time_s)
            hindrance = bridge.values[heard - 1] if heard else ""
            if state.reason == Stop.NEEDS_DIRECTION.word and mapper.get("band_direction") == "calibrate":
                hindrance = state.reason
            elif state.reason == Stop.BRIDGE_SILENT.word:
                silent = not heard or time_s - bridge.times_s[heard - 1] > TIMEOUT_S + GRACE_S
                hindrance = state.reason if silent else hindrance
        if hindrance != last:
            yield Cue(time_s, "hinder", last := hindrance)
