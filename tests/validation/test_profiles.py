import re
import subprocess
import sys
from collections import defaultdict

import pytest
import rdflib
from rdflib.namespace import SH

from support.needs import shared
from support.rdf import EX
from wemi import Catalogue
from wemi.bundled_files import SHAPES, prefixes
from wemi.errors import NonConformingError

DECLARED = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in prefixes().items())
BACKWARDS = "Violation: A link runs against the order of the stack"
WITHIN = "Warning: A link stays within one level"
CYCLE = "Violation: Links form a cycle"
TEXT = "Warning: Text stands where a resource belongs"
UNKNOWN = "Warning: A term is not in OpenWEMI"
DRAFT = "Warning: A term is from a draft of OpenWEMI"
BRIDGE = "Warning: One resource joins distinct works into a cluster"
TWO_WORKS = ":a a w:Work ; dct:title 'A' . :b a w:Work ; dct:title 'B' . "

DEFAULT_CASES = [
    (":i a w:Item ; w:instantiates :w . :w a w:Work . :lone a w:Item .", set(), ""),
    (
        ":x w:instantiates :y . :y w:manifests :z . :w a w:Work ; w:instantiates :untyped .",
        set(),
        "",
    ),
    (":both a w:Work, w:Manifestation ; w:manifests :w . :w a w:Work .", set(), ""),
    (
        ":w a w:Work ; w:expresses :e . :e a w:Expression .",
        {BACKWARDS},
        "Use openwemi:expressedBy in",
    ),
    (
        ":i a w:Item ; w:instantiatedBy :m . :m a w:Manifestation .",
        {BACKWARDS},
        "Use openwemi:instantiates in",
    ),
    (":m a w:Manifestation ; w:manifests :i . :i a w:Item .", {BACKWARDS}, "manifestedBy"),
    (
        ":N rdfs:subClassOf [ rdfs:subClassOf w:Work ] . :w a :N ; frbr:exemplarOf :i . :i a bf:Item .",
        {BACKWARDS},
        "",
    ),
    (":a a w:Item ; w:instantiates :b . :b a w:Item .", {WITHIN}, "openwemi:relatedItem"),
    (":a a w:Expression ; w:expresses :b . :b a w:Expression .", {WITHIN}, "relatedExpression"),
    (
        ":a a bf:Work ; bf:expressionOf :b . :b a bf:Work . :c a bf:Hub ; bf:expressionOf :d . :d a bf:Hub .",
        set(),
        "",
    ),
    (
        ":a a w:Item ; <http://example.org/openWEMI/instantiates> :b . :b a w:Item .",
        {DRAFT},
        "Use openwemi:instantiates.",
    ),
    (
        ":a w:expresses :b . :b w:manifests :c . :c w:instantiates :a . :d w:instantiates :a .",
        {CYCLE},
        "",
    ),
    ("_:a w:manifests _:a .", {CYCLE}, ""),
    (":a w:commonWork :b . :b w:commonWork :a ; w:relatedWork :b .", set(), ""),
    (":i w:instantiates 'a \\\\d book' .", {TEXT}, "IRI"),
    (":i w:instanciates :m .", {UNKNOWN}, "openwemi/instantiates>?"),
    (":w a <http://ns.dublincore.org/openwemi/work> .", {UNKNOWN}, "openwemi/Work>?"),
    (":N rdfs:subClassOf w:Zzz .", {UNKNOWN}, "namespace of your own"),
    (":w a <https://dcmi.github.io/openwemi/ns#Work> .", {DRAFT}, "Use openwemi:Work."),
    (
        TWO_WORKS
        + ":all w:manifests :a, :b ; w:commonWork :a, :record . :record w:commonWork :b .",
        {BRIDGE},
        "contains both",
    ),
    (TWO_WORKS + ":all a w:Item ; w:commonWork :a, :b .", {BRIDGE}, ""),
    (
        TWO_WORKS + ":all w:manifests :a, :b ; w:commonWork :a . :record w:commonWork :a, :b .",
        set(),
        "",
    ),
    (
        ":a a w:Work ; dct:title 'A' . :b a w:Work ; dct:title 'a' . :copy a w:Item ; w:commonWork :a, :b .",
        set(),
        "",
    ),
]


