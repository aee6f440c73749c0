import shutil
import subprocess
from collections import Counter
from itertools import chain, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from support.needs import BIN
from support.rdf import EX, PREFIXES, ask, canonical, column, exported, turtle
from wemi import Catalogue, ntriples
from wemi.inference import lost_support, maintenance
from wemi.inference.schema import Schema
from wemi.inference.stored_schema import stored_schema
from wemi.store import new_database

PARTS = {
    "near": ":Novel rdfs:subClassOf :Text . :translates rdfs:subPropertyOf :versionOf .",
    "far": ":Text rdfs:subClassOf w:Work . :versionOf rdfs:subPropertyOf w:expresses .",
    "data": ":lone a :Novel . :french :translates :novel . :copy w:instantiates :french .",
}


@pytest.mark.parametrize("order", list(permutations(PARTS)))
def test_a_users_schema_counts_in_any_order_and_is_taken_back(catalogue, load, order):
    for name in order:
        load(PARTS[name], f"{name}.ttl")
    assert column(catalogue.query("items-of-work", work=EX + "novel")) == ["copy"]
    assert ask(catalogue, ":lone a w:Work . :Novel rdfs:subClassOf w:Endeavor")
    catalogue.unload("far.ttl")
    assert not ask(catalogue, "{ :lone a w:Work } UNION { :Novel rdfs:subClassOf w:Endeavor }")
    assert ask(catalogue, ":lone a :Text . :french :versionOf :novel . :copy a w:Item")


def test_what_another_source_still_implies_stays(catalogue, load):
    load(":text w:expresses :work . :text dct:title 'T' .", "one.ttl")
    load(":work w:expressedBy :text .", "two.ttl")
    catalogue.unload("one.ttl")
    assert ask(catalogue, ":text w:expresses :work ; a w:Expression")
    assert not ask(catalogue, ":text dct:title ?title")


def test_a_triple_that_leaves_as_its_schema_arrives_implies_nothing(catalogue, load):
    load(":copy :of :work .")
    load(":of rdfs:subPropertyOf w:instantiates .")
    assert not ask(catalogue, ":copy ?p ?o")


def test_the_schema_terms_themselves_can_be_refined(catalogue, load):
    load(
        """:narrower rdfs:subPropertyOf rdfs:subClassOf . :Poem :narrower w:Work .
        :kind rdfs:subPropertyOf rdf:type . :ode :kind :Poem ."""
    )
    assert ask(catalogue, ":ode a w:Work")


things = st.sampled_from([":a", ":b", ":c"])
classes = st.sampled_from(
    [":C", ":D", "w:Work", "w:Item", "<http://erlangen-crm.org/current/E38_Image>"]
)
own_properties = st.sampled_from([":p", ":q"])
properties = own_properties | st.sampled_from(["w:expresses", "w:instantiatedBy", "w:commonWork"])
values = st.sampled_from(['"007"^^xsd:int', "7", "7.50", "7.5", '"t"@en', f'"{EX}a"'])
statements = st.one_of(
    st.tuples(things, properties, things),
    st.tuples(things, properties, values),
    st.tuples(things, st.just("a"), classes),
    st.tuples(classes, st.sampled_from(["rdfs:subClassOf", "owl:equivalentClass"]), classes),
    st.tuples(own_properties, st.sampled_from(["rdfs:subPropertyOf", "owl:inverseOf"]), properties),
    st.tuples(own_properties, st.sampled_from(["rdfs:domain", "rdfs:range"]), classes),
    st.sampled_from(
        [
            (":p", "a", "owl:SymmetricProperty"),
            (":q", "rdfs:subPropertyOf", "rdf:type"),
            (":p", "rdfs:subPropertyOf", "rdfs:subClassOf"),
            ("rdf:type", "rdfs:range", ":D"),
        ]
    ),
)
some_statements = st.lists(statements, max_size=6).map(set)
graphs = st.sampled_from([":g1", ":g2", ":g3"])
SAME_VALUE = {'"007"^^xsd:int': "7", "7.50": "7.5"}
DEFAULT = "<urn:wemi:source:default>"


