import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.needs import shared
from support.rdf import EX, PREFIXES, column, table
from wemi import Catalogue
from wemi.settings import Settings

LIBRARY = """
:hamlet a w:Work ; w:expressedBy :english ; w:relatedWork :opera ; w:instantiatedBy :fragment .
:german w:expresses :hamlet . :macbeth w:expressedBy :scottish .
:folio w:manifests :english, :scottish . :reprint w:manifests :hamlet .
:folio1 w:instantiates :folio . :folio w:instantiatedBy :folio2, "not a resource" .
:reprint1 w:instantiates :reprint .
:hamlet w:commonWork :record1 . :record2 w:commonWork :record1, :record3 .
:record3 w:commonWork :hamlet, :offer ; w:instantiatedBy :loan . :offer a w:Item .
:x w:commonWork [ w:commonWork [] ] . [] w:commonWork [] . :self w:commonWork :self .
:folio1 w:commonItem :scan . :folio w:commonManifestation :listing . :english w:commonExpression :etext .
:stray a w:Item .
"""


@pytest.fixture(scope="module")
def library(new_store, served):
    store = new_store()
    (store.parent / "library.ttl").write_text(PREFIXES + LIBRARY)
    with Catalogue(store) as catalogue:
        catalogue.load(store.parent / "library.ttl", graph=EX + "source")
        with Catalogue.configured(Settings(str(store), **served(catalogue))) as reader:
            yield reader


@pytest.mark.parametrize(
    ("name", "argument", "expected"),
    [
        ("items-of-work", "hamlet", "folio1 folio2 fragment reprint1"),
        ("items-of-work", "macbeth", "folio1 folio2"),
        ("items-of-work", "nowhere", ""),
        ("manifestations-of-work", "hamlet", "folio reprint"),
        ("expressions-of-work", "hamlet", "english german"),
        ("works-of-resource", "folio2", "hamlet macbeth"),
        ("works-of-resource", "hamlet", "hamlet"),
        ("related-resources", "opera", "hamlet"),
        ("common-work-cluster", "offer", "hamlet offer record1 record2 record3"),
        ("common-work-cluster", "macbeth", "macbeth"),
        ("common-work-cluster", "nowhere", "nowhere"),
        ("common-item-cluster", "scan", "folio1 scan"),
        ("common-manifestation-cluster", "folio", "folio listing"),
        ("common-expression-cluster", "etext", "english etext"),
        ("items-of-cluster", "record2", "folio1 folio2 fragment loan offer reprint1"),
    ],
)
def test_navigation(library, name, argument, expected):
    (parameter,) = library.library[name].parameters
    assert column(library.query(name, **{parameter: EX + argument})) == expected.split()


def test_a_stack_runs_from_the_top_down(library):
    assert table(library.query("stack-of-resource", resource=EX + "english")) == [
        ("hamlet", "Work", "above"),
        ("english", "Expression", "self"),
        ("folio", "Manifestation", "below"),
        ("folio1", "Item", "below"),
        ("folio2", "Item", "below"),
    ]


def test_overviews(library):
    assert table(library.query("common-work-clusters")) == [("hamlet", "5"), ("x", "3"), ("_", "2")]
    assert table(library.query("orphans")) == [
        ("offer", "Item"),
        ("opera", "Work"),
        ("stray", "Item"),
    ]
    assert column(library.query("level-counts"), "count") == ["3", "3", "2", "7"]


def test_why_gives_a_shortest_chain_in_order(library):
    chain = table(library.query("why-common-work", resource=EX + "offer", other=EX + "hamlet"))
    assert [row[:2] for row in chain] == [("record3", "offer"), ("record3", "hamlet")]
    if not library.settings.backend:
        assert {row[2] for row in chain} == {"source"}
    assert library.query("why-common-work", resource=EX + "offer", other=EX + "x") == []


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=14))
def test_clusters_are_the_connected_components(catalogue, write, links):
    def name(number):
        return f"_:n{number}" if number % 3 == 0 else f":n{number}"

    catalogue.load(write("".join(f"{name(a)} w:commonWork {name(b)} . " for a, b in links)))
    components = []
    for link in map(set, links):
        touching = [component for component in components if component & link]
        components = [c for c in components if c not in touching] + [link.union(*touching)]
    clusters = catalogue.query("common-work-clusters")
    sizes = sorted((len(component) for component in components if len(component) > 1), reverse=True)
    assert list(map(int, column(clusters, "size"))) == sizes
    assert [
        len(catalogue.query("common-work-cluster", resource=c["cluster"])) for c in clusters
    ] == sizes


def test_removing_a_link_splits_its_cluster(catalogue, load):
    load(
        "".join(f":n{n} w:commonWork :n{n + 1} ." for n in range(11))
        + ":n11 w:commonWork 'text' . :z w:commonWork 'text' ."
    )
    assert table(catalogue.query("common-work-clusters")) == [("n0", "13")]
    catalogue.update(PREFIXES + "DELETE DATA { :n0 w:commonWork :n1 . :n8 w:commonWork :n9 }")
    assert table(catalogue.query("common-work-clusters")) == [("n1", "8"), ("n10", "4")]
    assert [hit.size for hit in catalogue.view().finder.clusters(9, 0).hits] == [8, 4]


def test_why_names_the_source_of_a_link_that_is_given_as_a_string(catalogue, load):
    load(
        f":a w:commonWork '{EX}b'@en . :b w:commonWork 'text' . :c w:commonWork 'text' .",
        graph=EX + "g",
    )
    chain = table(catalogue.query("why-common-work", resource=EX + "a", other=EX + "c"))
    assert chain == [("a", "b", "g", None), ("b", "text", "g", None), ("c", "text", "g", None)]


def test_answers_equal_the_generators_truth(catalogue, tmp_path):
    path = tmp_path / "synthetic.ttl"
    subprocess.run([sys.executable, shared("tools/make_catalogue.py"), "300", path], check=True)
    truth = json.loads(path.with_suffix(".truth.json").read_text())
    levels = catalogue.load(path).levels
    assert {f"{level.lower()}s": n for level, n in levels.items()}.items() <= truth[
        "counts"
    ].items()
    for work, items in truth["items_of_work"].items():
        assert column(catalogue.query("items-of-work", work=work)) == items
    for resource, members in truth["common_work_cluster"].items():
        assert column(catalogue.query("common-work-cluster", resource=resource)) == members
    assert len(catalogue.query("common-work-clusters")) == truth["counts"]["common_work_clusters"]
