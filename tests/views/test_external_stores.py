import gzip
from dataclasses import replace

import pytest
import requests

from support import servers
from support.pages import visit
from support.rdf import EX, column
from testbed.servers import reserve_port
from wemi import Catalogue, WemiError
from wemi.actions import publishing
from wemi.levels import NAMESPACE
from wemi.settings import Settings
from wemi.sparql.backend import external_store

CHAIN = (
    "".join(f":item{n} w:instantiates _:shared . " for n in range(60))
    + "_:shared w:manifests :work ."
)


def reader(url, store="no-store"):
    return Catalogue.configured(Settings(str(store), backend=url))


def comparable(answer):
    """Virtuoso has 1 and 0 for truth values, and no back end has a graph for each source."""

    def text(term):
        return {"true": "1", "false": "0"}.get(value := getattr(term, "value", term), value)

    if answer and not isinstance(answer[0], dict):
        return sorted(set(map(str, answer)))
    return sorted(
        str([text(term) for name, term in row.items() if name != "source"]) for row in answer
    )


def assert_same_answers(demo, **settings):
    with Catalogue.configured(Settings(str(demo.folder.path), **settings)) as other:
        for query in demo.library:
            if "endpoint" not in query.parameters:
                ours, theirs = (
                    c.query(query.name, **query.table("examples")) for c in (demo, other)
                )
                assert comparable(theirs) == comparable(ours), query.name


def test_every_shipped_query_has_the_same_answer(demo, served):
    assert_same_answers(demo, **served(demo))


def test_files_that_virtuoso_loads_give_the_same_answers_and_pages(
    demo, catalogue, load, client_for, tmp_path, monkeypatch
):
    monkeypatch.setattr(publishing, "_TRIPLES_A_PART", 10_000)
    written = demo.publish(files=(folder := tmp_path / "files"))
    parts = sorted(folder.iterdir())
    assert len(parts) > 3 and parts[-1].name == "switch.nq.gz"
    assert sum(gzip.decompress(part.read_bytes()).count(b"\n") for part in parts[:-1]) == written
    with servers.virtuoso(tmp_path / "virtuoso") as other:
        url = other.endpoint.replace("//", "//dba:dba@") + "-auth"
        load(":earlier w:instantiates :work .")
        catalogue.publish(url)
        other.sql(f"ld_dir('{folder}', '*.nq.gz', 'urn:unused'); rdf_loader_run();")
        assert_same_answers(demo, backend=url)
        clients = client_for(demo.folder.path), client_for(demo.folder.path, backend=url)
        work = next(
            link for link in visit(clients[0], "/search?q=hamlet").links if "/work/" in link
        )
        for path in ("/search?q=hamlet", "/works", "/libraries", work):
            ours, theirs = (visit(client, path).text for client in clients)
            assert theirs == ours, path
        earlier = {"query": f"SELECT ?g {{ GRAPH ?g {{ <{EX}earlier> ?p ?o }} }}", "format": "csv"}
        assert "urn:wemi:published" in requests.get(other.endpoint, earlier).text
        assert demo.publish(url) == 0
        assert requests.get(other.endpoint, earlier).text.split() == ['"g"']


def test_files_go_only_where_nothing_is_overwritten(run, tmp_path):
    assert "Load the files" in run("publish", "--files", "out").stdout
    for arguments, cause in {
        ("--files", "out"): "has files already",
        ("--files", "out/switch.nq.gz/more"): "cannot be written",
        ("--files", "more", "--copy-to", "default"): "either",
        (): "either",
    }.items():
        done = run("publish", *arguments)
        assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("kind", ["oxigraph", "virtuoso"])
def test_an_interrupted_publication_is_unseen_and_goes_on(catalogue, load, other_store, kind):
    url = other_store(kind)
    load(":first w:instantiates :work .")
    whole = catalogue.publish(url)
    load(CHAIN, "chain.ttl")

    def interrupt(message):
        if int(message.split()[1].replace(",", "")) >= 2000:
            raise KeyboardInterrupt

    catalogue.progress = interrupt
    with pytest.raises(KeyboardInterrupt):
        catalogue.publish(url, batch=40)
    assert column(reader(url).query("items-of-work", work=EX + "work")) == ["first"]

    catalogue.progress = lambda message: None
    assert 0 < catalogue.publish(url, batch=40) < whole
    assert catalogue.publish(url) == 0
    # The items came in several batches, and meet in one blank node.
    assert len(reader(url).query("items-of-work", work=EX + "work")) == 61
    (row,) = reader(url).query("manifestations-of-work", work=EX + "work")
    assert [row] == catalogue.query("manifestations-of-work", work=EX + "work")
    everything = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } FILTER(STRSTARTS(STR(?g), 'urn:wemi:published:')) }"
    assert len(list(external_store.Backend(url, Settings()).query(everything))) == 2


