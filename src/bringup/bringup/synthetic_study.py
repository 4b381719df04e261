"""Synthetic operators who go through a study's trials on a running graph, with the console leading."""

import sys
import time
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseArray
from gesture_msgs.msg import Assistance, ForearmIntent, Scene, Steering, TrialMark
from gesture_msgs.srv import Named
from std_srvs.srv import Trigger

from bringup.session import Session
from command_mapper.assist import SURE
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from offline_evaluation.runs.journal import Attempt, read_journal
from offline_evaluation.runs.study import Study
from operator_console.calls import START_TRIAL
from operator_console.study.folder import StudyFolder
from teleop_common import messages
from teleop_common.errors import Failure
from teleop_common.people import People
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.forearm import record_takes
from teleop_simulation.person.hands import STEP_S, Sight
from teleop_simulation.person.participant import Participant

# How long the console may go on refusing a trial, as it does while the graph starts.
PATIENCE_S = 90.0
# For the recorder to close a bag.
CLOSING_S = 5.0


def seed_of(study: Study, participant: str) -> int:
    return study.seed + study.participants.index(participant)


def train_participants(study: Study, people: People) -> None:
    for name in study.participants:
        person = people.named(name) if people.has(name) else people.add(name)
        if not person.profile:
            profile = train(record_takes(seed=seed_of(study, name), postures=True)).profile
            person.add("trained on synthetic takes", partial(save_profile, profile))


class SyntheticStudy:
    def __init__(self, session: Session, folder: StudyFolder, simulator: SimulatorSettings) -> None:
        self._session, self._observer, self._folder, self._simulator = session, session.observer, folder, simulator
        node = self._observer.node
        self._start = node.create_client(Named, START_TRIAL)
        self._intent = node.create_publisher(ForearmIntent, "forearm_intent", messages.EVENTS)
        self._seen: dict[Any, Any] = {}
        self._held = False
        self._ended: set[str] = set()
        for kind, topic in ((Scene, "scene"), (Assistance, "assistance")):
            self._observer.listen(kind, topic, self._see)
        self._observer.listen(PoseArray, "goals", self._on_goals)
        node.create_subscription(Steering, "steering", self._see, messages.KEPT_LATEST)
        node.create_subscription(TrialMark, "trial_marks", self._on_mark, messages.EVENTS)

    def _see(self, message: Any) -> None:
        self._seen[type(message)] = message

    def _on_goals(self, message: Any) -> None:
        """Goals come seldom, and mean something else once an object is held. So the two are taken together."""
        self._see(message)
        self._held = Scene in self._seen and self._seen[Scene].held

    def _on_mark(self, mark: Any) -> None:
        if mark.event == TrialMark.EVENT_END:
            self._ended.add(mark.trial)

    def run(self) -> None:
        """Until no trial is left, or a signal comes."""
        path, study = self._folder.path, self._folder.study
        while read_journal(path).left(study) and (name := self._start_next()):
            began_s, trials = time.monotonic(), read_journal(path).trials
            self._drive(trials[name], len(trials))
            trial = read_journal(path).trials[name]
            print(f"  {name}: {trial.outcome} after {time.monotonic() - began_s:.0f} s", file=sys.stderr)
            self._observer.wait(CLOSING_S * self._going(), (trial.bag / "metadata.yaml").exists)

    def _going(self) -> bool:
        if self._session.signals:
            return False
        if self._session.status() is not None or self._session.starter.lost_a_node:
            raise Failure("a node has ended; the same command goes on with the study")
        return True

    def _start_next(self) -> str:
        """The trial's name; empty if a signal came first."""
        observer, deadline_s, refusal = self._observer, time.monotonic() + PATIENCE_S, "the console did not answer"
        while self._going():
            if time.monotonic() > deadline_s:
                raise Failure(f"the next trial could not be started: {refusal}")
            heard = observer.teleop and observer.arm and {Scene, PoseArray, Steering} <= self._seen.keys()
            if (
                heard
                and self._start.service_is_ready()
                and (reply := observer.ask(self._start, Named.Request(), PATIENCE_S))
            ):
                if reply.success:
                    return reply.message
                refusal = reply.message
            observer.wait(0.5)
        return ""

    def _drive(self, trial: Attempt, number: int) -> None:
        study, observer = self._folder.study, self._observer
        scene = replace(self._simulator, scene=self._folder.scene(trial.scene)).read_scene()
        direct = study.conditions[trial.condition].settings["scheme"] == "direct"
        postures = tuple(self._seen[Steering].postures) if direct else ()
        participant, due_s = Participant(seed_of(study, trial.participant), number, scene, postures), time.monotonic()
        while trial.name not in self._ended and self._going():
            intent = participant.act(self._sight(), observer.teleop.armed)
            message = ForearmIntent(squeeze=intent.squeeze, gesture=intent.gesture)
            messages.fill(message.tilt, intent.tilt)
            self._intent.publish(message)
            if intent.press_arm and not observer.teleop.live:
                observer.client("arm").call_async(Trigger.Request())
            due_s = max(due_s + STEP_S, time.monotonic() + STEP_S / 4)
            observer.wait(due_s - time.monotonic())
        self._intent.publish(ForearmIntent())

    def _sight(self) -> Sight:
        teleop, arm, assistance = self._observer.teleop, self._observer.arm, self._seen.get(Assistance)
        sure = (
            zip(assistance.goals, assistance.beliefs, strict=True) if assistance and self._seen[Steering].assist else ()
        )
        return Sight(
            mode=teleop.mode,
            engaged=teleop.clutch_engaged and arm.in_control,
            tool=messages.pose_matrix(self._seen[Scene].tool),
            closure=arm.gripper,
            held=self._held,
            goals=[messages.pose_matrix(pose) for pose in self._seen[PoseArray].poses],
            led_to=next((messages.xyz(goal.position) for goal, belief in sure if belief > SURE), None),
        )
