import json

import pytest
import rdflib
from rdflib.collection import Collection
from rdflib.namespace import OWL, RDF, RDFS

from support.needs import shared
from support.rdf import EX, W, ask, column
from wemi.bundled_files import DATA

AXIOMS = [RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range]
AXIOMS += [OWL.inverseOf, OWL.equivalentProperty, OWL.equivalentClass, OWL.disjointWith]
EARLIER = [
    "https://dcmi.github.io/openwemi/ns#",
    "http://example.org/openWEMI/",
    "https://example.org/openWEMI/",
]


def axioms(path):
    graph = rdflib.Graph().parse(path)

    def value(term):
        union = graph.value(term, OWL.unionOf)
        return frozenset(Collection(graph, union)) if union else term

    return {(s, p, value(o)) for s, p, o in graph if p in AXIOMS and s.startswith(W)}


def test_axioms_are_the_published_ones():
    ours = axioms(DATA / "vocabulary/openwemi.ttl")
    assert ours == axioms(shared("vocabularies/openwemi.ttl"))
    assert len({subject for subject, _, _ in ours}) == 1 + 5 + 6 + 4 + 5


@pytest.mark.parametrize("namespace", EARLIER)
def test_earlier_namespaces_navigate_alike(catalogue, load, namespace):
    report = load(
        f"""PREFIX old: <{namespace}>
        :work old:expressedBy :text ; old:relatedEndeavor :poster ; old:commonWork :record .
        :revision old:expresses :text . :book old:manifests :revision . :copy old:instantiates :book .
        :scan old:instantiates :copy . :author a old:ResponsibleEntity . :lone a old:Item ."""
    )
    assert column(catalogue.query("items-of-work", work=EX + "work")) == ["copy", "scan"]
    assert column(catalogue.query("related-resources", resource=EX + "poster")) == ["work"]
    assert column(catalogue.query("common-work-cluster", resource=EX + "record")) == [
        "record",
        "work",
    ]
    assert ask(catalogue, ":author a dct:Agent . :lone a w:Item, w:Endeavor")
    assert report.levels["Item"] == 3


def test_open_vocab_links_form_clusters_and_imply_no_class(catalogue, load):
    load("PREFIX ov: <http://open.vocab.org/terms/> :a ov:commonWork :b ; ov:commonEndeavour :c .")
    assert column(catalogue.query("common-work-cluster", resource=EX + "b")) == ["a", "b"]
    assert column(catalogue.query("common-endeavor-cluster", resource=EX + "c")) == ["a", "c"]
    assert not ask(catalogue, "VALUES ?x { :a :b :c } ?x a ?class")


def test_a_string_target_and_a_missing_id_both_navigate(catalogue, load):
    node = {
        "@context": {"openwemi": EARLIER[0]},
        "@type": "openwemi:Item",
        "openwemi:commonWork": EX + "song",
    }
    load(json.dumps(node).encode(), "primer.json")
    members = catalogue.query("common-work-cluster", resource=EX + "song")
    assert column(members) == ["_", "song"]
    assert catalogue.query("common-work-cluster", resource=members[0]["member"]) == members
    assert column(catalogue.query("items-of-cluster", resource=EX + "song")) == ["_"]
    assert column(catalogue.query("common-work-clusters"), "size") == ["2"]


def test_a_union_range_implies_no_member_and_literals_get_no_class(catalogue, load):
    load(':book w:manifests :unknown . :copy w:instantiates "a title" .')
    assert not ask(catalogue, ":unknown a ?class")
    assert ask(catalogue, ":copy a w:Item")


def test_classes_equal_those_of_dcmis_reasoner(catalogue):
    catalogue.load(shared("data/openwemi/test-music-recording.ttl"))
    reasoned = rdflib.Graph().parse(shared("data/openwemi/test-music-recording-inferred.ttl"))
    expected = {
        (str(s), o.removeprefix(EARLIER[1]))
        for s, o in reasoned.subject_objects(RDF.type)
        if o.startswith(EARLIER[1])
    }
    rows = catalogue.query(f"SELECT * {{ ?s a ?c FILTER STRSTARTS(STR(?c), '{W}') }}")
    assert {(row["s"].value, row["c"].value.removeprefix(W)) for row in rows} == expected
    assert len(expected) == 17


def test_the_posters_blank_work_is_navigable(catalogue):
    catalogue.load(shared("data/openwemi/comics/openwemi-poster-ex.ttl"))
    (item,) = catalogue.query("SELECT ?item { ?item a w:Item }")
    works = catalogue.query("works-of-resource", resource=item["item"])
    assert column(works) == ["_", "https://www.comics.org/issue/23651"]
    assert catalogue.query("items-of-work", work=str(works[0]["work"])) == [item]
