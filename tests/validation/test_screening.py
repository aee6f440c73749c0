"""The first look may spare pySHACL a node only where pySHACL would have found nothing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyshacl import ShapesGraph
from pyshacl.pytypes import SHACLExecutor

from support.rdf import EX, PREFIXES
from wemi import Catalogue
from wemi.validation import shapes as reading
from wemi.validation.data_graph import DataGraph, Statements
from wemi.validation.literals import to_rdflib
from wemi.validation.screening import Screen

DATA = """:a a :C ; :p :b, 007, 7 ; :q 'x'@en . :b a :D, w:Work ; :p _:x, 'z'^^xsd:int ; :q :a, :b .
_:x :p '7' ; :q 007 ; a [ rdfs:subClassOf :C ] . :D rdfs:subClassOf :C . :c w:expresses :b .
:r rdfs:subPropertyOf :p . :c :r :a, 1.50 ."""
NODES = [f"<{EX}{name}>" for name in "abcz"] + ['"007"^^<http://www.w3.org/2001/XMLSchema#integer>']

paths = st.sampled_from(
    [":p", ":q", "[ sh:inversePath :q ]", "( :p :q )", "[ sh:alternativePath ( :p :q ) ]",
     "( :q [ sh:inversePath :p ] )", "[ sh:oneOrMorePath :p ]"]
)  # fmt: skip
plain = st.sampled_from(
    ["sh:class :C", "sh:class w:Endeavor", "sh:class :D", "sh:nodeKind sh:IRI", "sh:nodeKind sh:BlankNodeOrLiteral",
     "sh:datatype xsd:integer", "sh:datatype xsd:int", "sh:datatype xsd:string", "sh:datatype rdf:langString",
     "sh:pattern '7$|a'", "sh:minLength 2", "sh:hasValue :b", "sh:in ( :a 7 )", "sh:deactivated true ; sh:class :E"]
)  # fmt: skip
counts = st.sampled_from(["sh:minCount 1", "sh:minCount 3", "sh:maxCount 1", "sh:equals :q", ""])


def nested(inner):
    lists = st.lists(inner, min_size=1, max_size=3).map(lambda some: " ] [ ".join(some))
    return st.one_of(
        st.builds("sh:{} [ {} ]".format, st.sampled_from(["not", "node"]), inner),
        st.builds("sh:{} ( [ {} ] )".format, st.sampled_from(["and", "or", "xone"]), lists),
        *[st.builds("sh:property [ sh:path {} ; {} ; {} ]".format, paths, inner, counts)] * 2,
    )


@pytest.fixture(scope="module")
def snapshot(new_store):
    store = new_store()
    (store.parent / "data.ttl").write_text(PREFIXES + DATA)
    with Catalogue(store) as catalogue:
        catalogue.load(store.parent / "data.ttl")
        yield catalogue.view().snapshot


@settings(max_examples=150)
@given(nested(st.recursive(plain, nested, max_leaves=4)), st.booleans())
def test_a_sure_verdict_is_pyshacls(snapshot, write, constraint, inference):
    text = f"PREFIX sh: <http://www.w3.org/ns/shacl#> :S sh:targetNode :a ; {constraint} ."
    reading.pyshacl_mends.install()
    graph, data = reading._read([write(text)]), Statements(snapshot, inference)
    (shape,) = (s for s in ShapesGraph(graph).shapes if str(s.node) == EX + "S")
    test = Screen(graph, data).test(shape.node)
    for node in NODES:
        conforms, _ = shape.validate(SHACLExecutor(), DataGraph(data), focus=[to_rdflib(node)])
        unknown = any(
            word in constraint for word in ("Length", "hasValue", "sh:in (", "equals", "OrMore")
        )
        assert test(node) in ((conforms, None) if unknown else (conforms,)), node


@pytest.mark.parametrize("profile", reading.profile_names())
def test_each_profile_gives_what_pyshacl_gives_alone(demo, monkeypatch, profile):
    screened = list(demo.validate(profiles=[profile]))
    monkeypatch.setattr(Screen, "test", lambda *_: lambda _: None)
    assert list(demo.validate(profiles=[profile])) == screened


def test_a_constraint_of_ones_own_is_never_passed_unseen(demo, write):
    text = """PREFIX sh: <http://www.w3.org/ns/shacl#>
    :Never a sh:ConstraintComponent ; sh:parameter [ sh:path :never ] ; sh:validator [ a sh:SPARQLAskValidator ; sh:ask "ASK { FILTER(1 = 2) }" ] .
    :S a sh:NodeShape ; sh:targetNode :a ; :never true ."""
    assert demo.validate(shapes=[write(text)]).violations == 1
