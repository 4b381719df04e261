"""What every node does alike: parameters, clocks, diagnostics, and a shutdown that always completes."""

import gc
import json
import os
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from gesture_msgs.msg import Call
from gesture_msgs.srv import Named
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from std_msgs.msg import String
from std_srvs.srv import Trigger

from teleop_common import lifeline, messages, realtime
from teleop_common.errors import InputError
from teleop_common.inbox import Inbox, Mailroom
from teleop_common.parameters import Settings
from teleop_common.processes import LAUNCHER_PID, closing_deadline
from teleop_common.sideline import Sideline, end_spin
from teleop_common.stops import Stop
from teleop_common.timing import Instant

try:
    from rclpy.experimental import EventsExecutor
except ImportError:
    EventsExecutor = None

# Half the processor time, where it exists.
Executor = EventsExecutor or SingleThreadedExecutor

S = TypeVar("S", bound=Settings)

_STEADY = Clock(clock_type=ClockType.STEADY_TIME)
_LINGER_S = 0.1
# Always spin with a timeout: without one, the events executor of rclpy 7.1 never returns.
SPIN_S = 0.08
# Each return costs a look through all the node's topics and services. Any cause to end cuts the spin short.
_LONG_SPIN_S = 4.0
# Where the system cannot tell of the launcher's death.
_LAUNCHER_POLL_S = 0.1


class TeleopNode(Node):
    # Whether callbacks run on for a moment after `wind_down`, so that its last messages get out.
    lingers = True

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        # Completed by `finish`, which makes the executor return at once.
        self.ending = Future()
        # For `run` to raise. Raised in a callback, the executor would print it as a crash.
        self.failure: InputError | SystemExit | None = None
        self._diagnostics: Any = None
        self._priority, self._wants_priority = realtime.PRIORITIES.get(name, 0), False
        self._lifeline = lifeline.hold(self.context.get_domain_id(), self.get_fully_qualified_name())
        self._watched: list[tuple[str, Callable[[], None]]] = []
        self._sidelines: list[Sideline] = []
        self._mailroom: Mailroom | None = None
        self._sim_time = self.get_parameter("use_sim_time").value
        # The parameters in force. A node that changes one as it runs notes that here, for the recorder.
        self.in_force: dict[str, Any] = {}
        self._told: dict[str, Any] = {}
        self._in_force_out = self.create_publisher(String, "_parameters", messages.KEPT_LATEST)
        self._calls_out: Any = None

    @property
    def mailroom(self) -> Mailroom:
        self._mailroom = self._mailroom or Mailroom(self, Executor())
        return self._mailroom

    def inbox(self, kind: Any, topic: str, quality: QoSProfile = messages.READ_LATEST) -> Inbox:
        """In place of a subscription whose every message would wake this node. `fill_inboxes` fills it."""
        return self.mailroom.inbox(kind, topic, quality)

    def fill_inboxes(self) -> None:
        if self._mailroom:
            self._mailroom.deliver()

    def read_settings(self, kind: type[S]) -> S:
        """Check the parameters given to this node, and declare all of `kind` as read-only."""
        given = {name: p.value for name, p in self.get_parameters_by_prefix("").items() if _is_ours(name)}
        settings = kind.from_mapping(given)
        for name in given:
            self.undeclare_parameter(name)
        for name, spec in kind.parameters().items():
            meaning = f"{spec.meaning} ({spec.unit})" if spec.unit else spec.meaning
            descriptor = ParameterDescriptor(description=meaning, additional_constraints=spec.allowed, read_only=True)
            self.declare_parameter(name, getattr(settings, name), descriptor, ignore_override=True)
        self._wants_priority = isinstance(settings, realtime.PrioritySettings) and settings.realtime
        self.in_force = {name: getattr(settings, name) for name in kind.parameters()}
        return settings

    def tell_parameters(self) -> None:
        """Publishes `in_force` if it has changed. This is done at the start, with each call and each report."""
        if (values := dict(self.in_force)) != self._told:
            self._told, values = values, values | {"use_sim_time": self._sim_time}
            self._in_force_out.publish(String(data=json.dumps({"node": self.get_name(), "parameters": values})))

    def tell_call(self, service: str, argument: str, success: bool, reply: str, by: str = "") -> None:
        """Once the request has been carried out or refused, so that telling of it delays nothing.

        What it changed is told first. `by` names the part of this node that made the call, if that was no service.
        """
        self.tell_parameters()
        name, header = by or self.get_name(), messages.header(self.now().clock_s, "")
        service = service.replace("~", name)
        self._calls_out.publish(
            Call(header=header, node=name, service=service, argument=argument, success=success, reply=reply)
        )

    def on_death_of(self, node: str, callback: Callable[[], None]) -> None:
        """Of another node in this namespace, if it runs on this computer."""
        self._watched.append((f"{self.get_namespace().rstrip('/')}/{node}", callback))

    def finish(self) -> None:
        """Have `run` wind this node down. Any thread may call it."""
        self.ending.set_result(None)

    def let_go_of_lifeline(self) -> None:
        """Count as dead from now on."""
        if self._lifeline:
            self._lifeline.close()

    def begin(self, executor: Any) -> None:
        """Called once, when starting up is done and spinning begins."""
        for name, callback in self._watched:
            lifeline.watch(self.context.get_domain_id(), name, partial(executor.create_task, callback))
        for sideline in self._sidelines:
            sideline.start()
        self.tell_parameters()
        if self._wants_priority and not realtime.set_priority(self._priority):
            self.get_logger().info("real-time priority is not allowed, so load may delay a stop; see `doctor`")

    def now(self) -> Instant:
        """Without simulated time the ROS clock is the system's, which is much quicker to read directly."""
        return Instant(time.monotonic(), self.get_clock().now().nanoseconds * 1e-9 if self._sim_time else time.time())

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer that keeps going whatever happens to the ROS clock. Bad input or an exit in it ends the node."""

        def tick() -> None:
            try:
                if not self.failure:
                    callback()
            except (InputError, SystemExit) as failure:
                self.failure = failure
                self.finish()

        return self.create_timer(period_s, tick, clock=_STEADY)

    def put_off(self, timer: Any, wait_s: float) -> None:
        """Gives one of `every`'s timers a new period, from now."""
        timer.timer_period_ns = round(wait_s * 1e9)
        timer.reset()

    def offer(self, name: str, action: Callable[[], str]) -> None:
        """A Trigger service. `action` returns its reply, or raises InputError to refuse."""
        self._offer(Trigger, name, lambda _: action())

    def offer_named(self, name: str, action: Callable[[str], str], on: Sideline | None = None) -> None:
        """The same for an action that takes a name. A slow one belongs `on` a sideline."""
        self._offer(Named, name, lambda request: action(request.name), on)

    def sideline(self, name: str) -> Sideline:
        self._sidelines.append(made := Sideline(self, name))
        return made

    def close_sidelines(self) -> None:
        for sideline in self._sidelines:
            sideline.close()

    def destroy_node(self) -> None:
        if self._mailroom:
            self._mailroom.close()
        super().destroy_node()

    def _offer(self, kind: Any, name: str, action: Callable[[Any], str], on: Sideline | None = None) -> None:
        def serve(request: Any, response: Any) -> Any:
            try:
                response.success, response.message = True, action(request)
            except InputError as refusal:
                response.success, response.message = False, str(refusal)
            self.tell_call(name, getattr(request, "name", ""), response.success, response.message)
            return response

        self._calls_out = self._calls_out or self.create_publisher(Call, "calls", messages.EVENTS)
        (on or self).create_service(kind, name, serve)

    def unheard(self, *topics: str) -> str:
        """A problem to report if one of these has no publisher yet."""
        missing = [topic for topic in topics if not self.count_publishers(self.resolve_topic_name(topic))]
        return f"nothing publishes {', '.join(missing)}" if missing else ""

    def report(self, problem: str, values: Mapping[str, object], grave: bool = False) -> None:
        """Publish this node's entry on /diagnostics: a warning if there is a problem, or an error if it is `grave`."""
        if self._diagnostics is None:
            self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 5)
        status = DiagnosticStatus(
            name=self.get_fully_qualified_name(),
            level=DiagnosticStatus.ERROR if grave else DiagnosticStatus.WARN if problem else DiagnosticStatus.OK,
            message=problem or "ok",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)
        self.tell_parameters()

    def wind_down(self) -> None:
        """Called once as the process ends, for any reason. Callbacks run on until `wound_down`."""

    def wound_down(self) -> bool:
        return True


