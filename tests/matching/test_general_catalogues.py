"""Reports, maps, serials and sets: what the catalogue's own counts have to tell apart."""

import random
import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from support.matching import clusters, entry
from support.needs import ROOT, shared
from support.records import as_iso
from wemi import Catalogue

ONLINE, PRINT = "338 __$bcr", "338 __$bnc"
SERIAL, MAP = {"level": "s"}, {"type": "e"}


def by(author, title, *more, **options):
    return author, title, more, options


def of(body, title, *more, **options):
    return by("", title, f"110 2_$a{body}", *more, **options)


def out(year, pages="", publisher="The Office"):
    return [f"260 __$b{publisher},$c{year}", *[f"300 __$a{pages} pages"] * bool(pages)]


def area(west):
    return f"034 1_$dW0{west}0000$eW0{west - 1}0000$fN0410000$gN0400000"


def printings(author, title, *more):
    houses = ("Heron", "Tern", "Plover")
    return [by(author, title, *out(1950 + n, 200, name), *more) for n, name in enumerate(houses)]


# Each case is its records, and the groups that they must fall into.
CASES = {
    "a collective uniform title in any language": (
        [
            by("Adler, Al", title, "240 10$aVybrané spisy", language="cze")
            for title in ("Bílá nemoc", "Krakatit", "Povětroň", "Hordubal", "Krakatit")
        ],
        "01231",
    ),
    "a novel under three titles in one language": (
        [
            by("Berg, Al", "The sunken town"),
            *(
                by("Berg, Al", title, "240 10$aSunken town", language="ger")
                for title in ("Die Flut", "Karneval der Fische", "Stadt unter Wasser")
            ),
        ],
        "0000",
    ),
    "the volumes of a census": (
        [
            by(
                "",
                f"1990 census of farms.$p{state}",
                "130 0_$aCensus of farms (1990)",
                *out(1992, 40),
                carrier,
            )
            for state, carrier in [
                ("Ohio", PRINT),
                ("Iowa", PRINT),
                ("Utah", PRINT),
                ("Ohio", ONLINE),
            ]
        ],
        "0120",
    ),
    "a shorter uniform title": (
        [
            *printings("Clem, Al", "The adventures of Tim Sayer"),
            *(
                by("Clem, Al", "Tims Abenteuer", "240 10$aAdventures of Tim Sayer", language="ger")
                for _ in range(8)
            ),
            *printings("Clem, Al", "The adventures of Tim Sayer", "240 10$aTim Sayer"),
        ],
        "0" * 14,
    ),
    "sheets with coordinates": (
        [
            of("Land Survey", "Pine forest :$b7.5 minute series", area(west), *out(year), **MAP)
            for west, year in [(81, 1990), (82, 1990), (83, 1990), (81, 1990)]
        ],
        "0120",
    ),
    "sheets with names": (
        [
            of(
                "Land Survey",
                "Cedar forest :$b7.5 minute series",
                area(90),
                f"246 3_$a{name} quadrangle",
                *out(1990),
                **MAP,
            )
            for name in ("Slick Creek", "Capitol Rock", "Bald Hill")
        ],
        "012",
    ),
    "issues under one title": (
        [
            of("Price Office", "Directory of commodities and services", *out(year), PRINT)
            for year in range(1941, 1946)
        ],
        "01234",
    ),
    "a place in the subtitle": (
        [
            of(
                "Housing Bureau",
                f"Current housing reports :$bmarket survey for {city}",
                *out(1980, 90),
                carrier,
            )
            for city, carrier in [("Akron", PRINT), ("Dayton", ONLINE), ("Akron", ONLINE)]
        ],
        "010",
    ),
    "a year in the title": (
        [
            by("Dorn, Al", f"Water levels in the valley, {year}", *out(1999, 12))
            for year in (1996, 1997)
        ],
        "01",
    ),
    "a country for a title": (
        [
            by("Eto, Al", "Japan", "240 10$aJapan (Income tax)", *out(1974, 3)),
            by("Eto, Al", "Japan", "240 10$aJapan (Foreign students)", *out(1974, 3)),
            by("Eto, Al", "Japan :$badoption law", *out(1975)),
            by("Eto, Al", "Japan :$bfishing rights", *out(1976)),
            by("Eto, Al", "Japan", *out(1977)),
        ],
        "01234",
    ),
    "an act, its report and its hearing": (
        [
            of("Senate Committee on Rivers", "River Repair Act" + rest, *out(1979, pages), PRINT)
            for rest, pages in [
                ("", 4),
                (" :$breport (to accompany S. 71)", 12),
                (" :$breport (to accompany S. 49)", 12),
                (" :$bhearing before the Committee on Rivers", 229),
            ]
        ],
        "0123",
    ),
    "a study and its summary": (
        [
            of(
                "Mine Board", "Expansion of the Tunnels Mine in Jefferson County", *out(2008), PRINT
            ),
            of(
                "Mine Board",
                "Expansion of the Tunnels Mine in Jefferson County :$bexecutive summary",
                *out(2008),
                ONLINE,
            ),
        ],
        "01",
    ),
    "a word more": (
        [
            of("Army School", f"Soldier's manual :$bmedical {word}specialist", *out(1985), PRINT)
            for word in ("", "laboratory ")
        ],
        "01",
    ),
    "numbers in one series": (
        [
            by("Fink, Al", "Least squares for spectra", f"490 0_$a{series}", *out(year), carrier)
            for series, year, carrier in [
                ("Contractor report ;$v1732", 1984, PRINT),
                ("Contractor report ;$v1753", 1985, PRINT),
                ("Space Agency contractor report ;$vCR-1732", 1984, ONLINE),
            ]
        ],
        "010",
    ),
    "a novel that comes back to a series": (
        [
            *printings("Gorm, Al", "The glass island"),
            *(
                by("Gorm, Al", "The glass island", f"490 0_$aPocket books ;$v{n}", *out(1960 + n))
                for n in (1, 2)
            ),
        ],
        "00000",
    ),
    "print and online, entered under the author and under the title": (
        [
            by("Hahn, Al", "Geology of the Elliston region", *out(1994, 25), ONLINE),
            by(
                "",
                "Geology of the Elliston region :$ba survey of two counties",
                "700 1_$aHahn, Al",
                *out(1994, 25),
                PRINT,
            ),
        ],
        "00",
    ),
    "another format by its number": (
        [
            by("", "Eco-report", "035 __$a(OCoLC)ocm00001234", **SERIAL),
            by("", "Eco-report :$bnews of a partnership", "776 08$w(OCoLC)1234", **SERIAL),
        ],
        "00",
    ),
    "a body's whole name": (
        [
            of(f"{state}.$b{unit} of Mines", "Mineral production statistics", *out(1950), carrier)
            for state, unit, carrier in [
                ("Dakota", "Department", PRINT),
                ("North Dakota", "Department", ONLINE),
                ("Dakota", "Dept.", ONLINE),
            ]
        ],
        "010",
    ),
    "a record between two that differ": (
        [
            by("Imre, Al", "Paper cranes", "020 __$a9781999900052$qv. 1"),
            by("Imre, Al", "Paper cranes"),
            by("Imre, Al", "Paper cranes", "020 __$a9781999900069$qv. 2"),
        ],
        "001",
    ),
    "a pen name's other printings": (
        [
            by("Jade, Al,$d1950-", "The thin year", "020 __$a9781999900205", *out(1984)),
            by("Kent, Bo,$d1950-", "The thin year", "020 __$a9781999900205", *out(1984)),
            by("Jade, Al,$d1950-", "The thin year", *out(1990)),
            by("Kent, Bo,$d1950-", "The thin year", *out(1995)),
        ],
        "0000",
    ),
    "a boxed set and its last volume": (
        [
            by("Nash, Al", title, f"490 0_$aIron crown ;$v{number}")
            for title, number in [("Ember and Eldest", "1-2"), ("Eldest", "2")]
        ],
        "01",
    ),
    "a book that goes with another": (
        [
            by("Opie, Al", "Plane geometry", "020 __$a9781999900144", *out(2015)),
            by(
                "Opie, Al",
                "Plane geometry :$banswers to the exercises",
                "020 __$a9781999900151",
                *out(2016),
            ),
            by("Opie, Al", "Solid geometry", *out(2015, 400)),
            by("Opie, Al", "Solid geometry :$bworked problems", *out(2019, 90, "Tern")),
        ],
        "0123",
    ),
    "places one letter apart": (
        [
            by("Pohl, Al", f"Walks around {town}", f"020 __$a{isbn}")
            for town, isbn in [("Dayton", "9781999900168"), ("Dalton", "9781999900175")]
        ],
        "01",
    ),
    "one number on two books of one year": (
        [
            by("Lowe, Al", title, "020 __$a9781999900038", *out(1994))
            for title in ("The moving hand", "Death on the green")
        ],
        "01",
    ),
    "an omnibus and a reused number among reprints": (
        [
            *printings("Quay, Al", "The salt road", "020 __$a9781999900120"),
            *printings("Quay, Al", "Winter harbour", "020 __$a9781999900120"),
            by("Quay, Al", "Two mysteries", "246 3_$aThe salt road", "246 3_$aWinter harbour"),
        ],
        "0001112",
    ),
    "a stray under a uniform title": (
        [
            by("Rehn, Al", "The Lund saga"),
            *(
                by("Rehn, Al", title, "240 10$aLund saga", language="pol")
                for title in ("Saga rodu Lundów", "Saga rodu Lundów", "Nowoczesna komedia")
            ),
        ],
        "0001",
    ),
    "an excerpt that only its subtitle shows": (
        [
            *(by("Sand, Al", "Die Wunderharfe", type="j", language="ger") for _ in range(4)),
            by("Sand, Al", "Die Wunderharfe :$bgrosser Querschnitt", type="j", language="eng"),
        ],
        "00001",
    ),
    "a comic that adapts nothing": (
        [
            by("Munn, Al", "Field mice", "020 __$a9781999900113", "655 _7$aGraphic novels."),
            by("Munn, Al", "Field mice", "020 __$a9781999900113"),
            by("Munn, Al", "Field mice", "655 _7$aNovels."),
        ],
        "001",
    ),
}
# The README beside these files has the right answers.
REPORTED = {
    "adaptations": (4, []),
    "volumes": (11, []),
    "serials": (3, ["j3 j4"]),
    "treaties": (6, []),
    "scripts": (2, ["xa xb", "ya yb"]),
    "names": (4, ["a1 a2", "r1 r2", "c1 c2", "z4 z5"]),
}


