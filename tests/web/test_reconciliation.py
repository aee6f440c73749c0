"""The Reconciliation Service API 0.2."""

import json

import pytest

from support import servers
from support.rdf import declared

DEMO = "https://demo.wemi.example/"
WORK, PERSON = "https://ns.dublincore.org/openwemi/Work", "http://xmlns.com/foaf/0.1/Person"


@pytest.fixture
def service(client_for, demo):
    return client_for(demo.folder.path)


def ask(service, **query):
    answer = service.post("/reconcile", data={"queries": json.dumps({"q": query})})
    assert answer.headers["Access-Control-Allow-Origin"] == "*"
    found = answer.json["q"]["result"]
    for candidate in found:
        assert {name: type(value) for name, value in candidate.items() if name != "score"} == {
            "id": str, "name": str, "description": str, "match": bool, "type": list,
        }  # fmt: skip
    assert [c["score"] for c in found] == sorted((c["score"] for c in found), reverse=True)
    return found


def by(name):
    return [{"pid": "creator", "v": name}]


def test_the_manifests_addresses_all_answer(service):
    manifest = service.get("/reconcile").json
    assert "0.2" in manifest["versions"]
    assert all(manifest[key] for key in ("name", "identifierSpace", "schemaSpace"))
    assert [kind["id"] for kind in manifest["defaultTypes"]] == [WORK, PERSON]
    for key in ("view", "preview"):
        page = service.get(manifest[key]["url"].replace("{{id}}", DEMO + "kalevala/work"))
        assert "the land of heroes" in page.text
    assert "frame-ancestors" not in page.headers["Content-Security-Policy"]
    for kind, prefix, name in [
        ("entity", "kalev", "Kalevala"),
        ("type", "per", "Person"),
        ("property", "is", "isbn"),
    ]:
        where = manifest["suggest"][kind]
        found = service.get(
            where["service_url"] + where["service_path"], query_string={"prefix": prefix}
        )
        assert found.json["result"][0]["name"] == name


@pytest.mark.parametrize(
    ("query", "name", "is_sure"),
    [
        ({"query": "the kalevala"}, "Kalevala", True),
        ({"query": "Kalevala", "properties": by("E. Lönnrot")}, "Kalevala", True),
        (
            {"query": "Kalevala", "properties": by({"id": "x", "name": "Jane Austen"})},
            "Kalevala",
            False,
        ),
        ({"query": "Middlemarsh", "type": [WORK]}, "Middlemarch", False),
        ({"query": "George Eliot", "type": PERSON}, "Eliot, George", True),
        ({"query": "Eliot", "type": PERSON}, "Eliot, George", False),
    ],
)
def test_the_best_candidate(service, query, name, is_sure):
    best = ask(service, **query)[0]
    assert (best["name"], best["match"]) == (name, is_sure)


def test_a_cluster_has_one_identifier_and_its_own_title(service):
    asked = ("the kalevala", "Kalevala : the land of heroes")
    found = [ask(service, query=text, type=WORK)[0] for text in asked]
    assert [(best["id"], best["name"], best["match"]) for best in found] == [
        (DEMO + "kalevala/work", "Kalevala", True),
        (DEMO + "kalevala/work", "Kalevala", True),
    ]


def test_a_cluster_is_one_candidate_and_an_isbn_finds_it(load, client):
    load(
        declared()
        + """:a a w:Work ; dct:title "Emma" ; w:commonWork :b . :b a w:Work ; dct:title "Emma" .
        :m w:manifests :b ; bibo:isbn "0439023483" . :c a w:Work ; dct:title "Poems" . :d a w:Work ; dct:title "Poems" ."""
    )
    (emma,) = ask(client, query="Emma")
    assert ask(client, properties=[{"pid": "isbn", "v": 9780439023481}]) == [emma]
    assert [found["match"] for found in ask(client, query="Poems")] == [False, False]
    assert len(ask(client, query="Poems", limit=1)) == 1
    assert ask(client, query="") == []


@pytest.mark.parametrize(
    "queries",
    [
        "{",
        "[]",
        '{"q": 1}',
        '{"q": {"query": []}}',
        '{"q": {"type": "Q5"}}',
        '{"q": {"properties": [{}]}}',
        '{"q": {"limit": 1e999}}',
    ],
)
def test_a_bad_batch_is_refused(service, queries):
    assert service.get("/reconcile", query_string={"queries": queries}).status_code == 400


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_real_client(demo):
    import pandas
    from reconciler import reconcile

    table = pandas.DataFrame(
        {"title": ["Max Havelaar", "Kalevala"], "author": ["Multatuli", "Elias Lönnrot"]}
    )
    with servers.wemi(demo.folder.path) as server:
        found = reconcile(
            table["title"],
            type_id=WORK,
            property_mapping={"creator": table["author"]},
            reconciliation_endpoint=f"{server.url}/reconcile",
        )
    assert list(zip(found["name"], found["match"], strict=True)) == [
        ("Max Havelaar", True),
        ("Kalevala", True),
    ]
