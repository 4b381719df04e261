"""What the mapper hears from the robot's bridge, and the service `go_home`, which needs the robot's home."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from gesture_msgs.msg import ArmState
from std_msgs.msg import String

from command_mapper.mapper import Mapper
from teleop_common import messages
from teleop_common.alarm import AlarmListener, shout
from teleop_common.node import TeleopNode
from teleop_common.stops import Reported


class RobotTopics:
    def __init__(self, node: TeleopNode, mapper: Mapper, step: Callable[[], None]) -> None:
        """`step` has the mapper act at once."""
        self._node, self._mapper, self._step = node, mapper, step
        node.create_subscription(ArmState, "arm_state", self._on_state, messages.READ_LATEST)
        # The state hides a stop from a mapper that is not yet armed, or has only just been. This topic does not.
        node.create_subscription(String, "_stops", self._on_stop, messages.KEPT_LATEST)
        node.create_subscription(PoseStamped, "_home", self._on_home, messages.KEPT_LATEST)
        self.alarm = AlarmListener(node, self._on_alarm)

    def _on_state(self, state: Any) -> None:
        """The bridge has stopped the arm by the time that it says so, so acting on it can wait for the next step."""
        now = self._node.now()
        self._mapper.on_arm_state(Reported(state.stop_reason) if state.stop_reason else None, now)
        self._mapper.assist.on_limit(state.limit, now)
        here = messages.waypoint_of(state)
        if not state.stop_reason and all(map(math.isfinite, here)) and any(here[3:7]):
            self._mapper.on_tool(np.array(here))

    def _on_stop(self, message: Any) -> None:
        self._mapper.on_stop(Reported(message.data))
        self._step()

    def _on_alarm(self) -> None:
        self._mapper.on_runaway(self._node.now())
        self._step()
        shout(self._node)  # The operator may be at another computer than the robot's.

    def _on_home(self, message: Any) -> None:
        """Not offered before, since another robot's bridge may have a `go_home` of its own."""
        if self._mapper.home is None:
            self._node.offer("go_home", self._go_home)
        pose = message.pose
        self._mapper.home = np.concatenate([messages.xyz(pose.position), messages.xyzw(pose.orientation)])

    def _go_home(self) -> str:
        assert self._mapper.home is not None
        self._mapper.go_home(self._mapper.home, self._node.now())
        self._step()
        return "going home; squeeze or stop to cancel"
