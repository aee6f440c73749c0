"""Fill a large new database from a process of its own, while the writer does other work.

There the engine never waits for Python's lock, which it holds for all of a batch with blank nodes.
Its merging threads get only spare time: left alone, they would rewrite each index after every
second batch. It then starts anew, with threads of the usual priority, and merges once.

The pieces travel through a file that the process follows, so the writer never has to wait.
"""

import gc
import os
import pickle
import secrets
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from wemi import child_process
from wemi.store.bulk import Expand, Filling
from wemi.store.database import Database

_MODULE = "wemi.store.bulk_process"
_LENGTH = struct.Struct("!Q")
_REPEAT = "repeat"
_PAUSE_SECONDS = 0.02
# A batch takes and frees millions of small blocks. Keeping them, in large pages, saves a fifth.
_MEMORY_TUNING = ":".join(
    f"glibc.malloc.{setting}"
    for setting in ("mxfast=0", f"trim_threshold={1 << 30}", f"top_pad={64 << 20}", "hugetlb=1")
)


class FillingApart:
    """As `Filling`. The database is closed until `finish` returns. `expand` is pickled."""

    def __init__(
        self, database: Database, expand: Expand, batch_size: int, can_wait: bool = False
    ) -> None:
        self._database = database
        database.flush()
        database.close()
        # If the writer is killed, its process must not write into the next writer's draft.
        self._folder = database.path.rename(
            database.path.with_suffix(f".{secrets.token_hex(8)}").absolute()
        )
        self._pieces = tempfile.TemporaryFile(dir=self._folder.parent)  # noqa: SIM115
        # The writer can use only one core, so it comes first.
        niceness = 9 if can_wait else 5
        self._write((self._folder, expand, batch_size, niceness))
        self._process, self._has_crashed = self._start(), False

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [*child_process.command(_MODULE), "fill", str(self._pieces.fileno())],
            env={"GLIBC_TUNABLES": _MEMORY_TUNING, **_without_own_tuning()},
            pass_fds=[self._pieces.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Out of reach of Ctrl-C, but in this session, where priorities are compared.
            process_group=0,
        )

    def _write(self, message: object) -> None:
        data = pickle.dumps(message)
        self._pieces.write(_LENGTH.pack(len(data)) + data)
        self._pieces.flush()

    def go_on_with(self, expand: Expand, batch_size: int) -> None:
        self._write((Filling.go_on_with, expand, batch_size))

    def add(self, graph: str | None, text: str) -> None:
        if self._process.poll() is not None:
            self._has_succeeded()
        self._write((Filling.add, graph, text))

    def repeat_with(self, expand: Expand, batch_size: int) -> None:
        """Expand every piece so far once more."""
        self.go_on_with(expand, batch_size)
        self._write((_REPEAT,))

    def take_place_of(self, database: Database) -> None:
        """What that holds is lost. It has to be on the same disk."""
        database.close()
        shutil.rmtree(database.path)
        self._database = database

    def finish(self) -> None:
        self._write(None)
        while not self._has_succeeded():
            pass
        self._pieces.close()
        self._folder.rename(self._database.path)
        self._database.reopen()

    def _has_succeeded(self) -> bool:
        """After the engine's rare crash (see bulk.py) it starts again, as repeats do no harm."""
        assert self._process.stdout
        cause = self._process.stdout.read().decode(errors="replace")
        status = self._process.wait()
        if -status in (signal.SIGSEGV, signal.SIGABRT) and not self._has_crashed:
            with self._process:
                for unfinished in self._folder.glob("bulk-*.sst"):
                    unfinished.unlink()
            self._process, self._has_crashed = self._start(), True
        elif status:
            raise OSError(cause or f"the process that builds it ended with status {status}")
        return not status

    def stop(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with self._process, suppress(OSError):
            self.stop()
            self._pieces.close()


def _without_own_tuning() -> dict[str, str]:
    ours = child_process.KEEP_THREAD_STACKS.items()
    return {name: value for name, value in os.environ.items() if (name, value) not in ours}


class _Follower:
    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._position = descriptor, 0

    def _read(self, length: int) -> bytes:
        while len(data := os.pread(self._descriptor, length, self._position)) < length:
            time.sleep(_PAUSE_SECONDS)
        self._position += length
        return data

    def message(self) -> Any:
        return pickle.loads(self._read(*_LENGTH.unpack(self._read(_LENGTH.size))))

    def earlier(self) -> Iterator[Any]:
        again = _Follower(self._descriptor)
        while again._position < self._position:
            yield again.message()


def _open_with_idle_merging(folder: Path) -> Database:
    """The merging threads start here, and on Linux they inherit this one thread's priority."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    return Database(folder, writable=True)


def _end_with_the_writer() -> None:
    os.read(0, 1)
    os._exit(1)


def _fill(pieces: _Follower) -> Path:
    folder, expand, batch_size, niceness = pieces.message()
    os.nice(niceness)
    gc.disable()
    with ThreadPoolExecutor(1) as thread:
        database = thread.submit(_open_with_idle_merging, folder).result()
    # An ordinary write would wait until the merging has caught up.
    filling = Filling(database, expand, batch_size, only_in_bulk=True)
    while message := pieces.message():
        step, *arguments = message
        if step == _REPEAT:
            for _, graph, text in (m for m in pieces.earlier() if m[0] is Filling.add):
                filling.add(graph, text)
        else:
            step(filling, *arguments)
    filling.finish()
    database.close()
    return database.path


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_writer, daemon=True).start()
    try:
        if sys.argv[1] == "fill":
            filled = _fill(_Follower(int(sys.argv[2])))
            os.execv(sys.executable, [*child_process.command(_MODULE), "merge", str(filled)])
        Database(Path(sys.argv[2]), writable=True).engine.optimize()
    except (OSError, MemoryError) as error:
        print(str(error) or "there is not enough memory", end="", flush=True)
        os._exit(1)
    os._exit(0)
