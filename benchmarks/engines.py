"""Load a dataset into each engine, and serve it on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

GRAPH = "https://bench.example/graph"
WEMI, OXIGRAPH = (str(Path(sys.executable).with_name(name)) for name in ("wemi", "oxigraph"))


class Cost(NamedTuple):
    seconds: float
    peak_mb: int = 0
    # The peak so far, at each quarter of the run.
    quarters_mb: tuple[int, ...] = ()


class Server(NamedTuple):
    port: int
    pid: int
    # The SPARQL endpoint's path, ready for one more parameter.
    endpoint: str


def memory_mb(pid: int | str, measure: str) -> int:
    file = "smaps_rollup" if measure.startswith("Pss") else "status"
    with suppress(OSError, IndexError):
        return (
            int(Path(f"/proc/{pid}/{file}").read_text().split(f"\n{measure}:")[1].split()[0]) >> 10
        )
    return 0


def timed(*command: str | Path) -> Cost:
    started, peaks = time.perf_counter(), [0]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        while process.poll() is None:
            peaks.append(max(peaks[-1], memory_mb(process.pid, "VmHWM")))
            time.sleep(0.002 if len(peaks) < 500 else 0.05)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise RuntimeError(f"{command} failed: {process.communicate()[1].decode()}")
    slow = peaks[500:] or peaks
    return Cost(seconds, peaks[-1], tuple(slow[len(slow) * n // 4 - 1] for n in (1, 2, 3, 4)))


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def _serving(command: list[str], folder: Path, ready: str) -> Iterator[int]:
    log = folder / f"{Path(command[0]).name}.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=folder, start_new_session=True
        )
    try:
        while ready not in log.read_text():
            if process.poll() is not None:
                raise RuntimeError(f"{command[0]} stopped: {log.read_text()}")
            time.sleep(0.1)
        yield process.pid
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def load_wemi(folder: Path, *files: Path) -> Cost:
    return timed(WEMI, "load", "--store", folder / "wemi", *files)


@contextmanager
def wemi(folder: Path) -> Iterator[Server]:
    """As it comes, with its access log, but without the validation that runs in the background."""
    port = _free_port()
    command = [
        WEMI,
        "serve",
        "--store",
        "wemi",
        "--bind",
        f"127.0.0.1:{port}",
        "--report-limit",
        "0",
    ]
    with _serving(command, folder, "Serving") as pid:
        yield Server(port, pid, "/sparql?")


def load_oxigraph(folder: Path, *files: Path) -> Cost:
    """The store is then compacted, as Oxigraph advises, outside the timing."""
    cost = timed(OXIGRAPH, "load", "-l", folder / "oxigraph", "--graph", GRAPH, "-f", *files)
    timed(OXIGRAPH, "optimize", "-l", folder / "oxigraph")
    return cost


@contextmanager
def oxigraph(folder: Path) -> Iterator[Server]:
    port = _free_port()
    command = [OXIGRAPH, "serve-read-only", "-l", "oxigraph", "--bind", f"127.0.0.1:{port}"]
    with _serving(command, folder, "Listening") as pid:
        yield Server(port, pid, f"/query?default-graph-uri={GRAPH}&")


@contextmanager
def virtuoso(folder: Path, *files: Path) -> Iterator[tuple[Server, Cost]]:
    """With buffers enough to hold ten million triples in memory."""
    sql_port, port = _free_port(), _free_port()
    (folder / "virtuoso.ini").write_text(
        "[Database]\nDatabaseFile = v.db\nTransactionFile = v.trx\nErrorLogFile = v.log\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\n"
        f"DirsAllowed = {folder}\nNumberOfBuffers = 340000\nMaxDirtyBuffers = 250000\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{port}\nServerThreads = 10\nMaxKeepAlives = 20\n"
        "[SPARQL]\nResultSetMaxRows = 1000000\nMaxQueryExecutionTime = 5\n"
    )
    with _serving(["virtuoso-t", "+foreground"], folder, "Server online") as pid:
        listed = "".join(f"ld_add('{file}', '{GRAPH}'); " for file in files)
        script = f"exec={listed} rdf_loader_run(); checkpoint;"
        cost = timed("isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba", script)
        loaded = Cost(cost.seconds, memory_mb(pid, "VmHWM"))
        yield Server(port, pid, f"/sparql?default-graph-uri={GRAPH}&"), loaded
