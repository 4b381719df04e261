"""The least a node can do: `python -m teleop_bench.relay FROM TO` reads IMU messages and makes them anew."""

import sys
from typing import Any

from sensor_msgs.msg import Imu

from teleop_common import messages
from teleop_common.node import TeleopNode, run
from teleop_common.realtime import PRIORITIES, set_priority


def relay() -> TeleopNode:
    source, target = sys.argv[1:3]
    node = TeleopNode(f"relay_{target.rpartition('/')[2]}")
    publisher = node.create_publisher(Imu, target, messages.LATEST)

    def pass_on(message: Any) -> None:
        publisher.publish(messages.to_imu(messages.from_imu(message), messages.stamp_of(message), ""))

    node.create_subscription(Imu, source, pass_on, messages.READ_LATEST)
    set_priority(PRIORITIES["mapper"])  # As the nodes that it is compared with have.
    return node


if __name__ == "__main__":
    run(relay)
