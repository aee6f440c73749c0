import json

import pyshacl
import pytest
import rdflib
import requests
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib.namespace import SH

from support import servers
from support.rdf import EX, PREFIXES, exported
from wemi.errors import NonConformingError
from wemi.validation import checking

SHACL = "PREFIX sh: <http://www.w3.org/ns/shacl#>\n"
CONSTRAINTS = [
    "sh:property [ sh:path :p ; sh:datatype xsd:int ]",
    "sh:property [ sh:path :p ; sh:hasValue 1.50 ]",
    "sh:property [ sh:path :p ; sh:maxCount 1 ; sh:minInclusive 2 ]",
    "sh:property [ sh:path :p ; sh:in ( 7 true :b ) ]",
    "sh:property [ sh:path :p ; sh:languageIn ( 'en' ) ; sh:uniqueLang true ]",
    "sh:property [ sh:path ( :p :q ) ; sh:minCount 1 ]",
    "sh:property [ sh:path [ sh:inversePath :q ] ; sh:class :C ]",
    "sh:property [ sh:path [ sh:oneOrMorePath :p ] ; sh:nodeKind sh:IRI ]",
    "sh:property [ sh:path :p ; sh:disjoint :q ; sh:pattern '^7' ]",
    "sh:property [ sh:path :p ; sh:node [ sh:closed true ] ]",
    "sh:closed true ; sh:ignoredProperties ( rdf:type ) ; sh:property [ sh:path :p ]",
    "sh:not [ sh:path :q ; sh:qualifiedValueShape [ sh:datatype xsd:decimal ] ; sh:qualifiedMinCount 1 ]",
    f"sh:sparql [ sh:select 'SELECT $this ?value {{ $this <{EX}p> ?value FILTER(datatype(?value) = xsd:int) }}' ]",
]
TARGETS = "sh:targetClass :C ; sh:targetSubjectsOf :p, rdfs:label ; sh:targetObjectsOf :q ; sh:targetNode :absent"
SHAPES = SHACL + "".join(
    f":S{n} a sh:NodeShape ; {TARGETS} ; {c} .\n" for n, c in enumerate(CONSTRAINTS)
)
nodes = st.sampled_from([":a", ":b", "_:x"])
values = st.sampled_from(
    ["'007'^^xsd:int", "7", "1.50", "1.5", "true", "'x'@en-GB", "'y'@en-GB", "'7'", "'z'^^xsd:int"]
)
statements = st.tuples(nodes, st.sampled_from([":p", ":q"]), values | nodes) | st.tuples(
    nodes, st.just("a"), st.sampled_from([":C", ":D"])
)
BAD = ":w a w:Work ; dct:title 'Hamlet' ; w:expresses :e . :e a w:Expression ."


def results(report):
    parts = (SH.focusNode, SH.sourceConstraintComponent, SH.value, SH.resultSeverity)
    found = (
        [report.value(result, part) for part in parts] for result in report.objects(None, SH.result)
    )
    return sorted(
        tuple("_" if isinstance(t, rdflib.BNode) else repr(t).lower() for t in row) for row in found
    )


@settings(max_examples=12)
@given(st.lists(statements, min_size=5, max_size=12))
def test_verdicts_equal_pyshacls_on_the_original_file(run, write, monkeypatch, triples):
    def as_written(**source):
        # pySHACL turns respelling on again whenever it has run.
        monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
        return rdflib.Graph().parse(**source)

    data = write("".join(f"{' '.join(triple)} .\n" for triple in triples))
    shapes = write(SHAPES, "shapes.ttl")
    _, expected, _ = pyshacl.validate(
        as_written(source=data), shacl_graph=as_written(source=shapes)
    )
    run("load", data)
    for arguments in ([data], [], ["--no-inference"]):
        printed = run("validate", "--shapes", shapes, "--format", "turtle", *arguments).stdout
        assert results(as_written(data=printed)) == results(expected)


def test_shapes_see_inference_but_closed_shapes_judge_what_was_written(run, write):
    shape = ":S sh:targetNode :e ; sh:closed true ; sh:property [ sh:path :of ], [ sh:path w:expresses ; sh:minCount 1 ] ."
    arguments = [
        write(":of rdfs:subPropertyOf w:expresses . :e :of :w ."),
        "--shapes",
        write(SHACL + shape, "s.ttl"),
    ]
    assert run("validate", *arguments).exit_code == 0
    assert run("validate", *arguments, "--no-inference").exit_code == 1


