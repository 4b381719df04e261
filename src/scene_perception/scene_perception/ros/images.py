"""A camera driver's depth images, each with its camera_info."""

from typing import Any

import numpy as np
from rclpy.qos import ReliabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import CameraInfo, Image

from scene_perception.depth import Intrinsics
from scene_perception.live import DepthImage
from scene_perception.settings import info_topic_of
from teleop_common import messages
from teleop_common.errors import InputError

# For each encoding: numpy's type, and metres a unit.
ENCODINGS = {"16UC1": ("u2", 0.001), "mono16": ("u2", 0.001), "32FC1": ("f4", 1.0)}


def depth_image(image: Any, info: Any) -> DepthImage:
    """Raises InputError, with the reason, for one that cannot be used."""
    if image.encoding not in ENCODINGS:
        raise InputError(f"the depth image is {image.encoding[:20]!r}, not 16UC1 in millimetres or 32FC1 in metres")
    code, unit_m = ENCODINGS[image.encoding]
    kind = np.dtype(f"{'>' if image.is_bigendian else '<'}{code}")
    height, width, row_bytes = image.height, image.width, image.width * kind.itemsize
    if not (height and width and image.step >= row_bytes and len(image.data) == height * image.step):
        raise InputError(f"the depth image has {len(image.data)} bytes, which is not {width} x {height} pixels")
    if info is None:
        raise InputError("no camera_info is arriving beside the depth image")
    across, down = max(info.binning_x, 1), max(info.binning_y, 1)
    window = (info.roi.width or info.width) // across, (info.roi.height or info.height) // down
    if window != (width, height):
        raise InputError(f"camera_info is for {window[0]} x {window[1]} pixels, and the image has {width} x {height}")
    fx, _, cx, _, fy, cy, *_ = map(float, info.k)
    if not (fx and fy):
        raise InputError("camera_info has no focal length; the camera's driver has not found its calibration")
    intrinsics = Intrinsics(fx / across, fy / down, (cx - info.roi.x_offset) / across, (cy - info.roi.y_offset) / down)
    values = np.frombuffer(image.data, np.uint8).reshape(height, image.step)[:, :row_bytes].copy().view(kind)
    depth = np.where(np.isfinite(values), values, 0).astype(float) * unit_m
    return DepthImage(depth, intrinsics, image.header.frame_id or info.header.frame_id, messages.stamp_of(image))


class DepthImages:
    """Only the newest is kept, and it is decoded only when it is wanted."""

    def __init__(self, node: Any, topic: str) -> None:
        self._node, self._topic = node, node.resolve_topic_name(topic)
        self._data, self._info = b"", None
        self._subscription: Any = None
        node.create_subscription(
            CameraInfo, info_topic_of(topic), lambda info: setattr(self, "_info", info), messages.READ_LATEST
        )

    def _subscribe(self) -> None:
        """Reliably if the driver offers that. An image is many packets, and with best effort one loss loses it all."""
        if offers := [each.qos_profile for each in self._node.get_publishers_info_by_topic(self._topic)]:
            reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
            quality = messages.LATEST if reliable else messages.READ_LATEST
            self._subscription = self._node.create_subscription(
                Image, self._topic, lambda data: setattr(self, "_data", data), quality, raw=True
            )

    def take(self) -> DepthImage | None:
        """None if none has come since the last call. Raises InputError for one that cannot be used."""
        if not self._subscription:
            self._subscribe()
        data, self._data = self._data, b""
        try:
            return depth_image(deserialize_message(data, Image), self._info) if data else None
        except (RuntimeError, UnicodeDecodeError):
            raise InputError("the depth image's message is damaged") from None
