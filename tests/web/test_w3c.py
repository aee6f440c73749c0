"""The W3C manifests, run against gunicorn."""

from collections import Counter
from contextlib import ExitStack
from http import HTTPStatus
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pyoxigraph as ox
import pytest
import rdflib
import requests
import urllib3
from rdflib.collection import Collection

from support import servers
from support.needs import shared
from support.rdf import canonical
from testbed.servers import reserve_port
from wemi import Catalogue

MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QT = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
HT = rdflib.Namespace("http://www.w3.org/2011/http#")
CNT = rdflib.Namespace("http://www.w3.org/2011/content#")
DATA = "urn:test:data"


class Manifest(rdflib.Graph):
    def __init__(self, name):
        super().__init__()
        self.parse(shared(f"w3c/{name}"))
        self.entries = self.list(next(self.subjects(MF.entries)), MF.entries)

    def list(self, subject, predicate):
        head = self.value(subject, predicate)
        return list(Collection(self, head)) if head else []

    def headers(self, message):
        fields = self.list(message, HT.headers)
        return {
            str(self.value(f, HT.fieldName)).lower(): str(self.value(f, HT.fieldValue))
            for f in fields
        }


def path_of(iri):
    return Path(unquote(urlsplit(iri).path))


@pytest.fixture(scope="module")
def server(new_store):
    with servers.wemi(new_store()) as started:
        yield started


def status_matches(expected, status):
    name = expected.rpartition("#")[2]
    return name in (f"StatusCode{status // 100}xx", HTTPStatus(status).phrase.replace(" ", ""))


def converse(manifest, entry, server, route):
    assert server.update("DROP ALL").ok
    for data in manifest.objects(entry, UT.graphData):
        graph = {"graph": str(manifest.value(data, rdflib.RDFS.label))}
        body = path_of(manifest.value(data, UT.graph)).read_bytes()
        assert requests.put(
            f"{server.url}/store", body, params=graph, headers=servers.AUTHORISED
        ).ok
    location = ""
    # This client sends paths exactly as they are written, which the tests of encoding need.
    with urllib3.HTTPConnectionPool("127.0.0.1", server.port, retries=False) as pool:
        for request in manifest.list(manifest.value(entry, MF.action), HT.requests):
            path = str(manifest.value(request, HT.absolutePath)).replace("$LOCATION$", location)
            headers, content = manifest.headers(request), manifest.value(request, HT.body)
            text = str(manifest.value(content, CNT.chars)) if content else ""
            encoding = str(manifest.value(content, CNT.characterEncoding)) if content else "utf-8"
            response = pool.urlopen(
                str(manifest.value(request, HT.methodName)),
                route(path, headers, text),
                text.encode(encoding) or None,
                headers | servers.AUTHORISED,
            )
            check(manifest, manifest.value(request, HT.resp), response, server)
            location = response.headers.get("Location", location)


def check(manifest, expected, response, server):
    statuses = manifest.objects(expected, MF.expectedStatus)
    assert any(status_matches(status, response.status) for status in statuses), response.data
    kind, media_type = (
        manifest.value(expected, MF.expectedFormat),
        response.headers.get("Content-Type"),
    )
    if str(kind) == "RDF":
        list(ox.parse(response.data, ox.RdfFormat.from_media_type(media_type)))
    elif kind:
        result = ox.parse_query_results(
            response.data, ox.QueryResultsFormat.from_media_type(media_type)
        )
        assert isinstance(result, ox.QueryBoolean) == (str(kind) == "boolean")
        if (boolean := manifest.value(expected, MF.expectedBoolean)) is not None:
            assert bool(result) == boolean.value
    if manifest.value(expected, MF.expectedLocation):
        assert response.headers["Location"]
    for name, value in manifest.headers(expected).items():
        assert response.headers[name] == value
    if content := manifest.value(expected, HT.body):
        text = str(manifest.value(content, CNT.chars))
        assert canonical(response.data, ox.RdfFormat.TURTLE) == canonical(text, ox.RdfFormat.TURTLE)


def test_protocol(server, subtests):
    manifest = Manifest("protocol/manifest.ttl")
    assert len(manifest.entries) == 34
    for entry in manifest.entries:

        def route(path, headers, text, name=entry):
            is_update = "update" in name.rpartition("#")[2] and not text.startswith("ASK")
            return path.replace("/sparql/", "/update" if is_update else "/sparql", 1)

        with subtests.test(str(entry)):
            converse(manifest, entry, server, route)


@pytest.mark.parametrize("identification", ["indirect", "direct"])
def test_graph_store(server, subtests, identification):
    manifest = Manifest(f"graph-store-protocol/manifest-{identification}.ttl")
    assert len(manifest.entries) == {"indirect": 9, "direct": 4}[identification]
    for entry in manifest.entries:
        with subtests.test(str(entry)):
            converse(manifest, entry, server, lambda path, *_: path.replace("/gsp", "/store", 1))


def solutions(data, format):
    rows = ox.parse_query_results(data, format)
    return Counter(
        frozenset((v.value, str(row[v])) for v in rows.variables if row[v]) for row in rows
    )


@pytest.mark.parametrize("number", range(7))
def test_service(new_store, number):
    """Each endpoint is a wemi on loopback. The ones that a test leaves undefined are closed ports."""
    manifest = Manifest("service/manifest.ttl")
    assert len(manifest.entries) == 7
    action = manifest.value(manifest.entries[number], MF.action)
    remotes = {
        str(manifest.value(remote, QT.endpoint)): manifest.value(remote, QT.data)
        for remote in manifest.objects(action, QT.serviceData)
    }
    files = {"local": manifest.value(action, QT.data), **remotes}
    ports = {name: reserve_port() for name in [*files, "http://invalid.endpoint.org/sparql"]}
    # The default graph also holds the vocabulary, so each endpoint is asked for the test's graph.
    urls = {
        name: f"http://127.0.0.1:{port}/sparql?default-graph-uri={DATA}"
        for name, port in ports.items()
    }

    def mapped(iri):
        text = path_of(iri).read_text() if iri else ""
        for name in urls.keys() - {"local"}:
            text = text.replace(name, urls[name])
        return text

    with ExitStack() as stack:
        for name, data in files.items():
            store = new_store()
            (store.parent / "data.ttl").write_text(mapped(data))
            Catalogue(store).load(store.parent / "data.ttl", graph=DATA)
            allowed = [f"--allow-service={url}" for url in urls.values()]
            stack.enter_context(servers.wemi(store, *allowed, port=ports[name]))
        response = requests.post(urls["local"], {"query": mapped(manifest.value(action, QT.query))})
    assert response.ok, response.text
    expected = mapped(manifest.value(manifest.entries[number], MF.result))
    assert solutions(response.content, ox.QueryResultsFormat.JSON) == solutions(
        expected, ox.QueryResultsFormat.XML
    )
