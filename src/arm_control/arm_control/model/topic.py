"""The URDF that a running robot publishes on the topic robot_description."""

import os
import time

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from teleop_common import messages
from teleop_common.errors import InputError


def fetch_description(timeout_s: float, namespace: str | None = None) -> str:
    """Inside a node's process it takes that node's namespace and remappings."""
    if rclpy.ok():
        return _fetch(rclpy.get_default_context(), timeout_s, namespace)
    rclpy.init(args=[], context=(context := Context()), signal_handler_options=SignalHandlerOptions.NO)
    try:
        return _fetch(context, timeout_s, namespace)
    finally:
        context.try_shutdown()


def _fetch(context: Context, timeout_s: float, namespace: str | None) -> str:
    name, texts = f"_description_reader_{os.getpid()}", list[str]()
    node = Node(name, context=context, namespace=namespace, enable_rosout=False, start_parameter_services=False)
    executor, deadline_s = SingleThreadedExecutor(context=context), time.monotonic() + timeout_s
    topic = node.resolve_topic_name("robot_description")
    try:
        node.create_subscription(String, topic, lambda message: texts.append(message.data), messages.KEPT_LATEST)
        executor.add_node(node)
        while not texts and (left_s := deadline_s - time.monotonic()) > 0:
            executor.spin_once(left_s)
    finally:
        executor.shutdown()
        node.destroy_node()
    if not texts:
        raise InputError(
            f"nothing published {topic} within {timeout_s:g} s; start the robot's driver, or give its URDF as a file"
        )
    return texts[0]
