"""How often real everyday activity opens the hands-free menu, or arms through it.

The recordings have no orientation, so the forearm does the worst that it could: it is still until the menu opens, and
then makes just the tilts that lead to arming.
"""

from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from command_mapper.mapper import Mapper
from command_mapper.menu import Menu
from command_mapper.menu.choices import ARM, CONFIRM, Errands
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from teleop_bench.figures.data_sets import Person, myodisco
from teleop_bench.figures.streams import COMMANDS, everyday, profile_of
from teleop_bench.loop import STEP_S
from teleop_bench.report import Figure, report
from teleop_bench.tasks import SAMPLES
from teleop_common.signals import MYO_RATE_HZ, SQUEEZE, Array, EmgBlock
from teleop_common.timing import Instant
from teleop_simulation.person.forearm import Forearm

DAYS = ("day1", "day2")
# The lower clutch_scale stands for someone whose clutch engages more readily than these people's do.
SCALES = (1.0, 0.5)


def by_chance(profile: Profile, samples: Array, scale: float = 1.0) -> Counter[str]:
    """The seconds, engagements, openings and armings of one recording."""
    mapper = Mapper(MapperSettings(menu=True, needs_bridge=False, clutch_scale=scale), profile)
    forearm, counts = Forearm(0), Counter[str]()
    menu, before = Menu(mapper, Errands(tuple, lambda _: None, lambda: None), lambda: None), [False] * 3
    for step in range(len(samples) // SAMPLES):
        now, first = Instant(step * STEP_S, step * STEP_S), step * SAMPLES
        mapper.on_emg(EmgBlock(first, samples[first : first + SAMPLES], MYO_RATE_HZ), now.clock_s, False, now)
        mapper.on_imu(forearm.imu(STEP_S), now.clock_s, now)
        menu.step(now)
        mapper.step(now)
        state = [mapper.band.hand.held is not None, mapper.menu_open, mapper.armed]
        names = ("engagements", "openings", "armings")
        counts.update(name for name, was, is_now in zip(names, before, state, strict=True) if is_now and not was)
        before = state
        if mapper.armed:
            mapper.disarm()
        steps_on = state[0] and state[1] and (shown := menu.shown).items[shown.selected] not in (ARM, CONFIRM)
        forearm.wanted_tilt = np.radians([0, 0, -30 * steps_on])
    return counts + Counter(seconds=round(len(samples) / MYO_RATE_HZ))


def of_person(person: Person, day: str, scale: float) -> Counter[str]:
    profile = profile_of(person, [SQUEEZE, *COMMANDS], (day, 0))
    return sum((by_chance(profile, samples, scale) for samples in everyday(person)), Counter[str]())


def run(data: str) -> bool:
    people = myodisco(Path(data).expanduser())
    cases = list(product(people, DAYS, SCALES))
    results = Parallel(n_jobs=-1)(delayed(of_person)(people[name], day, scale) for name, day, scale in cases)
    print("Real everyday EMG, with a profile from each of two days; a synthetic forearm that does its worst.")
    columns = ("seconds", "engagements", "openings", "armings")
    print(f"{'':24}" + "".join(f"{name:>13}" for name in columns))
    rows = {
        f"{name}, {day}, scale {scale:g}": counts for (name, day, scale), counts in zip(cases, results, strict=True)
    }
    totals = {scale: sum(results[n :: len(SCALES)], Counter[str]()) for n, scale in enumerate(SCALES)}
    for name, counts in (rows | {f"all, scale {scale:g}": total for scale, total in totals.items()}).items():
        print(f"{name:24}" + "".join(f"{counts[column]:13}" for column in columns))
    return report(
        *(
            Figure(f"openings an hour, scale {scale:g}", 3600 * total["openings"] / total["seconds"], most=1.0)
            for scale, total in totals.items()
        ),
        Figure("armings", sum(counts["armings"] for counts in results), most=0.0),
    )
