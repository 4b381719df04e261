"""What another profile, or other settings, would have made of a recorded run.

The recorded signals go through the recogniser and the mapper again, with all that was done from outside the band. The
person is not simulated: they go on reacting to what they saw then.
"""

import heapq
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from command_mapper.mapper import Mapper
from command_mapper.rerun import Rerun
from command_mapper.rerun.script import Script
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Arbiter, Event
from offline_evaluation.runs.fields import arm_values, stamp_s, xyz, xyzw
from offline_evaluation.runs.rerun.cues import script_of
from offline_evaluation.runs.rerun.differences import changed_commands, changed_events, commands_of
from offline_evaluation.runs.rerun.recorded import Recorded, messages_in
from offline_evaluation.runs.rerun.setup import Setup
from offline_evaluation.runs.trial_bag import MODES
from offline_evaluation.tables import Table
from teleop_common.signals import Array, EmgBlock, ImuSample
from teleop_common.timing import Instant

# The run's stops are in the script. A message that only the recorder lost must not cause another.
_OFFLINE = {"needs_bridge": False, "timeout_s": 1.0}
_ON_ITS_WAY_S = 0.5


class _Graph:
    """The segmenter, the classifier and the mapper, given the bag's messages at the times that they were recorded."""

    def __init__(self, setup: Setup, script: Script) -> None:
        self._run, first = setup.run, setup.run.infos[0]
        self.settings = MapperSettings.from_mapping(setup.parameters(first) | _OFFLINE)
        self._profile = self.settings.load_profile(setup.profile(first))
        self._segment_by(self._profile)
        self._classify = self._profile.listener()
        self._mapper = Mapper(self.settings, self._profile)
        self._rerun = Rerun(self._mapper, script, self._load)
        # The gestures found so far, and those that are still on their way to the mapper.
        self.events: list[Event] = []
        self._coming: list[tuple[float, int]] = []
        self._arrivals_s = {event.decided: time_s for time_s, event in self._run.topics["gestures"]}

    def _segment_by(self, profile: Profile) -> None:
        self._profile, self._segmenter, self._arbiter = profile, profile.segmenter(), Arbiter()
        self._conditioner = profile.conditioning.start()

    def _load(self, service: str, path: str) -> None:
        if service == "segmenter/load_profile":
            self._segment_by(self._rerun.profiles[path])
        elif service == "classifier/load_profile":
            self._classify = self._rerun.profiles[path].listener()

    def rows(self) -> Array:
        """Of the time and the commands, for each state that the run's mapper told."""
        rows = []
        for topic, time_s, message in messages_in(self._run.path, ["/emg", "/imu", "/arm_state", "/teleop_state"]):
            now = Instant(time_s, time_s)
            self._catch_up(now)
            if topic == "/emg":
                self._on_emg(message, now)
            elif topic == "/imu":
                parts = xyzw(message.orientation), xyz(message.angular_velocity), xyz(message.linear_acceleration)
                self._mapper.on_imu(ImuSample(*map(tuple, parts)), stamp_s(message), now)
                self._mapper.step(now)
            elif topic == "/arm_state":
                self._on_arm_state(message, now)
            else:
                rows.append([time_s, *commands_of(self._mapper, now)])
        return np.array(rows)

    def _catch_up(self, now: Instant) -> None:
        while self._coming and self._coming[0][0] <= now.clock_s:
            arrival_s, number = heapq.heappop(self._coming)
            self._rerun.until(arrival_s, now)
            if self._rerun.heeds(self.events[number], arrival_s):
                self._mapper.on_gesture(self.events[number], now.clock_s, now)
        self._rerun.until(now.clock_s, now)

    def _on_emg(self, message: Any, now: Instant) -> None:
        samples = message.samples.astype(float)
        if not len(samples) or len(samples) % message.channels or not np.isfinite(samples).all():
            return
        block = EmgBlock(message.first_index, samples.reshape(-1, message.channels), message.rate_hz)
        self._mapper.on_emg(block, stamp_s(message), False, now)
        if not self._profile.gestures:
            return
        self._profile.check_fits(self._run.path, block.rate_hz, message.channels)
        for segment in self._segmenter.push(self._conditioner.push(block)):
            if self._arbiter.wants(segment):
                self.events.append(event := self._arbiter.decide(segment, self._classify(segment)))
                # It takes as long as it did in the run, so that it keeps its place among the calls.
                heapq.heappush(self._coming, (self._arrivals_s.get(event.decided, now.clock_s), len(self.events) - 1))

    def _on_arm_state(self, message: Any, now: Instant) -> None:
        self._mapper.assist.on_limit(message.limit, now)
        here = np.array(arm_values(message))
        if not message.stop_reason and np.isfinite(here).all() and here[3:7].any():
            self._mapper.on_tool(here)


def _recorded(run: Recorded, times_s: Array) -> Array:
    def row(time_s: float) -> list[float]:
        state, twist = run.topics["teleop_state"].at(time_s), run.topics["cmd_twist"].at(time_s, [0.0] * 6)
        rates = run.topics["cmd_gripper"]
        rate = rates.at(time_s) if rates.values and rates.times_s[0] <= time_s and not state.reason else 0.0
        return [state.armed, MODES.index(state.mode) if state.mode in MODES else 0, state.speed_scale, *twist, rate]

    return np.array([row(time_s) for time_s in times_s]).reshape(-1, 10)


def changes(setup: Setup) -> dict[str, Any]:
    """Times count from the bag's first sample. Nothing is compared before `from_s`."""
    run, script = setup.run, script_of(setup)
    cues = [
        cue._replace(argument=cue.argument | _OFFLINE) if cue.action == "use_settings" else cue for cue in script.cues
    ]
    graph = _Graph(setup, replace(script, cues=cues))
    rows = graph.rows()
    rows, from_s = rows[rows[:, 0] >= script.heed_from_s], max(script.heed_from_s - run.start_s, 0.0)

    def compared(events: list[Event]) -> list[Event]:
        shift_s = run.missed_s
        shifted = (
            Event(e.start - shift_s, e.end - shift_s, e.decided - shift_s, e.label, e.confidence) for e in events
        )
        return [event for event in shifted if event.start >= from_s]

    # A gesture at the very end may have been on its way when the bag ended.
    last_s = run.topics["emg"].at(np.inf, (0.0, 0.0))[1] - _ON_ITS_WAY_S
    recorded, again = (
        [e for e in each if e.decided < last_s] for each in (run.topics["gestures"].values, graph.events)
    )
    return {
        "events": changed_events(compared(recorded), compared(again)),
        "commands": changed_commands(rows[:, 0] - run.start_s, _recorded(run, rows[:, 0]), rows[:, 1:], graph.settings),
        "from_s": from_s,
    }


def change_table(path: Path, found: dict[str, Any]) -> Table:
    def label(event: dict[str, Any] | None) -> str:
        return event["label"] if event else "nothing"

    rows = [
        (e["start"], ["event", f"{e['start']:.1f}", label(e["recorded"]), label(e["instead"])]) for e in found["events"]
    ]
    rows += [
        (c["start"], ["command", f"{c['start']:.1f} to {c['end']:.1f}", c["recorded"], c["instead"]])
        for c in found["commands"]
    ]
    title = f"{path} with this profile: {len(found['events'])} events and "
    title += f"{len(found['commands'])} spans of commands change."
    if from_s := found.get("from_s"):
        title += f" The bag began in mid-run, so its first {from_s:.1f} s are not compared."
    return Table(title, ["", "seconds", "recorded", "instead"], [row for _, row in sorted(rows)])
