import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
import requests

from support import servers
from support.needs import program

CROSS = "?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l"
ENDLESS = f"SELECT (COUNT(*) AS ?n) {{ {CROSS} }}"


@pytest.fixture(scope="module")
def silent_remote():
    with servers.mock_endpoint(lambda handler: handler.rfile.read(1)) as remote:
        yield remote


@pytest.fixture(scope="module")
def strict(new_store, silent_remote):
    limits = ["--query-timeout", 2, "--query-size", 1, "--upload-size", 1, "--service-timeout", 0.5]
    with servers.wemi(new_store(), *limits, "--allow-service", silent_remote.url) as server:
        yield server


@pytest.fixture(scope="module")
def patient(new_store):
    with servers.wemi(new_store(), "--query-timeout", 600, "--query-memory", 128) as server:
        yield server


def assert_healthy(server):
    servers.wait_until(lambda: not server.is_busy(), 20)
    assert server.values("SELECT (1 AS ?n) {}") == [("1",)]
    assert "Traceback" not in server.log.read_text()
    assert servers.TOKEN not in server.log.read_text()


def test_a_cross_product_is_stopped_at_the_time_limit(strict):
    response = strict.select(ENDLESS)
    assert response.status_code == 503 and "explain=true" in response.text
    assert response.text.startswith("Stopped at the time limit of 2 s. Give the query a resource")
    response = strict.update(f"INSERT {{ <a:s> <a:p> ?n }} WHERE {{ {ENDLESS} }}")
    assert (response.status_code, response.text) == (503, "Stopped at the time limit of 2 s.\n")
    assert strict.update("INSERT DATA { <a:s> <a:p> 1 }").ok
    assert_healthy(strict)


def test_a_query_is_stopped_at_the_memory_limit(patient):
    response = patient.select(f"SELECT * {{ {CROSS} }} ORDER BY ?l")
    assert (response.status_code, response.text) == (
        503,
        "Stopped at the memory limit of 128 MB.\n",
    )
    assert_healthy(patient)


def test_a_result_larger_than_the_memory_limit_streams(patient):
    with patient.select(f"SELECT * {{ {CROSS} }} LIMIT 250000", stream=True) as response:
        assert sum(map(len, response.iter_content(1 << 20))) > 128 << 20


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
def test_a_result_that_fails_midway_never_looks_complete(strict, encoding):
    headers, tail = {"Accept": "text/csv", "Accept-Encoding": encoding}, b""
    with strict.select(f"SELECT * {{ {CROSS} }}", stream=True, headers=headers) as response:
        assert response.status_code == 200
        with pytest.raises(requests.exceptions.ChunkedEncodingError):
            for piece in response.iter_content(1 << 16):
                tail = (tail + piece)[-200:]
    assert b"incomplete. Stopped at the time limit" in tail
    assert_healthy(strict)


@pytest.mark.parametrize(
    "query", [ENDLESS, f"SELECT * {{ {CROSS} }}"], ids=["waiting", "streaming"]
)
def test_a_client_that_hangs_up_stops_its_query(patient, query):
    with socket.create_connection(("127.0.0.1", patient.port)) as client:
        client.sendall(
            f"GET /sparql?query={quote(query)} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        )
        servers.wait_until(patient.is_busy)
        assert requests.get(patient.url).ok
        assert patient.values("SELECT (2 AS ?n) {}") == [("2",)]
    assert_healthy(patient)


def test_pages_answer_while_every_worker_is_busy(strict):
    with ThreadPoolExecutor(14) as pool:
        hogs = [pool.submit(strict.select, ENDLESS) for _ in range(14)]
        servers.wait_until(lambda: len(strict.descendants()) > 12)
        assert requests.get(strict.url).ok
        assert not all(hog.done() for hog in hogs)
    assert {hog.result().status_code for hog in hogs} == {503}
    assert_healthy(strict)


def test_a_remote_that_never_answers(strict, silent_remote):
    response = strict.select(f"SELECT * {{ SERVICE <{silent_remote.url}> {{ ?s ?p ?o }} }}")
    assert (response.status_code, "time limit of 0.5 s" in response.text) == (502, True)
    assert_healthy(strict)


@pytest.mark.parametrize(
    "query",
    [
        "ASK { FILTER" + "(" * 20_000 + "1" + ")" * 20_000 + "}",
        "ASK " + "{" * 20_000 + "}" * 20_000,
        "ASK { ?s ?p " + "[ ?p " * 20_000 + "1" + "]" * 20_000 + "}",
    ],
    ids=["round", "curly", "square"],
)
def test_deep_nesting_is_refused(strict, query):
    response = strict.select(query)
    assert (response.status_code, "limit of 128" in response.text) == (400, True)
    assert_healthy(strict)


def test_a_chain_that_overflows_the_engines_stack_costs_only_a_worker(strict):
    assert strict.select("ASK { FILTER(" + "!" * 300_000 + "true) }").status_code in (400, 503)
    assert_healthy(strict)


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("path", "media_type", "start"),
    [
        ("/sparql", "application/sparql-query", b"ASK {}"),
        ("/update", "application/sparql-update", b"CREATE GRAPH <a:large>"),
        ("/store?graph=a:large", "text/turtle", b"<a:s> <a:p> 1 ."),
    ],
)
def test_a_body_over_the_limit_is_refused_not_cut(strict, path, media_type, start, chunked):
    body = start.ljust((1 << 20) + 100)
    headers = {"Content-Type": media_type, **servers.AUTHORISED}
    response = requests.post(strict.url + path, iter([body]) if chunked else body, headers=headers)
    assert (response.status_code, "limit of 1 MB" in response.text) == (413, True)
    assert requests.get(f"{strict.url}/store?graph=a:large").status_code == 404


def test_what_real_users_bring_is_within_the_limits(patient):
    iris = [f"<https://books.example/work/{n}>" for n in range(10_000)]
    query = f"SELECT (COUNT(*) AS ?n) {{ VALUES ?w {{ {' '.join(iris)} }} }}"
    assert patient.values(query) == [("10000",)]
    assert (
        requests.get(f"{patient.url}/sparql", {"query": query, "format": "csv"}).text
        == "n\r\n10000\r\n"
    )
    unions = " UNION ".join(f"{{ BIND({iri} AS ?w) }}" for iri in iris[:1000])
    assert patient.values(f"SELECT (COUNT(*) AS ?n) {{ {unions} }}") == [("1000",)]


def test_gunicorn_itself_trusts_no_forwarded_header(patient):
    headers = {"X-Forwarded-Proto": "https", "SCRIPT_NAME": "/openapi.json"}
    assert requests.get(f"{patient.url}/openapi.json", headers=headers).json()["servers"] == [
        {"url": patient.url}
    ]


def test_schemathesis_finds_no_server_error(patient, tmp_path):
    command = [program("schemathesis"), "run", f"{patient.url}/openapi.json", "--seed", "1"]
    command += ["--checks", "not_a_server_error,status_code_conformance,content_type_conformance"]
    command += ["--max-examples", "8", "--phases", "examples,coverage,fuzzing"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert_healthy(patient)
