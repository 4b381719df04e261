"""The console's guards, against a server of the test's own on loopback."""

import asyncio
import socket
import time

import aiohttp
import pytest

from operator_console import server as guards
from operator_console.server import Server
from teleop_common.errors import InputError


class Desk:
    def __init__(self):
        self.commands, self.frames, self.gone, self.alarm = [], 0, 0, False

    def frame(self, client):
        self.frames += 1
        return {"time": 0}

    def alarmed(self):
        return self.alarm

    def command(self, client, message):
        self.commands.append(message["do"])
        return lambda: "done"

    def left(self, client):
        self.gone += 1


@pytest.fixture
def served():
    desk = Desk()
    server = Server(desk, "127.0.0.1", 0)
    base, token = server.url.split("/#token=")

    def talk(conversation):
        async def run():
            async with aiohttp.ClientSession(base) as session:
                return await asyncio.wait_for(conversation(session), 20)

        return asyncio.run(run())

    yield desk, token, talk
    server.close()


async def reply(line):
    async for message in line:
        if "reply" in (content := message.json()):
            return content["ok"]
    return "closed"


@pytest.mark.parametrize("path", ["/", "/socket"])
@pytest.mark.parametrize("headers", [{"Host": "site.invalid"}, {"Origin": "http://site.invalid"}, {"Origin": "null"}])
def test_a_foreign_host_or_origin_is_refused(served, path, headers):
    async def conversation(session):
        async with session.get(path, headers=headers) as response:
            return response.status

    assert served[2](conversation) == 403


def test_only_the_pages_own_files_are_served_and_none_holds_the_token_or_reaches_out(served):
    async def conversation(session):
        found = {}
        for path in ("/", "/main.js", "/%2e%2e/server.py", "/server.py"):
            async with session.get(path) as response:
                found[path] = response.status, await response.text(), response.headers.get("Content-Security-Policy")
        return found

    found = served[2](conversation)
    assert [status for status, _, _ in found.values()] == [200, 200, 404, 404]
    assert served[1] not in found["/"][1] and "://" not in found["/"][1]
    assert "default-src 'self'" in found["/"][2] and "frame-ancestors 'none'" in found["/"][2]


def test_every_command_needs_the_token(served):
    desk, token, talk = served

    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            answers = []
            for text in (
                '{"do": "arm"}',
                '{"do": "arm", "token": "é"}',
                "[",
                "[" * 3000,
                f'{{"do": "stop", "token": "{token}"}}',
            ):
                await line.send_str(text)
                answers.append(await reply(line))
            return answers

    assert (talk(conversation), desk.commands) == ([False] * 4 + [True], ["stop"])


@pytest.mark.parametrize(
    "texts", [["x" * (guards.MAX_MESSAGE_BYTES + 1)], ['{"do": "drawn"}'] * 2000], ids=["size", "rate"]
)
def test_too_large_or_too_many_messages_end_the_connection_and_its_hold(served, texts):
    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            await asyncio.gather(*map(line.send_str, texts), return_exceptions=True)
            return await reply(line)

    assert served[2](conversation) == "closed"
    deadline = time.monotonic() + 5
    while not served[0].gone and time.monotonic() < deadline:  # The library may close the line before the desk hears.
        time.sleep(0.01)
    assert served[0].gone == 1


def test_nothing_piles_up_for_a_browser_that_does_not_draw(served):
    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            await asyncio.sleep(1.0)
            stalled_at = served[0].frames
            await line.send_str('{"do": "drawn"}')
            for _ in range(guards.MAX_UNDRAWN + 1):
                await line.receive()
            return stalled_at

    assert served[2](conversation) <= guards.MAX_UNDRAWN


def test_a_frame_that_cannot_be_made_ends_the_connection_so_that_the_page_makes_another(served):
    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            return (await line.receive()).data

    served[0].frame = lambda _: 1 / 0
    assert served[2](conversation) == aiohttp.WSCloseCode.INTERNAL_ERROR


def test_a_port_that_is_taken_and_a_wildcard_address_are_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="already in use"):
        Server(Desk(), "127.0.0.1", taken.getsockname()[1])
    with pytest.raises(InputError, match="the one address"):
        Server(Desk(), "0.0.0.0", 0)


def test_frames_with_a_number_that_is_not_finite_are_skipped_and_the_page_gets_the_next(served):
    desk, _, talk = served
    times = iter([float("nan")] * 2 * guards.MAX_UNDRAWN)
    desk.frame = lambda _: {"time": next(times, 7)}

    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            return await line.receive_json()

    assert talk(conversation) == {"time": 7}


def test_in_an_alarm_even_a_hidden_page_that_draws_nothing_gets_frames(served):
    desk, _, talk = served
    desk.alarm = True

    async def conversation(session):
        async with session.ws_connect("/socket") as line:
            return [await line.receive_json(timeout=10) for _ in range(3 * guards.MAX_UNDRAWN)]

    assert talk(conversation) == [{"time": 0}] * 3 * guards.MAX_UNDRAWN
