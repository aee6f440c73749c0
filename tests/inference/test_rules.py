import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.needs import shared
from support.rdf import EX, PREFIXES, ask, column, declared, exported, table
from support.stores import described_afresh, outdated_conclusions
from wemi import Catalogue
from wemi.inference import maintenance

KNOWN = declared() + "PREFIX rel: <http://id.loc.gov/vocabulary/relationship/>\n"
CONSOLIDATED = ":tax2011 eli:consolidates :tax, :omnibus ; eli:version_date '2011-01-01' ."


def levels(catalogue, name):
    return column(
        catalogue.query(f"SELECT ?l {{ <{EX}{name}> a ?l . ?l wemi:depth ?d }} ORDER BY ?d")
    )


def latest(catalogue, act):
    return column(catalogue.query("latest-version", work=EX + act, date="2020-01-01"))


@pytest.mark.parametrize(
    ("evidence", "amended"),
    [
        (":omnibus eli:amends :tax .", ["tax2011"]),
        (":tax eli:changed_by :omnibus ; eli:date_document '2010' . :omnibus eli:date_document '2009' .", ["tax2011"]),
        (":tax eli:date_document '2000-01-01' . :omnibus eli:date_document '2010-01-01' .", ["tax2011"]),
        (":tax2011 eli:is_member_of :tax .", ["tax2011"]),
        (
            ":omnibus eli:amends :tax . :tax2011 eli:consolidated_by :tax2015 . :late eli:date_document '2010' ."
            ":tax2015 eli:consolidates :late ; eli:version_date '2015-01-01' .",
            ["tax2015"],
        ),
        ("", []),
    ],
)  # fmt: skip
def test_a_consolidation_is_no_version_of_an_amending_act(catalogue, load, evidence, amended):
    load(KNOWN + CONSOLIDATED + evidence)
    assert latest(catalogue, "tax") == amended
    assert latest(catalogue, "omnibus") == latest(catalogue, "late") == []
    assert catalogue.query("version-history", work=EX + "omnibus") == []


def test_a_consolidation_of_one_act_needs_no_evidence(catalogue, load):
    load(KNOWN + CONSOLIDATED.replace(", :omnibus", ""))
    assert latest(catalogue, "tax") == ["tax2011"]


def test_a_manuscript_is_on_the_level_that_its_data_gives(catalogue, load):
    load(
        KNOWN
        + ":old a bf:Instance, bf:Manuscript . :new a bf:Work, bf:Manuscript . :lone a bf:Manuscript ."
    )
    for _ in range(2):
        assert [levels(catalogue, name) for name in ("old", "new", "lone")] == [
            ["Manifestation"],
            ["Work", "Expression"],
            ["Work"],
        ]
        catalogue.load(shared("vocabularies/bibframe.rdf"))


def test_only_the_top_of_a_chain_of_examples_is_a_work(catalogue, load):
    load(
        KNOWN
        + ":edition sdo:workExample :copy . :model a sdo:ProductModel ; sdo:workExample :piece ."
    )
    assert (levels(catalogue, "edition"), levels(catalogue, "model")) == (
        ["Work"],
        ["Manifestation"],
    )
    report = load(KNOWN + ":edition schema:exampleOfWork :work .", "more.ttl")
    assert report.levels["Work"] == report.catalogue_levels["Work"] == 1
    assert column(catalogue.query("works-of-resource", resource=EX + "copy")) == ["work"]
    assert column(catalogue.query("work-count")) == ["1"]
    is_work = f"<{EX}work> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <https://ns.dublincore.org/openwemi/Work>"
    assert is_work.encode() not in exported(catalogue)
    assert is_work.encode() in exported(catalogue, inferred=True)
    assert is_work.encode() in exported(catalogue, inferred=True, graph="more.ttl")
    catalogue.unload("more.ttl")
    assert levels(catalogue, "edition") == ["Work"]


