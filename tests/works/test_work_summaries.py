"""What a work is called, when and in which language it was written, and what it is."""

import csv

import pytest

from support.matching import entry, work
from support.needs import shared
from support.rdf import EX, column, declared, table, text_rows
from support.records import as_iso
from wemi import Catalogue
from wemi.settings import Settings

AUTHOR = "Ek, Al,$d1900-1980"


def printed(title, year, *more, language="eng"):
    return title, [f"260 __$bTern,$c{year}", *more], language


def uniform(title):
    return f"240 10$a{title}"


TRANSLATOR = "700 1_$aIves, Jo$4trl"
CLUSTERS = {
    "the title in the original language": (
        [printed("Far hills", 1950)]
        + [printed("Fjerne fjell", 1960, TRANSLATOR, language="nor")] * 3,
        ("Far hills", "1950", "en"),
    ),
    "a uniform title, with its article": (
        [printed("The far hills", 1950, uniform("Far hills")), *[printed("Hills afar", 1960)] * 2],
        ("The far hills", "1950", "en"),
    ),
    "not a misprint": (
        [printed("Far awya hills", 1950, uniform("Far awya hills"))]
        + [printed("Far away hills", 1960)] * 2,
        ("Far away hills", "1950", "en"),
    ),
    "not one that publishers gave up": (
        [printed("Old name", 1950)] * 2
        + [printed("New name", 1960, uniform("Old name"))] * 2
        + [printed("New name", 1970)] * 6,
        ("New name", "1950", "en"),
    ),
    "never a conventional one": (
        [printed("Far hills", 1950, uniform("Works.$kSelections"))] * 2,
        ("Far hills", "1950", "en"),
    ),
    "no medium": (
        [printed("Bulletin", 1950, uniform("Bulletin (Online)"))],
        ("Bulletin", "1950", "en"),
    ),
    "a translation alone": (
        [printed("Fjerne fjell", 1960, uniform("Far hills"), TRANSLATOR, language="nor")],
        ("Far hills", "1960", None),
    ),
    "Bokmål as Norwegian": (
        [printed("Fjell", 1960, language=tag) for tag in ("nor", "nob")]
        + [printed("Fjell", 1950, language="dan")],
        ("Fjell", "1950", "no"),
    ),
    "a stated original": (
        [printed("Fjerne fjell", 1960, uniform("Far hills"), "041 1_$anor$heng", language="nor")],
        ("Far hills", "1960", "en"),
    ),
    "no year before the author could write, or from another calendar": (
        [printed("Far hills", year) for year in (1338, 195, 1901, 1950)],
        ("Far hills", "1950", "en"),
    ),
}


@pytest.mark.parametrize("case", CLUSTERS)
def test_a_cluster_s_description(catalogue, load, case):
    given, expected = CLUSTERS[case]
    made = (entry(n, AUTHOR, t, *more, language=tag) for n, (t, more, tag) in enumerate(given))
    load(as_iso(*made), "a.mrc")
    load("".join(f"<{work(n)}> w:commonWork 'one' ." for n in range(len(given))))
    for member in (0, len(given) - 1):
        rows = catalogue.query("summary-of-work", work=work(member))
        assert rows.columns == "work title creator year language editions libraries".split()
        assert table(rows)[0][1:] == (expected[0], "Ek, Al", *expected[1:], str(len(given)), "1")


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (
            entry(
                1, "", "1978 census of farms.$pOhio state report", "130 0_$aCensus of farms (1978)"
            ),
            ("1978 census of farms. Ohio state report", None),
        ),
        (entry(1, "", "The Holy Bible, with maps", "130 0_$aBible"), ("Bible", None)),
        (entry(1, "", "Dīwān", "260 __$c1284", language="ara"), ("Dīwān", None)),
        (entry(1, "", "Psalter", "260 __$c1284", language="lat"), ("Psalter", "1284")),
    ],
)
def test_one_record_s_title_and_year(catalogue, load, made, expected):
    load(as_iso(made), "a.mrc")
    (row,) = text_rows(catalogue.query("summary-of-work", work=work(1)))
    assert (row["title"], row["year"]) == expected


def test_a_translation_belongs_to_its_original(catalogue, load, client):
    load(
        declared()
        + """:tale a bf:Work ; dct:title 'Tale' ; bf:language 'eng' ; dct:date '1950' ; bf:hasInstance :m1 .
        :conte a bf:Work ; dct:title 'Conte' ; bf:language 'fre' ; bf:translationOf :tale ; bf:hasInstance :m2 .
        :again a bf:Work ; dct:title 'Conte' ; bf:language 'fre' ; w:commonWork :conte ; bf:hasInstance :m3 .
        :poem a bf:Work ; dct:title 'Poem' . :both a bf:Work ; dct:title 'Recueil' ; bf:translationOf :tale, :poem ."""
    )
    (hit,) = client.get("/search?q=conte&format=json").json["results"]
    assert (hit["iri"], hit["label"], hit["language"], hit["editions"]) == (EX + "tale", "Tale", "English", 3)  # fmt: skip
    listed = client.get("/works?format=json").json["works"]
    assert [each["label"] for each in listed] == ["Poem", "Recueil", "Tale"]


