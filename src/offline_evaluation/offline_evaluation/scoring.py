"""Training and testing methods on folds."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from emg_acquisition.conditioning import Conditioning
from gesture_recognizer import training
from gesture_recognizer.classifiers import pattern
from gesture_recognizer.method import PLUGGED, SEGMENTERS, Method
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, events_in
from offline_evaluation.people import NOT_GESTURES
from offline_evaluation.protocols import Fold
from offline_evaluation.streams import Stream, as_played, edit_distance, make_stream, with_rests
from teleop_common.errors import InputError
from teleop_common.signals import EVERYDAY, REST, UNKNOWN, Array


@dataclass
class Score:
    """Of one method on one fold."""

    person: str
    trained_on: str
    tested_on: str
    counted: bool
    training_s: float
    # Counts of (true, decided), for repetitions, and for windows where the method has them.
    repetitions: Counter[tuple[str, str]] = field(default_factory=Counter)
    windows: Counter[tuple[str, str]] = field(default_factory=Counter)
    decisions_s: list[float] = field(default_factory=list)
    # From the stream: repetitions right, wrong and missed; edits and length; false commands and quiet seconds.
    stream: Counter[str] = field(default_factory=Counter)
    lags_s: list[float] = field(default_factory=list)


def train_on(fold: Fold, method: Method) -> training.Training:
    try:
        trained = training.train(fold.training, method, min_takes=2, later=fold.refitting)
        if not trained.profile.gestures:
            raise InputError("there are no takes of any gesture")
        return trained
    except InputError as error:
        raise InputError(f"{fold.person}, in the takes that a fold leaves to train {method.name} on: {error}") from None


def conditioned(fold: Fold, trained: training.Training) -> tuple[Fold, Profile]:
    """The fold's takes after the profile's conditioning, and the profile for such. Raw ones cannot be spliced."""
    profile = trained.profile
    for take in fold.testing:
        profile.check_fits(take.name, take.rate_hz, take.samples.shape[1])
    learnt, tested = (list(map(profile.conditioning.of_take, takes)) for takes in (fold.training, fold.testing))
    return replace(fold, training=learnt, testing=tested), replace(profile, conditioning=Conditioning())


def _score_cuts(score: Score, fold: Fold, trained: training.Training) -> None:
    profile = trained.profile
    classify = profile.listener()
    voter = profile.classifier if isinstance(profile.classifier, pattern.Classifier) else None
    for take in as_played([take for take in fold.testing if take.label not in NOT_GESTURES]):
        label, votes = UNKNOWN, [UNKNOWN]
        if burst := trained.cut(take):
            began_s = time.perf_counter()
            if voter:
                label = voter.elect(votes := voter.votes(burst.segment, profile.baseline)).label
            else:
                label = classify(burst.segment).label
            score.decisions_s.append(time.perf_counter() - began_s)
        if voter:
            score.windows.update((take.label, UNKNOWN if vote in NOT_GESTURES else vote) for vote in votes)
        score.repetitions[take.label, label] += 1


def _score_stream(score: Score, fold: Fold, profile: Profile, stream: Stream) -> None:
    def commands(samples: Array) -> list[Event]:
        return [event for event in events_in(samples, profile) if event.label != UNKNOWN]

    events = commands(stream.samples)
    gestures = [slot for slot in stream.slots if slot.label != REST]
    for slot in stream.slots:
        inside = [event for event in events if slot.start <= (event.start + event.end) / 2 < slot.end]
        if slot.label == REST:
            score.stream.update({"false in rest": len(inside), "ms of rest": round(1000 * (slot.end - slot.start))})
        elif [event.label for event in inside] == [slot.label]:
            score.stream["right"] += 1
            score.lags_s.append(inside[0].decided - slot.activity_end)
        else:
            score.stream["wrong" if inside else "missed"] += 1
    truth = with_rests([slot.label for slot in gestures])
    score.stream.update(edits=edit_distance(truth, with_rests([event.label for event in events])), length=len(truth))
    for take in fold.testing:
        if take.label == EVERYDAY or (take.label == REST and not take.cue):
            milliseconds = round(1000 * len(take.samples) / take.rate_hz)
            score.stream.update(
                {f"false in {take.label}": len(commands(take.samples)), f"ms of {take.label}": milliseconds}
            )


def _score_batch(folds: Sequence[Fold], methods: Sequence[Method], streams: bool) -> list[list[Score]]:
    """For each method, a score for each fold. Folds that learn from the same takes share one training."""
    scores: list[list[Score]] = [[] for _ in methods]
    for method in methods:
        _warm_up(method)
    # Every method meets a fold before the next fold comes, while its EMD modes are still cached.
    for _, group in groupby(folds, lambda fold: (id(fold.training), id(fold.refitting))):
        sharing = list(group)
        for method, own in zip(methods, scores, strict=True):
            own += _score_shared(sharing, method, streams)
    return scores


def _score_shared(folds: Sequence[Fold], method: Method, streams: bool) -> Iterator[Score]:
    began_s = time.perf_counter()
    trained = train_on(folds[0], method)
    training_s = time.perf_counter() - began_s
    for fold, profile in (conditioned(fold, trained) for fold in folds):
        score = Score(fold.person, fold.trained_on, fold.tested_on, fold.counted, training_s)
        _score_cuts(score, fold, trained)
        if streams and fold.counted and (stream := make_stream(fold, profile.baseline, method.segmenter == "trigger")):
            _score_stream(score, fold, profile, stream)
        yield score


def _warm_up(method: Method) -> None:
    """So that importing is not timed as training."""
    SEGMENTERS[method.segmenter].load()
    getattr(method.kind.load(), "prepare", lambda: None)()
    if method.kind is PLUGGED:
        method.plugin()


def score_all(
    folds: Sequence[Fold], methods: Sequence[Method], streams: bool, jobs: int, progress: bool = True
) -> list[list[Score]]:
    """For each method, a score for each fold. The work is spread by joblib, so its `parallel_config` applies."""
    from joblib import Parallel, delayed, effective_n_jobs
    from tqdm import tqdm

    # A person's folds stay together where there are people enough, so that their takes travel once.
    by_person = len({fold.person for fold in folds}) >= 2 * effective_n_jobs(jobs)
    batches = [list(batch) for _, batch in groupby(folds, lambda fold: fold.person if by_person else id(fold.training))]
    for method in methods:
        _warm_up(method)
    tasks = (delayed(_score_batch)(batch, methods, streams) for batch in batches)
    results: Iterator[list[list[Score]]] = Parallel(jobs, return_as="generator", max_nbytes=None)(tasks)
    scores: list[list[Score]] = [[] for _ in methods]
    with tqdm(total=len(folds), unit="fold", delay=2, mininterval=1, leave=False, disable=not progress) as bar:
        for result in results:
            bar.update(len(result[0]))
            for own, more in zip(scores, result, strict=True):
                own += more
    return scores
