"""Serving the page and its WebSocket. This page moves a robot, so every request is checked first."""

import asyncio
import errno
import hmac
import ipaddress
import json
import secrets
import socket
import threading
import time
import traceback
from collections.abc import Awaitable, Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from aiohttp import WSCloseCode, WSMsgType, web
from ament_index_python.packages import get_package_share_directory

from operator_console.settings import USUAL_PORT
from teleop_common.errors import InputError

FRAME_S = 1 / 33
# Frames sent and not yet drawn. Past this a browser gets no more, so a slow one only sees fewer.
MAX_UNDRAWN = 4
MAX_MESSAGE_BYTES = 4096
MAX_MESSAGES_A_SECOND = 150
MAX_CLIENTS = 16
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Page:
    """Each has a socket of its own, so that a tab left open never takes a recording for the robot, or the reverse."""

    html: str
    socket: str


CONSOLE = Page("index.html", "socket")


class Dropped(InputError):
    """A refusal of a hold, after which the page must let go of it."""


@dataclass(eq=False)
class Client:
    undrawn: int = 0
    # Frames that the page has drawn, in all.
    drawn: int = 0
    # The running number of the last EMG it was sent.
    emg_number: int = 0
    # Whether its last message had this run's token, None before the first; and whether its connection has closed.
    in_command: bool | None = None
    gone: bool = False
    allowance: float = MAX_MESSAGES_A_SECOND
    heard_s: float = field(default_factory=time.monotonic)

    def within_rate(self) -> bool:
        last_s, self.heard_s = self.heard_s, time.monotonic()
        self.allowance = (
            min(self.allowance + (self.heard_s - last_s) * MAX_MESSAGES_A_SECOND, MAX_MESSAGES_A_SECOND) - 1
        )
        return self.allowance >= 0


class Desk(Protocol):
    """What is behind the page. Called on the server's thread, so none of it may wait."""

    def frame(self, client: Client) -> dict[str, Any]: ...

    def alarmed(self) -> bool:
        """Whether even a hidden page, which draws nothing, must get frames so that it can sound the alarm."""

    def command(self, client: Client, message: dict[str, Any]) -> Callable[[], str] | None:
        """Begins it. What is returned waits for the reply, on another thread. Either may raise InputError."""

    def left(self, client: Client) -> None: ...


def three_js() -> list[Path]:
    """The library of the 3D view; nothing before `npm ci` has been run."""
    return list(Path(get_package_share_directory("operator_console"), "three").glob("*.js"))


def _listen(host: str, port: int) -> socket.socket:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        raise InputError(f"console_host must be an address such as 127.0.0.1, not {host!r}") from None
    if address.is_unspecified:
        raise InputError("console_host must be the one address that browsers will use, so that others can be refused")
    try:
        family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
        try:
            return socket.create_server((host, port or USUAL_PORT), family=family)
        except OSError as error:
            if port or error.errno != errno.EADDRINUSE:
                raise
            return socket.create_server((host, 0), family=family)
    except OSError as error:
        raise InputError(f"cannot serve the console on {host} port {port}: {error.strerror}") from None


