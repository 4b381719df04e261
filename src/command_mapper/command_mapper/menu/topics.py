"""The menu in the `mapper` node: its topic, and the services that it calls."""

from functools import partial
from typing import Any

from gesture_msgs.srv import Named
from std_srvs.srv import Trigger

from command_mapper.mapper import Mapper
from command_mapper.menu import Menu, Shown
from command_mapper.menu.choices import Errands
from command_mapper.routines.file import saved_routines
from command_mapper.showing import Showing
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode
from teleop_common.timing import Instant


class MenuTopics:
    def __init__(self, node: TeleopNode, mapper: Mapper, showing: Showing) -> None:
        self._node, self._mapper, self._showing = node, mapper, showing
        self._errands: Errands | None = None
        self._menu: Menu | None = None
        self._shown: Shown | None = None
        self._made: list[tuple[str, str, bool, str]] = []

    def fit(self) -> None:
        """To the mapper's present settings."""
        self._menu = None
        if self._mapper.settings.menu:
            self._errands = self._errands or self._connect()
            self._menu = Menu(self._mapper, self._errands, self._showing.buzz)
        self._show(self._node.now())

    def _connect(self) -> Errands:
        run, reset = self._node.create_client(Named, "run_routine"), self._node.create_client(Trigger, "reset_fault")
        return Errands(
            partial(saved_routines, self._mapper.settings.folder("routines")),
            lambda name: self._call(run, Named.Request(name=name), "routines cannot be read yet; try again"),
            lambda: self._call(reset, Trigger.Request(), "this robot's fault cannot be reset from here"),
            lambda *call: self._made.append(call),
        )

    def tell_calls(self) -> None:
        """Once the mapper has acted on them, so that telling of a disarm cannot delay it."""
        while self._made:
            service, argument, done, result = self._made.pop(0)
            self._node.tell_call(service, argument, done, result, by="menu")

    def _call(self, client: Any, request: Any, otherwise: str) -> None:
        if not client.service_is_ready():
            raise InputError(otherwise)
        client.call_async(request).add_done_callback(self._on_reply)

    def _on_reply(self, future: Any) -> None:
        if self._menu and (reply := future.result()) and not reply.success:
            self._menu.hear(reply.message)

    def step(self, now: Instant) -> None:
        if self._menu:
            self._menu.step(now)
            self._show(now)

    def _show(self, now: Instant) -> None:
        before, self._shown = self._shown, self._menu.shown if self._menu else Shown()
        if (shown := self._shown) != before:
            self._showing.publish_menu(shown, now)
            if shown.open:  # So that the terminal serves where there is no page.
                items = (f"[{item}]" if n == shown.selected else item for n, item in enumerate(shown.items))
                self._node.get_logger().info(f"menu: {' | '.join([*items, shown.prompt])}")
