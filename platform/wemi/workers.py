"""Processes that share out the partitions of a stage.

They are started as commands. Forking would copy the engines' threads and the writers' lock, and
the standard library's other ways run the user's own script again.
"""

import gc
import os
import socket
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from typing import TypeVar

from wemi import channel, child_process
from wemi.memory import collect_if_grown

_Partition = TypeVar("_Partition")
_Result = TypeVar("_Result")
# Starting a process takes about as long as a partition does.
_FEWEST_SHARED = 3
_WAITING_A_JOB = 2


class ProcessEndedError(OSError):
    def __init__(self, status: int) -> None:
        super().__init__(f"a worker process ended with status {status}")


class Workers:
    """`jobs` is the number of processes. With 0, there is one for each core."""

    def __init__(self, jobs: int) -> None:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        self.jobs = jobs or cores or 1
        # Each of its threads only waits for a process of its own.
        self._executor = ThreadPoolExecutor(self.jobs)
        self._own = threading.local()
        self._processes: list[_Process] = []
        self._lock, self._is_closed = threading.Lock(), False

    def map(
        self, work: Callable[[_Partition], _Result], partitions: Iterable[_Partition]
    ) -> Iterator[_Result]:
        """The results in order. A few partitions are done in this process."""
        remaining = iter(partitions)
        first = list(islice(remaining, _FEWEST_SHARED))
        if len(first) < _FEWEST_SHARED or not (places := self._places()):
            yield from (done(work, each) for each in chain(first, remaining))
            return
        most = len(partitions) if isinstance(partitions, Sequence) else _WAITING_A_JOB * places
        running: deque[Future[_Result]] = deque()
        for partition in chain(first, remaining):
            running.append(self._submit(work, partition))
            if len(running) > most:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def _places(self) -> int:
        """How many partitions can be worked on elsewhere at once."""
        return self.jobs if self.jobs > 1 else 0

    def _submit(
        self, work: Callable[[_Partition], _Result], partition: _Partition
    ) -> Future[_Result]:
        return self._executor.submit(self._hand_over, work, partition)

    def _hand_over(self, work: Callable[[_Partition], _Result], partition: _Partition) -> _Result:
        if not hasattr(self._own, "process"):
            self._own.process = self._start("partitions", {})
        process: _Process = self._own.process
        return process.call(work, partition)

    def apart(
        self, work: Callable[[_Partition], _Result], given: _Partition, settings: Mapping[str, str]
    ) -> _Result:
        """In a new process, which has these `settings` in its environment and ends afterwards."""
        process = self._start("engine", settings)
        try:
            return process.call(work, given)
        finally:
            process.close()

    def _start(self, role: str, settings: Mapping[str, str]) -> "_Process":
        with self._lock:
            if self._is_closed:
                raise OSError("the write has ended")
            self._processes.append(process := _Process(role, settings))
        return process

    def close(self) -> None:
        """Whatever still runs is killed."""
        with self._lock:
            self._is_closed = True
        for process in self._processes:
            process.kill()
        self._executor.shutdown(cancel_futures=True)
        for process in self._processes:
            process.close()


class _Process:
    def __init__(self, role: str, settings: Mapping[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [*child_process.command("wemi.workers"), role, str(theirs.fileno())],
                env={**os.environ, **settings},
                pass_fds=[theirs.fileno()],
                stdin=subprocess.PIPE,
                # Out of reach of Ctrl-C, but in this session, where priorities are compared.
                process_group=0,
            )

    def call(self, work: Callable[[_Partition], _Result], partition: _Partition) -> _Result:
        try:
            channel.send(self._socket, work, partition)
            result, error = channel.receive(self._socket)
        except (EOFError, ConnectionError):
            raise ProcessEndedError(self._process.wait()) from None
        if error:
            raise error
        return result  # type: ignore[no-any-return]

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with self._process, self._socket:
            self.kill()


def done(work: Callable[[_Partition], _Result], partition: _Partition) -> _Result:
    collect_if_grown()
    return work(partition)


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def _serve(parent: socket.socket) -> None:
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    gc.disable()
    while True:
        work, partition = channel.receive(parent)
        try:
            channel.send(parent, done(work, partition), None)
        except Exception as error:
            error.add_note(traceback.format_exc())
            channel.send(parent, None, error)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        _serve(socket.socket(fileno=int(sys.argv[2])))
    os._exit(0)
