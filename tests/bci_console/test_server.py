import asyncio
import http.client
import json
from contextlib import closing

import aiohttp
import pytest

from bci_console.web.access import Access
from bci_console.web.server import Server
from bci_core.errors import BciError


@pytest.fixture
def server():
    with closing(Server("127.0.0.1", 0, {"camera:a": b"jpeg"}.get, lambda: None)) as server:
        yield server


def get(server, path, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=20)) as connection:
        connection.request("GET", path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read(), answer.headers


def linked(server, talk):
    async def run():
        origin = server.url.rstrip("/")
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{origin}/link", origin=origin) as link,
        ):
            return await asyncio.wait_for(talk(link), 30)

    return asyncio.run(run())


def test_it_serves_the_page_and_nothing_else(server):
    status, body, headers = get(server, "/")
    assert (status, headers["Content-Security-Policy"][:18]) == (200, "default-src 'self'")
    assert b"STOP" in body and get(server, "/picture?name=camera:a")[1] == b"jpeg"
    assert {get(server, path)[0] for path in ("/../server.py", "/..%2fserver.py", "/..", "/none.js")} == {404}


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {"Host": "other.example"}),
        ("/", {"Host": "["}),
        ("/link", {}),
        ("/link", {"Origin": "http://other.example"}),
        ("/link", {"Origin": "http://127.0.0.1:1"}),
        ("/link", {"Origin": "null"}),
    ],
)
def test_other_sites_are_refused(server, path, headers):
    assert get(server, path, **headers)[0] == 403


def test_on_a_network_it_wants_the_token():
    access, own = Access("0.0.0.0"), {"Host": "192.0.2.7:8765"}
    assert access.url(8765).endswith(f":8765/?token={access.token}") and len(access.token) >= 32
    assert access.refusal(own, access.token, commands=False) == ""
    assert all(
        "token" in access.refusal(own, wrong, commands=False) for wrong in ("", "é\udcff", access.token[1:])
    )
    assert "host name" in access.refusal({"Host": "other.example"}, access.token, commands=False)
    assert "host name" in Access("127.0.0.1").refusal(own, "", commands=False)


def test_the_token_is_kept_as_a_cookie(server):
    server._access = access = Access("0.0.0.0")
    assert get(server, "/")[0] == 403
    cookie = get(server, f"/?token={access.token}")[2]["Set-Cookie"]
    assert "HttpOnly" in cookie and get(server, "/main.js", Cookie=cookie.split(";")[0])[0] == 200


def test_a_page_that_does_not_read_gets_no_backlog(server):
    async def talk(link):
        for number in range(300):
            server.show({"number": number, "same": float("nan"), "bulk": f"{number}" * 100_000})
        seen = [await link.receive_json()]
        while seen[-1].get("number") != 299:
            seen.append(await link.receive_json())
        return seen

    seen = linked(server, talk)
    assert len(seen) < 150 and seen[0]["same"] is None and not any("same" in later for later in seen[1:])


def test_requests_arrive_and_nonsense_does_not(server):
    async def talk(link):
        for text in (
            "{",
            "[]",
            "[" * 9000,
            json.dumps({"do": "stop"}),
            json.dumps({"do": "clock", "sent": 5}),
        ):
            await link.send_str(text)
        return await link.receive_json()

    assert linked(server, talk)["clock"][0] == 5
    assert [server.inbox.get(timeout=20) for _ in range(2)] == [(1, {"do": "stop"}), (1, {"do": "leave"})]


def test_a_taken_port_gives_way_and_a_foreign_address_is_named(server):
    with closing(Server("127.0.0.1", server.port, print, print)) as second:
        assert second.port != server.port
    with pytest.raises(BciError, match=r"cannot serve on 192\.0\.2\.7"):
        Server("192.0.2.7", 0, print, print)
