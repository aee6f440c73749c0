"""XML and JSON inside literals, stand-in contexts, and the advice that a failed load gives."""

import json
from xml.etree.ElementTree import canonicalize

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.rdf import EX, triples_of
from wemi import WemiError, ntriples
from wemi.ntriples import RDF

XHTML = "http://www.w3.org/1999/xhtml"


@pytest.fixture
def values(write):
    def values(text, name):
        triples = triples_of.__wrapped__(write(text.encode(), name))
        return {p[1:-1]: ntriples.term(o).value for _, p, o in triples}

    return values


def xml(content):
    return (
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="{EX}" xml:lang="en"><rdf:Description rdf:about="a:s">'
        f'<e:p rdf:parseType="Literal">{content}</e:p></rdf:Description></rdf:RDF>'
    )


@pytest.mark.parametrize(
    ("content", "stored"),
    [
        (f'<p xmlns="{XHTML}">a<br/></p>', f'<p xmlns="{XHTML}">a<br></br></p>'),
        ('x &amp; <e:b z="1" a="&#10;"/> ', f'x &amp; <e:b xmlns:e="{EX}" a="&#xA;" z="1"></e:b> '),
        ('<a xmlns="a:a" xmlns:u="a:u"><b xmlns=""/></a>', '<a xmlns="a:a"><b xmlns=""></b></a>'),
        ("<!--note--><?pi data?><![CDATA[<]]>", "<!--note--><?pi data?>&lt;"),
        (" \n ", " \n "),
    ],
)
def test_an_xml_literal_is_in_exclusive_canonical_form(values, content, stored):
    assert values(xml(content), "a.rdf") == {EX + "p": stored}


def elements(content):
    attributes = st.sets(st.sampled_from([' e:k="1"', ' k="&lt;>"', ' xml:lang="fr"']))
    name = st.sampled_from([("a", ""), ("e:a", ""), ("h:a", ' xmlns:h="a:h"')])
    parts = st.tuples(name, attributes, st.lists(content, max_size=3))
    return parts.map(lambda p: f"<{''.join([*p[0], *sorted(p[1])])}>{''.join(p[2])}</{p[0][0]}>")


@given(elements(st.recursive(st.sampled_from(["x", " ", "&amp;", "&#13;"]), elements)))
def test_xml_literals_agree_with_the_standard_librarys_form(values, content):
    expected = canonicalize(f'<top xmlns:e="{EX}">{content}</top>')
    assert values(xml(content), "a.rdf")[EX + "p"] == (
        expected.removeprefix("<top>").removesuffix("</top>")
    )


PAYLOAD = {"@context": "https://elsewhere.example/context", "@odd": [{"@context": None}], "n": 1}


@pytest.mark.parametrize(
    "document",
    [
        {EX + "p": {"@type": "@json", "@value": PAYLOAD}},
        {"p": PAYLOAD, "@context": {"p": {"@id": EX + "p", "@type": "@json"}}},
        {"@context": {"v": "@value"}, EX + "p": {"@type": "@json", "v": PAYLOAD}},
        {
            "@context": {
                "q": {"@id": EX + "q", "@context": {"p": {"@id": EX + "p", "@type": "@json"}}}
            },
            "q": {"p": PAYLOAD},
        },
    ],
)
def test_a_json_literal_is_not_read_as_json_ld(values, document):
    assert json.loads(values(json.dumps(document), "a.jsonld")[EX + "p"]) == PAYLOAD


def test_the_stand_in_for_schema_org_has_its_prefixes_and_guesses_no_others(values):
    book = {"@context": "https://schema.org", "dc:title": "T", "prov:value": "V"}
    assert values(json.dumps(book), "a.jsonld") == {
        "http://purl.org/dc/elements/1.1/title": "T",
        "http://www.w3.org/ns/prov#value": "V",
    }
    for unknown in ({"bf:title": "T"}, {"@type": "bf:Work"}):
        with pytest.raises(WemiError, match=r"prefix of 'bf:.*\n(.*\n)*.*--context"):
            values(json.dumps(book | unknown), "a.jsonld")


GOOD = f"<{EX}a> <{EX}p> <{EX}b>"


@pytest.mark.parametrize(
    ("name", "text", "would_help"),
    [
        ("a.ttl", f"{GOOD} . <{EX}a> <{EX}p> <a b> .", True),
        ("a.nq", f"{GOOD} <{EX}g> .\n<relative> <{EX}p> <{EX}b> <{EX}g> .\n", True),
        ("a.nq", f"<relative> <{EX}p> <{EX}b> <{EX}g> .\n", False),
        ("a.rdf", xml("x")[:-5], False),
        ("a.jsonld", json.dumps({EX + "p": 1, "undefined": 2}), True),
    ],
)
def test_skip_invalid_is_offered_just_where_it_helps(load, tmp_path, name, text, would_help):
    with pytest.raises(WemiError) as refusal:
        load(text.encode(), name)
    assert ("--skip-invalid" in str(refusal.value)) == would_help
    assert "--format" not in str(refusal.value)
    assert ("an IRI is relative" in str(refusal.value)) == name.endswith(".nq")
    if would_help:
        assert load(text.encode(), name, skip_invalid=True, rejects=tmp_path / "left").triples == 1