def records_of(*names):
    return [
        entry(f"{list(CASES).index(name)}-{n}", author, title, *more, **options)
        for name in names
        for n, (author, title, more, options) in enumerate(CASES[name][0])
    ]


def suggested(store, folder, records):
    (folder / "cases.mrc").write_bytes(as_iso(*records))
    with Catalogue(store) as catalogue:
        catalogue.load(folder / "cases.mrc")
        return list(catalogue.match())


def groups_of(suggestions):
    return clusters((s.resource, s.other) for s in suggestions if s.sure)


@pytest.fixture(scope="module")
def together(new_store, tmp_path_factory):
    return suggested(new_store(), tmp_path_factory.mktemp("cases"), records_of(*CASES))


@pytest.mark.parametrize("name", CASES)
def test_records_fall_into_their_works(together, name):
    case, (records, expected) = list(CASES).index(name), CASES[name]
    assert len(records) == len(expected)
    found = {g for g in groups_of(together) if any(m.startswith(f"{case}-") for m in g)}
    wanted = ({f"{case}-{n}" for n, mark in enumerate(expected) if mark == m} for m in expected)
    assert found == {frozenset(group) for group in wanted if len(group) > 1}


@pytest.mark.parametrize(
    "name",
    [
        "the volumes of a census",
        "sheets with names",
        "issues under one title",
        "a place in the subtitle",
        "an omnibus and a reused number among reprints",
    ],
)
def test_what_is_probably_different_is_no_doubt(together, name):
    start = f"/L/{list(CASES).index(name)}-"
    assert [s for s in together if not s.sure and start in s.resource] == []


