"""Where a named frame was at a given time, by TF's transforms and by the arm's own joints."""

import json
import math
from bisect import bisect_left, insort
from collections.abc import Mapping
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from teleop_common.errors import InputError
from teleop_common.poses import pose_from
from teleop_common.signals import Array

# The tool's own frame, which every arm has.
TOOL_FRAME = "teleop_tool"
# How far back the past is kept, and for how many frames.
KEPT_S, MAX_FRAMES = 3.0, 1000
# The nearest value serves for a time this far outside what is known; or this far, if it was not changing.
REACH_S, STEADY_REACH_S = 0.1, 1.5


@dataclass(frozen=True, eq=False)
class Chain:
    """An arm's kinematics. Each joint turns about its own Z, and link n follows joint n."""

    joints: tuple[str, ...]
    # Joints x 4 x 4: each one's frame at an angle of zero, in the frame of the link before it.
    origins: Array
    # For each name: the link that the frame is fixed to, and its pose on that.
    frames: Mapping[str, tuple[int, Array]]

    def pose_of(self, frame: str, angles: Array) -> Array:
        link, pose = self.frames[frame]
        for origin, angle in zip(self.origins[:link][::-1], angles[:link][::-1].tolist(), strict=True):
            pose = origin @ pose_from([0, 0, 0, 0, 0, math.sin(angle / 2), math.cos(angle / 2)]) @ pose
        return pose

    def as_text(self) -> str:
        frames = {name: [link, pose.tolist()] for name, (link, pose) in self.frames.items()}
        return json.dumps([self.joints, self.origins.tolist(), frames])

    @classmethod
    def from_text(cls, text: str) -> "Chain":
        try:
            joints, origins, frames = json.loads(text)
            placed = {name: (int(link), np.reshape(pose, (4, 4))) for name, (link, pose) in frames.items()}
            return cls(tuple(joints), np.reshape(origins, (len(joints), 4, 4)), placed)
        except (ValueError, TypeError, AttributeError):
            raise InputError("that is no description of an arm's links") from None


class Past:
    """The recent values of something that moves, by their stamps."""

    def __init__(self) -> None:
        self._entries: list[tuple[float, Array]] = []

    def note(self, stamp_s: float, values: Array) -> None:
        """A stamp far from the others means that the clock was set, and the others are then forgotten."""
        if np.isfinite(values).all():
            self._entries = [entry for entry in self._entries if abs(stamp_s - entry[0]) < KEPT_S]
            insort(self._entries, (stamp_s, values), key=itemgetter(0))

    def round_about(self, stamp_s: float) -> tuple[Array, Array, float] | None:
        """The values before and after, and the share of the way between them; None if that time is not covered."""
        entries = self._entries
        after = bisect_left(entries, stamp_s, key=itemgetter(0))
        if 0 < after < len(entries):
            (start_s, start), (end_s, end) = entries[after - 1 : after + 1]
            return start, end, (stamp_s - start_s) / (end_s - start_s)
        if not (ends := entries[-1:-3:-1] if after else entries[:2]):
            return None
        (nearest_s, nearest), steady = ends[0], len(ends) > 1 and np.array_equal(ends[0][1], ends[1][1])
        return (nearest, nearest, 0.0) if abs(stamp_s - nearest_s) <= (STEADY_REACH_S if steady else REACH_S) else None


class Frames:
    """A fixed transform on TF comes first, since that is how a calibration is told. Then come the arm's own joints,
    which are reported more often than TF's moving transforms, and then those.
    """

    def __init__(self, base: str, chain: Chain | None = None) -> None:
        self._base, self.chain = base, chain
        # For each frame, its parent; and its position and quaternion in that.
        self._fixed: dict[str, tuple[str, Array]] = {}
        self._moving: dict[str, tuple[str, Past]] = {}
        self._angles = Past()

    def note_transform(self, parent: str, child: str, values: Array, stamp_s: float | None) -> None:
        """Without a stamp it holds for all time. As in TF, the last parent that was told of counts."""
        parent, child = parent.lstrip("/"), child.lstrip("/")
        if not (np.isfinite(values).all() and abs(math.hypot(*values[3:].tolist()) - 1) < 0.1):
            return
        if len(self._fixed) + len(self._moving) >= MAX_FRAMES and not (child in self._fixed or child in self._moving):
            return
        if stamp_s is None:
            self._fixed[child] = parent, values
            return
        self._fixed.pop(child, None)
        if child not in self._moving or self._moving[child][0] != parent:
            self._moving[child] = parent, Past()
        self._moving[child][1].note(stamp_s, values)

    def note_joints(self, positions: Mapping[str, float], stamp_s: float) -> None:
        """One message's, by name. One that lacks a joint of the arm is passed over."""
        if self.chain and positions.keys() >= set(self.chain.joints):
            self._angles.note(stamp_s, np.array([positions[name] for name in self.chain.joints]))

    def angles_at(self, stamp_s: float) -> Array | None:
        """Drivers wrap an endless joint's angle, so between two reports each goes the short way round."""
        if not (found := self._angles.round_about(stamp_s)):
            return None
        start, end, share = found
        return start + share * ((end - start + math.pi) % math.tau - math.pi)

    def pose_of(self, frame: str, stamp_s: float) -> Array:
        """4 x 4, in the base frame. Raises InputError, with the reason, if it cannot be told."""
        # The base need not be TF's root: a fixed camera and the arm may both hang from a frame of the room.
        own, of_base = self._ancestors(frame.lstrip("/"), stamp_s), self._ancestors(self._base, stamp_s)
        for ancestor, pose in own.items():
            if ancestor in of_base:
                return np.linalg.inv(of_base[ancestor]) @ pose
        last = list(own)[-1]
        if last in self._moving or (self.chain and last in self.chain.frames):
            raise InputError(f"neither TF nor the joint states tell where the frame {last[:40]!r} was at that time")
        raise InputError(f"neither TF nor the arm leads from the frame {frame[:40]!r} to {self._base}")

    def moves(self, frame: str) -> bool:
        """Whether anything but fixed transforms leads from it to the base."""
        passed, frame = set[str](), frame.lstrip("/")
        while frame != self._base and frame in self._fixed and frame not in passed:
            passed.add(frame)
            frame = self._fixed[frame][0]
        own = self.chain and self.chain.frames.get(frame)
        return frame != self._base and (own[0] > 0 if own else frame in self._moving)

    def _ancestors(self, frame: str, stamp_s: float) -> dict[str, Array]:
        """Its pose in itself, in its parent, and so on for as far as is known."""
        poses = {frame: np.eye(4)}
        while (step := self._in_parent(frame, stamp_s)) and step[0] not in poses:
            poses[step[0]], frame = step[1] @ poses[frame], step[0]
        return poses

    def _in_parent(self, frame: str, stamp_s: float) -> tuple[str, Array] | None:
        if fixed := self._fixed.get(frame):
            return fixed[0], pose_from(fixed[1])
        own = self.chain and frame != self._base and frame in self.chain.frames
        if self.chain and own and (angles := self.angles_at(stamp_s)) is not None:
            return self._base, self.chain.pose_of(frame, angles)
        if (moving := self._moving.get(frame)) and (found := moving[1].round_about(stamp_s)):
            start, end, share = found
            # Of a rotation's two quaternions, the nearer. Over a short turn, the straight line between them will do.
            end = np.append(end[:3], math.copysign(1, start[3:].dot(end[3:])) * end[3:])
            return moving[0], pose_from(start + share * (end - start))
        return None
