"""The server of `actorsim view`: one page and one web socket, on this machine only."""

import asyncio
import contextlib
import json
import secrets
import socket
from collections.abc import Callable
from typing import Any

import attrs
from tornado import httpserver, ioloop, netutil, web, websocket

from actorsim.errors import InputError
from actorsim.views.workbench.assembly import as_json, workbench_page
from actorsim.views.workbench.session import BackgroundJobs, Session
from actorsim.views.workbench.source import Source
from actorsim.views.workbench.worker import Message, Worker

_ADDRESS = "127.0.0.1"
_LOOK_PERIOD = 300  # milliseconds between looks at the files
_MOST_PAGES = 8


@attrs.define
class _Site:
    """What the handlers share."""

    source: Source
    port: int
    token: str = attrs.Factory(lambda: secrets.token_urlsafe(24))
    idle: list[BackgroundJobs] = attrs.Factory(list)
    busy: list[BackgroundJobs] = attrs.Factory(list)


def serve(source: Source, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is told the page's address."""
    try:
        sockets = netutil.bind_sockets(port, _ADDRESS, socket.AF_INET)
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {error.strerror}. Leave --port out to get a free one."
        ) from None
    site = _Site(source, sockets[0].getsockname()[1])
    try:
        site.idle.append(BackgroundJobs(Worker(), Worker()))
        asyncio.run(_listen(site, sockets, announce))
    finally:
        for workers in (*site.idle, *site.busy):
            for worker in workers:
                worker.close()


async def _listen(
    site: _Site, sockets: list[socket.socket], announce: Callable[[str], None]
) -> None:
    application = web.Application(
        [("/", _Page), ("/socket", _Socket)],
        site=site,
        log_function=lambda _: None,  # A line of the log would hold the token.
    )
    httpserver.HTTPServer(application, max_body_size=1024).add_sockets(sockets)
    announce(f"http://{_ADDRESS}:{site.port}/?token={site.token}")
    await asyncio.Event().wait()


class _Guarded(web.RequestHandler):
    """Refuses other sites' pages, also under a name that they have pointed at this machine."""

    @property
    def site(self) -> _Site:
        site: _Site = self.settings["site"]
        return site

    def prepare(self) -> None:
        names = (_ADDRESS, "localhost")
        hosts = [f"{name}:{self.site.port}" for name in names] + [*names] * (self.site.port == 80)
        host = self.request.headers.get("Host")
        token = self.request.query_arguments.get("token", [b""])[0]
        if not (
            host in hosts
            and self.request.headers.get("Origin") in (None, f"http://{host}")
            and secrets.compare_digest(token, self.site.token.encode())
        ):
            self.set_status(403)
            self.set_header("Content-Type", "text/plain")
            self.finish("Open the whole address that actorsim view printed.\n")


class _Page(_Guarded):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Frame-Options", "DENY")
        self.write(workbench_page(self.site.source.path.name, self.request.host))


class _Socket(_Guarded, websocket.WebSocketHandler):
    _session: Session | None = None

    def open(self, *args: str, **kwargs: str) -> None:
        site = self.site
        if len(site.busy) >= _MOST_PAGES:
            self.close(1013, f"At most {_MOST_PAGES} pages can be open at once.")
            return
        with contextlib.suppress(InputError):
            site.source = site.source.reread()
        self.set_nodelay(True)
        self._workers = site.idle.pop() if site.idle else BackgroundJobs(Worker(), Worker())
        site.busy.append(self._workers)
        self._session = Session(site.source, self._workers, self._send)
        self._looks = ioloop.PeriodicCallback(self._session.look_at_files, _LOOK_PERIOD)
        self._looks.start()

    def on_message(self, message: str | bytes) -> None:
        try:
            content: Any = json.loads(message)
        except (ValueError, RecursionError):
            return
        if self._session is not None:
            self._session.receive(content)

    def on_close(self) -> None:
        if self._session is not None:
            self._session.close()
            self._session = None
            self._looks.stop()
            self.site.busy.remove(self._workers)
            self.site.idle.append(self._workers)

    def _send(self, message: Message) -> None:
        with contextlib.suppress(websocket.WebSocketClosedError):
            # If the page closes meanwhile, there is no one to tell.
            self.write_message(as_json(message)).add_done_callback(
                lambda sent: sent.cancelled() or sent.exception()
            )
