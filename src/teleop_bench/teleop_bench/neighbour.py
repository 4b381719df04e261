"""An ordinary ROS program, with none of our settings: `python -m teleop_bench.neighbour NAMESPACE [arm]`.

It prints the name of each topic when it first hears it, and of the service if it gets an answer.
"""

import sys
from functools import partial
from typing import Any

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from gesture_msgs.msg import ArmState, Emg, TeleopState
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

TOPICS = {
    "emg": Emg,
    "cmd_twist": TwistStamped,
    "teleop_state": TeleopState,
    "arm_state": ArmState,
    "twist_controller/commands": Twist,
    "joint_states": JointState,
}


def main(namespace: str, service: str = "") -> None:
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    node, heard = rclpy.create_node("neighbour", namespace=namespace), set()

    def note(name: str, _: Any) -> None:
        if name not in heard:
            heard.add(name)
            print(name, flush=True)

    for topic, kind in TOPICS.items():
        node.create_subscription(kind, topic, partial(note, topic), 10)
    if service:
        client = node.create_client(Trigger, service)
        node.create_timer(0.5, lambda: client.call_async(Trigger.Request()).add_done_callback(partial(note, service)))
    rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
