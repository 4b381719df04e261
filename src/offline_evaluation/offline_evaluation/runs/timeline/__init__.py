"""What happened in a recorded run, in plain words and in order, each thing with its cause. Needs no ROS."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from offline_evaluation.runs.timeline import changes, driving, halts, notes
from offline_evaluation.runs.timeline.assist import assistance
from offline_evaluation.runs.timeline.causes import Causes
from offline_evaluation.runs.timeline.moments import Moment, clock, printable
from offline_evaluation.runs.timeline.run import Run

FORMAT = 1
# What cannot be told without each topic.
_NEEDS = {
    "teleop_state": "arming, modes and holds are not told",
    "arm_state": "limits and the measured motion are not told",
    "cmd_twist": "the commanded motion is not told",
    "sent_motion": "a limit's effect is told from the measured motion",
    "run_info": "the version, the person, the arm and the parameters are not known",
}


@dataclass(frozen=True)
class Timeline:
    # The version, person, profile and arm; None for what the bag does not tell.
    facts: dict[str, str | None]
    length_s: float
    # What the bag lacks, in sentences.
    missing: list[str]
    moments: list[Moment]

    @property
    def stops(self) -> list[Moment]:
        return [moment for moment in self.moments if moment.kind == "stop"]

    @property
    def heading(self) -> list[tuple[str, str]]:
        known = [(name.capitalize(), value or "not recorded") for name, value in self.facts.items()]
        count = len(self.stops)
        return [*known, ("Length", f"{clock(self.length_s)} (minutes:seconds), with {count} stop{'s' * (count != 1)}")]

    def text(self) -> str:
        heading = [f"{name:<8} {value}" for name, value in [*self.heading, *(("Missing", m) for m in self.missing)]]
        return "\n".join([*heading, "", *(f"{clock(m.time_s):>8}  {m.kind:<8} {m.text}" for m in self.moments)])

    def as_json(self) -> dict[str, Any]:
        def entry(m: Moment) -> dict[str, Any]:
            end_s = None if m.end_s is None else round(m.end_s, 3)
            return {"time_s": round(m.time_s, 3), "end_s": end_s, "kind": m.kind, "reason": m.reason, "text": m.text}

        return {
            "format": FORMAT,
            **self.facts,
            "length_s": round(self.length_s, 3),
            "missing": self.missing,
            "stops": list(map(entry, self.stops)),
            "timeline": list(map(entry, self.moments)),
        }


def timeline_of(run: Run) -> Timeline:
    causes = Causes(run)
    moments = [
        *changes.opening(run),
        *halts.stops(run, causes),
        *halts.armings(run, causes),
        *changes.modes(run, causes),
        *changes.steering(run, causes),
        *changes.routines(run, causes),
        *driving.homings(run, causes),
        *driving.drives(run),
        *driving.limits(run),
        *driving.waits(run),
        *assistance(run),
        *halts.pauses(run),
        *halts.hindrances(run),
        *halts.idle_holds(run),
        *notes.trials(run),
        *notes.task(run),
        *notes.warnings(run),
        *notes.holes(run),
        # Last, when it is known which of them caused something.
        *notes.other_calls(run, causes),
        *notes.other_gestures(run, causes),
    ]
    moments = [replace(m, text=printable(m.text)) for m in sorted(moments, key=lambda m: m.time_s)]
    if (
        [m.kind for m in moments if m.kind in ("armed", "stop")][-1:] != ["stop"]
        and run.mapper
        and run.mapper[-1].value.armed
    ):
        moments.append(Moment(run.length_s, "end", "The recording ends with the arm still armed."))
    facts = {name: value and printable(value) for name, value in _facts(run).items()}
    return Timeline(facts, run.length_s, _missing(run), moments)


def _facts(run: Run) -> dict[str, str | None]:
    """Each that the run had, in their order."""

    def each(values: Iterable[str]) -> str | None:
        return ", then ".join(dict.fromkeys(filter(None, values))) or None

    infos = [info for _, info in run.infos]
    files = each(PurePath(drive.profile).name for _, drive in run.drive)
    hashes = each(info.profile_sha256[:12] for info in infos)
    return {
        "version": each(info.release + f" ({info.commit[:12]})" * bool(info.commit) for info in infos),
        "person": each(info.person for info in infos) or ("nobody named" if infos else None),
        "profile": f"{files or 'unnamed'} (SHA-256 {hashes})" if hashes else files,
        "arm": each(info.robot for info in infos),
    }


def _missing(run: Run) -> list[str]:
    lacking = [f"There is no {name}, so {loss}." for name, loss in _NEEDS.items() if name not in run.bag.entries]
    if not (run.calls or run.infos):
        lacking.append("There are no calls, so a change that a service or the console asked for has no cause.")
    return [*run.bag.flaws, *lacking]