def text(triples):
    return "".join(f"{' '.join(triple)} . " for triple in sorted(triples))


def by_value(triple):
    return (*triple[:2], SAME_VALUE.get(triple[2], triple[2]))


class Writes(RuleBasedStateMachine):
    def __init__(self, store):
        super().__init__()
        self.folder, self.catalogue = store.parent, Catalogue(store)
        self.sources = {}

    def teardown(self):
        self.catalogue.close()
        shutil.rmtree(self.folder)

    def update(self, operation):
        self.catalogue.update(PREFIXES + operation)

    def remove(self, unwanted, graph=None):
        for name in self.sources.keys() & {graph} if graph else self.sources:
            self.sources[name] = {t for t in self.sources[name] if not unwanted(t)}

    @rule(graph=graphs, triples=some_statements)
    def load_or_replace(self, graph, triples):
        path = self.folder / "source.ttl"
        path.write_text(PREFIXES + text(triples))
        self.catalogue.load(path, graph=EX + graph[1:])
        self.sources[graph] = triples

    @rule(graph=graphs)
    def unload(self, graph):
        if self.sources.pop(graph, None) is not None:
            self.catalogue.unload(EX + graph[1:])

    @rule(graph=graphs | st.none(), triples=some_statements.filter(bool))
    def insert(self, graph, triples):
        body = f"GRAPH {graph} {{ {text(triples)} }}" if graph else text(triples)
        self.update(f"INSERT DATA {{ {body} }}")
        self.sources[graph or DEFAULT] = self.sources.get(graph or DEFAULT, set()) | triples

    @rule(graph=graphs | st.none(), data=st.data())
    def delete(self, graph, data):
        if held := sorted(chain.from_iterable(self.sources.values())):
            triple = data.draw(st.sampled_from(held))
            body = f"GRAPH {graph} {{ {text([triple])} }}" if graph else text([triple])
            self.update(f"DELETE DATA {{ {body} }}")
            self.remove(lambda other: by_value(other) == by_value(triple), graph)

    @rule(subject=things)
    def delete_by_pattern(self, subject):
        self.update(f"DELETE WHERE {{ {subject} ?p ?o }}")
        self.remove(lambda triple: triple[0] == subject)

    @rule(source=graphs, destination=graphs)
    def move(self, source, destination):
        self.update(f"MOVE SILENT {source} TO {destination}")
        if source in self.sources:
            self.sources[destination] = self.sources.pop(source)

    @invariant()
    def sources_are_what_was_given(self):
        expected = "".join(f"{graph} {{ {text(held)} }}" for graph, held in self.sources.items())
        assert canonical(exported(self.catalogue)) == turtle(expected)

    @invariant()
    def catalogue_equals_one_rebuilt_from_the_sources(self):
        snapshot = self.catalogue.view().snapshot
        stored = {
            graph: [t for piece in snapshot.data.texts(graph) for t in ntriples.split(piece)]
            for graph in [None, *snapshot.data.graphs()]
        }
        asserted = [(t, graph) for graph, triples in stored.items() if graph for t in triples]
        schema = Schema.read(lambda *_: [triple for triple, _ in asserted])
        rebuilt = {
            t for triple, _ in asserted for t in schema.consequences(triple)
        } | schema.hierarchy
        assert set(stored[None]) == rebuilt
        assert snapshot.manifest.catalogue == len(rebuilt)
        assert snapshot.manifest.classes == Counter(o for _, p, o in rebuilt if p == ntriples.TYPE)
        sizes = {source.graph: source.triples for source in snapshot.ledger.sources()}
        assert +Counter(sizes) == Counter(graph for _, graph in asserted)
        assert snapshot.manifest.asserted == sum(n for g, n in sizes.items() if "built-in" not in g)


@pytest.mark.parametrize(
    ("small_change", "crowded"),
    [(10_000, 100), (10_000, 1), (2, 100)],
    ids=["patching", "probing crowded nodes", "rebuilding"],
)
def test_any_writes_leave_the_catalogue_as_if_rebuilt(
    new_lean_store, monkeypatch, small_change, crowded
):
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", small_change)
    monkeypatch.setattr(lost_support, "_CROWDED", crowded)
    limits = settings(max_examples=6, stateful_step_count=14)
    run_state_machine_as_test(lambda: Writes(new_lean_store()), settings=limits)


