"""A camera beside a running arm: which of its images are believed, where they were taken from, and what follows."""

from dataclasses import dataclass

import numpy as np

from arm_control.clearance.load import LONGEST_M, THINNEST_M
from arm_control.kinematics import Posture, posture_of
from arm_control.solids import Solid, solid_at, solids_from
from arm_control.surroundings import beside
from scene_perception.depth import Intrinsics
from scene_perception.live.watch import CameraWatch
from scene_perception.saved import read_saved, save
from scene_perception.settings import PerceptionSettings
from scene_perception.sight import Sight, View
from teleop_common.errors import InputError
from teleop_common.frames import Frames, Past
from teleop_common.signals import Array
from teleop_common.timing import Instant

NO_JOINTS = "the arm's joint states are missing or old"
# What is proposed while looking round is worked out afresh after this long.
PROPOSAL_S = 1.0


@dataclass(frozen=True, eq=False)
class DepthImage:
    # Metres along the camera's Z; 0 where there is no reading.
    depth: Array
    intrinsics: Intrinsics
    frame: str
    stamp_s: float


class Eye:
    """Its owner tells `frames` of TF and of the joint states. Refusals are InputErrors."""

    def __init__(self, settings: PerceptionSettings) -> None:
        self._settings, self.frames = settings, Frames(settings.base_frame, settings.chain)
        self._described, self._added = settings.surroundings, list[Solid]()
        self.sight = Sight(settings.arm, settings.box, self._described)
        self._watch, self._closures = CameraWatch(settings.max_clock_offset_s), Past()
        self._mounting = ""
        # Of the last image, if that was used.
        self.view: View | None = None
        # While the user is looking round, the obstacles that have been found; otherwise None.
        self.proposed: list[Solid] | None = None
        self._proposed_s = 0.0

    def on_gripper(self, position: float, stamp_s: float) -> None:
        """The position of its joint."""
        if gripper := self._settings.arm.gripper:
            self._closures.note(stamp_s, np.array([gripper.closure_at(position)]))

    def on_scene(self, described: list[Solid]) -> None:
        """The simulator has put everything somewhere else."""
        self._described, self.proposed = described, None
        self.sight = Sight(self._settings.arm, self._settings.box, [*described, *self._added])

    def on_added(self, added: list[Solid]) -> None:
        """All that the guard has been given since it started."""
        self._added = added
        self.sight.use_obstacles([*self._described, *added])

    def _arm_at(self, stamp_s: float) -> tuple[Posture, float]:
        if (angles := self.frames.angles_at(stamp_s)) is None:
            raise InputError(NO_JOINTS)
        before, after, share = self._closures.round_about(stamp_s) or (np.zeros(1), np.zeros(1), 0.0)
        return posture_of(self._settings.arm, angles), float(before[0] + share * (after[0] - before[0]))

    def camera_of(self, image: DepthImage) -> Array:
        """Its pose in the base frame as the image was exposed."""
        return self.frames.pose_of(image.frame, image.stamp_s - self._settings.camera_lag_s)

    def on_image(self, image: DepthImage, now: Instant) -> None:
        try:
            if flaw := self._watch.flaw_of(image.depth, image.stamp_s, now):
                raise InputError(flaw)
            posture, closure = self._arm_at(image.stamp_s - self._settings.camera_lag_s)
            self.view = view = self.sight.see(image.depth, image.intrinsics, self.camera_of(image), posture, closure)
        except InputError as error:
            self.refuse_image(str(error), now)
            return
        self._watch.note("", now)
        if view.problem or view.surface is not None:  # Looking away does not mend a mounting.
            self._mounting = view.problem
        if self._mounting:
            self.sight.forget()
        if self.proposed is not None and now.steady_s - self._proposed_s >= PROPOSAL_S:
            boxes = {f"seen_{n}": box.described() for n, box in enumerate(self.sight.boxes(), len(self._added) + 1)}
            self.proposed, self._proposed_s = solids_from(boxes, "what was seen"), now.steady_s

    def refuse_image(self, reason: str, now: Instant) -> None:
        self.view = None
        self._watch.note(reason, now)

    def problem(self, now: Instant) -> str:
        """Why the camera is not believed; empty while it is."""
        return self._watch.problem(now) or self._mounting

    def goals(self, now: Instant, joints_s: float) -> list[Array]:
        """The tool's poses in the base frame. `joints_s` is the stamp of the newest joint state."""
        if self.frames.angles_at(joints_s) is not None:
            self.sight.feel(*self._arm_at(joints_s))
        return [] if self.problem(now) else self.sight.goals()

    @property
    def held(self) -> Solid | None:
        """In the tool's frame, and of a size that the guard takes."""
        box = self.sight.held
        return None if box is None else solid_at("held", "box", box.pose, box.size.clip(THINNEST_M, LONGEST_M))

    def look_round(self, now: Instant) -> None:
        if problem := self.problem(now):
            raise InputError(problem)
        self.sight.forget()
        self.proposed = []

    def accept(self, now: Instant) -> list[Solid]:
        """Saves what was last proposed, and returns it for the guard. If it cannot be saved, nothing changes."""
        if not self.proposed:
            raise InputError("look round first" if self.proposed is None else "nothing new has been found yet")
        if problem := self.problem(now):
            raise InputError(problem)
        path = self._settings.obstacles_path()
        saved = read_saved(path)
        new = beside([*self._described, *self._added], self.proposed)
        save(path, saved + beside(saved, new))
        self.proposed = None
        return new
