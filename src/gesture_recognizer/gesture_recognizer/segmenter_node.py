"""The `segmenter` node: catches bursts in the EMG, has them classified, and publishes gestures."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from gesture_msgs.msg import Emg, Gesture
from gesture_msgs.srv import ClassifyGesture
from std_msgs.msg import Empty

from gesture_recognizer.method import Verdict
from gesture_recognizer.recognizer import Arbiter
from gesture_recognizer.settings import SegmenterSettings
from gesture_recognizer.signal.segments import Segment
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.signals import UNKNOWN, EmgBlock

# The least time between looks at the EMG. Longer saves processor time, and delays a gesture by half as much on average.
POLL_S = 0.05


@dataclass
class _Waiting:
    segment: Segment
    stamp_s: float
    deadline_s: float
    answer: Any = None


class Segmenter(TeleopNode):
    def __init__(self) -> None:
        super().__init__("segmenter")
        self._settings = self.read_settings(SegmenterSettings)
        self._load()
        self.offer_named("~/load_profile", self._load)
        self._buzz = self.create_publisher(Empty, "buzz", messages.EVENTS)
        self._gestures = self.create_publisher(Gesture, "gestures", messages.KEPT_EVENTS)
        self._classify = self.create_client(ClassifyGesture, "classify_gesture")
        self._emg = self.inbox(Emg, "emg", messages.STREAM)
        self._next_poll, self._polled_s = self.every(POLL_S, self._poll), self.now().steady_s
        self.every(1.0, self._diagnose)

    def _load(self, path: str = "") -> str:
        self._profile = self._settings.load_profile(path)
        self._segmenter, self._arbiter = self._profile.segmenter(), Arbiter()
        self._conditioner = self._profile.conditioning.start()
        self._queue: deque[_Waiting] = deque()
        self.in_force["profile"] = path or self._settings.profile
        return "loaded"

    def _diagnose(self) -> None:
        self.report(self.unheard("emg") if self._classify.service_is_ready() else "the classifier is not running", {})

    def _poll(self) -> None:
        blocks: list[tuple[EmgBlock, float]] = []
        self.fill_inboxes()
        arrived = self._emg.take()
        for message in arrived if self._profile.gestures else ():
            try:
                block, newest_s = messages.from_emg(message), messages.stamp_of(message)
                self._profile.check_fits("the EMG topic", block.rate_hz, block.samples.shape[1])
            except InputError as error:
                self.get_logger().error(str(error), throttle_duration_sec=5.0)
                continue
            if blocks and (last := blocks[-1][0]).end_index == block.first_index:  # One long block costs less.
                block = EmgBlock(last.first_index, np.concatenate([last.samples, block.samples]), last.rate_hz)
                blocks.pop()
            blocks.append((block, newest_s))
        for block, newest_s in blocks:
            self._on_emg(block, newest_s)
        self._advance()
        self._sleep(sum(len(block.samples) / block.rate_hz for block, _ in blocks))

    def _sleep(self, heard_s: float) -> None:
        """Until a gesture could be complete. A replay may get there faster than life."""
        last_s, self._polled_s = self._polled_s, self.now().steady_s
        pace = max(1.0, heard_s / max(self._polled_s - last_s, POLL_S))
        self.put_off(self._next_poll, max(POLL_S, 0.0 if self._queue else self._segmenter.undecided_for_s / pace))

    def _on_emg(self, block: EmgBlock, newest_s: float) -> None:
        cues = self._segmenter.cues
        segments = self._segmenter.push(self._conditioner.push(block))
        if self._segmenter.cues > cues:
            self._buzz.publish(Empty())
            self.get_logger().info("make the gesture now")
        for segment in segments:
            stamp_s = newest_s - (block.end_index - segment.block.end_index) / block.rate_hz
            self._queue.append(_Waiting(segment, max(0.0, stamp_s), self.now().steady_s + self._settings.deadline_s))

    def _advance(self, _: Any = None) -> None:
        """One request at a time, in order, and never waiting: the stream goes on whatever the classifier does."""
        while self._queue:
            head = self._queue[0]
            if not self._arbiter.wants(head.segment):
                pass
            elif head.answer is not None and head.answer.done():
                answer = head.answer.result()
                self._publish(head, Verdict(answer.label, answer.confidence, answer.nearest), answer.error)
            elif self.now().steady_s > head.deadline_s:
                if head.answer is not None:
                    self._classify.remove_pending_request(head.answer)
                self._publish(head, Verdict(UNKNOWN, 0.0, UNKNOWN), "the classifier did not answer in time")
            else:
                if head.answer is None and self._classify.service_is_ready():
                    segment = head.segment
                    request = ClassifyGesture.Request(
                        emg=messages.to_emg(segment.block), onset=segment.onset, offset=segment.offset
                    )
                    head.answer = self._classify.call_async(request)
                    head.answer.add_done_callback(self._advance)
                return
            self._queue.popleft()

    def _publish(self, waiting: _Waiting, verdict: Verdict, problem: str) -> None:
        if problem:
            self.get_logger().warning(problem)
        event = self._arbiter.decide(waiting.segment, verdict)
        message = Gesture(
            label=event.label,
            confidence=event.confidence,
            start_s=event.start,
            end_s=event.end,
            decided_s=event.decided,
        )
        messages.set_stamp(message, waiting.stamp_s)
        self._gestures.publish(message)


def main() -> None:
    run(Segmenter)