def _is_ours(name: str) -> bool:
    return name not in ("use_sim_time", "start_type_description_service") and not name.startswith("qos_overrides.")


def _orphaned(launcher: int) -> bool:
    return bool(launcher) and os.getppid() != launcher


def _hear_signals(launcher: int) -> Any:
    """A future that completes with the first signal that asks the node to end, or with the death of the launcher.

    Python runs a handler only once the executor returns, so a thread waits for the signal instead.
    """
    signalled = Future()
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)

    awaited: list[Any] = [reader]
    poll_s = None
    if launcher:
        try:
            awaited.append(os.pidfd_open(launcher))
        except (AttributeError, OSError):
            poll_s = _LAUNCHER_POLL_S

    def listen() -> None:
        while not (_orphaned(launcher) or select.select(awaited, [], [], poll_s)[0]):
            pass
        signalled.set_result(None)
        threading.Event().wait()  # Keeps the socket open for later signals.

    threading.Thread(target=listen, daemon=True).start()
    return signalled


def _spin(executor: Any, until: Any) -> None:
    until.add_done_callback(lambda _: end_spin(executor))
    while not until.done():
        if EventsExecutor:
            executor.spin_until_future_complete(until, _LONG_SPIN_S)
        else:  # This one would leave a callback on the future for every message.
            executor.spin_once(_LONG_SPIN_S)


def run(make: Callable[[], TeleopNode], patience_s: float = 2.0) -> None:
    """Spin a node until it finishes, a signal arrives or its launcher dies; then let it wind down."""
    try:
        with realtime.unblocking_log():
            _run(make, patience_s)
    except InputError as error:
        print(f"{os.path.basename(sys.argv[0])}: {error}", file=sys.stderr)
        sys.exit(2)


def _run(make: Callable[[], TeleopNode], patience_s: float) -> None:
    launcher = int(os.environ.get(LAUNCHER_PID, 0))
    signalled = _hear_signals(launcher)
    # rclpy's own handlers would close the context before the last zero twist is sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = Executor()
    try:
        node = make()
        executor.add_node(node)
        gc.freeze()  # A full collection of everything imported would pause control for tens of milliseconds.
        node.begin(executor)
        signalled.add_done_callback(lambda _: node.finish())
        try:
            _spin(executor, node.ending)
            if node.failure:
                raise node.failure
        finally:
            node.wind_down()
        if _orphaned(launcher):
            node.get_logger().warning(f"{Stop.SHUTDOWN.word}: its launcher has died")
        began = time.monotonic()
        while node.lingers and (
            (waited := time.monotonic() - began) < _LINGER_S or (waited < patience_s and not node.wound_down())
        ):
            executor.spin_once(SPIN_S)
        realtime.set_priority(0)
        node.close_sidelines()
        executor.shutdown()
        with closing_deadline():
            node.destroy_node()
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)  # ros2 launch may signal twice, the second time during exit.
        with closing_deadline():
            rclpy.try_shutdown()
