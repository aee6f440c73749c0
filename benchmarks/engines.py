"""Load a dataset into each engine, and serve it on loopback."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import Cost, memory_mb, timed
from testbed import servers
from testbed.servers import OXIGRAPH, WEMI

GRAPH = "https://bench.example/graph"
TOKEN = secrets.token_hex(16)


class Server(NamedTuple):
    port: int
    pid: int
    # The SPARQL endpoint's path, ready for one more parameter.
    endpoint: str


def load_wemi(folder: Path, *files: Path) -> Cost:
    return timed(WEMI, "load", "--store", folder / "wemi", *files)


@contextmanager
def wemi(folder: Path) -> Iterator[Server]:
    """As it comes, with its access log, but without the validation that runs in the background."""
    with servers.wemi(folder / "wemi", "--report-limit", 0, "--token", TOKEN) as started:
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
