"""Requests over HTTP: one at a time for latency, and through wrk for throughput."""

import json
import re
import subprocess
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.engines import TOKEN, Server

RESULTS = "application/sparql-results+json"


class Client:
    def __init__(self, server: Server) -> None:
        self.server = server
        self._connection = HTTPConnection("127.0.0.1", server.port, timeout=120)

    def get(self, path: str, accept: str = RESULTS) -> tuple[float, bytes]:
        """Milliseconds until the last byte, and the body."""
        for may_have_closed in (True, False):
            started = time.perf_counter()
            try:
                self._connection.request("GET", path, headers={"Accept": accept})
                response = self._connection.getresponse()
                break
            except ConnectionError:
                self._connection.close()
                if not may_have_closed:
                    raise
        body = response.read()
        milliseconds = (time.perf_counter() - started) * 1000
        if response.status != 200:
            raise RuntimeError(f"{path} gave {response.status}: {body[:300]!r}")
        return milliseconds, body

    def write(self, path: str, body: bytes, media_type: str) -> float:
        """Milliseconds until the server says that it is stored."""
        self._connection.close()
        headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": media_type}
        started = time.perf_counter()
        self._connection.request("POST", path, body, headers)
        response = self._connection.getresponse()
        if (said := response.read()) and response.status >= 300:
            raise RuntimeError(f"{path} gave {response.status}: {said[:300]!r}")
        return (time.perf_counter() - started) * 1000

    def path_of(self, query: str) -> str:
        return self.server.endpoint + urlencode({"query": query})


def rows(body: bytes) -> list[tuple[str, ...]]:
    answer = json.loads(body)
    names, bindings = answer["head"]["vars"], answer["results"]["bindings"]
    return sorted(
        tuple(row[name]["value"] if name in row else "" for name in names) for row in bindings
    )


def throughput(server: Server, paths: list[str], accept: str = RESULTS, seconds: int = 5) -> float:
    """Requests a second from 8 clients, which go through the paths in order."""
    with tempfile.NamedTemporaryFile("w") as listing:
        listing.write("\n".join(paths) + "\n")
        listing.flush()
        script = Path(__file__).with_name("paths.lua")
        command = [
            "wrk",
            "-t1",
            "-c8",
            f"-d{seconds}s",
            "-H",
            f"Accept: {accept}",
            "-s",
            str(script),
        ]
        command += [f"http://127.0.0.1:{server.port}", "--", listing.name]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    done = int(re.findall(r"(\d+) requests in", report)[0])
    if "Non-2xx" in report or 1 < len(paths) < done:
        raise RuntimeError(f"Requests failed, or ran out and were repeated:\n{report}")
    return float(re.findall(r"Requests/sec: *([\d.]+)", report)[0])
