"""What the event loop answers is what Flask would have answered."""

import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPResponse
from itertools import count
from urllib.parse import quote

import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st
from werkzeug.wrappers import Request

from support import servers
from support.rdf import EX
from wemi.middleware.at_once import NotAtOnceError
from wemi.server import known_requests
from wemi.web.shortcut import _parameters

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(CONTAINS(?c, ?i)) }"
FORM = "Content-Type: application/x-www-form-urlencoded\r\n"
SOME = quote("SELECT * { ?s rdfs:label ?o } ORDER BY ?s ?o LIMIT 40 # é")
# A method, a target, more headers, and a body.
REQUESTS = [
    ("GET", f"/sparql?query={SOME}", "", ""),
    ("GET", f"/sparql?query={SOME}&format=csv&output=x", "Accept-Encoding: gzip\r\n", ""),
    ("GET", f"/sparql?query={SOME}&format=spreadsheet", "", ""),
    ("GET", f"/sparql?query={SOME}", "Accept: application/sparql-results+xml\r\n", ""),
    ("GET", f"/sparql?query={SOME}", "Accept: image/png\r\n", ""),
    ("GET", f"/sparql?query={SOME}", "Accept: text/html\r\n", ""),
    ("GET", f"/sparql?query={SOME}&default-graph-uri=urn:none", "", ""),
    ("GET", f"/sparql?query={SOME}&query=ASK{{}}", "", ""),
    ("GET", f"/sparql?query={SOME}%ff", "", ""),
    ("GET", f"/sparql?query={SOME}%zz\\n", "", ""),
    ("GET", "/sparql?query=SELECT+(STR(<x>)+AS+?base)+(YEAR(NOW())>1+AS+?y){}", "", ""),
    ("GET", "/sparql?query=CONSTRUCT{<a:s>+<a:p>+1}{}", "", ""),
    ("GET", "/sparql?query=SELECT", "", ""),
    ("GET", "/sparql?query=SELECT*{?s+?p+?o}LIMIT+8000", "", ""),
    ("POST", "/sparql?format=tsv", FORM, f"query={SOME}"),
    ("POST", "/sparql?query=ASK{}", FORM, f"query={SOME}"),
    ("POST", "/sparql?format=csv", "Content-Type: application/sparql-query\r\n", "\ufeffASK { ?s ?p 'a+b%20é' }"),
    ("POST", "/sparql?format=csv", "Content-Type: application/sparql-query; charset=latin1\r\n", "ASK {}"),
    ("POST", "/sparql?format=csv", "Content-Type: text/plain\r\n", "query=ASK{}"),
    ("GET", f"/queries/items-of-work?work={EX}work", "", ""),
    ("GET", f"/queries/items-of-work?work={EX}work&limit=1", "", ""),
    ("GET", "/queries/items-of-work?work=no+IRI", "", ""),
    ("GET", "/queries/items-of-work?work=", "", ""),
    ("GET", f"/queries/items-of-work?work=<{EX}work>", "", ""),
    ("GET", "/queries/items-of-work?work=_:b1", "", ""),
    ("GET", f"/queries/items-of-work?resource={EX}work", "", ""),
    ("GET", f"/queries/items-of-work?work={EX}work&format=spreadsheet", "", ""),
    ("GET", f"/queries/items-of-work?work={EX}work&format=xml", "", ""),
    ("GET", f"/queries/items-of-work?work={EX}work", "Accept: text/turtle\r\n", ""),
    ("GET", f"/queries/items-of-work?work={EX}work>)}}}}%23", "", ""),
    ("GET", "/queries/none?a=1", "", ""),
    ("GET", "/queries/orphans?format=csv", "", ""),
    ("POST", "/queries/items-of-work?format=csv", FORM, f"work={EX}work"),
]  # fmt: skip


@pytest.fixture(scope="module")
def server(new_store):
    with servers.wemi(new_store(), "--query-timeout", 2) as server:
        assert server.update(f"INSERT DATA {{ <{EX}work> w:instantiatedBy <a:1>, <a:2> }}").ok
        yield server
    assert "Traceback" not in server.log.read_text()


def as_bytes(method, target, headers="", body=""):
    length = f"Content-Length: {len(body.encode())}\r\n" * (method == "POST")
    return f"{method} {target} HTTP/1.1\r\nHost: localhost\r\n{headers}{length}\r\n{body}".encode()


def read(client):
    response = HTTPResponse(client)
    response.begin()
    headers = {k: v for k, v in response.getheaders() if k not in ("Date", "Server", "Connection")}
    return response.status, headers | {"ETag": "ETag" in headers}, response.read()


def connect(server):
    return socket.create_connection(("127.0.0.1", server.port), 60)


@pytest.mark.parametrize("number", range(len(REQUESTS)))
def test_both_ways_give_one_answer(server, number):
    """The first request of a kind goes through Flask. More `&`s keep later ones from the cache."""
    method, target, headers, body = REQUESTS[number]
    answers = []
    with connect(server) as client:
        for turn in range(3):
            client.sendall(as_bytes(method, target + "&" * turn, f"{headers}X: {number}\r\n", body))
            answers.append(read(client))
    assert answers[0] == answers[1] == answers[2]


