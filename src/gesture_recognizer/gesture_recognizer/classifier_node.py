"""The `classifier` node: a service that says which gesture a burst is."""

from collections import deque
from typing import Any

from gesture_msgs.srv import ClassifyGesture

from gesture_recognizer.drift import REMEMBERED, DriftMonitor
from gesture_recognizer.learner import Learner
from gesture_recognizer.method import Verdict
from gesture_recognizer.profile import Profile
from gesture_recognizer.settings import ClassifierSettings
from gesture_recognizer.signal.segments import Segment
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.signals import UNKNOWN


class Classifier(TeleopNode):
    def __init__(self) -> None:
        super().__init__("classifier")
        self._settings = self.read_settings(ClassifierSettings)
        self._learner = Learner(self, self._settings.folder("profiles"), self._adopt)
        self._load()
        self.offer_named("~/load_profile", self._load)
        self.create_service(ClassifyGesture, "classify_gesture", self._serve)
        self.every(1.0, self._diagnose)

    def _load(self, path: str = "") -> str:
        self._adopt(self._settings.load_profile(path))
        self._learner.use(self._profile, path or self._settings.profile)
        self.in_force["profile"] = path or self._settings.profile
        return "loaded"

    def _adopt(self, profile: Profile) -> None:
        self._profile, self._classify, self._drift = profile, profile.listener(), DriftMonitor(profile)
        self._answered: deque[tuple[Segment, Verdict]] = deque(maxlen=REMEMBERED)

    def _serve(self, request: Any, response: Any) -> Any:
        try:
            block = messages.from_emg(request.emg)
            self._profile.check_fits("the request", block.rate_hz, block.samples.shape[1])
            segment = Segment(block, request.onset, request.offset or len(block.samples))
            if not segment.onset < segment.offset <= len(block.samples):
                raise InputError(f"onset and offset do not lie in order within the {len(block.samples)} samples")
            verdict = self._classify(segment)
            self._answered.append((segment, verdict))
        except InputError as error:
            verdict, response.error = Verdict(UNKNOWN, 0.0, UNKNOWN), str(error)
        response.label, response.confidence, response.nearest = verdict.label, verdict.confidence, verdict.nearest
        return response

    def _diagnose(self) -> None:
        """Looking for drift takes many decisions' time, so it is kept out of the answer."""
        while self._answered:
            self._drift.note(*self._answered.popleft())
        if advice := self._drift.advice:
            self.get_logger().warning(advice, throttle_duration_sec=60.0)
        self.report(self._learner.problem or advice, {"gestures": ", ".join(self._profile.gestures)})


def main() -> None:
    run(Classifier)
