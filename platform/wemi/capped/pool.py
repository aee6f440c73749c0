"""The workers of one process: started on demand, reused, and killed when they must stop."""

import select
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

from wemi import child_process
from wemi.capped import channel
from wemi.capped.reply import Reply
from wemi.errors import LimitError, QueryError, WemiError
from wemi.settings import Settings

MAX_RUNNING = 12
MAX_WAITING = 36
_IDLE_SECONDS = 60
_HANG_UP = getattr(select, "POLLRDHUP", select.POLLHUP)

# Whether it is the last, what the job has found out, and a piece of the body.
Message = tuple[bool, dict[str, Any], bytes]


class ClientGoneError(Exception):
    pass


class _Worker:
    def __init__(
        self, settings: Settings, make_context: Callable[[Settings], Any], niceness: int
    ) -> None:
        self.peer, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [*child_process.command("wemi.capped.worker"), str(theirs.fileno())],
                env=child_process.environment(replace(settings, token=None)),
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )
        channel.send(self.peer, make_context, niceness)
        self.idle_since = 0.0

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.peer.close()


class Pool:
    """Calls `job(context, reply, **arguments)` in a worker. Each worker makes its context once.

    `make_context`, the jobs and their arguments are pickled, so functions must be importable.
    """

    def __init__(
        self,
        settings: Settings,
        make_context: Callable[[Settings], Any],
        most_running: int = MAX_RUNNING,
        niceness: int = 0,
    ) -> None:
        self._settings, self._make_context = settings, make_context
        self._most_running, self._niceness = most_running, niceness
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        self._running = threading.Semaphore(most_running)
        self._admitted = threading.Semaphore(most_running + MAX_WAITING)

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def run(
        self, job: Callable[..., None], arguments: dict[str, Any], client: socket.socket | None
    ) -> Generator[Message, None, None]:
        """Closing the generator early, or the client's hanging up, kills the work."""
        busy = LimitError(
            f"The server is at its limit of {self._most_running} such requests at once. Try again."
        )
        if not self._admitted.acquire(blocking=False):
            raise busy
        try:
            if not self._running.acquire(timeout=self._settings.query_timeout):
                raise busy
            try:
                yield from self._converse(job, arguments, client)
            finally:
                self._running.release()
        finally:
            self._admitted.release()

    def _converse(
        self, job: Callable[..., None], arguments: dict[str, Any], client: socket.socket | None
    ) -> Generator[Message, None, None]:
        worker, kind, spent = self._take(), "part", True
        events = select.poll()
        events.register(worker.peer, select.POLLIN)
        if client:
            events.register(client, _HANG_UP)
        try:
            channel.send(worker.peer, job, arguments)
            while kind == "part":
                if any(ready != worker.peer.fileno() for ready, _ in events.poll()):
                    raise ClientGoneError
                kind, facts, data = channel.receive(worker.peer)
                if kind == "part":
                    yield False, facts, data
            spent = kind == "end" and facts.get("spent", False)
        except (EOFError, ConnectionError):
            raise self._cause_of_death(worker.process.wait()) from None
        finally:
            self._give_back(worker, spent)
        if kind == "error":
            raise facts
        yield True, facts, data

    def _take(self) -> _Worker:
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.process.poll() is None:
                    return worker
                worker.stop()
        return _Worker(self._settings, self._make_context, self._niceness)

    def _give_back(self, worker: _Worker, spent: bool) -> None:
        if spent:
            worker.stop()
            return
        worker.idle_since = time.monotonic()
        with self._lock:
            self._idle.append(worker)
            while worker.idle_since - self._idle[0].idle_since > _IDLE_SECONDS:
                self._idle.pop(0).stop()

    def _cause_of_death(self, status: int) -> WemiError | RuntimeError:
        settings = self._settings
        if status == -signal.SIGALRM:
            return LimitError(f"Stopped at the time limit of {settings.query_timeout:g} s.")
        if status in (-signal.SIGABRT, -signal.SIGKILL):
            return LimitError(f"Stopped at the memory limit of {settings.query_memory} MB.")
        if status in (-signal.SIGSEGV, -signal.SIGBUS):
            return QueryError("The query chains or nests too many parts for the engine.")
        return RuntimeError(f"A query worker ended with status {status}.")


class InPlace:
    """Stands for a pool in a process that is capped already."""

    def __init__(self, context: object) -> None:
        self._context = context

    def run(
        self, job: Callable[..., None], arguments: dict[str, Any], client: socket.socket | None
    ) -> Generator[Message, None, None]:
        job(self._context, reply := Reply(), **arguments)
        yield True, reply.facts, bytes(reply.unsent)
