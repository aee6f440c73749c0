"""Load a dataset into each engine, and serve it on loopback."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from testbed import servers
from testbed.servers import OXIGRAPH, WEMI

GRAPH = "https://bench.example/graph"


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


def load_wemi(folder: Path, *files: Path) -> Cost:
    return timed(WEMI, "load", "--store", folder / "wemi", *files)


@contextmanager
def wemi(folder: Path) -> Iterator[Server]:
    """As it comes, with its access log, but without the validation that runs in the background."""
    with servers.wemi(folder / "wemi", "--report-limit", 0) as started:
        yield Server(started.port, started.process.pid, "/sparql?")


def load_oxigraph(folder: Path, *files: Path) -> Cost:
    """The store is then compacted, as Oxigraph advises, outside the timing."""
    cost = timed(OXIGRAPH, "load", "-l", folder / "oxigraph", "--graph", GRAPH, "-f", *files)
    timed(OXIGRAPH, "optimize", "-l", folder / "oxigraph")
    return cost


@contextmanager
def oxigraph(folder: Path) -> Iterator[Server]:
    with servers.oxigraph(folder / "oxigraph", read_only=True) as started:
        yield Server(started.port, started.process.pid, f"/query?default-graph-uri={GRAPH}&")


@contextmanager
def virtuoso(folder: Path, *files: Path) -> Iterator[tuple[Server, Cost]]:
    """With buffers enough to hold ten million triples in memory."""
    parameters = f"DirsAllowed = {folder}\nNumberOfBuffers = 340000\nMaxDirtyBuffers = 250000"
    sparql = "ResultSetMaxRows = 1000000\nMaxQueryExecutionTime = 5"
    with servers.virtuoso(folder, sparql, parameters) as (started, sql_client):
        port, pid = started.port, started.process.pid
        listed = "".join(f"ld_add('{file}', '{GRAPH}'); " for file in files)
        script = f"exec={listed} rdf_loader_run(); checkpoint;"
        cost = timed(*sql_client, script)
        loaded = Cost(cost.seconds, memory_mb(pid, "VmHWM"))
        yield Server(port, pid, f"/sparql?default-graph-uri={GRAPH}&"), loaded
