import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import parse_headers

import requests
from prometheus_client.parser import text_string_to_metric_families

from support import servers
from support.rdf import EX


def test_metrics_add_up_across_workers_and_requests_are_logged(store):
    with servers.wemi(store, "--workers", 3) as server, ThreadPoolExecutor(8) as clients:
        url = f"{server.url}/sparql?query=ASK{{?secret ?p ?o}}"
        assert all(r.ok for r in clients.map(requests.get, [url] * 60))
        assert requests.get(f"{server.url}/x%0Aforged").status_code == 404
        assert requests.get(f"{server.url}/healthz").json()["status"] == "ok"
        families = text_string_to_metric_families(requests.get(f"{server.url}/metrics").text)
        samples = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
    assert samples["wemi_requests_total", "/sparql", "200"] == 60
    assert samples["wemi_requests_total", "other", "404"] == 1
    assert samples["wemi_up",] == 1
    log = server.log.read_text()
    assert log.count("GET /sparql 200") == 60
    assert "secret" not in log and "\nforged" not in log


def test_shutdown_lets_a_running_query_finish(store):
    numbers = " ".join(map(str, range(150)))
    tables = " ".join(f"VALUES ?{name} {{ {numbers} }}" for name in "abc")
    with servers.wemi(store) as server, ThreadPoolExecutor(1) as client:
        server.values("SELECT * {}")
        servers.wait_until(lambda: not server.is_busy())
        answer = client.submit(
            server.values, f"SELECT (SUM(?a + ?b * ?c * 0) AS ?n) {{ {tables} }}"
        )
        servers.wait_until(server.is_busy)
        servers.wait_until(server.is_busy)
        server.process.send_signal(signal.SIGTERM)
        assert answer.result() == [(str(sum(range(150)) * 150**2),)]
        assert server.process.wait(60) == 0


def test_a_replica_serves_a_copy_and_follows_a_restore(catalogue, load, run, tmp_path):
    load(":a w:instantiates :work .")
    catalogue.backup(replica := tmp_path / "replica")
    with servers.wemi(replica) as server:

        def items():
            return requests.get(
                f"{server.url}/queries/items-of-work", {"work": EX + "work", "format": "csv"}
            ).text.split()

        assert items() == ["item", EX + "a"]
        load(":b w:instantiates :work .")
        assert items() == ["item", EX + "a"]
        assert run("restore", catalogue.folder.path, "--store", replica).exit_code == 0
        assert items() == ["item", EX + "b"]


def test_repeated_requests_on_one_connection_follow_writes(store):
    with servers.wemi(store) as server, requests.Session() as session:
        url = f"{server.url}/queries/items-of-work?work={EX}work&format=csv"
        for count in range(3):
            answers = [session.get(url) for _ in range(5)]
            assert [len(answer.text.split()) for answer in answers] == [count + 1] * 5
            unchanged = {"If-None-Match": answers[0].headers["ETag"]}
            assert [session.get(url, headers=unchanged).status_code for _ in range(3)] == [304] * 3
            assert server.update(
                f"INSERT DATA {{ <a:{count}> openwemi:instantiates <{EX}work> }}"
            ).ok
        fresh = {
            session.get(f"{server.url}/sparql?query=SELECT (UUID() AS ?u) {{}}").text
            for _ in range(4)
        }
        assert len(fresh) == 4
    assert server.log.read_text().count("GET /queries/items-of-work") == 24


def test_a_slow_reader_gets_whole_cached_answers(store):
    """They are asked for faster than they are read, until the socket's buffers are full."""
    with (
        servers.wemi(store) as server,
        socket.create_connection(("127.0.0.1", server.port), 60) as client,
    ):
        query = "SELECT%20*%7B?s%20?p%20?o%7DLIMIT%202000"
        whole = requests.get(f"{server.url}/sparql?query={query}").content
        request = f"GET /sparql?query={query} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        for _ in range(30):
            client.sendall(request)
            time.sleep(0.03)
        with client.makefile("rb") as stream:
            for _ in range(30):
                assert stream.readline() == b"HTTP/1.1 200 OK\r\n"
                assert stream.read(int(parse_headers(stream)["Content-Length"])) == whole


def test_the_writer_s_working_folder_goes_with_the_server(store):
    with servers.wemi(store) as server:
        assert server.update("INSERT DATA { <a:s> <a:p> 1 }").ok
        servers.wait_until(lambda: not server.is_busy())
        assert list(store.glob(".wemi-working-*"))
    servers.wait_until(lambda: not list(store.glob(".wemi-working-*")))


def test_old_snapshots_go_once_a_write_is_answered(store):
    with servers.wemi(store, "--keep-snapshots", 2) as server:
        for n in range(5):
            assert server.update(f"INSERT DATA {{ <a:s> <a:p> {n} }}").ok
        kept = {path.name[:8] for path in (store / "snapshots").iterdir()}
        # The web process may still hold the first.
        assert kept - {"00000001"} == {"00000005", "00000006"}
        servers.wait_until(lambda: not (store / "trash").exists())
