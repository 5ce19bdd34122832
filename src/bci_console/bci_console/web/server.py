"""Serves the page from a thread of its own, so that no page can hold the node up."""

import asyncio
import errno
import json
import socket
import threading
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from aiohttp import WSMsgType, web

from bci_console.web.access import Access
from bci_core.errors import BciError

_PAGE = Path(__file__).parents[1] / "page"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_MOST_MESSAGE_BYTES = 16384
# For the last sections to reach the pages.
_PARTING_S = 0.1


class Server:
    """The page is a set of named sections. Each page gets the newest of those that changed, and no backlog.

    What pages ask comes into `inbox` with the page's number, and `wake` is called.
    """

    def __init__(
        self, host: str, port: int, picture: Callable[[str], bytes | None], wake: Callable[[], None]
    ) -> None:
        self._access, self._picture, self._wake = Access(host), picture, wake
        self._socket = _bind(host, port)
        self.port: int = self._socket.getsockname()[1]
        self.url = self._access.url(self.port)
        self.inbox: SimpleQueue[tuple[int, dict[str, Any]]] = SimpleQueue()
        self._sections: dict[str, str] = {}
        self._news: set[asyncio.Event] = set()
        self._numbers = count(1)
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self._serve()], daemon=True
        )
        self._thread.start()

    @property
    def has_pages(self) -> bool:
        return bool(self._news)

    def show(self, sections: dict[str, Any]) -> None:
        self._sections = {name: _json(value) for name, value in sections.items()}
        self._loop.call_soon_threadsafe(self._announce)

    def _announce(self) -> None:
        for news in self._news:
            news.set()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(2)
        if not self._thread.is_alive():
            self._loop.close()

    async def _serve(self) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Callable[..., Awaitable[Any]]) -> Any:
            cookie, given = f"bci_token_{self.port}", request.query.get("token", "")
            token = given or request.cookies.get(cookie, "")
            if refusal := self._access.refusal(request.headers, token, commands=request.path == "/link"):
                return web.Response(status=403, text=refusal, headers=_HEADERS)
            response = await handler(request)
            if not response.prepared:
                response.headers.update(_HEADERS)
                if given and self._access.token:
                    response.set_cookie(cookie, given, httponly=True, samesite="Strict")
            return response

        app = web.Application(middlewares=[guard])
        routes = {"/link": self._link, "/picture": self._send_picture, "/{file:[\\w.-]*}": self._send_file}
        app.add_routes(web.get(path, handler) for path, handler in routes.items())
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await self._closing.wait()
        await asyncio.sleep(_PARTING_S if self._news else 0)
        await runner.cleanup()

    async def _send_file(self, request: web.Request) -> web.StreamResponse:
        path = _PAGE / (request.match_info["file"] or "index.html")
        if path.suffix not in _TYPES or not path.is_file():
            return web.Response(status=404)
        return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")

    async def _send_picture(self, request: web.Request) -> web.StreamResponse:
        jpeg = await asyncio.to_thread(self._picture, request.query.get("name", ""))
        return web.Response(body=jpeg, content_type="image/jpeg") if jpeg else web.Response(status=204)

    async def _link(self, request: web.Request) -> web.StreamResponse:
        link = web.WebSocketResponse(max_msg_size=_MOST_MESSAGE_BYTES, compress=False, heartbeat=20)
        await link.prepare(request)
        page, news = next(self._numbers), asyncio.Event()
        self._news.add(news)
        feeding = asyncio.create_task(self._feed(link, news))
        try:
            async for message in link:
                asked = _request_in(message.data) if message.type == WSMsgType.TEXT else {}
                if asked.get("do") == "clock":
                    # Answered here, since a wait for the node would skew the page's idea of the time.
                    await link.send_str(_json({"clock": [asked.get("sent"), time.time()]}))
                elif asked:
                    self._deliver(page, asked)
        except ConnectionError:
            pass
        finally:
            feeding.cancel()
            self._news.discard(news)
            self._deliver(page, {"do": "leave"})
        return link

    def _deliver(self, page: int, asked: dict[str, Any]) -> None:
        if not self._closing.is_set():
            self.inbox.put((page, asked))
            self._wake()

    async def _feed(self, link: web.WebSocketResponse, news: asyncio.Event) -> None:
        sent: dict[str, str] = {}
        with suppress(ConnectionError):
            while await news.wait():
                news.clear()
                before, sent = sent, self._sections
                changed = (f'"{name}":{text}' for name, text in sent.items() if before.get(name) != text)
                await link.send_str(f"{{{','.join(changed)}}}")


def _request_in(text: str) -> dict[str, Any]:
    try:
        asked = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return asked if isinstance(asked, dict) else {}


def _json(value: Any) -> str:
    """A browser knows no NaN or infinity, so those become null."""
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    except ValueError:
        return _json(json.loads(json.dumps(value), parse_constant=lambda _: None))


def _bind(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if port and error.errno == errno.EADDRINUSE:
            return _bind(host, 0)
        raise BciError(f"the console cannot serve on {host}: {error.strerror}; set console.host") from None
