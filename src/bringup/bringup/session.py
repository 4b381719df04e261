"""Running a plan in the foreground until it ends or the user ends it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from bringup.graph import Plan
from bringup.observer import Observer
from bringup.starter import Starter, private_domain
from teleop_common.processes import interruptions


@dataclass
class Session:
    starter: Starter
    observer: Observer
    signals: list[int]

    def status(self) -> int | None:
        """The exit status, once the run is over."""
        return 128 + self.signals[0] if self.signals else self.starter.outcome()


@contextmanager
def running(plan: Plan, with_robot: bool = False) -> Iterator[Session]:
    """A run with a robot must be on the robot's domain. Any other takes a free one."""
    os.environ.update(plan.environment)
    only = [0] if with_robot and not os.environ.get("ROS_DOMAIN_ID") else None
    with interruptions() as signals, private_domain(only) as domain:
        print(f"starting {', '.join(node.name for node in plan.nodes)} on ROS domain {domain}", file=sys.stderr)
        with Observer(domain, plan.namespace) as observer, Starter(plan, {"ROS_DOMAIN_ID": str(domain)}) as starter:
            yield Session(starter, observer, signals)
