"""The testbed's servers as tests use them, and a mock endpoint."""

import os
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from glob import glob
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs

import requests

from support.needs import missing, program
from testbed import servers

TOKEN = "a-token-for-tests"
AUTHORISED = {"Authorization": f"Bearer {TOKEN}"}


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)


class Server(SimpleNamespace):
    def select(self, query, **options):
        return requests.post(f"{self.url}/sparql", {"query": query}, timeout=60, **options)

    def values(self, query):
        response = self.select(query)
        assert response.ok, response.text
        rows = response.json()["results"]["bindings"]
        return [tuple(term["value"] for term in row.values()) for row in rows]

    def update(self, text):
        return requests.post(f"{self.url}/update", {"update": text}, headers=AUTHORISED, timeout=60)

    def descendants(self):
        """The /proc folder of each process below the server's."""
        if not Path("/proc/self/stat").exists():
            missing("Linux's /proc")
        parents = {folder: process_facts(folder)[1] for folder in Path("/proc").glob("[0-9]*")}
        found = [Path(f"/proc/{self.process.pid}")]
        for parent in found:
            found += [child for child, pid in parents.items() if pid == parent.name]
        return found[1:]

    def is_busy(self):
        threads = (t for folder in self.descendants() for t in glob(f"{folder}/task/*"))
        return any(process_facts(Path(thread))[0] == "R" for thread in threads)


def process_facts(folder):
    """The state and the parent of a process or thread."""
    with suppress(OSError):
        return (folder / "stat").read_text().rpartition(")")[2].split()[:2]
    return None, None


@contextmanager
def wemi(store, *arguments, **options):
    environment = {
        **os.environ,
        "WEMI_TOKEN": TOKEN,
        "WEMI_REPORT_LIMIT": "0",
        "TMPDIR": str(store.parent),
        "XDG_CACHE_HOME": f"{store}.cache",
    }
    with servers.wemi(store, "--workers", 1, *arguments, env=environment, **options) as started:
        yield Server(url=f"http://127.0.0.1:{started.port}", **started._asdict())


@contextmanager
def oxigraph(folder, port=None):
    program("oxigraph")
    with servers.oxigraph(folder, port) as started:
        root = f"http://127.0.0.1:{started.port}"
        yield SimpleNamespace(
            endpoint=f"{root}/query", update=f"{root}/update", store=f"{root}/store"
        )


@contextmanager
def virtuoso(folder, max_rows=100_000):
    program("virtuoso-t")
    limits = f"ResultSetMaxRows = {max_rows}", f"DirsAllowed = {folder.parent}"
    with servers.virtuoso(folder, *limits) as (started, sql_client):

        def sql(statements):
            command = [*sql_client, f"exec={statements}"]
            done = subprocess.run(command, capture_output=True, text=True, check=True)
            assert "*** Error" not in done.stdout + done.stderr, done.stdout + done.stderr

        sql(
            'grant select on DB.DBA.SPARQL_SINV_2 to "SPARQL"; '
            'grant execute on DB.DBA.SPARQL_SINV_IMP to "SPARQL";'
        )
        yield SimpleNamespace(endpoint=f"http://127.0.0.1:{started.port}/sparql", sql=sql)


@contextmanager
def mock_endpoint(respond=None):
    """Counts connections and keeps queries. `respond` is given the handler."""
    seen = SimpleNamespace(connections=0, queries=[], closing=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def setup(self):
            seen.connections += 1
            super().setup()

        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            self.fields = parse_qs(body)
            seen.queries += self.fields.get("query", [body])
            with suppress(OSError):
                (respond or (lambda handler: handler.reply()))(self)

        do_GET = do_POST

        def reply(
            self, body=b'{"head":{"vars":[]},"results":{"bindings":[{}]}}', status=200, **headers
        ):
            self.send_response(status)
            self.send_header("Content-Type", "application/sparql-results+json")
            for name, value in headers.items():
                self.send_header(name.replace("_", "-"), value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        seen.url = f"http://127.0.0.1:{server.server_port}/sparql"
        try:
            yield seen
        finally:
            seen.closing.set()
            server.shutdown()
