import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.rdf import EX, PREFIXES, text_rows
from support.stores import contents, described_afresh
from wemi import Catalogue
from wemi.description import partitions
from wemi.search.fitting import Typos
from wemi.store import new_database
from wemi.writing import conclude_stage, describe_stage, reach

LINKS = (
    "w:expresses w:expresses w:manifests w:manifests w:instantiates w:commonWork owl:sameAs "
    "bf:translationOf dct:creator dct:publisher bf:title bf:agent bf:contribution bf:heldBy "
    "bf:provisionActivity lrmoo:R17_created lrmoo:R24_created crm:P14_carried_out_by "
    "crm:P9_consists_of crm:P4_has_time-span crm:P1_is_identified_by lrmoo:R10_has_member "
    "crm:P165_incorporates ore:proxyFor bf:role dct:language dct:subject bf:hasSeries bf:content "
    "w:commonManifestation"
)
TEXTS = (
    "dct:title rdfs:label rdf:value dct:language dct:date bf:subtitle dct:creator w:commonWork "
    "dct:subject"
)
CLASSES = "w:Work w:Item bf:VariantTitle crm:E42_Identifier foaf:Person"

nodes = st.sampled_from([f":{name}" for name in "abcdefghi"])
statements = st.one_of(
    st.tuples(nodes, st.just("a"), st.sampled_from(CLASSES.split())),
    st.tuples(
        nodes,
        st.sampled_from(TEXTS.split()),
        st.sampled_from(["'red'", "'green'@de", "'fr'", "'1900'", "1800", "'author'"]),
    ),
    *[st.tuples(nodes, st.sampled_from(LINKS.split()), nodes)] * 2,
)


@settings(max_examples=12)
@given(st.lists(statements, min_size=22, max_size=34, unique=True))
def test_small_writes_give_what_a_rebuild_does(new_store, triples):
    with Catalogue(new_store()) as catalogue:
        for verb, part in [
            ("INSERT", triples[5:]),
            ("INSERT", triples[:2]),
            ("INSERT", triples[2:5]),
            ("DELETE", triples[-3:]),
        ]:
            catalogue.update(f"{PREFIXES} {verb} DATA {{ {' . '.join(map(' '.join, part))} }}")
        assert contents(catalogue) == described_afresh(catalogue)


works = st.integers(0, 8)
cluster_links = st.lists(st.tuples(works, works), min_size=6, max_size=9, unique=True)


@settings(max_examples=8)
@given(cluster_links, st.lists(st.tuples(works, works), min_size=2, max_size=4))
def test_a_change_to_one_cluster_is_right_for_those_that_anthologies_lead_to(
    new_store, links, bound
):
    stacks = "".join(
        f":w{n} a w:Work ; dct:title 'red {n}' . :e{n} w:expresses :w{n} . :i{n} w:instantiates :m{n} ."
        f":m{n} w:manifests :e{n} ; dct:title 'green {n}' ."
        for n in range(9)
    )
    stacks += "".join(f":m{a} w:manifests :e{b} ; w:commonManifestation :m{b} ." for a, b in bound)
    joins = [f":w{a} w:commonWork :w{b} ." for a, b in links]

    def everything():
        finder = catalogue.view().finder
        matches = finder.matches("green", finder.called("green", 50), Typos.NONE)
        return contents(catalogue), {node: sorted(found) for node, found in matches.items()}

    with Catalogue(new_store()) as catalogue:
        catalogue.update(f"{PREFIXES} INSERT DATA {{ {stacks} {' '.join(joins[2:])} }}")
        for verb, join in [("INSERT", joins[0]), ("DELETE", joins[2]), ("INSERT", joins[1])]:
            catalogue.update(f"{PREFIXES} {verb} DATA {{ {join} }}")
        kept_current = everything()
        described_afresh(catalogue)
        assert kept_current == everything()


def test_a_small_write_stops_at_the_clusters_that_it_does_not_change(catalogue, load, monkeypatch):
    chain = "".join(
        f":a{n} a w:Work . :b{n} a w:Work ; w:commonWork :a{n} . :m{n} w:manifests :b{n}, :a{n + 1} ."
        for n in range(20)
    )
    load(chain)
    monkeypatch.setattr(reach, "_ALWAYS_IN_PLACE", 15)
    with monkeypatch.context() as patch:
        patch.delattr(describe_stage, "describe")
        catalogue.update(f"{PREFIXES} INSERT DATA {{ :new a w:Work ; w:commonWork :a0 }}")
    assert contents(catalogue) == described_afresh(catalogue)


def test_the_index_s_copy_of_a_person_s_label_follows_the_data(catalogue):
    made = ":v a w:Work . :w a w:Work ; dct:creator :p . :e lrmoo:R16_created :v ; crm:P14_carried_out_by :q"
    for more in (
        f"{made} . :p rdfs:label 'Rook' . :q rdfs:label 'Wren'",
        ":p rdfs:label 'Freux'@fr . :q rdfs:label 'Roitelet'@fr",
        ":other owl:sameAs :p",
    ):
        catalogue.update(f"{PREFIXES} INSERT DATA {{ {more} }}")
        people = contents(catalogue)[3]
        assert [bool(hit.record) for hit in people] == ["sameAs" not in more, True]
        assert (b"Roitelet" in people[1].record) == ("Wren" not in more)


