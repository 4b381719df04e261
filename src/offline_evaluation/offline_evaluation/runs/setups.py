"""The settings that change what an operator can achieve, so that trials with different ones are not pooled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from offline_evaluation.runs.course import Timeline
from offline_evaluation.runs.trial_bag import Trial
from teleop_common.errors import InputError
from teleop_common.run_info import RunInfo, info_from

# By node. A person's own ranges and dead zone are left out, since they are what makes people comparable.
COMPARED = {
    "mapper": ("linear_speed", "angular_speed", "gripper_speed", "half_speed", "direct_speedup", "smoothing_s"),
    "kinova_bridge": (
        *("robot", "gripper", "max_linear_speed", "max_angular_speed"),
        *("max_linear_acceleration", "max_angular_acceleration"),
    ),
}
Entries = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Setup:
    person: str = ""
    # None if the bag does not tell.
    settings: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()


def _settings(info: RunInfo) -> dict[str, Any] | None:
    """Nodes are heard one by one as a run starts, so an early description may lack some."""
    if not info.parameters.keys() >= COMPARED.keys():
        return None
    return {name: info.parameters[node].get(name) for node, names in COMPARED.items() for name in names}


def _differing(settings: Sequence[Mapping[str, Any] | None]) -> list[str]:
    known = [each for each in settings if each]
    return [name for name in (known[0] if known else ()) if len({each[name] for each in known}) > 1]


def setup_of(trial: Trial, line: Timeline) -> Setup:
    """As it was at the first motion."""
    before = [text for time_s, text in trial.infos if time_s <= line.times_s[0]]
    during = [text for time_s, text in trial.infos if line.times_s[0] < time_s <= line.times_s[-1]]
    try:
        infos = [info_from(text) for text in [*before[-1:], *during]]
    except InputError as error:
        return Setup(notes=(str(error),))
    settings = list(filter(None, map(_settings, infos)))
    notes = tuple(f"{name} changed during it" for name in _differing(settings))
    return Setup(infos[0].person if infos else "", next(iter(settings), None), notes)


def _name(entry: Mapping[str, Any]) -> str:
    return entry["condition"] or entry["interface"]


def _varying(entries: Entries) -> dict[tuple[str | None, str], list[str]]:
    """For each scene and condition or interface, the settings in which its trials differ."""
    settings = defaultdict(list)
    for entry in entries:
        settings[entry["scene"], _name(entry)].append(entry["settings"])
    return {key: _differing(own) for key, own in settings.items()}


def group_names(entries: Entries) -> Iterator[str]:
    """Each trial's condition, or else its interface, with any settings that set it apart from others of that name."""
    varying = _varying(entries)
    for entry in entries:
        names, settings = varying[entry["scene"], _name(entry)], entry["settings"]
        apart = ", ".join(f"{name} {settings[name]}" for name in names) if settings else "settings unknown"
        yield f"{_name(entry)} ({apart})" if names else _name(entry)


def setup_warnings(entries: Entries) -> Iterator[str]:
    varying = _varying(entries)
    for (scene, name), names in varying.items():
        if names:
            where = f" in {scene}" if scene else ""
            yield f"the {name} trials{where} differ in {', '.join(names)}, so they are kept in separate groups"
    told = {name for names in varying.values() for name in names}
    # Named conditions may be meant to differ.
    if names := [
        name for name in _differing([e["settings"] for e in entries if not e["condition"]]) if name not in told
    ]:
        yield f"the trials differ in {', '.join(names)}, so a difference between groups need not be the interface's"
    if len(entries) > 1 and (unknown := sum(not entry["settings"] for entry in entries)):
        yield (
            f"the bags of {unknown} of the {len(entries)} trials do not say which speeds and limits were in force, "
            "as those of earlier releases cannot; compare them only if you know that these were the same"
        )
