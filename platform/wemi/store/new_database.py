"""Make a database from files of N-Quads, in the background.

For a large one, each batch becomes a database by itself, and those are merged once. Left alone, the
engine would rewrite each index after every second batch. Both steps have processes of their own,
where the engine never waits for Python's lock.
"""

import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from wemi.store import bulk
from wemi.store.database import Counts, Database
from wemi.workers import Workers

_Result = TypeVar("_Result")
_Counted = dict[str | None, Counts]
# From here on, processes of its own are worth the third of a second that each takes to start.
_LARGE = 100_000
_BYTES_A_PIECE = 2_000_000
# Each takes a quarter of a gigabyte, and more do not go faster.
_MOST_THREADS = 6
# A batch takes and frees millions of small blocks. Keeping them, in large pages, saves a fifth.
_MEMORY_TUNING = ":".join(
    f"glibc.malloc.{setting}"
    for setting in ("mxfast=0", f"trim_threshold={1 << 30}", f"top_pad={64 << 20}", "hugetlb=1")
)
_PARTS, _WHOLE = "parts", "whole"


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
        self._folder = parent.absolute() / secrets.token_hex(8)
        (self._folder / _PARTS).mkdir(parents=True)
        self.path = self._folder / _WHOLE
        self._workers, self._threads = workers, min(workers.jobs, _MOST_THREADS)
        self._files, self._waiting = set[QuadFile](), list[QuadFile]()
        self._thread = ThreadPoolExecutor(1)
        self._steps: list[Future[None]] = []

    def add(self, files: Iterable[QuadFile]) -> None:
        """Any that it has been given before are passed over."""
        self._waiting += (file for file in files if file.lines and file not in self._files)
        self._files.update(self._waiting)
        if self._waiting and _lines(self._files) >= _LARGE:
            fill, self._waiting = partial(_in_parts, self._waiting, self._threads), []
            self._steps.append(self._thread.submit(self._apart, fill))

    def finish(self, counted: Collection[str | None] = ()) -> Future[_Counted]:
        """It is whole once the counts of those graphs are there. They exist, even if empty."""

        def whole() -> _Counted:
            if not self._steps:
                return _counted(self.path, self._waiting, self._threads, counted)
            for step in self._steps:
                step.result()
            return self._apart(partial(_merged, self._threads, counted))

        return self._thread.submit(whole)

    def _apart(self, work: Callable[[Path], _Result]) -> _Result:
        return self._workers.apart(work, self._folder, {"GLIBC_TUNABLES": _MEMORY_TUNING})

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)


def _lines(files: Iterable[QuadFile]) -> int:
    return sum(file.lines for file in files)


def _pieces(files: Iterable[QuadFile]) -> Iterator[bulk.Quads]:
    return (piece for file in files for piece in file.pieces())


def _in_parts(files: list[QuadFile], threads: int, folder: Path) -> None:
    bulk.load_in_parts(folder / _PARTS, _pieces(files), _lines(files), threads)


def _merged(threads: int, counted: Collection[str | None], folder: Path) -> _Counted:
    # Its second RocksDB stays out of all other processes.
    from wemi.store.merging import merge

    merge(sorted((folder / _PARTS).iterdir()), folder / _WHOLE, threads)
    shutil.rmtree(folder / _PARTS)
    return _counted(folder / _WHOLE, [], threads, counted)


def _counted(
    path: Path, more: list[QuadFile], threads: int, graphs: Collection[str | None]
) -> _Counted:
    with closing(Database(path, writable=True)) as database:
        bulk.load(database.engine, _pieces(more), _lines(more), threads)
        for empty in set(filter(None, graphs)).difference(database.graphs()):
            database.create_graph(empty)
        database.flush()
        if more:
            database.engine.optimize()
        return database.counts(graphs)