def test_the_loop_does_answer(server):
    """Only gunicorn's own way sends a Server header."""
    with requests.Session() as session:
        for target in ("/sparql?query=ASK{} %23", f"/queries/items-of-work?work={EX}"):
            ways = ["Server" in session.get(f"{server.url}{target}{n}").headers for n in range(30)]
            assert ways[0] and not all(ways)


def test_every_answer_to_many_clients_is_logged(server):
    def ask(client):
        with requests.Session() as session:
            for n in range(50):
                assert session.post(f"{server.url}/sparql", {"query": f"ASK {{}} #{client} {n}"}).ok

    def logged():
        return server.log.read_text().count("POST /sparql 200")

    before = logged()
    with ThreadPoolExecutor(5) as clients:
        list(clients.map(ask, range(5)))
    servers.wait_until(lambda: logged() == before + 250)


def test_a_query_from_the_loop_is_stopped_and_runs_once(server):
    with requests.Session() as session:
        url = f"{server.url}/sparql"
        assert all(session.get(url, params={"query": f"ASK {{}} #{n}"}).ok for n in range(3))
        before = set(server.descendants())
        response = session.get(url, params={"query": ENDLESS})
        assert response.status_code == 503 and "wemi:titleMatches" in response.text
        # A second run would have used up a second worker, or started one.
        assert len(before ^ set(server.descendants())) == 1
        assert session.get(url, params={"query": "ASK {}"}).json()["boolean"]


def test_quick_queries_pass_a_slow_one_and_each_client_gets_its_own(server):
    def ask(client):
        with requests.Session() as session:
            for n in range(client * 100, client * 100 + 60):
                asked = {"query": f"SELECT ({n} AS ?n) {{}}", "format": "csv"}
                assert session.get(f"{server.url}/sparql", params=asked).text.split()[1] == str(n)

    ask(0)
    with connect(server) as slow, ThreadPoolExecutor(6) as clients:
        for text in ("ASK {}", ENDLESS):
            slow.sendall(as_bytes("GET", f"/sparql?query={quote(text)}"))
            assert text == ENDLESS or read(slow)[0] == 200
        list(clients.map(ask, range(1, 7)))
        assert read(slow)[0] == 503


def test_requests_in_pieces_in_a_row_and_with_a_close(server):
    numbers = count()

    def asking(headers=""):
        return as_bytes(
            "POST", "/sparql?format=csv", FORM + headers, f"query=SELECT({next(numbers)} AS ?n){{}}"
        )

    with connect(server) as client, client.makefile("rb") as answers:
        for data in (asking(), asking() + asking(), *(asking() for _ in range(20))):
            client.sendall(data)
        for byte in asking():
            client.sendall(bytes([byte]))
        client.sendall(asking("Connection: close\r\n"))
        found = [part.split(b"\r\n")[0] for part in answers.read().split(b"\r\n\r\nn\r\n")[1:]]
    assert found == [b"%d" % n for n in range(25)]
    for n in range(25, 29):
        with connect(server) as client, client.makefile("rb") as answers:
            client.sendall(asking("Connection: close\r\n"))
            assert answers.read().endswith(b"n\r\n%d\r\n" % n)  # fmt: skip


def test_no_stale_answer_is_cached_during_writes(server):
    url, asked = f"{server.url}/sparql", {"query": "SELECT (COUNT(*) AS ?n) { <a:s> <a:p> ?o }"}
    with requests.Session() as session, ThreadPoolExecutor(1) as writer:
        for n in range(1, 6):
            write = writer.submit(server.update, f"INSERT DATA {{ <a:s> <a:p> {n} }}")
            while not write.done():
                assert session.get(url, params=asked).ok
            assert session.get(url, params=asked).json()["results"]["bindings"][0]["n"]["value"] == str(n)  # fmt: skip


@given(st.lists(st.sampled_from([*"ab=&+%\\éxN", "%2B", "%5C", "%C3%A9", "%26", "%FF", "%4"])))
def test_parameters_are_read_as_werkzeug_reads_them(pieces):
    encoded = "".join(pieces).encode()
    try:
        found = _parameters(encoded)
    except (NotAtOnceError, UnicodeError):
        return
    assert list(found.items()) == list(Request({"QUERY_STRING": encoded.decode("latin-1")}).args.items(multi=True))  # fmt: skip


@pytest.mark.parametrize(
    "data",
    [
        b"GET /a HTTP/1.0\r\nHost: h\r\n\r\n",
        b"GET /a#b HTTP/1.1\r\nHost: h\r\n\r\n",
        b"GET /a HTTP/1.1\r\nHost: h\r\n\r\nGET /b HTTP/1.1\r\n\r\n",
        b"POST /a HTTP/1.1\r\nContent-Length: 3\r\n\r\nab",
        b"POST /a HTTP/1.1\r\nContent-Length: 1\r\n\r\nab",
        b"PUT /a HTTP/1.1\r\nHost: h\r\n\r\n",
    ],
)
def test_only_one_whole_plain_request_is_read_in_the_loop(data):
    assert known_requests.split(data) is None
