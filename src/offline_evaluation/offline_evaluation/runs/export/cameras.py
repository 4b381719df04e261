"""A bag's camera topics as MP4 files, one picture in memory at a time."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from offline_evaluation.runs.bag_stream import BagStream
from offline_evaluation.runs.export.tally import Tally
from teleop_common.errors import InputError
from teleop_common.extras import extra
from teleop_common.signals import Array

IMAGE, COMPRESSED = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"
# By an Image's encoding: FFmpeg's name for it, and its bytes a pixel.
_ENCODINGS = {
    "rgb8": ("rgb24", 3),
    "bgr8": ("bgr24", 3),
    "rgba8": ("rgba", 4),
    "bgra8": ("bgra", 4),
    "mono8": ("gray", 1),
    "yuv422": ("uyvy422", 2),
    "yuv422_yuy2": ("yuyv422", 2),
}
_CODECS = {b"\xff\xd8": "mjpeg", b"\x89P": "png"}
# A camera that is silent for longer than this is reported.
STALE_S = 0.5
# About this many pixels across each frame go into the statistics.
_PIXELS_ACROSS = 16


def feature_of(topic: str) -> str:
    """/camera/color/image_raw/compressed is observation.images.camera_color."""
    words = [word for word in re.findall(r"[A-Za-z0-9_]+", topic) if word not in ("image", "image_raw", "compressed")]
    return f"observation.images.{'_'.join(words) or 'camera'}"


def _is_picture(message: Any) -> bool:
    """Rather than depth, or in a form that is not read."""
    if hasattr(message, "encoding"):
        return message.encoding in _ENCODINGS
    return bytes(message.data[:2]) in _CODECS and not re.search("16|32F", message.format)


def choose_cameras(bag: BagStream, wanted: Sequence[str] | None) -> tuple[dict[str, str], list[str]]:
    """Each feature's topic, and the image topics that cannot be used. Raw pictures are preferred to compressed."""
    topics = sorted(topic for topic, kind in bag.types.items() if kind in (IMAGE, COMPRESSED))
    pictures = [topic for topic in topics if _is_picture(bag.first(topic))]
    if missing := [topic for topic in wanted or () if topic not in pictures]:
        raise InputError(f"it has no pictures on {missing[0]}; its cameras are: {', '.join(pictures) or 'none'}")
    chosen = {feature_of(topic): topic for topic in reversed(pictures) if wanted is None or topic in wanted}
    return dict(sorted(chosen.items())), [topic for topic in topics if topic not in pictures and wanted is None]


class Camera:
    """Goes through its topic once, so a bag's episodes must be asked for in order."""

    def __init__(self, bag: BagStream, topic: str) -> None:
        self._av, self._topic = extra("av", "exporting a camera's pictures"), topic
        self._coming: Iterator[tuple[str, float, Any]] = bag.messages([topic])
        self._shown = self._next = next(self._coming)
        self._ended = False

    def _at(self, time_s: float) -> tuple[float, Any]:
        """The newest picture that had come, with its time; the first before any had."""
        while not self._ended and self._next[1] <= time_s:
            self._shown, following = self._next, next(self._coming, None)
            self._next, self._ended = following or self._next, following is None
        return self._shown[1:]

    def _pixels(self, message: Any) -> Any:
        """Rows, columns, and red, green and blue. H.264 needs even sides."""
        try:
            if hasattr(message, "encoding"):
                form, size = _ENCODINGS[message.encoding]
                rows = message.data.reshape(message.height, message.step)[:, : message.width * size]
                frame = self._av.VideoFrame(message.width, message.height, form)
                plane = frame.planes[0]
                plane.update(np.pad(rows, ((0, 0), (0, plane.line_size - rows.shape[1]))).tobytes())
            else:
                decoder = self._av.CodecContext.create(_CODECS[bytes(message.data[:2])], "r")
                [frame] = decoder.decode(self._av.Packet(message.data.tobytes())) + decoder.decode(None)
            pixels = frame.to_ndarray(format="rgb24")[: frame.height // 2 * 2, : frame.width // 2 * 2]
        except (LookupError, ValueError, self._av.FFmpegError):
            pixels = np.zeros(0)
        if not pixels.size:
            raise InputError(f"a picture on {self._topic} is damaged")
        return pixels

    def write(self, path: Path, times_s: Array, fps: int) -> tuple[tuple[int, ...], Tally, list[str]]:
        """A frame for each time. Gives their shape, the statistics of their colours from 0 to 1, and any notes."""
        tally, stale, last, shape = Tally(), 0, None, tuple[int, ...]()
        with self._av.open(str(path), "w") as file:
            # Every other frame is a key frame, as in LeRobot's own videos, since training seeks at random.
            stream = file.add_stream("libx264", fps, options={"g": "2", "crf": "23", "preset": "veryfast", "bf": "0"})
            for number, time_s in enumerate(times_s.tolist()):
                taken_s, message = self._at(time_s)
                stale += abs(time_s - taken_s) > STALE_S
                if message is not last:
                    last, pixels = message, self._pixels(message)
                if not number:
                    shape, stream.pix_fmt = pixels.shape, "yuv420p"
                    stream.height, stream.width = shape[:2]
                if pixels.shape != shape:
                    raise InputError(f"the pictures on {self._topic} change their size")
                frame = self._av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), format="rgb24")
                frame.pts, every = number, max(shape[1] // _PIXELS_ACROSS, 1)
                file.mux(stream.encode(frame))
                tally.add(pixels[::every, ::every].reshape(-1, 3) / 255)
            file.mux(stream.encode(None))
        if stale == len(times_s):
            raise InputError(f"it has no pictures on {self._topic}")
        return (
            shape,
            tally,
            [f"{self._topic} was silent for {stale / fps:.1f} s, and a picture is repeated"] * (stale > 0),
        )
