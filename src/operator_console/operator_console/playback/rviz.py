"""A recording as markers. The node publishes those and their frames, and has no client or subscription."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.signals import SignalHandlerOptions

from operator_console import markers
from operator_console.drawing import Drawing
from operator_console.playback.playhead import Playhead
from operator_console.playback.tape import Recorded, Tape
from teleop_common.processes import closing_deadline

NAMESPACE = "/recording"


class Projector:
    def __init__(self, node: Any, recorded: Recorded) -> None:
        self._tape, self._drawing, self._jumps = Tape(recorded), Drawing(node, recorded.settings), 0

    def show(self, head: Playhead, now_s: float) -> None:
        if head.jumps != self._jumps:
            self._jumps = head.jumps
            self._drawing.forget_path()
        self._tape.wind_to(time_s := head.time_s(now_s))
        self._drawing.publish(self._tape, [markers.recording(time_s, head.length_s, head.moving(now_s))])


@contextmanager
def projecting(recorded: Recorded, domain: int) -> Iterator[Projector]:
    context, arguments = Context(), ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, context=context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(
        "markers", context=context, namespace=NAMESPACE, enable_rosout=False, start_parameter_services=False
    )
    try:
        yield Projector(node, recorded)
    finally:
        with closing_deadline():
            node.destroy_node()
            context.try_shutdown()
