"""Make a database from files of N-Quads, in the background.

A large one is filled in a process of its own. There the engine never waits for Python's lock, and
its merging threads get only spare time: left alone, they would rewrite each index after every
second batch. Another process, with threads of the usual priority, then merges once.
"""

import os
import secrets
import signal
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from wemi.store import bulk
from wemi.store.database import Counts, Database
from wemi.workers import ProcessEndedError, Workers

_Result = TypeVar("_Result")
# From here on, a process of its own is worth the third of a second that it takes to start.
_LARGE = 100_000
_YIELDING = 10
_BYTES_A_PIECE = 2_000_000
# Each takes a quarter of a gigabyte, and more do not go faster.
_MOST_THREADS = 6
# A batch takes and frees millions of small blocks. Keeping them, in large pages, saves a fifth.
_MEMORY_TUNING = ":".join(
    f"glibc.malloc.{setting}"
    for setting in ("mxfast=0", f"trim_threshold={1 << 30}", f"top_pad={64 << 20}", "hugetlb=1")
)


class QuadFile(NamedTuple):
    path: Path
    lines: int
    is_named: bool = False

    def pieces(self) -> Iterator[bulk.Quads]:
        with self.path.open("rb") as file:
            while data := file.read(_BYTES_A_PIECE):
                yield self.is_named, data + file.readline()


class NewDatabase:
    def __init__(self, parent: Path, workers: Workers) -> None:
        # If the writer is killed, its process must not write into the next writer's draft.
        self.path = parent.absolute() / secrets.token_hex(8)
        self._workers, self._lines, self._files = workers, 0, set[QuadFile]()
        self._thread = ThreadPoolExecutor(1)
        self._steps: list[Future[None]] = []

    def add(self, files: Iterable[QuadFile]) -> None:
        """Any that it has been given before are passed over."""
        self._files.update(given := [file for file in files if file not in self._files])
        self._lines += sum(file.lines for file in given)
        threads, is_large = min(self._workers.jobs, _MOST_THREADS), self._lines >= _LARGE
        fill = partial(_fill, given, threads, is_large)
        self._steps.append(self._thread.submit(self._run, fill, is_large))

    def finish(
        self, counted: Collection[str | None] = (), can_wait: bool = False
    ) -> Future[dict[str | None, Counts]]:
        """It is whole once the counts of those graphs are there. They exist, even if empty.

        A merge takes one core. One that `can_wait` keeps for a time when another does.
        """
        is_large = self._lines >= _LARGE

        def merge() -> dict[str | None, Counts]:
            for step in self._steps:
                step.result()
            return self._run(partial(_merge, counted, is_large and can_wait), is_large)

        return self._thread.submit(merge)

    def _run(self, work: Callable[[Path], _Result], is_large: bool) -> _Result:
        if not is_large:
            return work(self.path)
        apart = partial(self._workers.apart, work, self.path, {"GLIBC_TUNABLES": _MEMORY_TUNING})
        try:
            return apart()
        except ProcessEndedError as error:
            if -error.status not in (signal.SIGSEGV, signal.SIGABRT):
                raise
        # After the engine's rare crash (see bulk.py) it starts again, as repeats do no harm.
        for unfinished in self.path.glob("bulk-*.sst"):
            unfinished.unlink()
        return apart()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)


def _fill(files: list[QuadFile], threads: int, is_apart: bool, folder: Path) -> None:
    with ThreadPoolExecutor(1) as thread:
        database = thread.submit(_open, folder, is_apart).result()
    with closing(database):
        pieces = (piece for file in files for piece in file.pieces())
        # An ordinary write would wait until the merging has caught up.
        fewest = 1 if is_apart else bulk.FEWEST_IN_BULK
        bulk.load(database.engine, pieces, sum(file.lines for file in files), threads, fewest)
        if not is_apart:
            database.flush()


def _open(folder: Path, with_idle_merging: bool) -> Database:
    """The merging threads start here, and on Linux they inherit this one thread's priority."""
    if with_idle_merging and sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    return Database(folder, writable=True)


def _merge(counted: Collection[str | None], yields: bool, folder: Path) -> dict[str | None, Counts]:
    os.nice(_YIELDING if yields else 0)
    with closing(Database(folder, writable=True)) as database:
        database.engine.optimize()
        for empty in set(filter(None, counted)).difference(database.graphs()):
            database.create_graph(empty)
        database.flush()
        return database.counts(counted)
