"""What the perception node has found, and its picture."""

import math
import threading
import time
from typing import Any

from gesture_msgs.msg import Seen
from sensor_msgs.msg import CompressedImage

from teleop_common import messages
from teleop_common.node import TeleopNode

# Older than this, neither is shown. A busy computer may take this long over an image.
STALE_S = 1.5
SILENT = "the perception node has fallen silent"


class CameraNews:
    """Its readers may be on other threads."""

    def __init__(self, node: TeleopNode) -> None:
        self._node, self._subscribing = node, threading.Lock()
        self._seen: tuple[float, Any] = -math.inf, None
        self._picture = -math.inf, b""
        self._pictures: Any = None
        node.create_subscription(Seen, "seen", self._on_seen, messages.READ_LATEST)

    def _on_seen(self, message: Any) -> None:
        self._seen = time.monotonic(), message

    def _on_picture(self, message: Any) -> None:
        self._picture = time.monotonic(), bytes(message.data)

    @property
    def seen(self) -> Any:
        """None if there has never been a camera."""
        heard_s, message = self._seen
        return message and (message if time.monotonic() - heard_s < STALE_S else Seen(problem=SILENT))

    def picture(self) -> bytes:
        """A JPEG, or nothing. None are made until one has been asked for."""
        with self._subscribing:
            self._pictures = self._pictures or self._node.create_subscription(
                CompressedImage, "camera_picture", self._on_picture, messages.READ_LATEST
            )
        heard_s, data = self._picture
        return data if time.monotonic() - heard_s < STALE_S else b""