def problems(report):
    return {f"{problem.level}: {problem.title}" for problem in report.problems}


@pytest.mark.parametrize(("data", "expected", "advice"), DEFAULT_CASES)
def test_the_default_profile(catalogue, write, data, expected, advice):
    path = write(DECLARED + data)
    if any(problem.startswith("Violation") for problem in expected):
        with pytest.raises(NonConformingError):
            catalogue.load(path, validate=True)
    catalogue.load(path, validate=not any(p.startswith("Violation") for p in expected))
    report = catalogue.validate()
    assert problems(report) == expected
    assert all(
        advice in finding.message and finding.source_names == ["data.ttl"] for finding in report
    )


def by_focus(catalogue, load, profile, data):
    load(DECLARED + data)
    found = defaultdict(set)
    for finding in catalogue.validate(profiles=[profile]):
        found[finding.focus.strip("<>").removeprefix(EX)].add(f"{finding.level}: {finding.problem}")
    return found


def names_in(profile):
    return set(map(str, rdflib.Graph().parse(SHAPES / f"{profile}.ttl").objects(None, SH.name)))


def titles(found):
    return {problem.partition(": ")[2] for problems in found.values() for problem in problems}


def test_every_default_constraint_has_a_failing_case():
    assert titles(dict(enumerate(expected for _, expected, _ in DEFAULT_CASES))) == names_in(
        "openwemi"
    )


def test_frbr_strict(catalogue, load):
    found = by_focus(
        catalogue,
        load,
        "frbr-strict",
        """:e w:expresses :w . :m w:manifests :e . :i w:instantiates :m .
        :both a w:Work, w:Item ; w:instantiates :m . :lone a w:Expression . :two w:expresses :w, :v .
        :skips w:manifests :w . :bare a w:Manifestation . :loose w:instantiates :e . :torn w:instantiates :m, :bare .""",
    )
    assert {focus: len(problems) for focus, problems in found.items()} == dict.fromkeys(
        ["both", "lone", "two", "skips", "bare", "loose", "torn"], 1
    )
    assert titles(found) == names_in("frbr-strict")


GOOD_WORK = {
    "dct:title": "'T'@en",
    "edm:currentLocation": "'Here'",
    "dct:creator": ":agent",
    "dct:created": "'1604'",
    "dc:description": "'D'",
    "dc:language": "'en'",
    "dc:rights": "'R'",
    "dct:rightsHolder": ":agent",
    "dct:subject": ":topic",
}


def work(name, **changes):
    fields = GOOD_WORK | {key.replace("_", ":", 1): value for key, value in changes.items()}
    return (
        f":{name} a pcdmworks:Work ; {' ; '.join(f'{p} {o}' for p, o in fields.items() if o)} .\n"
    )


def test_pcdm_work_checks_every_field_of_the_document(catalogue, load):
    text = shared("background/pcdm-works-profile.md").read_text()
    fields = re.findall(r"\| `(\S+)` +\| \w+ +\| ([^|]+?) +\|", text)
    fields += re.findall(r"HydraWorks:Work\t(\S+)\t([^\t]+)", text)
    assert len(fields) == 10 + 23
    data, wrong = "PREFIX VIVO: <http://vivoweb.org/ontology/core#>\n", set()
    for number, (predicate, kind) in enumerate(fields):
        field = predicate.replace("EDM.", "edm:").replace("dcterms:", "dct:").replace(":", "_")
        good, bad = ("'1604-05'", ":x") if not re.match("URI|foaf", kind) else (":x", "'text'")
        data += work(f"good{number}", **{field: good}) + work(f"bad{number}", **{field: bad})
        wrong.add(f"bad{number}")
    data += work("no-work", edm_isRepresentationOf="'text'") + work("twice", dct_title="'A', 'B'")
    data += "".join(
        work(f"no-{p.replace(':', '-')}", **{p.replace(":", "_"): None}) for p in GOOD_WORK
    )
    found = by_focus(catalogue, load, "pcdm-work", data)
    violating = {
        focus for focus, problems in found.items() if any("Violation" in p for p in problems)
    }
    assert violating == wrong | {"no-work", "twice", "no-dct-title", "no-edm-currentLocation"}
    assert found.keys() - violating == {f"no-{p.replace(':', '-')}" for p in list(GOOD_WORK)[2:]}
    assert titles(found) == names_in("pcdm-work")