def test_own_shapes_replace_the_default_unless_it_is_named(run, write):
    arguments = [
        write(BAD),
        "--shapes",
        write(SHACL + ":S sh:targetNode :w ; sh:nodeKind sh:IRI .", "s.ttl"),
    ]
    assert run("validate", *arguments).exit_code == 0
    assert run("validate", *arguments, "--profile", "openwemi").exit_code == 1


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("sh:property [ sh:path :p ; sh:minCount 'one' ]", "sh:minCount"),
        ("sh:property [ sh:minCount 1 ]", "ill-formed"),
        ("sh:pattern '('", "sh:pattern"),
        ("sh:sparql [ sh:select 'SELECT $this {' ]", "ill-formed"),
        ("sh:sparql [ sh:select 'SELECT $this { $this nope:p 1 }' ]", "nope"),
        ("sh:sparql [ sh:select 'SELECT $this {SERVICE?x{}}' ]", "SERVICE"),
        ("sh:minCount", "s.ttl, line"),
    ],
)
def test_ill_formed_shapes_exit_with_2(run, write, shape, message):
    shapes = write(f"{SHACL} :S sh:targetClass :Unused ; {shape} .", "s.ttl")
    result = run("validate", write(BAD), "--shapes", shapes)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_shapes_that_check_nothing_and_unknown_profiles_are_errors(run, write):
    assert "no shape has a target" in run("validate", "--shapes", write(BAD)).stderr
    assert "Choose from edm-frbroo" in run("validate", "--profile", "strict").stderr


def test_reports_and_exit_statuses(run, write, catalogue):
    result = run("validate", write(BAD))
    assert result.exit_code == 1
    for part in (
        "stack (1)",
        f"Hamlet <{EX}w>",
        "in data.ttl",
        "Use openwemi:expressedBy",
        "1 violation, 0 warnings",
    ):
        assert part in result.stdout
    (record,) = json.loads(run("validate", write(BAD), "--format", "json").stdout)["results"]
    assert (record["focus"], record["label"], record["value"]) == (EX + "w", "Hamlet", EX + "e")
    assert len(catalogue.history()) == 1
    warned = write(":i w:instantiates 'text' .")
    assert (run("validate", warned).exit_code, run("validate", warned, "--strict").exit_code) == (
        0,
        1,
    )
    assert run("load", "--validate", write(BAD)).exit_code == 1


def test_a_write_is_judged_by_what_it_does_to_the_catalogue(catalogue, load):
    load(
        BAD + ":x w:manifests :y . :y w:manifests :z . :m a w:Manifestation ; w:manifests :open .",
        "old.ttl",
    )
    assert load(
        ":w dct:creator 'Shakespeare' . :copy w:instantiates :e .", "fine.ttl", validate=True
    ).changed
    before = exported(catalogue)
    for data in (":z w:manifests :x .", ":open a w:Item ."):
        with pytest.raises(NonConformingError, match="Nothing was stored"):
            load(data, validate=True)
    assert exported(catalogue) == before


def test_a_small_load_looks_only_at_what_it_touches(load, monkeypatch):
    load("".join(f":copy{n} a w:Item ; w:instantiates :m{n} ." for n in range(200)), "old.ttl")
    looked_at, targets = set(), checking.focus.targets
    monkeypatch.setattr(
        checking.focus, "targets", lambda *a: (looked_at.add(n) or n for n in targets(*a))
    )
    load(":new a w:Item ; w:instantiates :m1 .", validate=True)
    assert f"<{EX}new>" in looked_at
    assert len(looked_at) < 20


def test_http_writes_are_refused_too(client_for, store, catalogue):
    client = client_for(store, token=servers.TOKEN, validate=True)
    put = client.put("/store?default", data=PREFIXES + BAD, headers=servers.AUTHORISED)
    update = client.post(
        "/update",
        data={"update": f"{PREFIXES} INSERT DATA {{ {BAD} }}"},
        headers=servers.AUTHORISED,
    )
    assert (put.status_code, update.status_code, "expressedBy" in update.text) == (422, 422, True)
    assert len(catalogue.history()) == 1


def test_a_visitor_sees_the_saved_report_and_starts_none(client, load, run):
    load(BAD)
    assert "no report yet" in client.get("/validation").text
    assert "against the order" not in client.get(f"/resource?iri={EX}w").text
    run("validate")
    for path in ("/validation", f"/resource?iri={EX}w", "/validation?format=json"):
        assert "against the order" in client.get(path).text
    load(":w a w:Work .")
    assert "has changed since" in client.get("/validation").text
    assert "against the order" not in client.get(f"/resource?iri={EX}w").text


def test_the_server_keeps_the_report_current(store, load):
    with servers.wemi(store, "--report-limit", 1000) as server:
        load(BAD)
        servers.wait_until(lambda: "1 violation" in requests.get(f"{server.url}/validation").text)
