"""A pause of the radio is no stop: the arm may go on by itself, so nobody is alarmed and nothing is saved."""

import pytest
import rclpy
from gesture_msgs.msg import Correction, TeleopState
from rclpy.signals import SignalHandlerOptions

from bringup.observer import Observer
from gesture_recognizer.learner import Learner
from teleop_common import messages
from teleop_common.node import Executor, TeleopNode
from teleop_common.signals import EVERYDAY, EmgBlock
from teleop_common.telling import ENDING_S, Teller


@pytest.fixture
def graph(domain):
    """A node in this process, an observer, and a wait during which both run."""
    with Observer(domain) as observer:
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
        node, executor = TeleopNode("tried"), Executor()
        executor.add_node(node)

        def wait(limit_s, until=lambda: False):
            return observer.wait(limit_s, lambda: executor.spin_once(0.01) or until())

        yield node, observer, wait
        node.let_go_of_lifeline()
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()


def test_the_terminal_hears_of_a_silence_only_once_it_has_disarmed(graph, capfd):
    node, _, wait = graph
    teller = Teller(node)
    teller.say("moving", armed=True)
    teller.say("pausing", "emg_silent", armed=True)
    teller.say("moving", armed=True)
    teller.say("stopped", "emg_silent", armed=False)
    wait(3 * ENDING_S)
    assert [line.split()[-1] for line in capfd.readouterr().err.splitlines()] == ["moving", "stopped"]


def test_a_correction_is_not_saved_during_a_pause(graph, takes, profile, tmp_path):
    node, observer, wait = graph
    adopted, state = [], TeleopState(armed=True, stop_reason="emg_silent")
    Learner(node, tmp_path, adopted.append).use(profile, "me.profile")
    corrections = observer.node.create_publisher(Correction, "corrections", messages.EVENTS)
    states = observer.node.create_publisher(TeleopState, "teleop_state", messages.LATEST)
    observer.node.create_timer(0.02, lambda: states.publish(state))
    assert wait(20, lambda: corrections.get_subscription_count() and node.count_publishers("/corrections"))
    burst = next(take for take in takes if take.label == "snap")
    corrections.publish(Correction(label=EVERYDAY, emg=messages.to_emg(EmgBlock(0, burst.samples, burst.rate_hz))))
    assert wait(20, states.get_subscription_count)
    assert not wait(2, lambda: adopted or list(tmp_path.rglob("*.profile")))
    state.stop_reason = "clutch_open"
    assert wait(20, lambda: adopted) and len(list(tmp_path.rglob("*.profile"))) == 1