@given(st.data())
def test_inferring_by_property_gives_what_single_triples_do(demo, data):
    """With the terms of every alignment, among them value restrictions and IRIs in strings."""
    schema = stored_schema(demo.view().snapshot)
    kinds = st.sampled_from(sorted(schema.classes)) | st.sampled_from(sorted(schema.values))
    nodes = st.sampled_from(["<a:a>", "<a:b>", "_:c"])
    objects = nodes | kinds | st.sampled_from(['"x"', '"http://a/b"', "<<( <a:a> <a:p> <a:b> )>>"])
    named = st.sampled_from(sorted(p for p in schema.properties if p[0] == "<"))
    predicates = named | st.sampled_from([ntriples.TYPE, "<a:unknown>"])
    triples = data.draw(st.lists(st.tuples(nodes, predicates, objects), min_size=20))
    implied = schema.consequences_by_property(ntriples.by_property(triples))
    text = "".join(ntriples.join_pairs(p, pairs) for p, pairs in implied.items())
    assert sorted(ntriples.split(text)) == sorted(schema.all_consequences(triples))


def test_a_large_load_gives_what_a_small_one_does(new_store, write, monkeypatch):
    """It is stored by other processes."""
    plain = "".join(f"[] w:instantiates :b{n} . :b{n} dct:title 'T{n}' ." for n in range(30))
    ruled = ":b1 bf:relation [ bf:relationship <http://id.loc.gov/vocabulary/relationship/translationof> ; bf:associatedResource :b2 ] ."
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", 10)
    for text in (plain, f"PREFIX bf: <http://id.loc.gov/ontologies/bibframe/> {plain} {ruled}"):
        states, path = [], write(text)
        for large in (10**9, 0):
            monkeypatch.setattr(new_database, "_LARGE", large)
            with Catalogue(new_store()) as catalogue:
                catalogue.load(path)
                view = catalogue.view()
                stored = (view.snapshot.data, view.snapshot.descriptions)
                states.append(
                    (
                        [set(map(str, database.engine)) for database in stored],
                        (view.manifest.properties, view.manifest.classes, catalogue.report()),
                        len(view.finder.called("T2", 9999)),
                        sorted(path.name for path in view.snapshot.path.iterdir()),
                    )
                )
        assert states[0] == states[1]
        assert any(f"translationOf> <{EX}" in q for q in states[1][0][1]) == (ruled in text)


def test_a_writer_follows_the_schema_through_other_processes_and_rollbacks(catalogue, load):
    def implies(copy):
        catalogue.update(f"INSERT DATA {{ <{EX}{copy}> <{EX}of> <{EX}work> }}")
        return ask(catalogue, f":{copy} a w:Item")

    assert not implies("a")
    before = catalogue.history()[0].number
    axiom = f"INSERT DATA {{ <{EX}of> rdfs:subPropertyOf w:instantiates }}"
    subprocess.run([BIN / "wemi", "update", "--store", catalogue.folder.path, axiom], check=True)
    assert implies("b")
    catalogue.rollback(before)
    assert not implies("c")


def test_small_writes_leave_the_large_index_files_alone(catalogue, load):
    """The cost follows the change, so the files that hold the bulk are shared, not rewritten."""
    load("".join(f":copy{n} w:instantiates :book ." for n in range(15_000)), "large.ttl")

    def largest_files():
        files = sorted(
            catalogue.view().snapshot.path.glob("data/*.sst"), key=lambda f: f.stat().st_size
        )
        return {file.stat().st_ino for file in files[-3:]}

    before = largest_files()
    load(":extra w:instantiates :book . :book a w:Manifestation .")
    assert largest_files() == before
    catalogue.unload("data.ttl")
    assert not ask(catalogue, ":book a w:Manifestation")
    assert ask(catalogue, ":book w:instantiatedBy :copy1")
