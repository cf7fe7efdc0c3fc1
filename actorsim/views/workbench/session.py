"""The talk with one open page. page/types.d.ts lists the messages that the page gets."""

import asyncio
import os
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from actorsim.errors import InputError
from actorsim.views.workbench import jobs
from actorsim.views.workbench.source import Source
from actorsim.views.workbench.worker import Message, Worker


class BackgroundJobs(NamedTuple):
    """Two, so that neither the figures nor the recording waits for the other."""

    figures: Worker
    recording: Worker


class Session:
    """Runs what the page asks for, and tells it when files change. It lives in the event loop."""

    def __init__(
        self, source: Source, workers: BackgroundJobs, send: Callable[[Message], None]
    ) -> None:
        self._source = source
        self._workers = workers
        self._send = send
        self._loop = asyncio.get_running_loop()
        self._run = 0
        self._latest: jobs.Request | None = None
        self._recorded = True
        self._saving: tuple[str, str] | None = None
        self._point: bytes | None = None
        self._pinned: bytes | None = None
        self._files: Sequence[str] = ()
        self._stamps: list[object] = []
        self._send_file()

    def receive(self, message: Any) -> None:
        """Act on a message from the page. One of another shape is passed over."""
        match message:
            case {
                "type": "run",
                "run": int(run),
                "text": str(text),
                "values": dict(values),
                "replication": int(replication),
            } if all(isinstance(value, str) for value in values.values()):
                self._run, self._point = run, None
                self._latest = jobs.Request(self._source, text, values, replication, self._pinned)
                self._start(self._workers.figures, jobs.estimate, self._latest)
                self._recorded = False
                self._record()
            case {"type": "save", "text": str(text), "version": str(version)}:
                self._saving = text, version
                request = jobs.Request(self._source, text)
                self._workers.recording.submit(
                    jobs.check, request, self._in_loop(lambda answer: self._save(request, answer))
                )
            case {"type": "stop"}:
                self._recorded = True
                self._workers.figures.cancel()
                if self._saving is None:
                    self._workers.recording.cancel()
            case {"type": "pin"}:
                self._pinned = self._point
            case {"type": "unpin"}:
                self._pinned = None

    def close(self) -> None:
        """Give up all jobs, so that another page can have the workers."""
        self._latest = self._saving = None
        for worker in self._workers:
            worker.cancel()

    def look_at_files(self) -> None:
        """Tell the page if the scenario, or a file that it reads, has changed."""
        try:
            source = self._source.reread()
        except InputError:  # An editor may take the file away for a moment as it saves.
            return
        if source.version != self._source.version:
            self._source = source
            self._send_file()
        elif (stamps := _stamps(self._files)) != self._stamps:
            self._stamps = stamps
            self._send({"type": "stale"})

    def _send_file(self) -> None:
        source = self._source
        content = {"text": source.text, "version": source.version, "values": dict(source.values)}
        self._send({"type": "file", "name": source.path.name, **content})

    def _record(self) -> None:
        # The same worker checks text that is to be saved, and that comes first.
        if self._latest is not None and not self._recorded and self._saving is None:
            self._start(self._workers.recording, jobs.watch, self._latest)

    def _start(self, worker: Worker, job: Callable[..., None], request: jobs.Request) -> None:
        run = self._run
        worker.submit(job, request, self._in_loop(lambda message: self._pass_on(run, message)))

    def _in_loop(self, take: Callable[[Message], None]) -> Callable[[Message], None]:
        def deliver(message: Message) -> None:
            if not self._loop.is_closed():
                self._loop.call_soon_threadsafe(take, message)

        return deliver

    def _pass_on(self, run: int, message: Message) -> None:
        if run != self._run:
            return
        if message["type"] == "point":
            self._point = message["point"]
        elif message["type"] == "files":
            self._files = message["files"]
            self._stamps = _stamps(self._files)
        else:
            self._recorded |= message["type"] == "recording"
            self._send({**message, "run": run})

    def _save(self, request: jobs.Request, answer: Message) -> None:
        if self._saving is None or self._saving[0] != request.text:
            return
        (text, version), self._saving = self._saving, None
        try:
            if answer["type"] != "checked":
                raise InputError(answer.get("reason") or answer["text"])
            self._source = self._source.save(text, version)
        except (InputError, OSError) as error:
            self._send({"type": "refused", "reason": getattr(error, "strerror", "") or str(error)})
        else:
            self._send({"type": "saved", "text": text, "version": self._source.version})
        self._record()


def _stamps(paths: Sequence[str]) -> list[object]:
    def stamp(path: str) -> object:
        try:
            status = os.stat(path)
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return list(map(stamp, paths))