def test_several_values_and_a_path_give_every_answer(demo, served, tmp_path):
    path = "?_work_iri ^(openwemi:expresses|openwemi:manifests)* ?below"
    forms = {
        "graph": f"CONSTRUCT {{ ?below a <a:Below> }} {{ {path} }}",
        "verdict": f"ASK {{ {path} . ?below a openwemi:Manifestation }}",
        "rows": f"SELECT DISTINCT ?class {{ {path} . ?below a ?class }}",
    }
    for name, text in forms.items():
        (tmp_path / f"{name}.rq").write_text(f"#+ repeatable: [work]\n{text}")
    works = [
        f"https://demo.wemi.example/{n}" for n in ("hamlet/shakespeare", "hamlet/work", "act/work")
    ]
    settings = Settings(str(demo.folder.path), queries=str(tmp_path))
    with (
        Catalogue.configured(settings) as own,
        Catalogue.configured(replace(settings, **served(demo))) as other,
    ):
        assert other.query("verdict", work=works)
        for name in ("graph", "rows"):
            ours, theirs = (comparable(c.query(name, work=works)) for c in (own, other))
            assert theirs == ours != comparable(own.query(name, work=works[:2]))


def test_a_cut_answer_is_an_error(catalogue, load, tmp_path):
    load(CHAIN)
    with servers.virtuoso(tmp_path / "virtuoso", max_rows=50) as server:
        with pytest.raises(WemiError, match="401") as refusal:
            catalogue.publish(server.endpoint.replace("//", "//dba:wrong@") + "-auth")
        assert "wrong" not in str(refusal.value)
        catalogue.publish(server.endpoint.replace("//", "//dba:dba@") + "-auth")
        assert len(reader(server.endpoint).query("items-of-work", work=EX + "work", limit=10)) == 10
        with pytest.raises(WemiError, match="cut its answer short"):
            reader(server.endpoint).query("items-of-work", work=EX + "work")
        with pytest.raises(WemiError, match="cut its answer short"):
            reader(server.endpoint).query("CONSTRUCT WHERE { ?item a openwemi:Item }")


def test_virtuosos_statistics_do_not_change_an_answer(tmp_path):
    """Among many other triples, it would start from the few links and check the path for each."""
    links = (
        ":english w:expresses :hamlet . :german w:expresses :hamlet . :scottish w:expresses :macbeth ."
        ":folio w:manifests :english, :scottish . :reprint w:manifests :hamlet ."
        ":copy w:instantiates :folio ."
    )
    inserts = [
        ("<urn:wemi:published>", ":one wemi:turn 1 ; wemi:catalogue :links ; wemi:asserted :links"),
        *((":others", " ".join(f":x{k}_{n} w:o :y ." for n in range(900))) for k in range(3)),
        (":links", links),
    ]
    prefixes = f"PREFIX : <{EX}> PREFIX w: <{NAMESPACE}> PREFIX wemi: <urn:wemi:term:>"
    with servers.virtuoso(tmp_path / "virtuoso") as server:
        url = server.endpoint.replace("//", "//dba:dba@") + "-auth"
        backend = external_store.Backend(url, Settings())
        for graph, triples in inserts:
            backend.update(f"{prefixes} INSERT DATA {{ GRAPH {graph} {{ {triples} }} }}")
        found = reader(url).query("expressions-of-work", work=EX + "hamlet")
        assert column(found) == ["english", "german"]


def test_the_server_needs_no_store_and_says_when_the_back_end_is_down(demo, tmp_path):
    port = reserve_port()
    with servers.wemi(tmp_path / "none", "--backend", f"http://127.0.0.1:{port}/query") as server:
        with servers.oxigraph(tmp_path / "oxigraph", port) as other:
            demo.publish(other.endpoint)
            assert requests.get(f"{server.url}/healthz").ok
            assert "Hamlet" in requests.get(f"{server.url}/search?q=haml").text
            assert "Hamlet" in requests.get(f"{server.url}/works").text
            assert server.values("SELECT (COUNT(*) AS ?n) { ?s a openwemi:Item }") == [("46",)]
            assert server.update("INSERT DATA { <a:s> <a:p> 1 }").status_code in (
                403,
                405,
                409,
                422,
            )
        for path in ("/healthz", "/clusters", "/sparql?query=ASK{}"):
            response = requests.get(server.url + path)
            assert (response.status_code, "back end is not available" in response.text) == (
                503,
                True,
            )
    assert not (tmp_path / "none").exists()


def test_a_copy_of_the_index_gives_full_search_and_is_no_backup(
    demo, catalogue, other_store, client_for, tmp_path
):
    demo.publish(url := other_store("oxigraph"))
    demo.backup(tmp_path / "index", index_only=True)
    assert "Hamlet" in client_for(tmp_path / "index", backend=url).get("/search?q=hamlte").text
    for misuse in (
        lambda: catalogue.restore(tmp_path / "index"),
        lambda: Catalogue(tmp_path / "index").update("INSERT DATA { <a:s> <a:p> 1 }"),
        lambda: Catalogue(tmp_path / "index").query("ASK {}"),
    ):
        with pytest.raises(WemiError, match="index alone"):
            misuse()


def test_copy_to_fills_a_graph_of_ones_choice(demo, other_store):
    demo.publish(url := other_store("oxigraph"), copy_to=EX + "catalogue")
    query = f"ASK {{ GRAPH <{EX}catalogue> {{ ?s a <https://ns.dublincore.org/openwemi/Work> }} }}"
    assert requests.post(url, {"query": query}).json()["boolean"] is True
