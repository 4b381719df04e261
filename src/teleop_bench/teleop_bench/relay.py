"""The least a node can do: `python -m teleop_bench.relay FROM TO` passes IMU messages on."""

import sys

from sensor_msgs.msg import Imu

from teleop_common import messages
from teleop_common.node import TeleopNode, run
from teleop_common.realtime import PRIORITIES, set_priority


def relay() -> TeleopNode:
    source, target = sys.argv[1:3]
    node = TeleopNode(f"relay_{target.rpartition('/')[2]}")
    publisher = node.create_publisher(Imu, target, messages.LATEST)
    node.create_subscription(Imu, source, lambda message: publisher.publish(message), messages.READ_LATEST)
    set_priority(PRIORITIES["mapper"])  # As the nodes that it is compared with have.
    return node


if __name__ == "__main__":
    run(relay)
