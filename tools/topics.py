"""Writes docs/topics.md from a running simulation: `./run exec python tools/topics.py > docs/topics.md`."""

from __future__ import annotations

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from bringup.graph import plan
from bringup.nodes import NODES
from bringup.observer import Observer
from bringup.starter import Starter, private_domain
from teleop_bench.rig import spare_domains
from teleop_common.errors import Failure

HEAD = """\
# Nodes, topics and services

<!-- Written by tools/topics.py from a running graph. Change the nodes, not this page. -->

This is what each node publishes, subscribes to and serves, beside a Kinova under twists. Names are relative, so a
namespace moves all but those that begin with a slash. Types without a package belong to `gesture_msgs`, and
[the reference](reference.md#messages) has their fields. [Architecture](architecture.md#topics) says what they mean.

The last column is the quality of service (QoS). Every topic keeps only its last messages. A *latched* topic is
reliable and transient local, so a late subscriber gets the latest message. A *best effort* subscription can never
hold a publisher up.

The mapper subscribes to `joy` only while a switch is the clutch, and to `goals` once assist is on. With a Myo, the
armband subscribes to `buzz`. In a study, the console publishes `trial_marks`. The recorder subscribes to
[most topics](recording.md#what-a-bag-holds). Names that begin with an underscore are internal and are left out, as
are ROS's own topics and parameter services."""
# Everything that makes a node subscribe to more is turned on.
WORDS = {"rviz": "true", "assist": "true", "clutch": "switch", "menu": "true", "camera": "true", "console_port": "0"}
_ROS_OWN = re.compile(r"/(rosout|parameter_events)$|_parameters?(_types|_atomically)?$|/get_type_description$")
_GLOBAL = ("/diagnostics", "/tf", "/tf_static")
Rows = dict[str, set[tuple[int, str, str, str]]]
_ROLES = ("Publishes", "Subscribes to", "Serves")


def _owner(node: str) -> str | None:
    """A node may have hidden ones beside it, such as _mapper_inboxes."""
    return next((name for name in NODES if node == name or node.startswith(f"_{name}_")), None)


def _quality(profile: Any) -> str:
    if profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
        return "latched"
    return "best effort" if profile.reliability == ReliabilityPolicy.BEST_EFFORT else "reliable"


def _endpoints(node: Any) -> Iterator[tuple[str, int, str, str, str]]:
    """Each with its node, its role's number, its name, its type and its quality of service."""
    for topic, _ in node.get_topic_names_and_types():
        for role, find in enumerate((node.get_publishers_info_by_topic, node.get_subscriptions_info_by_topic)):
            yield from (
                (each.node_name, role, topic, each.topic_type, _quality(each.qos_profile)) for each in find(topic)
            )
    for name, space in node.get_node_names_and_namespaces():
        for service, kinds in node.get_service_names_and_types_by_node(name, space):
            yield name, 2, service, kinds[0], ""


def page(observer: Observer) -> str:
    rows: Rows = defaultdict(set)
    for node, role, name, kind, quality in _endpoints(observer.node):
        owner = _owner(node)
        if owner and "/_" not in name and not _ROS_OWN.search(name) and (owner, role) != ("recorder", 1):
            kind = re.sub(r"/(msg|srv)/", "/", kind).removeprefix("gesture_msgs/")
            rows[owner].add((role, name if name in _GLOBAL else name[1:], kind, quality))
    lines = [HEAD]
    for node in filter(rows.get, NODES):
        lines.append(f"\n## {node}\n\n| | Name | Type | QoS |\n|---|---|---|---|")
        lines += [
            f"| {_ROLES[role]} | `{name}` | {kind} | {quality} |" for role, name, kind, quality in sorted(rows[node])
        ]
    return "\n".join(lines)


@contextmanager
def watched_graph() -> Iterator[Observer]:
    with tempfile.TemporaryDirectory() as folder, private_domain(spare_domains()) as domain:
        graph = plan("sim", WORDS | {"data_dir": str(Path(folder, "data"))})
        environment = {"ROS_DOMAIN_ID": str(domain), "DISPLAY": ""}
        with open(Path(folder, "log"), "w") as log, Observer(domain) as observer, Starter(graph, environment, log):
            if not observer.settle([node.name for node in graph.nodes], 60):
                raise Failure("the graph did not start")
            yield observer


if __name__ == "__main__":
    with watched_graph() as watching:
        watching.wait(4.0)  # Some are made only once a node has something to say.
        print(page(watching))
