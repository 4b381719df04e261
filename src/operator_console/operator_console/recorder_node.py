"""The `recorder` node: keeps a run's last minute, and writes runs to standard MCAP bags."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gesture_msgs.msg import Call
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String

from operator_console.recording import Entry, topics
from operator_console.recording.bag import RunBag
from operator_console.recording.description import Description
from operator_console.recording.memory import Memory
from operator_console.recording.taps import Taps
from operator_console.settings import RecorderSettings
from teleop_common.errors import InputError
from teleop_common.folders import unused
from teleop_common.node import TeleopNode, run

FETCH_S = 0.25
# Simulated time may run at any pace, so a message's time on it is only known if it is fetched soon.
SIM_FETCH_S = 0.02
FLUSH_S = 1.0
_DESCRIBING = {topics.PARAMETERS.channel, topics.URDF.channel, topics.CALLS.channel}


class Recorder(TeleopNode):
    """Once it has started, nothing that goes wrong here ends it, since that would end the run."""

    def __init__(self) -> None:
        super().__init__("recorder")
        self._settings = settings = self.read_settings(RecorderSettings)
        self._memory = Memory(settings.last_minute * settings.last_minute_mb * 2**20)
        self._description = Description(settings.person, settings.copy_profile)
        self._described = self._description.info
        self._bag: RunBag | None = None
        self._problem = ""
        self._taps = Taps(self.mailroom)
        for topic in (topics.PARAMETERS, topics.URDF, *(topic for topic in topics.OWN if not topic.on_demand)):
            self._taps.add(topic)
        own = {self.resolve_topic_name(topic.name) for topic in topics.OWN}
        wanted = {self.resolve_topic_name(name): name for name in settings.added_topics}
        # The user's topics that are not listened to yet, each with the reason.
        self._awaited = {name: "" for resolved, name in wanted.items() if resolved not in own}
        self._names_in_bag = {topic.channel.name for topic in topics.OWN} | {topics.RUN_INFO.name}
        self.offer_named("start_recording", self._start)
        self.offer("stop_recording", self._stop)
        self.offer_named("save_last_minute", self._save_last_minute)
        if settings.record:
            with self._surviving():
                self._start(settings.bag)
        self.every(SIM_FETCH_S if self._sim_time else FETCH_S, self._fetch)
        self.every(FLUSH_S, self._each_second)

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._bag, self._problem = None, f"recording has stopped: {error}"
            self.get_logger().error(self._problem)

    def _new_bag(self, name: str, kind: str) -> RunBag:
        """A default one goes in the data folder's folder of that `kind`."""
        try:
            named = Path(name).expanduser().absolute() if name else None
            return RunBag(named or unused(self._settings.folder(kind), time.strftime("%Y%m%d-%H%M%S")))
        except (RuntimeError, OSError) as error:  # Such as the home of a user that there is not.
            raise InputError(f"cannot write {name or kind}: {error}") from None

    def _start(self, name: str) -> str:
        if self._bag:
            raise InputError(f"it is already recording, in {self._bag.folder}")
        self._fetch(to_the_last=True)
        now_ns, bag = self.get_clock().now().nanoseconds, self._new_bag(name, "trials")
        bag.write(entry._replace(time_ns=now_ns) for entry in self._memory.state.values())
        bag.flush()
        self._bag, self._problem = bag, ""
        self._listen_on_demand()
        self.get_logger().info(f"recording in {bag.folder}")
        return str(bag.folder)

    def _stop(self) -> str:
        self._fetch(to_the_last=True)
        if not (bag := self._bag):
            raise InputError(self._problem or "it is not recording")
        with self._surviving():
            bag.close()
            self._bag = None
            return str(bag.folder)
        raise InputError(self._problem)

    def _save_last_minute(self, name: str) -> str:
        if not self._settings.last_minute:
            raise InputError("the last minute is not kept, since the parameter last_minute is false")
        self._fetch(to_the_last=True)
        if not self._memory.held_bytes:
            raise InputError("nothing has been heard yet")
        bag = self._new_bag(name, "minutes")
        bag.write(self._memory.entries())
        bag.close()
        self.get_logger().info(f"the last minute is saved in {bag.folder}")
        return str(bag.folder)

    def _fetch(self, to_the_last: bool = False) -> None:
        if not (now_ns := self.get_clock().now().nanoseconds):  # Simulated time is zero until it is first heard.
            return
        entries = list(self._with_descriptions(self._taps.fetch(to_the_last)))
        if self._sim_time:
            offset_ns = now_ns - time.time_ns()
            entries = [entry._replace(time_ns=max(entry.time_ns + offset_ns, 1)) for entry in entries]
        for entry in entries:
            self._memory.add(entry)
        self._memory.age(now_ns)
        if self._bag:
            with self._surviving():
                self._bag.write(entries)

    def _with_descriptions(self, entries: list[Entry]) -> Iterator[Entry]:
        """A description goes before the call that changed it."""
        for entry in entries:
            if entry.channel in _DESCRIBING:
                with suppress(RuntimeError, UnicodeDecodeError, InputError):  # A damaged message tells nothing.
                    self._describe(entry)
                if (info := self._description.info) != self._described:
                    self._described, data = info, serialize_message(String(data=info.text()))
                    yield Entry(entry.time_ns, topics.RUN_INFO, data, self._description.files)
                if entry.channel is not topics.CALLS.channel:
                    continue
            yield entry

    def _describe(self, entry: Entry) -> None:
        if entry.channel is topics.PARAMETERS.channel:
            self._description.on_parameters(deserialize_message(entry.data, String).data)
        elif entry.channel is topics.URDF.channel:
            self._description.on_urdf(deserialize_message(entry.data, String).data)
        elif (call := deserialize_message(entry.data, Call)).success:
            self._description.on_call(call.service, call.argument)

    def _listen_on_demand(self) -> None:
        """To keep the last minute, no publisher is made to do work that nobody else wants of it."""
        for topic in (topic for topic in topics.OWN if topic.on_demand):
            listening = self._taps.has(topic)
            wanted = bool(self._bag) or self.count_subscribers(self.resolve_topic_name(topic.name)) > listening
            if wanted != listening:
                (self._taps.add if wanted else self._taps.remove)(topic)

    def _listen_to_added(self) -> None:
        """A topic's type is known once something publishes it."""
        for name, said in list(self._awaited.items()):
            try:
                if not (publishers := self.get_publishers_info_by_topic(self.resolve_topic_name(name))):
                    raise InputError("nothing publishes it")
                if len(kinds := sorted({each.topic_type for each in publishers})) > 1:
                    raise InputError(f"it is published as both {' and '.join(kinds)}")
                topic = topics.added(name, kinds[0], [each.qos_profile for each in publishers])
                if topic.channel.name in self._names_in_bag:
                    raise InputError(f"the bag has another topic named {topic.channel.name}")
            except InputError as error:
                self._awaited[name] = f"{name} is not recorded: {error}"
                if self._awaited[name] != said:
                    self.get_logger().warning(self._awaited[name])
            else:
                self._taps.add(topic)
                self._names_in_bag.add(topic.channel.name)
                del self._awaited[name]

    def _each_second(self) -> None:
        self._listen_on_demand()
        self._listen_to_added()
        if self._bag:
            with self._surviving():
                self._bag.flush()
        unheard = self.unheard("emg", "teleop_state", "arm_state") if self._bag else ""
        values = {"bag": self._bag.folder if self._bag else "", "memory_mb": f"{self._memory.held_bytes / 2**20:.1f}"}
        self.report(self._problem or "; ".join(self._awaited.values()) or unheard, values)

    def wind_down(self) -> None:
        with suppress(InputError):  # It was not recording, or has said why it could not.
            self._stop()


def main() -> None:
    run(Recorder)