def test_pcdm_dates_are_edtf(catalogue, load):
    good = "1604 1604-05 1604-05-31 160X 1604? 1604-05~ 1604/1605 1604/.. /1605 2001-21 -0044 Y170000002 2004-06-11T10:00:00Z [1667,1670..1672]"
    bad = "May-1604 16040 1604-13 1604-02-31 1604-5-1 05/31/1604 c.1604 / 1604-1605"
    values = good.split() + bad.split()
    data = "".join(work(f"n{n}", dct_created=f"'{value}'") for n, value in enumerate(values))
    assert {
        values[int(focus[1:])] for focus in by_focus(catalogue, load, "pcdm-work", data)
    } == set(bad.split())


def test_edm_frbroo(catalogue, load):
    joins = {
        "crm:P14_carried_out_by": "event agent",
        "ecrm:P16_used_specific_object": "event *",
        "crm:P73_has_translation": "text text",
        "efrbroo:R16_initiated": "event text",
        "efrbroo:R17_created": "event text",
        "efrbroo:R19_created_a_realisation_of": "event text",
        "efrbroo:R24_created": "event text",
        "efrbroo:R27_used_as_source_material": "event text",
        "efrbroo:R25_performed": "event text",
        "efrbroo:R20_recorded": "event event",
        "efrbroo:R3_is_realised_in": "text text",
        "crm:P108_has_produced": "event thing",
        "efrbroo:R29_reproduced": "event thing",
        "crm:P71_lists": "text *",
        "edm:realizes": "thing text",
        "edm:occurredAt": "event time",
        "edm:isDerivativeOf": "text text",
        "edm:incorporates": "text text",
        "edm:wasPresentAt": "* event",
        "edm:isRepresentationOf": "text *",
        "edm:currentLocation": "* place",
    }
    kinds = """:event a efrbroo:F31_Performance . :agent a crm:E39_Actor . :text a efrbroo:F24_Publication_Expression .
    :thing a efrbroo:F5_Item . :time a crm:E52_Time-Span . :place a crm:E53_Place ."""
    good = (
        f":{s} {p} :{o}, :undescribed ."
        for p, ends in joins.items()
        for s, o in [ends.replace("*", "agent").split()]
    )
    assert by_focus(catalogue, load, "edm-frbroo", kinds + "".join(good)) == {}
    bad = "".join(f":agent {p} :agent, :place ." for p in joins)
    bad += """:single a efrbroo:F1_Work ; efrbroo:R3_is_realised_in :text . :m a efrbroo:F3_Manifestation_Product_Type .
    :c a efrbroo:F6_Concept ; dc:language :french .
    :x efrbroo:R21_created :y ; efrbroo:R6_carries :y ; efrbroo:R30_produced :y ."""
    assert titles(by_focus(catalogue, load, "edm-frbroo", kinds + bad)) == names_in("edm-frbroo")


def test_dcmis_backwards_comic_is_reported_with_the_inverse():
    report = Catalogue.validate_files(
        shared("data/openwemi/comics/json-ld/openwemi-daredevil-ex1.json")
    )
    advice = [re.search(r"Use (\S+)", f.message)[1] for f in report if f.level == "Violation"]
    assert sorted(advice) == sorted(
        f"openwemi:{name}"
        for name in ["expressedBy"] * 2 + ["manifestedBy"] * 2 + ["instantiatedBy"] * 3
    )


def test_the_poster_the_demo_and_the_synthetic_catalogue_conform(demo, tmp_path):
    subprocess.run(
        [sys.executable, shared("tools/make_catalogue.py"), "100", tmp_path / "made.ttl"],
        check=True,
    )
    poster = shared("data/openwemi/comics/openwemi-poster-ex.ttl")
    assert Catalogue.validate_files(poster, tmp_path / "made.ttl").problems == []
    assert demo.validate(profiles=["openwemi", "pcdm-work"]).problems == []
