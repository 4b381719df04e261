"""The direct scheme's three held postures, on the holds and by the rules of `holds`.

The four postures of the wrist are offered for a job, and the two of the forearm are everyday activity.
"""

from collections.abc import Iterator
from itertools import groupby, permutations
from typing import NamedTuple

from command_mapper.band.hand import Hand
from gesture_recognizer import training
from gesture_recognizer.profile import Profile
from teleop_bench.figures import holds
from teleop_bench.figures.data_sets import Person
from teleop_bench.figures.holds import CHANGE_S, LEAD_S, Finding
from teleop_bench.figures.streams import RATE
from teleop_common import cues
from teleop_common.signals import EVERYDAY, MYO_CHANNELS, POSTURE, Array, Take

OFFERED = [label.removeprefix(POSTURE) for label in cues.POSTURES]
JOBS = ("moving", "turning", "gripping")
BLOCK = 4


class Span(NamedTuple):
    """A time in which a job was engaged."""

    job: int
    start_s: float
    end_s: float


def _takes(person: Person, session: str, count: int) -> list[Take]:
    takes = [take for take in holds.takes_of(person, session, count) if take.label != EVERYDAY]
    for posture in holds.POSTURES:
        table, offered = person[f"{session}/{posture}"], posture in OFFERED
        for hold in holds.holds_in(table)[: count if offered else 1]:
            takes.append(holds.take(POSTURE + posture if offered else EVERYDAY, holds.whole(table, hold)))
    return takes


def _spans(samples: Array, profile: Profile) -> list[Span]:
    hand, held = Hand(profile, 1.0, True), []
    for first in range(0, len(samples), BLOCK):
        hand.push(samples[first : first + BLOCK])
        held.append((hand.held, (first + BLOCK) / RATE))
    runs = ((job, [time_s for _, time_s in run]) for job, run in groupby(held, lambda entry: entry[0]))
    return [Span(job, times_s[0], times_s[-1] + BLOCK / RATE) for job, times_s in runs if job is not None]


def _of_hold(spans: list[Span], job: int | None, end_s: float) -> Iterator[tuple[str, float]]:
    if job is None:
        yield "postures without a job that engage one %", 100 * bool(spans)
        return
    own = [span for span in spans if span.job == job]
    yield f"held to the end, {JOBS[job]} %", 100 * any(s.start_s <= LEAD_S + 1 and s.end_s >= end_s - 1 for s in own)
    yield "wrong job engaged %", 100 * (len(own) < len(spans))
    yield "released within 0.3 s %", 100 * all(span.end_s <= end_s + 0.3 for span in spans)
    if not job:
        yield "fists after which gripping engaged %", 100 * any(JOBS[span.job] == "gripping" for span in spans)


def _of_change(spans: list[Span], before: int, after: int | None) -> Iterator[tuple[str, float]]:
    ends_s = [s.end_s for s in spans if s.job == before and s.start_s <= CHANGE_S and s.end_s >= CHANGE_S - 0.1]
    if not ends_s:
        return
    later = [span for span in spans if span.start_s > CHANGE_S]
    yield "let go into another posture: released in 0.5 s %", 100 * (max(ends_s) <= CHANGE_S + 0.5)
    yield "let go into another posture: a third's job engaged %", 100 * any(s.job not in (before, after) for s in later)
    if after is not None:
        delays_s = [s.start_s - CHANGE_S for s in spans if s.job == after and s.start_s <= CHANGE_S + 1]
        yield "straight into another job: engaged within 1 s %", 100 * bool(delays_s)
        yield from (("straight into another job: engaged after, ms", 1000 * delay_s) for delay_s in delays_s[:1])


def _judged(person: Person, session: str, first: int, profile: Profile) -> Iterator[tuple[str, float]]:
    names = ["fist", *(posture.label.removeprefix(POSTURE) for posture in profile.postures)]
    jobs = {name: job for job, name in enumerate(names)}
    tables = {name: person[f"{session}/{name}"] for name in ("fist", *holds.POSTURES)}
    unseen = {name: holds.holds_in(table)[first:] for name, table in tables.items()}
    for name, table in tables.items():
        for samples, end_s in (holds.played(table, hold) for hold in unseen[name]):
            if name != "fist" or holds.has_force(samples):
                yield from _of_hold(_spans(samples, profile), jobs.get(name), end_s)
    for before, after in permutations(tables, 2):
        if before in jobs and unseen[before] and unseen[after]:
            samples = holds.changed(tables[before], unseen[before][0], tables[after], unseen[after][0])
            yield from _of_change(_spans(samples, profile), jobs[before], jobs.get(after))
    rest = person[f"{session}/rest"][:, :MYO_CHANNELS].astype(float)
    yield "engagements in a minute of rest", len(_spans(rest, profile))


def measure(person: Person) -> list[Finding]:
    profile, findings = None, []
    for test, session, count in holds.ROUNDS:
        takes = _takes(person, session, count)
        profile = (training.refit(profile, takes) if profile else training.train(takes)).profile
        findings += [(test, *each) for each in _judged(person, session, count, profile)]
    return findings
