"""The classifier node's part in a correction: it learns while the arm stands still, and saves a new profile."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from gesture_msgs.msg import Correction, TeleopState
from std_msgs.msg import String

from gesture_recognizer.profile import Profile
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training.corrections import corrected, new_path
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.inbox import Inbox
from teleop_common.node import TeleopNode
from teleop_common.people.person import Person
from teleop_common.signals import Take
from teleop_common.stops import is_pause

POLL_S = 0.1


class Learner:
    def __init__(self, node: TeleopNode, folder: Path, adopt: Callable[[Profile], None]) -> None:
        self._node, self._folder, self._adopt = node, folder, adopt
        self._told = node.create_publisher(String, "corrected_profile", messages.EVENTS)
        node.create_subscription(Correction, "corrections", self._on_correction, messages.EVENTS)
        self._waiting: list[Take] = []
        self._learning: Future[Profile] | None = None
        self._worker = ThreadPoolExecutor(1)
        # Listened to only from the first correction on, since each listener costs the control nodes time.
        self._states: Inbox | None = None
        self.problem = ""

    def use(self, profile: Profile, path: str) -> None:
        """Corrections of another profile no longer apply."""
        self._profile, self._path, self._waiting, self._learning = profile, path, [], None

    def _on_correction(self, message: Any) -> None:
        if not self._states:
            self._states = self._node.inbox(TeleopState, "teleop_state")
            self._node.every(POLL_S, self._poll)
        try:
            block, name = messages.from_emg(message.emg), f"correction {time.strftime('%Y%m%d-%H%M%S')}"
            self._waiting.append(Take(message.label, name, block.samples, block.rate_hz))
        except InputError as error:
            self._fail(error)

    def _still(self) -> bool:
        """By word that has come since the last look."""
        self._node.fill_inboxes()
        teleop = self._states and self._states.newest()
        return bool(teleop and teleop.stop_reason and not is_pause(teleop.stop_reason, teleop.armed))

    def _poll(self) -> None:
        if not self._still():
            return
        if self._learning and self._learning.done():
            learnt, self._learning = self._learning, None
            try:
                self._keep(learnt.result())
            except InputError as error:
                self._fail(error)
        elif self._waiting and not self._learning:
            self._learning = self._worker.submit(corrected, self._profile, [self._waiting.pop(0)])

    def _keep(self, profile: Profile) -> None:
        if person := Person.using(Path(self._path)):
            path = person.folder / person.add("corrected a gesture", partial(save_profile, profile)).profile
        else:
            save_profile(profile, path := new_path(self._folder, self._path))
        self._profile, self._path, self.problem = profile, str(path), ""
        self._adopt(profile)
        self._told.publish(String(data=self._path))
        self._node.get_logger().info(f"learnt from a correction; the profile is now {path}")

    def _fail(self, error: InputError) -> None:
        self.problem = f"a correction was not learnt: {error}"
        self._node.get_logger().warning(self.problem)
