"""Real servers on loopback, started for a test and stopped after it."""

import os
import signal
import socket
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

TOKEN = "a-token-for-tests"
AUTHORISED = {"Authorization": f"Bearer {TOKEN}"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


@contextmanager
def running(command, port, log, **options):
    with open(log, "wb") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        wait_until(lambda: process.poll() is not None or listening(port))
        assert process.poll() is None, Path(log).read_text()
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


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
def wemi(store, *arguments, port=None, executable=None, **options):
    port, log = port or free_port(), Path(f"{store}.log")
    command = [executable or program("wemi"), "serve", "--store", store, "--workers", 1]
    command += ["--bind", f"127.0.0.1:{port}", *arguments]
    environment = {
        **os.environ,
        "WEMI_TOKEN": TOKEN,
        "WEMI_REPORT_LIMIT": "0",
        "TMPDIR": str(log.parent),
        "XDG_CACHE_HOME": f"{store}.cache",
    }
    with running(command, port, log, env=environment, **options) as process:
        # The command tries the port before it loads, so wait for gunicorn's own word.
        wait_until(lambda: process.poll() is not None or "Serving" in log.read_text())
        assert process.poll() is None, log.read_text()
        yield Server(url=f"http://127.0.0.1:{port}", port=port, process=process, log=log)


@contextmanager
def oxigraph(folder, port=None):
    port = port or free_port()
    command = [program("oxigraph"), "serve", "--location", folder, "--bind", f"127.0.0.1:{port}"]
    with running(command, port, f"{folder}.log"):
        root = f"http://127.0.0.1:{port}"
        yield SimpleNamespace(
            endpoint=f"{root}/query", update=f"{root}/update", store=f"{root}/store"
        )


@contextmanager
def virtuoso(folder, max_rows=100_000):
    executable, isql = program("virtuoso-t"), program("isql-vt")
    sql_port, http_port = free_port(), free_port()
    folder.mkdir(exist_ok=True)
    (folder / "virtuoso.ini").write_text(
        "[Database]\nDatabaseFile = v.db\nTransactionFile = v.trx\nErrorLogFile = v.log\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{http_port}\nServerThreads = 10\n"
        f"[SPARQL]\nResultSetMaxRows = {max_rows}\n"
    )

    def sql(statements):
        command = [isql, f"127.0.0.1:{sql_port}", "dba", "dba", f"exec={statements}"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert "*** Error" not in done.stdout + done.stderr, done.stdout + done.stderr

    command = [executable, "+foreground", "+configfile", "virtuoso.ini"]
    with running(command, http_port, folder / "output.log", cwd=folder):
        wait_until(lambda: "Server online" in (folder / "output.log").read_text())
        sql(
            'grant select on DB.DBA.SPARQL_SINV_2 to "SPARQL"; '
            'grant execute on DB.DBA.SPARQL_SINV_IMP to "SPARQL";'
        )
        yield SimpleNamespace(endpoint=f"http://127.0.0.1:{http_port}/sparql", sql=sql)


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
            seen.queries += parse_qs(body).get("query", [body])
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