@settings(max_examples=4)
@given(st.sets(st.sampled_from(list(CASES)), min_size=5), st.integers(0, 99))
def test_a_decision_rests_on_neither_order_nor_strangers(
    together, new_store, tmp_path_factory, names, seed
):
    records = records_of(*sorted(names))
    random.Random(seed).shuffle(records)
    cases = tuple(f"/L/{list(CASES).index(name)}-" for name in names)
    expected = [s for s in together if any(case in s.resource for case in cases)]
    found = suggested(new_store(), tmp_path_factory.mktemp("some"), records)
    assert {(s.resource, s.other, s.evidence) for s in found} == {
        (s.resource, s.other, s.evidence) for s in expected
    }


@pytest.mark.parametrize("name", REPORTED)
def test_reported_cases(catalogue, name):
    works, joined = REPORTED[name]
    catalogue.load(shared(f"data/reported/matching/{name}.mrk"), match=True)
    rows = catalogue.query("SELECT * { ?a w:commonWork ?b }")
    found = clusters((row["a"].value, row["b"].value) for row in rows)
    assert found == {frozenset(group.split()) for group in joined}
    assert len(catalogue.query("SELECT * { ?work a w:Work }")) - len(rows) == works
    if name == "serials":
        assert not catalogue.query("ASK { ?one wemi:samePerson ?other }")


def test_the_pieces_of_a_set_that_bear_only_its_title_stay_apart(catalogue, load):
    load("".join(f":piece{n} a w:Work ; dct:title '25 irische Lieder WoO 152' ." for n in range(6)))
    assert list(catalogue.match()) == []


def test_authors_without_names_are_known_by_their_other_works(catalogue, load):
    for source, title in (("here", "Sonate"), ("there", "Sonata op. 9")):
        works = {"a": "Der ferne Klang des Meeres", "b": "Concerto pour piano no. 2", "c": title}
        load(
            "".join(
                f":{source}-{key} a w:Work ; dct:title '{text}' ; dct:creator <urn:uuid:{source}0123> ."
                for key, text in works.items()
            )
            + f":{source}-a dct:created '1912' .",
            f"{source}.ttl",
        )
    found = {s.resource[-1]: s.evidence for s in catalogue.match() if s.sure}
    assert found.keys() == {"a", "b"}
    assert found["b"].startswith("their authors are one on other works")


def test_the_table_has_just_the_rows_that_are_used():
    parts = yaml.safe_load((ROOT / "data/matching/evidence.yaml").read_text())
    rows = {words for name, part in parts.items() if name != "thresholds" for words in part}
    source = "".join(path.read_text() for path in (ROOT / "platform/wemi/matching").rglob("*.py"))
    texts = set(re.findall(r'"([^"\n]+)"', source))
    # Some rows are named after a kind of number.
    assert rows - texts - {f"same {text}" for text in texts} == set()
    assert {text for text in texts if text.startswith("but ")} <= rows