def test_so_does_that_of_someone_who_is_only_a_name(catalogue, load):
    load(":w a w:Work ; dct:creator 'Rook' .")
    catalogue.update(f"{PREFIXES} INSERT DATA {{ <urn:wemi:agent:Rook> dct:title 'Rook, John' }}")
    assert contents(catalogue) == described_afresh(catalogue)


def test_a_change_reaches_all_that_shows_it(catalogue, load):
    def summary():
        (row,) = text_rows(catalogue.query("summary-of-resource", resource=EX + "copy"))
        return row["title"], row["creator"]

    load(":copy w:instantiates [ w:manifests [ w:expresses :work ] ] .", "holdings.ttl")
    load(":work dct:title 'Tale' ; dct:creator :p1 .", "works.ttl")
    names = load(":p1 rdfs:label 'Rook' .", "names.ttl")
    assert summary() == ("Tale", "Rook")
    catalogue.unload(*names.graphs)
    assert summary() == ("Tale", None)
    catalogue.rollback()
    assert summary() == ("Tale", "Rook")


@settings(max_examples=4)
@given(st.lists(statements, min_size=22, max_size=34, unique=True))
def test_descriptions_do_not_depend_on_the_partitions(new_store, triples):
    with Catalogue(new_store()) as catalogue, pytest.MonkeyPatch.context() as patch:
        for graph, part in ((":one", triples[::2]), (":two", triples[1::2])):
            listed = " . ".join(map(" ".join, part))
            catalogue.update(f"{PREFIXES} INSERT DATA {{ GRAPH {graph} {{ {listed} }} }}")
        from_one = described_afresh(catalogue)
        patch.setattr(conclude_stage, "_BYTES_A_PARTITION", 1)
        patch.setattr(partitions, "_RESOURCES_A_BATCH", 1)
        assert described_afresh(catalogue) == from_one


def test_a_large_load_is_described_in_partitions_as_small_ones_are(catalogue, load, monkeypatch):
    """Each work's statements are far apart, and so come in different pieces and batches."""
    monkeypatch.setattr(conclude_stage, "_BYTES_A_PARTITION", 1)
    monkeypatch.setattr(partitions, "_HUGE_GROUP", 4000)
    monkeypatch.setattr(new_database, "_LARGE", 4000)
    count = 4200
    load(
        "".join(f":m{n} w:manifests :w{n} .\n" for n in range(count))
        + "".join(f":w{n} a w:Work ; dct:title 'Tale {n}' .\n" for n in reversed(range(count)))
    )
    (report,) = catalogue.report()
    assert (report.resources, report.described["title"]) == (2 * count, 2 * count)
    load(":w7 dct:creator 'Rook' .", "more.ttl")
    (row,) = text_rows(catalogue.query("summary-of-resource", resource=EX + "m7"))
    assert (row["title"], row["creator"]) == ("Tale 7", "Rook")
    assert catalogue.report("data.ttl")[0].described["creator"] == 2


def test_a_change_to_a_stack_too_large_to_look_up_reaches_all_of_it(catalogue, load, monkeypatch):
    monkeypatch.setattr(reach, "_ALWAYS_IN_PLACE", 10)
    load("".join(f":copy{n} w:instantiates :book ." for n in range(30)), "holdings.ttl")
    load(":book dct:title 'Tale' .")
    rows = text_rows(catalogue.query("copies-of-work", work=EX + "book"))
    assert [row["title"] for row in rows] == ["Tale"] * 30
    assert contents(catalogue) == described_afresh(catalogue)


def test_a_match_describes_from_the_facts_that_it_read(catalogue, load, write, monkeypatch):
    monkeypatch.setattr(reach, "_ALWAYS_IN_PLACE", 0)
    title = "dct:title 'Grün\\n\\u2028red barn'; dct:creator [ rdfs:label 'Ek, Åsa' ]"
    load("".join(f":{name} a w:Work; {title} ." for name in "abcd"))
    for pair in ("ab", "cd"):
        table = f"resource,other,decision\n{EX}{pair[0]},{EX}{pair[1]},reject\n"
        catalogue.match(decisions=write(table.encode(), "decisions.csv"))
        if pair == "ab":
            catalogue.unload("matches")
    found = contents(catalogue)
    assert found[2][1]
    assert found == described_afresh(catalogue)


@pytest.mark.parametrize(
    "beyond",
    [
        ":m1 w:manifests :a, :x ; w:commonManifestation :m2 . :m2 w:manifests :b, :y .",
        ":x w:expressedBy :original . :c w:expressedBy [ bf:translationOf :original ] . :m1 w:manifests :b .",
    ],
    ids=["an anthology's two records", "a translation"],
)
def test_a_new_link_reaches_the_works_whose_editions_it_changes(catalogue, beyond):
    works = "".join(f":{name} a w:Work ; dct:title 'red {name}' ." for name in "abcxy")
    links = ":x w:commonWork :y . :a w:commonWork :c . :m3 w:manifests :y ."
    for triples in (works + links + beyond, ":a w:commonWork :b"):
        catalogue.update(f"{PREFIXES} INSERT DATA {{ {triples} }}")
    assert contents(catalogue) == described_afresh(catalogue)
