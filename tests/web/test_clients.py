"""Real clients and real peers, all on loopback."""

import json
import subprocess
from types import SimpleNamespace

import pytest
import rdflib
import requests
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore

from support import servers
from support.needs import node_module
from support.rdf import EX, PREFIXES, W

ITEMS = f"SELECT ?item WHERE {{ ?item a <{W}Item> }}"
FAR = f"<{EX}record> <{W}commonWork> <{EX}far> . <{EX}farther> <{W}commonWork> <{EX}far> . "
FAR += f"<{EX}unrelated> <{W}commonWork> <{EX}other> . <{EX}far> <{EX}note> [ <{EX}text> 'é'@fr ] ."


@pytest.fixture(scope="module")
def peers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peers")
    with (
        servers.oxigraph(folder / "oxigraph") as oxigraph,
        servers.virtuoso(folder / "virtuoso") as virtuoso,
    ):
        assert requests.post(oxigraph.update, {"update": f"INSERT DATA {{ {FAR} }}"}).ok
        ascii_only = FAR.replace("'é'", '"\\\\u00e9"')
        virtuoso.sql(f"DB.DBA.TTLP('{ascii_only}', '', '{EX}graph');")
        yield SimpleNamespace(oxigraph=oxigraph.endpoint, virtuoso=virtuoso.endpoint)


def started(new_store, *arguments):
    store = new_store()
    data = store.parent / "data.ttl"
    data.write_text(
        PREFIXES + ":work w:instantiatedBy :copy ; w:commonWork :record ; dct:title 'Été'@fr ."
    )
    return servers.wemi(store, data, *arguments)


@pytest.fixture(scope="module")
def server(new_store):
    with started(new_store) as running:
        yield running


@pytest.fixture(scope="module")
def federating(new_store, peers):
    with started(new_store, *(f"--allow-service={url}" for url in vars(peers).values())) as running:
        yield running


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sparqlwrapper(server, method):
    def answer(query, format):
        wrapper = SPARQLWrapper.SPARQLWrapper(
            f"{server.url}/sparql", f"{server.url}/update", format
        )
        wrapper.addCustomHttpHeader(*next(iter(servers.AUTHORISED.items())))
        wrapper.setMethod("POST" if "DATA" in query else method)
        wrapper.setQuery(query)
        result = wrapper.query()
        with result.response:
            return result.response.status if "DATA" in query else result.convert()

    assert answer(ITEMS, "json")["results"]["bindings"][0]["item"]["value"] == EX + "copy"
    assert EX + "copy" in answer(ITEMS, "xml").toxml()
    assert answer(ITEMS, "csv") == f"item\r\n{EX}copy\r\n".encode()
    for format in ("xml", "json-ld"):
        assert rdflib.Literal("Été", "fr") in answer(f"DESCRIBE <{EX}work>", format).objects()
    assert answer(f"INSERT DATA {{ <a:s> <a:by> '{method}' }}", "json") == 204
    assert answer(f"ASK {{ <a:s> <a:by> '{method}' }}", "json")["boolean"]


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_rdflib_stores(server):
    dataset = rdflib.Dataset(SPARQLStore(f"{server.url}/sparql"))
    assert [str(row.item) for row in dataset.query(ITEMS)] == [EX + "copy"]
    assert list(dataset.subjects(rdflib.RDF.type, rdflib.URIRef(W + "Item"))) == [
        rdflib.URIRef(EX + "copy")
    ]
    store = SPARQLUpdateStore(
        f"{server.url}/sparql", f"{server.url}/update", headers=dict(servers.AUTHORISED)
    )
    graph = rdflib.Graph(store, identifier=EX + "by-rdflib")
    triple = (rdflib.URIRef("a:s"), rdflib.URIRef("a:p"), rdflib.Literal('two\n"lines"', "en"))
    graph.add(triple)
    assert list(graph) == [triple]
    graph.remove((None, None, None))
    assert len(graph) == 0


def test_comunica(server):
    command = ["node", node_module(".bin/comunica-sparql"), f"{server.url}/sparql", "-q", ITEMS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert json.loads(done.stdout or "null") == [{"item": EX + "copy"}], done.stderr


@pytest.mark.parametrize("peer", ["oxigraph", "virtuoso"])
def test_a_peer_calls_us(federating, peers, peer):
    query = f"SELECT ?item WHERE {{ SERVICE <{federating.url}/sparql> {{ ?item a <{W}Item> }} }}"
    response = requests.post(
        getattr(peers, peer),
        {"query": query},
        headers={"Accept": "application/sparql-results+json"},
    )
    assert response.ok, response.text
    assert [row["item"]["value"] for row in response.json()["results"]["bindings"]] == [EX + "copy"]


@pytest.mark.parametrize("peer", ["oxigraph", "virtuoso"])
def test_we_call_a_peer(federating, peers, peer):
    endpoint = getattr(peers, peer)
    query = f"""{PREFIXES} SELECT ?text {{ :work w:commonWork ?record .
        SERVICE <{endpoint}> {{ ?record w:commonWork ?far . ?far :note ?note . ?note :text ?text }} }}"""
    assert federating.values(query) == [("é",)]
    arguments = {"resource": EX + "work", "endpoint": endpoint, "format": "csv"}
    response = requests.get(f"{federating.url}/queries/remote-common-work-cluster", arguments)
    assert response.text.replace(EX, "").split() == [
        "member,found",
        "far,remote",
        "farther,remote",
        "record,local",
        "work,local",
    ]