class Server:
    """Runs on a thread of its own until the process ends, or `close`."""

    def __init__(
        self,
        desk: Desk,
        host: str,
        port: int,
        libraries: Iterable[Path] = (),
        tables: Mapping[str, Callable[[], bytes]] | None = None,
        page: Page = CONSOLE,
        picture: Callable[[], bytes] = bytes,
    ) -> None:
        """`tables` are CSV files to download, each made when it is asked for. `picture` is the camera's JPEG."""
        self._picture = picture
        self._desk, self._socket, self._tables = desk, _listen(host, port), tables or {}
        self._page, self._token = page, secrets.token_urlsafe(24)
        port = self._socket.getsockname()[1]
        names = [f"[{host}]" if ":" in host else host, *["localhost"] * ipaddress.ip_address(host).is_loopback]
        self._hosts = [name if port == 80 else f"{name}:{port}" for name in names]
        # A browser sends what follows the # to no server, and the page takes it out of the address bar.
        self.url = f"http://{self._hosts[0]}/#token={self._token}"
        files = [*Path(__file__).with_name("page").iterdir(), *libraries]
        files = [file for file in files if file.suffix != ".html" or file.name == page.html]
        self._files = {file.name: (file.read_bytes(), _TYPES[file.suffix]) for file in files if file.suffix in _TYPES}
        self.clients: dict[Client, web.WebSocketResponse] = {}
        self._closing = False
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._thread.join(2.0)

    async def _serve(self) -> None:
        app = web.Application(client_max_size=MAX_MESSAGE_BYTES)
        app.router.add_get("/{name:.*}", self._get)
        runner = web.AppRunner(app, access_log=None, handle_signals=False, shutdown_timeout=0.2)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        while not self._closing:
            await asyncio.sleep(0.2)
        await runner.cleanup()

    async def _get(self, request: web.Request) -> web.StreamResponse:
        """A foreign Host is DNS rebinding, and a foreign Origin is another site's script."""
        host, origin, name = request.headers.get("Host"), request.headers.get("Origin"), request.match_info["name"]
        if host not in self._hosts or origin not in (None, f"http://{host}"):
            raise web.HTTPForbidden(text="This is not the address that the console printed.")
        if name == self._page.socket:
            return await self._converse(request)
        if name == "camera.jpg":  # It may show people, so only the link's holder sees it.
            if not self._is_token(request.headers.get("Authorization", "").removeprefix("Bearer ")):
                raise web.HTTPForbidden(text="The camera's picture needs the token.")
            body = self._picture()
            return web.Response(status=200 if body else 204, body=body, content_type="image/jpeg", headers=_HEADERS)
        if table := self._tables.get(name):
            return web.Response(body=table(), content_type="text/csv", charset="utf-8", headers=_HEADERS)
        if (found := self._files.get(name or self._page.html)) is None:
            raise web.HTTPNotFound
        return web.Response(body=found[0], content_type=found[1], charset="utf-8", headers=_HEADERS)

    async def _converse(self, request: web.Request) -> web.StreamResponse:
        if len(self.clients) >= MAX_CLIENTS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open.")
        line, client = web.WebSocketResponse(max_msg_size=MAX_MESSAGE_BYTES, heartbeat=5.0, compress=False), Client()
        await line.prepare(request)
        self.clients[client] = line
        tasks: set[asyncio.Future[None]] = set()

        def spawn(work: Awaitable[None]) -> None:
            tasks.add(task := asyncio.ensure_future(work))
            task.add_done_callback(tasks.discard)

        spawn(self._send_frames(client, line))
        try:
            async for received in line:
                if received.type is not WSMsgType.TEXT or not client.within_rate():
                    break
                try:
                    if waiting := self._heed(client, received.data):
                        # Begun here, so that it runs even if the page leaves at once.
                        spawn(self._reply(line, asyncio.get_running_loop().run_in_executor(None, waiting)))
                except InputError as refusal:
                    spawn(_answer(line, str(refusal), ok=False, dropped=isinstance(refusal, Dropped)))
        finally:
            del self.clients[client]
            client.gone = True
            self._desk.left(client)
            for task in list(tasks):
                task.cancel()
        await line.close(code=WSCloseCode.POLICY_VIOLATION)
        return line

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), self._token.encode())

    def _heed(self, client: Client, text: str) -> Callable[[], str] | None:
        try:
            message = json.loads(text)
        except (ValueError, RecursionError):
            message = None
        if not isinstance(message, dict):
            raise InputError("a message must be a JSON object")
        client.in_command = self._is_token(str(message.get("token")))
        if message.get("do") == "drawn":
            client.undrawn, client.drawn = 0, client.drawn + 1
            return None
        if not client.in_command:
            raise InputError("this page can only watch; open the link with its token, as printed in the terminal")
        return self._desk.command(client, message)

    async def _reply(self, line: web.WebSocketResponse, waiting: Awaitable[str]) -> None:
        try:
            await _answer(line, await asyncio.shield(waiting), ok=True)
        except InputError as refusal:
            await _answer(line, str(refusal), ok=False)

    async def _send_frames(self, client: Client, line: web.WebSocketResponse) -> None:
        due_s = time.monotonic()
        try:
            while not line.closed:
                due = client.undrawn < MAX_UNDRAWN or self._desk.alarmed()
                if due and (text := _encoded(self._desk.frame(client))):
                    client.undrawn += 1
                    await _send(line, text)
                due_s = max(due_s + FRAME_S, time.monotonic())
                await asyncio.sleep(due_s - time.monotonic())
        except Exception:
            traceback.print_exc()
            await line.close(code=WSCloseCode.INTERNAL_ERROR)  # So that the page connects again.


def _encoded(frame: dict[str, Any]) -> str:
    """Empty if a number is not finite, which JSON cannot say."""
    with suppress(ValueError):
        return json.dumps(frame, allow_nan=False, separators=(",", ":"))
    return ""


async def _answer(line: web.WebSocketResponse, reply: str, ok: bool, dropped: bool = False) -> None:
    await _send(line, json.dumps({"reply": reply, "ok": ok} | ({"dropped": True} if dropped else {})))


async def _send(line: web.WebSocketResponse, text: str) -> None:
    with suppress(ConnectionError):  # The page has gone.
        await line.send_str(text)
