"""Start wemi, Oxigraph, Virtuoso and Dask on loopback, and stop them afterwards."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

WEMI, OXIGRAPH, DASK = (
    str(Path(sys.executable).with_name(n)) for n in ("wemi", "oxigraph", "dask")
)
_START_SECONDS = 120


class Started(NamedTuple):
    port: int
    process: subprocess.Popen[bytes]
    log: Path


def reserve_port() -> int:
    """A port that the system will give to no one else while this process lives.

    It stays bound but does not listen, so a server that sets SO_REUSEADDR can still take it.
    A port that is probed and let go may become some connection's own end before the server binds.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port: int = holder.getsockname()[1]
    holder.detach()
    return port


@contextmanager
def _running(
    command: Iterable[object],
    port: int,
    log: Path,
    ready: str,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Iterator[Started]:
    """Waits for the word `ready` in the log: an open port may be a server that is not up yet."""
    words = list(map(str, command))
    with log.open("wb") as output:
        process = subprocess.Popen(
            words, stdout=output, stderr=output, cwd=cwd, env=env, start_new_session=True
        )
    try:
        deadline = time.monotonic() + _START_SECONDS
        while ready not in log.read_text(errors="replace"):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{words[0]} did not start: {log.read_text(errors='replace')}")
            time.sleep(0.02)
        yield Started(port, process, log)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def wemi(
    store: Path,
    *arguments: object,
    port: int | None = None,
    executable: str | Path = WEMI,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Iterator[Started]:
    port = port or reserve_port()
    command = [executable, "serve", "--store", store, "--bind", f"127.0.0.1:{port}", *arguments]
    with _running(command, port, Path(f"{store}.log"), "Serving", cwd, env) as started:
        yield started


@contextmanager
def oxigraph(folder: Path, port: int | None = None, read_only: bool = False) -> Iterator[Started]:
    port, verb = port or reserve_port(), "serve-read-only" if read_only else "serve"
    command = [OXIGRAPH, verb, "--location", folder, "--bind", f"127.0.0.1:{port}"]
    with _running(command, port, Path(f"{folder}.log"), "Listening") as started:
        yield started


@contextmanager
def virtuoso(
    folder: Path, sparql: str, parameters: str = ""
) -> Iterator[tuple[Started, list[str]]]:
    """Takes lines for two sections of virtuoso.ini. Also gives the command of its SQL client."""
    sql_port, port = reserve_port(), reserve_port()
    folder.mkdir(exist_ok=True)
    (folder / "virtuoso.ini").write_text(
        "[Database]\nDatabaseFile = v.db\nTransactionFile = v.trx\nErrorLogFile = v.log\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\n{parameters}\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{port}\nServerThreads = 10\nMaxKeepAlives = 20\n"
        f"[SPARQL]\n{sparql}\n"
    )
    command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
    with _running(command, port, folder / "virtuoso.log", "Server online", folder) as started:
        yield started, ["isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba"]


@contextmanager
def dask_scheduler(log: Path) -> Iterator[Started]:
    port, quiet = reserve_port(), ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    command = [DASK, "scheduler", "--host", "127.0.0.1", "--port", port, *quiet]
    with _running(command, port, log, "Scheduler at") as started:
        yield started


@contextmanager
def dask_worker(port: int, log: Path, env: Mapping[str, str] | None = None) -> Iterator[Started]:
    alone = ("--nthreads", 1, "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    command = [DASK, "worker", f"tcp://127.0.0.1:{port}", "--host", "127.0.0.1", *alone]
    with _running(
        [*command, "--local-directory", log.parent], port, log, "Registered to", env=env
    ) as started:
        yield started
