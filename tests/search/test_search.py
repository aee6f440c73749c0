import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.rdf import EX, PREFIXES
from wemi import Catalogue
from wemi.search.indexing import update
from wemi.store.snapshot import SEARCH

DEMO = "https://demo.wemi.example/"


@pytest.fixture
def search(client_for, demo):
    client = client_for(demo.folder.path)
    return lambda text, **more: (
        client.get("/search", query_string={"q": text, "format": "json", **more}).json
    )


def names(answer):
    return [result["iri"].removeprefix(DEMO).removeprefix(EX) for result in answer["results"]]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Hamlet", "hamlet/work"),
        ("HÁMLET", "hamlet/work"),
        ("hamlte", "hamlet/work"),
        ("shakspeare macbeth", "hamlet/macbeth"),
        ("macb", "hamlet/macbeth"),
        ("ハムレ", "hamlet/work"),
        ("吉诃德", "don-quixote/work"),
        ("гамлет", "hamlet/work"),
        ("edition illustree", "don-quixote/pictures"),
        ("history of cervantes", "don-quixote/bibframe-work"),
        ("stravinsky", "rite-of-spring/work"),
        ("sacre du printemps", "rite-of-spring/work"),
    ],
)
def test_titles_and_creators_in_any_model(search, text, first):
    assert names(search(text))[0] == first


def test_results_group_under_their_works_and_facets_narrow_them(search):
    answer = search("second folio")
    assert sorted(names(answer)) == ["hamlet/macbeth", "hamlet/work"]
    assert [match["label"] for match in answer["results"][0]["matches"]] == ["Second Folio"]
    facets = search("hamlet")["facets"]
    assert facets.keys() == {"level", "language", "type", "source"}
    for name, values in facets.items():
        assert search("hamlet", **{name: values[-1][0]})["total"] == values[-1][1]


def test_any_text_is_a_valid_search(client_for, demo):
    client = client_for(demo.folder.path)

    @given(
        st.text(max_size=30)
        | st.sampled_from(['"', "a:b AND (", "*", "\\", "x" * 5000, "a " * 500])
    )
    def answers(text):
        for path in ("/search", "/search/suggestions"):
            assert client.get(path, query_string={"q": text}).status_code == 200

    answers()
    assert (
        client.get("/search/suggestions?q=don+quix")
        .json[0]
        .startswith(("Don Quixote", "The history"))
    )


def test_pages_of_results_and_of_works_fit_together(client, load):
    load(
        "".join(
            f":w{n} dct:title 'Tale {n:02}' ; w:expressedBy [ dct:title 'Tale' ], [ dct:title 'Tale' ] ."
            for n in range(40)
        )
    )
    pages = [client.get(f"/search?q=tale&format=json&page={n}").json for n in (1, 2, 3)]
    assert sorted(name for page in pages for name in names(page)) == sorted(
        f"w{n}" for n in range(40)
    )
    assert [page["more"] for page in pages] == [True, True, False]
    listed = [
        w["label"] for n in (1, 2) for w in client.get(f"/works?format=json&page={n}").json["works"]
    ]
    assert listed == [f"Tale {n:02}" for n in range(40)]


def test_the_index_follows_writes_and_rollbacks(client, catalogue, load):
    def found(text):
        return names(client.get(f"/search?q={text}&format=json").json)

    load(":work a w:Work ; dct:title 'Tale' ; dct:creator :author .")
    load(":author rdfs:label 'Bjørnson' .", "names.ttl")
    assert found("bjornson") == ["work"]
    catalogue.update(PREFIXES + "DELETE WHERE { :author ?p ?o }")
    assert found("bjornson") == []
    catalogue.rollback()
    assert found("bjornson") == ["work"]


nodes = st.sampled_from([":a", ":b", ":c", ":d"])
statements = st.one_of(
    st.tuples(nodes, st.just("a"), st.sampled_from(["w:Work", "w:Item", "bf:VariantTitle"])),
    st.tuples(
        nodes,
        st.sampled_from(["dct:title", "rdfs:label", "rdf:value", "dct:language", "dct:date"]),
        st.sampled_from(["'red'", "'green'", "'fr'", "'1900'"]),
    ),
    st.tuples(
        nodes,
        st.sampled_from(
            "w:expresses w:manifests w:commonWork dct:creator bf:title bf:agent lrmoo:R17_created "
            "crm:P14_carried_out_by crm:P9_consists_of crm:P4_has_time-span".split()
        ),
        nodes,
    ),
)


def contents(catalogue):
    finder = catalogue.view().finder
    listings = [finder.search(word, {}, 50) for word in ("red", "green", "fr")]
    listings += [finder.works("title", {}, 50, 0), finder.clusters(50, 0)]
    return [
        (sorted(found.hits), {k: sorted(v) for k, v in found.facets.items()}) for found in listings
    ]


@settings(max_examples=10)
@given(st.lists(statements, min_size=14, max_size=24, unique=True))
def test_an_index_kept_up_to_date_equals_one_built_afresh(new_store, triples):
    with Catalogue(new_store()) as catalogue:
        for verb, part in [
            ("INSERT", triples[4:]),
            ("INSERT", triples[:2]),
            ("INSERT", triples[2:4]),
            ("DELETE", triples[-2:]),
        ]:
            catalogue.update(f"{PREFIXES} {verb} DATA {{ {' . '.join(map(' '.join, part))} }}")
        kept = contents(catalogue)
        with catalogue.folder.write("rebuild", print) as draft:
            shutil.rmtree(draft.path / SEARCH)
            update(draft, None, lambda _: None)
            draft.changed = True
        assert kept == contents(catalogue)
