"""The `markers` node: shows the running graph in rviz."""

from operator_console.drawing import PERIOD_S, Drawing
from operator_console.settings import ViewSettings
from operator_console.watcher import Watcher
from teleop_common.node import TeleopNode, run


class Markers(TeleopNode):
    def __init__(self) -> None:
        super().__init__("markers")
        settings = self.read_settings(ViewSettings)
        watcher, drawing = Watcher(self, settings), Drawing(self, settings)
        self.every(PERIOD_S, lambda: drawing.publish(watcher))


def main() -> None:
    run(Markers)
