"""Which work comes first, what a search may say, and how a list is narrowed."""

import random
from urllib.parse import parse_qsl, urlsplit

import pytest

from support.matching import entry
from support.needs import shared
from support.pages import visit
from support.rdf import PREFIXES
from support.records import as_iso
from wemi import Catalogue
from wemi.folding import folded


def dated(year):
    return f"260 __$c{year}"


NORTH = [
    entry(1, "Ek, Al", "Harbour", dated(1950), "650 _0$aShips$zWales", "655 _7$aPoetry"),
    entry(2, "Moss, Ida", "Lights of the harbour", dated(1960), "020 __$a0306406152"),
    entry(3, "Harbour, Jo", "Tides", dated(1970), "490 0_$aSea tales ;$v2", "650 _0$aShips"),
    entry(4, "Rook, Ada", "Nets", dated(1980), "520 __$aLife in a harbour.", "650 _0$aFish"),
    entry(5, "", "Harbour lights", dated(1990), type="g"),
]
SOUTH = [entry(6, "Ek, Al", "Winter songs", dated(2000), "650 _0$aHarbour seals", type="j")]
LARGE = ":large a w:Work ; dct:title 'A night far from the old harbour' ; dct:subject 'Tides' ."
LARGE += "".join(f":m{n} w:manifests :large ." for n in range(200))


@pytest.fixture(scope="module")
def union(new_store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("union")
    (folder / "north.mrc").write_bytes(as_iso(*NORTH))
    (folder / "south.mrc").write_bytes(as_iso(*SOUTH))
    (folder / "large.ttl").write_text(PREFIXES + LARGE)
    with Catalogue(new_store()) as catalogue:
        catalogue.load(folder)
        yield catalogue.folder.path


@pytest.fixture
def site(client_for, union):
    return client_for(union)


def first_words(site, query):
    answer = site.get(f"/search?{query}&format=json").json
    return " ".join(hit["label"].split()[0] for hit in answer["results"])


def test_an_exact_title_leads_and_subjects_and_summaries_come_last(site):
    found = first_words(site, "q=harbour").split()
    assert (found[:2], found[-2:]) == (["Harbour", "A"], ["Winter", "Nets"])
    assert first_words(site, "q=tides") == "Tides A"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ('"harbour lights"', "Harbour"),
        ("“lights of the harbour”", "Lights"),
        ('"lights harbour"', ""),
        ("lights -moss", "Harbour"),
        ('lights -"of the"', "Harbour"),
        ("author:harbour", "Tides"),
        ('author:"ida moss"', "Lights"),
        ("Subject: harbour", "Winter"),
        ("subject:ships -title:harbour", "Tides"),
        ("title:tides", "Tides"),
        ("series:sea", "Tides"),
        ("isbn:978-0-306-40615-7", "Lights"),
        ("isbn: 0 306 40615 2", "Lights"),
        ('-nets"', "Nets"),
    ],
)
def test_syntax(site, text, found):
    assert first_words(site, f"q={text}") == found


def test_where_no_work_has_all_the_words_those_with_most_are_given(site):
    assert first_words(site, "q=moss+lights+zebra+ek") == "Lights"
    assert first_words(site, "q=series:sea+zebra") == "Tides"
    assert "No work has all" in visit(site, "/search?q=nets+zebra").text
    assert site.get("/search?q=nets+zebra&format=json").json["partial"]
    assert not site.get("/search?q=nets+rook&format=json").json["partial"]
    assert first_words(site, "q=harbour+lights&medium=recording") == ""


@pytest.mark.parametrize(
    ("filters", "found"),
    [
        ("medium=film&medium=recording", "Harbour Winter"),
        ("not_medium=book&not_medium=film", "Winter A"),
        ("library=south.mrc", "Winter"),
        ("subject=ships", "Harbour Tides"),
        ("subject=Ships+--+Wales&subject=Fish", "Harbour Nets"),
        ("subject=Ships&not_genre=poetry", "Tides"),
        ("from=1970&to=1980", "Tides Nets"),
        ("from=1995", "Winter"),
    ],
)
def test_values_are_chosen_or_excluded(site, filters, found):
    assert first_words(site, f"q=harbour&sort=year&{filters}") == found


def test_a_chosen_facet_still_offers_its_other_values(site):
    facets = site.get("/search?q=harbour&medium=film&format=json").json["facets"]
    assert facets["medium"] == [["book", 4], ["film", 1], ["recording", 1]]
    assert facets["library"] == [["north.mrc", 1]]
    links = visit(site, "/search?q=harbour&medium=film").links
    asked = [parse_qsl(urlsplit(link).query)[1:] for link in links if link.startswith("/search?")]
    for wanted in ([], [("medium", "book")], [("not_medium", "book")]):
        assert ([("medium", "film"), *wanted] if wanted else []) in asked


def test_orders(site):
    assert first_words(site, "q=harbour&sort=newest").startswith("Winter Harbour Nets")
    assert first_words(site, "q=harbour&sort=title") == "A Harbour Harbour Lights Nets Tides Winter"


def test_pages_by_title_fit_together_where_titles_start_alike(client, load):
    choices = random.Random(3)
    starts = ["Annual report of the ", "Annual ", "Журнал общества ", ""]
    titles = [choices.choice(starts) + "".join(choices.choices("abя", k=3)) for _ in range(120)]
    for part in (0, 1):
        works = (
            f":w{n} a w:Work ; dct:title '{t}' ." for n, t in enumerate(titles) if n % 2 == part
        )
        load("".join(works), f"{part}.ttl")
    pages = (client.get(f"/works?format=json&page={n}").json["works"] for n in range(1, 7))
    listed = [work for page in pages for work in page]
    assert [work["label"] for work in listed] == sorted(titles, key=folded)
    assert len({work["iri"] for work in listed}) == len(titles)


def test_the_reported_searches_each_find_their_work(catalogue, client):
    catalogue.load(shared("data/reported/search/records.mrk"))
    for text, number in {
        "beekeeping": "t1",
        "country crafts library": "t1",
        "marzipan winter": "t2",
        "The Compilers": "q2",
        "Sweetness and smoke by Ida Moss": "t1",
        "KF 2925 S27 2011": "q1",
        "QA76.73": "q2",
        "JRR Tolkien": "u4",
        "spiderman": "u2",
        "leaf mystery": "u4",
        "أيام": "u8",
    }.items():
        answer = client.get("/search", query_string={"q": text, "format": "json"}).json
        assert [hit["iri"][-2:] for hit in answer["results"]] == [number], text
        assert not answer["partial"], text
