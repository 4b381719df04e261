"""Means and tests over measured trials: for each person, and across people."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from offline_evaluation.comparison import significance
from offline_evaluation.runs.setups import group_names, setup_warnings
from offline_evaluation.runs.trials import MEASURES, Entry

# With fewer people, no result of Wilcoxon's test is below 0.05, and the t-test rests on what cannot be checked.
ENOUGH_PEOPLE = 6
# Each group of a scene is compared with each other one, up to this many.
MAX_GROUPS = 10
K = TypeVar("K", bound=Hashable)


def grouped(entries: Sequence[Entry], key: Callable[[Entry], K]) -> dict[K, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return dict(groups)


def _values(entries: Sequence[Entry], name: str) -> list[float]:
    return [entry[name] for entry in entries if entry["analysed"] and entry[name] is not None]


def _spread(values: Sequence[float]) -> dict[str, float | None]:
    return {
        "mean": float(np.mean(values)) if values else None,
        "sd": float(np.std(values, ddof=1)) if values[1:] else None,
    }


def _summary(entries: Sequence[Entry]) -> dict[str, Any]:
    return {
        "trials": len(entries),
        "successes": sum(entry["completed"] for entry in entries),
        "analysed": sum(entry["analysed"] for entry in entries),
        **{name: _spread(_values(entries, name)) for name in MEASURES},
    }


def _hedges(degrees: int) -> float:
    """Takes the small sample's bias out of a standardised difference (Hedges, 1981)."""
    return math.exp(math.lgamma(degrees / 2) - math.lgamma((degrees - 1) / 2)) / math.sqrt(degrees / 2)


def welch(a: Sequence[float], b: Sequence[float]) -> dict[str, Any]:
    """Shin's test of one person's trials. The effect size is Hedges's g."""
    test = {"difference": float(np.mean(a) - np.mean(b)), "statistic": None, "p": None, "df": None, "effect_size": None}
    if min(len(a), len(b)) < 2 or not (np.ptp(a) or np.ptp(b)):
        return test
    sizes, variances = np.array([len(a), len(b)]), np.array([np.var(a, ddof=1), np.var(b, ddof=1)])
    errors, degrees = variances / sizes, len(a) + len(b) - 2
    return test | {
        **significance("ttest_ind", a, b, equal_var=False),
        "df": float(errors.sum() ** 2 / (errors**2 / (sizes - 1)).sum()),
        "effect_size": float((np.mean(a) - np.mean(b)) / math.sqrt(variances @ (sizes - 1) / degrees))
        * _hedges(degrees),
    }


def paired(a: Sequence[float], b: Sequence[float]) -> dict[str, Any]:
    """Of one value a person in each group. The effect size is Cohen's d_z, the mean difference over their spread."""
    from scipy import stats

    differences = np.round(np.subtract(a, b), 9)  # So that equal differences tie.
    mean, count = float(differences.mean()), len(differences)
    test = {"people": count, "difference": mean}
    test |= dict.fromkeys(("interval", "statistic", "p", "wilcoxon_p", "effect_size"))  # type: ignore[arg-type]
    if not np.ptp(differences):
        return test
    spread = float(differences.std(ddof=1))
    margin = float(stats.t.ppf(0.975, count - 1)) * spread / math.sqrt(count)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Older releases of scipy warn of ties and of small samples.
        wilcoxon_p = float(stats.wilcoxon(differences).pvalue)
    found = {"interval": [mean - margin, mean + margin], "wilcoxon_p": wilcoxon_p, "effect_size": mean / spread}
    return test | found | significance("ttest_rel", a, b)


def _welch_tests(a: Sequence[Entry], b: Sequence[Entry]) -> dict[str, Any]:
    pairs = {name: (_values(a, name), _values(b, name)) for name in MEASURES}
    return {name: welch(*pair) for name, pair in pairs.items() if all(pair)}


def _paired_tests(people: Sequence[tuple[list[Entry], list[Entry]]]) -> dict[str, Any]:
    """Each person's trials in the two groups. One who never succeeded in either counts only for `success`."""
    samples = {name: [[_values(own, name) for own in both] for both in people] for name in MEASURES}
    samples["success"] = [[[entry["completed"] for entry in own] for own in both] for both in people]
    means = {name: [list(map(np.mean, both)) for both in each if all(both)] for name, each in samples.items()}
    return {name: paired(*zip(*pairs, strict=True)) for name, pairs in means.items() if pairs}


