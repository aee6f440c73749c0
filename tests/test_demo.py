import pyoxigraph as ox
import pytest

from support.rdf import exported
from wemi.bundled_files import prefixes

DEMO = "https://demo.wemi.example/"


def answer(demo, name, **arguments):
    given = {key: value if key == "date" else DEMO + value for key, value in arguments.items()}
    return [
        " ".join(term.value.rpartition("/")[2] for term in row.values() if term)
        for row in demo.query(name, **given)
    ]


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        (
            "recordings-of-work",
            {"work": "brahms/symphony", "performer": "brahms/orchestra"},
            ["recording concert"],
        ),
        (
            "recordings-of-work",
            {"work": "brahms/symphony"},
            ["porto-recording porto-concert", "recording concert"],
        ),
        ("recordings-of-work", {"work": "hamlet/opera"}, ["example-i excerpt-performance"]),
        ("recordings-of-work", {"work": "hamlet/work"}, []),
        (
            "texts-about-work",
            {"work": "brahms/symphony"},
            ["pleyel-note symphony", "programme-note symphony"],
        ),
        ("texts-about-work", {"work": "hamlet/work"}, ["example-b work", "example-l example-m"]),
        (
            "resources-about-performance",
            {"performance": "brahms/concert"},
            ["programme-note about", "recording records"],
        ),
        (
            "resources-about-performance",
            {"performance": "hamlet/opera-performance"},
            ["example-e used", "example-j used", "example-k about"],
        ),
        ("parts-of-resource", {"resource": "don-quixote/work"}, ["part-1 work", "part-2 work"]),
        ("wholes-of-resource", {"resource": "hamlet/excerpt"}, ["opera-in-italian"]),
        (
            "derivatives-of-work",
            {"work": "don-quixote/work"},
            ["english spanish", "french spanish", "retelling work"],
        ),
        (
            "translations-of-work",
            {"work": "don-quixote/work"},
            ["english spanish eng", "french spanish fre"],
        ),
        (
            "incorporations-of-work",
            {"work": "hamlet/work"},
            ["example-n singer-text", "example-p hugo-second"],
        ),
        (
            "representations-of-work",
            {"work": "hamlet/work"},
            ["example-c work", "hamlet-scan work"],
        ),
        ("items-of-work", {"work": "don-quixote/work"}, ["illustrated-copy", "spanish-copy"]),
        (
            "items-of-cluster",
            {"resource": "don-quixote/work"},
            ["bibframe-item", "illustrated-copy", "shop-copy", "spanish-copy"],
        ),
        ("items-of-work", {"work": "rite-of-spring/work"}, ["manuscript"]),
        (
            "version-history",
            {"work": "act/work"},
            ["original 1998-07-22 POR", "rectified 1998-07-24 POR"],
        ),
        ("latest-version", {"work": "act/work", "date": "1998-07-21"}, []),
        ("latest-version", {"work": "act/work", "date": "1998-07-23"}, ["original 1998-07-22"]),
        ("latest-version", {"work": "act/work", "date": "1998-07-24"}, ["rectified 1998-07-24"]),
    ],
)
def test_answers(demo, name, arguments, expected):
    assert answer(demo, name, **arguments) == expected


def test_the_edm_export_follows_the_simplification_rules(demo):
    store = ox.Store()
    store.load(exported(demo, "turtle", profile="edm"), ox.RdfFormat.TURTLE)
    names = {
        name: f"{DEMO}{name}/" for name in ("hamlet", "brahms", "act", "datasets")
    } | prefixes()

    def holds(pattern):
        return bool(store.query(f"ASK {{ {pattern} }}", prefixes=names))

    assert holds("hamlet:work a efrbroo:F1_Work ; efrbroo:R3_is_realised_in hamlet:folio-text")
    assert holds("hamlet:folio-text edm:isDerivativeOf hamlet:work")
    assert holds(
        "hamlet:first-folio a efrbroo:F24_Publication_Expression ; edm:incorporates hamlet:folio-text"
    )
    assert holds("hamlet:first-folio-copy a edm:PhysicalThing ; edm:realizes hamlet:first-folio")
    # The symphony has one expression, which takes over its title and what points to it.
    assert not holds("{ brahms:symphony ?p ?o } UNION { ?s ?p brahms:symphony }")
    assert holds(
        "brahms:score dc:title 'Symphonie nº 1'@fr . brahms:programme-note dc:subject brahms:score"
    )
    assert holds(
        "brahms:taping efrbroo:R17_created brahms:recording . brahms:orchestra skos:prefLabel []"
    )
    assert holds(
        "hamlet:example-c edm:hasType 'DCT1:Image' . act:original dc:language ?l FILTER isLiteral(?l)"
    )
    assert not holds("?s efrbroo:R21_created|efrbroo:R6_carries ?o")
    assert not holds("?s a efrbroo:F3_Manifestation_Product_Type")
    assert not holds(
        "?s ?p ?o FILTER(CONTAINS(CONCAT(STR(?s), STR(?p), STR(?o)), 'dublincore.org') || ?s = ?o)"
    )
    assert not holds(
        "?s ?p ?o FILTER(STRSTARTS(STR(?s), 'urn:wemi') || STRSTARTS(STR(?p), 'urn:wemi'))"
    )
