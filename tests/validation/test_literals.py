import pyoxigraph as ox
import pytest

from support.rdf import EX
from wemi import ntriples
from wemi.validation import patterns

SHACL = "PREFIX sh: <http://www.w3.org/ns/shacl#>\n"
# A constraint, values that meet it, and values that do not.
CASES = [
    ("sh:pattern 'Z$'", ["'2020-01-01T10:00:00Z'^^xsd:dateTime"], ["'Z\\n'"]),
    ("sh:pattern '^[0-9]{3}$'", ["007", "'010'^^xsd:int"], ["7", "+07"]),
    (r"sh:pattern '^\\p{Lu}'", ["'Émile'", "'Ωmega'"], ["'émile'", "'1'"]),
    ("sh:pattern '^[a-z-[aeiou]]+$' ; sh:flags 'i'", ["'RHYTHM'"], ["'rhyme'"]),
    ("sh:pattern 'a . b' ; sh:flags 'sx'", ["'a\\nb'"], ["'a . b'"]),
    ("sh:pattern 'a.b' ; sh:flags 'q'", ["'a.b'"], ["'axb'"]),
    (r"sh:pattern '\\bcat\\b'", ["'a cat'"], ["'cats'"]),
    ("sh:datatype xsd:integer", ["+007"], ["'1_000'^^xsd:integer", "' 1'^^xsd:integer", "'١'^^xsd:integer"]),
    ("sh:datatype xsd:byte", ["'-128'^^xsd:byte"], ["'300'^^xsd:byte"]),
    ("sh:datatype xsd:decimal", ["'1.'^^xsd:decimal"], ["'1e3'^^xsd:decimal", "'NaN'^^xsd:decimal"]),
    ("sh:datatype xsd:double", ["'-INF'^^xsd:double"], ["'inf'^^xsd:double"]),
    ("sh:datatype xsd:boolean", ["'1'^^xsd:boolean"], ["'TRUE'^^xsd:boolean"]),
    ("sh:datatype xsd:date", ["'-0044-03-15'^^xsd:date", "'2020-01-01Z'^^xsd:date"], ["'2020-02-30'^^xsd:date", "'20200101'^^xsd:date"]),
    ("sh:datatype xsd:dateTime", ["'2020-01-01T24:00:00'^^xsd:dateTime"], ["'2020-01-01'^^xsd:dateTime"]),
    ("sh:datatype xsd:token", ["'a b'^^xsd:token"], ["'a  b'^^xsd:token"]),
    ("sh:minInclusive 7", ["007"], ["'1_000'^^xsd:integer"]),
    ("sh:minLength 4", ["1.50"], ["1.5"]),
    ("sh:in ( 007 )", ["007"], ["7"]),
    (
        r"""sh:sparql [ sh:select '''SELECT $this ?value { $this $PATH ?value
        FILTER(!REGEX(STR(?value), "^\\\\p{Lu}$|^x", "i") && !sameTerm(?value, "07"^^<http://www.w3.org/2001/XMLSchema#integer>)) }''' ]""",
        ["'É'", "'Xy'", "07"],
        ["'1'", "7"],
    ),
]  # fmt: skip


def test_literals_are_judged_as_written(catalogue, load, write):
    shapes, data, expected = SHACL, "", set()
    for number, (constraint, good, bad) in enumerate(CASES):
        shapes += f":S{number} sh:targetNode :it ; sh:path :p{number} ; {constraint} .\n"
        data += f":it :p{number} {', '.join(good + bad)} .\n"
        bad = as_written(bad)
        expected |= {(f"<{EX}p{number}>", value) for value in bad}
    load(data)
    shapes = write(shapes, "shapes.ttl")
    for inference in (True, False):
        report = catalogue.validate(shapes=[shapes], inference=inference)
        assert {(finding.path, finding.value) for finding in report} == expected


def as_written(values):
    text = f"PREFIX xsd: <{ntriples.XSD}> <a:s> <a:p> {', '.join(values)} ."
    return [str(quad.object) for quad in ox.parse(text, ox.RdfFormat.TURTLE)]


@pytest.mark.parametrize(("switch", "findings"), [("true", 2), ("'1'^^xsd:boolean", 0)])
def test_only_the_term_true_turns_a_constraint_on(catalogue, load, write, switch, findings):
    load(":it :p 'a'@en, 'b'@en ; :q 1 .")
    shape = f":S sh:targetNode :it ; sh:closed {switch} ; sh:property [ sh:path :p ; sh:uniqueLang {switch} ] ."
    assert catalogue.validate(shapes=[write(SHACL + shape, "s.ttl")]).violations == findings


def test_an_unknown_flag_is_refused():
    with pytest.raises(ValueError, match="flag 'g'"):
        patterns.compiled("a", "g")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_shapes_in_other_encodings_and_line_ends(demo, write, encoding, line_end):
    text = f"""{SHACL}# a comment
        <a:S> sh:targetNode <a:é> ; sh:sparql [ sh:message "Déjà vu" ; sh:select '''
        SELECT $this # another
        {{}}''' ] ."""
    shapes = write(text.replace("\n", line_end).encode(encoding), "shapes.ttl")
    assert [(f.focus, f.message) for f in demo.validate(shapes=[shapes])] == [("<a:é>", "Déjà vu")]