def _comparisons(scene: str | None, entries: Sequence[Entry]) -> Iterator[tuple[dict[str, Any], dict[Any, Any]]]:
    """Each pair of groups, with the trials in both of each person who has some."""
    people = grouped(entries, lambda entry: entry["participant"])
    groups = {person: grouped(own, lambda entry: entry["group"]) for person, own in people.items()}
    for pair in combinations(sorted({entry["group"] for entry in entries})[:MAX_GROUPS], 2):
        both = {person: tuple(own[name] for name in pair) for person, own in groups.items() if set(pair) <= set(own)}
        yield {"scene": scene, "groups": list(pair)}, both


def _too_few(tests: dict[str, Any]) -> str:
    count = min((test["people"] for name, test in tests.items() if name in ("success", "experiment_s")), default=0)
    if count < 2:
        return f"{'One person is' if count else 'Nobody has trials in both, which is'} too few for a paired test."
    if count < ENOUGH_PEOPLE:
        return f"{count} people are too few to rely on: below {ENOUGH_PEOPLE}, Wilcoxon's test cannot reach 0.05."
    return ""


def _choose(entries: Sequence[Entry], last: int) -> list[str]:
    """Numbers each person's trials of a group in time, and marks those that go into the means. Gives warnings."""
    short = 0
    series = grouped(entries, lambda entry: (entry["participant"], entry["scene"], entry["group"]))
    for own in series.values():
        own.sort(key=lambda entry: entry["started_s"])
        for number, entry in enumerate(own, 1):
            entry["number"] = number
        good = [entry for entry in own if entry["completed"]]
        short += len(good) < last
        for entry in good[-last:]:
            entry["analysed"] = True
    return [f"{short} of the {len(series)} series have fewer than {last} good trials, which are all used"] * (short > 0)


def _pooled(entries: Sequence[Entry]) -> dict[str, Any]:
    """By interface and regardless of person, which has a meaning only for one scene and one set of settings."""
    scenes = {entry["scene"] for entry in entries} - {None}
    settings = {tuple(entry["settings"].items()) for entry in entries if entry["settings"]}
    analysed = [entry for entry in entries if entry["analysed"] and len(scenes) < 2 and len(settings) < 2]
    own = grouped(analysed, lambda entry: entry["interface"])
    return {
        "interfaces": {key: {name: _spread(_values(each, name)) for name in MEASURES} for key, each in own.items()},
        "armband_less_jog": _welch_tests(own.get("armband", []), own.get("jog", [])),
    }


def analyse(entries: Sequence[Entry], last: int = 0) -> dict[str, Any]:
    """Measures are averaged over completed trials: each person's `last` ones of a group and scene, or all if 0."""
    entries = [entry | {"group": None, "number": None, "analysed": False} for entry in entries]
    counted = [entry for entry in entries if entry["counted"]]
    for entry, name in zip(counted, group_names(counted), strict=True):
        entry["group"] = name
    said = [*setup_warnings(counted), *_choose(counted, last)]
    groups, each_person, across_people = [], [], []
    for scene, of_scene in grouped(counted, lambda entry: entry["scene"]).items():
        of_groups = grouped(of_scene, lambda entry: entry["group"])
        for name, own in sorted(of_groups.items()):
            people = grouped(own, lambda entry: entry["participant"])
            summaries = [{"participant": person, **_summary(each)} for person, each in people.items()]
            groups.append({"scene": scene, "group": name, **_summary(own), "people": summaries})
        if len(of_groups) > MAX_GROUPS:
            said.append(f"only the first {MAX_GROUPS} of {len(of_groups)} groups are compared")
        for pair, both in _comparisons(scene, of_scene):
            each_person += [{**pair, "participant": who, "tests": _welch_tests(*own)} for who, own in both.items()]
            if len({entry["participant"] for entry in of_scene} - {None}) > 1:
                tests = _paired_tests([own for who, own in both.items() if who is not None])
                across_people.append({**pair, "tests": tests, "too_few": _too_few(tests)})
    return {
        "trials": entries,
        **_pooled(counted),
        "last": last or None,
        "groups": groups,
        "each_person": each_person,
        "across_people": across_people,
        "warnings": said,
    }