def test_each_source_is_a_library(catalogue, load):
    for name, numbers in (("north", "12"), ("south", "3")):
        made = (
            entry(n, AUTHOR, "Far hills", f"020 __$a{'0306406152' * (n != '2')}", f"852 __$a{n}")
            for n in numbers
        )
        load(as_iso(*made), f"{name}.mrc")
    load(":copy w:instantiates <wemi://marc/manifestation/L/2> .", "shelf.ttl")
    catalogue.match(apply=True)
    editions = column(catalogue.query("editions-of-work", work=work(1)), "library")
    assert sorted(editions) == ["north.mrc; shelf.ttl", "north.mrc; south.mrc"]
    copies = text_rows(catalogue.query("copies-of-work", work=work(1)))
    assert {row["holder"]: row["library"] for row in copies} == {
        "1": "north.mrc",
        "2": "north.mrc",
        "3": "south.mrc",
        None: "shelf.ttl",
    }
    assert table(catalogue.query("summary-of-work", work=work(3)))[0][-2:] == ("2", "3")


def test_formats_are_in_a_reader_s_words(load, client):
    kinds = {
        "book": {},
        "e-book": {"more": ["338 __$bcr"]},
        "audiobook": {"type": "i"},
        "film": {"type": "g"},
        "score": {"type": "c"},
        "recording": {"type": "j"},
        "map": {"type": "e"},
        "journal": {"level": "s"},
    }
    made = [entry(n, "", n, *kind.pop("more", ()), **kind) for n, kind in kinds.items()]
    made.append(entry("x", "", "book", "336 __$btxt", "336 __$bcri", "338 __$bnc"))
    load(as_iso(*made), "a.mrc")
    load(
        declared()
        + """[] a bf:Instance ; bf:instanceOf [ a bf:NotatedMusic ; dct:title 'score' ] .
        [] a schema:Book ; schema:bookFormat schema:EBook ; schema:exampleOfWork [ a w:Work ; dct:title 'e-book' ] .
        [] w:manifests [ rdae:P20001 <http://rdaregistry.info/termList/RDAContentType/1013> ;
            w:expresses [ a w:Work ; dct:title 'audiobook' ] ] ."""
    )
    listed = client.get("/works?format=json").json["works"]
    assert len(listed) >= 12
    assert [each["formats"] for each in listed] == [[each["label"]] for each in listed]


def test_subjects_and_series_meet_across_models(catalogue, load, served):
    marc = entry(1, AUTHOR, "Marc", "650 _0$aBees$zWales.", "490 0_$aCrafts ;$v10")
    load(as_iso(marc), "a.mrc")
    load(
        declared()
        + """:bees skos:prefLabel 'bees'@en, 'abeilles'@fr .
        :a a w:Work ; dct:title 'Skos' ; dct:subject :bees .
        :b a bf:Work ; dct:title 'Bibframe' ; bf:subject [ a bf:Topic ; rdfs:label 'Bees--Wales.' ] ;
            bf:hasInstance [ bf:seriesStatement 'Crafts ; 9' ] .
        :c a w:Work ; dct:title 'Schema' ; schema:about :bees ; schema:isPartOf :crafts .
        :crafts a schema:BookSeries ; schema:name 'Crafts' .
        :d a w:Work ; dct:title 'Wasps' ; dct:subject 'Beeswax' ; dct:isPartOf :a ."""
    )
    with Catalogue.configured(Settings(str(catalogue.folder.path), **served(catalogue))) as reader:
        for subject, titles in {
            "BEES": ["Bibframe", "Marc", "Schema", "Skos"],
            "Bees--Wales.": ["Bibframe", "Marc"],
            EX + "bees": ["Schema", "Skos"],
        }.items():
            assert column(reader.query("works-on-subject", subject=subject), "title") == titles
        rows = text_rows(reader.query("works-in-series", series="crafts"))
        assert [(row["title"], row["number"]) for row in rows] == [
            ("Bibframe", "9"),
            ("Marc", "10"),
            ("Schema", None),
        ]


def test_the_known_items_lead_their_searches(catalogue, client):
    exported = shared("data/marc/as-exported")
    catalogue.load(
        shared("data/libraries/british-library.mrc.xz"),
        *(shared(f"data/marc/to-match/{name}") for name in ("ballard", "mccarthy")),
        *(path for name in ("forsyte", "orient", "pride") for path in exported.glob(f"{name}*")),
        match=True,
    )
    with shared("data/libraries/known-items.tsv").open() as file:
        wanted = list(csv.DictReader(file, delimiter="\t"))
    assert len(wanted) == 13
    for item in wanted:
        hit = client.get("/search", query_string={"q": item["search"], "format": "json"}).json
        (row,) = text_rows(catalogue.query("summary-of-work", work=hit["results"][0]["iri"]))
        assert hit["results"][0]["label"] == row["title"] == item["title"]
        assert row["creator"].startswith(item["creator"]) and row["language"] == item["language"]
        assert int(row["year"]) <= int(item["year at most"])
        editions = catalogue.query("editions-of-work", work=row["work"])
        assert len(editions) == int(row["editions"]) >= int(item["editions at least"])