@pytest.mark.parametrize("small_change", [10_000, 1], ids=["patching", "streaming"])
def test_relation_nodes_are_links(catalogue, load, monkeypatch, small_change):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", small_change)
    load(
        KNOWN
        + """:copy bf:itemOf [ bf:instanceOf :french ] . :novel a bf:Work .
        :french bf:relation [ bf:relationship rel:translationof ; bf:associatedResource :novel ],
            [ bf:relationship rel:series, :unknown ; bf:associatedResource :classics ],
            [ bf:relationship rel:otheredition ; bf:associatedResource :abridged, "text" ] .
        :box bflc:relationship [ bflc:relation <http://id.loc.gov/entities/relationships/containerof> ; bf:relatedTo :novel ] ."""
    )
    (row,) = catalogue.query("copies-of-work", work=EX + "novel")
    assert (row["item"].value, row["via"].value) == (EX + "copy", "translation")
    assert column(catalogue.query("wholes-of-resource", resource=EX + "french")) == ["classics"]
    assert column(catalogue.query("related-resources", resource=EX + "french")) == ["abridged"]
    assert column(catalogue.query("parts-of-resource", resource=EX + "box")) == ["novel"]


def test_models_tracks_and_subjects(catalogue, load):
    report = load(
        KNOWN
        + """:piece sdo:model :model . :model sdo:exampleOfWork :design . :named schema:model "X100" .
        :album sdo:track :one, [ sdo:itemListElement [ sdo:item :two ] ] . :three schema:inAlbum :album .
        :band a sdo:MusicGroup ; sdo:track :one .
        :study rdaw:P10256 :design ; dct:language "en" . :design rdaw:P10264 :essay . :essay dct:language "en" ."""
    )
    assert column(catalogue.query("items-of-work", work=EX + "design")) == ["piece"]
    assert not ask(catalogue, "{ :named a w:Item } UNION { :band dct:hasPart [] }")
    parts = catalogue.query("parts-of-resource", resource=EX + "album")
    assert table(parts) == [(part, "album") for part in ("one", "three", "two")]
    assert column(catalogue.query("texts-about-work", work=EX + "design")) == ["essay", "study"]
    assert [term.iri for term in report.about.unknown_terms if "Group" not in term.iri] == []


nodes = st.sampled_from([":a", ":b", ":c", ":d"])
LINKS = "eli:consolidates eli:consolidates eli:amends sdo:workExample sdo:model sdo:track sdo:item bf:relation bf:associatedResource"
statements = st.one_of(
    *[st.tuples(nodes, st.sampled_from(LINKS.split()), nodes)] * 3,
    st.tuples(nodes, st.just("a"), st.sampled_from(["bf:Manuscript", "sdo:MusicGroup", "w:Item"])),
    st.tuples(nodes, st.just("eli:date_document"), st.sampled_from(["'2001'", "'2002'"])),
    st.tuples(nodes, st.just("bf:relationship"), st.just("rel:part")),
)


@settings(max_examples=6)
@given(st.lists(statements, min_size=16, max_size=24, unique=True))
def test_small_writes_leave_no_conclusion_out_of_date(new_store, triples):
    with Catalogue(new_store()) as catalogue:
        steps = [("INSERT", triples[3:]), *(("INSERT", [triple]) for triple in triples[:3])]
        for verb, part in [*steps, ("DELETE", triples[-1:]), ("DELETE", triples[-4:])]:
            body = " . ".join(map(" ".join, part))
            catalogue.update(f"{PREFIXES} {KNOWN} {verb} DATA {{ {body} }}")
            assert not outdated_conclusions(catalogue)


@settings(max_examples=6)
@given(st.lists(statements, min_size=16, max_size=24, unique=True))
def test_a_build_from_files_draws_what_the_store_would(new_store, triples):
    with Catalogue(new_store()) as catalogue:
        body = " . ".join(map(" ".join, triples))
        catalogue.update(f"{PREFIXES} {KNOWN} INSERT DATA {{ {body} }}")
        in_place = set(catalogue.view().snapshot.data.match(None, None, None))
        described_afresh(catalogue)
        assert set(catalogue.view().snapshot.data.match(None, None, None)) == in_place
        assert not outdated_conclusions(catalogue)


@pytest.mark.parametrize("small_change", [10_000, 1], ids=["in place", "from files"])
def test_a_conclusion_may_be_an_axiom(catalogue, load, monkeypatch, small_change):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", small_change)
    load(
        """:kindOf rdfs:subPropertyOf <urn:wemi:term:looseLink> ; <urn:wemi:term:statesLink> rdfs:subClassOf .
        :Novel :kindOf w:Work . :emma a :Novel ."""
    )
    assert ask(catalogue, ":emma a w:Work")
