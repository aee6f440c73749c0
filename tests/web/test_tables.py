"""The table on a work's or a person's page, downloads, and the query forms."""

import csv
import io
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from support.pages import BROWSER, page_of, visit
from support.rdf import EX, PREFIXES
from wemi import Catalogue

COPIES = 60
RECORDS = (
    """:work a w:Work ; dct:title 'Tale' ; dct:language 'en' ; dct:creator :rook . :rook rdfs:label 'Rook, Ada' .
    :poem a w:Work ; dct:title '<<The>> zebra' ; dct:creator '=Ives' ; dct:contributor :rook ; w:manifestedBy :print .
    :other a w:Work ; dct:title 'Tale' ; w:commonWork :record . :unique a w:Work ; dct:title 'Utopia' .
    :en w:manifests :work ; dct:title '<<The>> weir' ; dct:issued '1900' .
    :fr w:manifests :work ; dct:title 'Vanne' ; dct:issued '1950' ; dct:language 'fre' ; dct:publisher 'Seuil' .
    """
) + "".join(
    f":copy{n} w:instantiates :{'fr' if n % 3 else 'en'} ; <urn:wemi:term:holder> 'Branch {n % 2}' ."
    for n in range(COPIES)
)


@pytest.fixture(scope="module")
def shelves(new_store, tmp_path_factory):
    file = tmp_path_factory.mktemp("shelves") / "shelves.ttl"
    file.write_text(PREFIXES + RECORDS)
    with Catalogue(new_store()) as catalogue:
        catalogue.load(file)
        yield catalogue


@pytest.fixture
def site(client_for, shelves):
    return client_for(shelves.folder.path)


def download(client, path):
    response = client.get(f"{path}{'&' if '?' in path else '?'}format=csv")
    assert (response.status_code, response.mimetype) == (200, "text/csv"), path
    return list(csv.DictReader(io.StringIO(response.data.decode("utf-8-sig"))))


def test_the_table_leads_and_has_the_querys_rows(site, shelves):
    page = visit(site, page_of("work") + "&show=copies")
    assert f"{COPIES} copies" in page.text
    assert page.text.index("Every copy") < page.text.index("Stack")
    rows = shelves.query("copies-of-work", work=EX + "work")
    assert [row["item"] for row in download(site, page_of("work"))] == [
        r["item"].value for r in rows
    ]
    for number, shown in ((1, 25), (3, 10)):
        tags = [tag for tag, _ in visit(site, page_of("work") + f"&page={number}").tags]
        assert tags.count("tr") == 1 + shown


@pytest.mark.parametrize(
    ("filters", "count"),
    [("language=fr", 40), ("year=1900", 20), ("holder=Branch+1&language=en", 10), ("year=1", 0)],
)
def test_filters_narrow_the_page_and_its_download_alike(site, filters, count):
    address = f"{page_of('work')}&{filters}"
    assert f"{count} of {COPIES} copies" in visit(site, address).text
    assert len(download(site, address)) == count


def test_columns_sort_both_ways_and_titles_without_their_article(site):
    def first(sort):
        return download(site, f"{page_of('work')}&sort={sort}")[0]["title"]

    assert list(map(first, ["title", "-title", "year", "-year"])) == [
        "Vanne",
        *["The weir"] * 2,
        "Vanne",
    ]
    assert first("publisher") == first("-publisher") == "Vanne"
    assert [row["title"] for row in download(site, "/works")] == [
        "Tale",
        "Tale",
        "Utopia",
        "The zebra",
    ]
    visit(site, page_of("work") + "&sort=colour", 400)


def test_a_work_without_copies_lists_its_editions(site):
    assert "Every edition query 1 edition" in visit(site, page_of("poem") + "&page=1").text
    assert len(download(site, page_of("work") + "&show=editions")) == 2


def test_a_page_marks_what_is_borrowed(site):
    text = visit(site, page_of("copy1")).text
    assert "Creator Rook, Ada from the work Date 1950 from an edition" in text
    assert "Date 1950 Language French Publisher Seuil" in visit(site, page_of("fr")).text


def test_people_have_a_page_a_facet_and_a_place_in_search(site):
    rows = download(site, page_of("rook"))
    assert [(row["title"], row["role"]) for row in rows] == [
        ("Tale", "creator"),
        ("The zebra", "contributor"),
    ]
    assert "2 works" in visit(site, page_of("rook")).text
    assert [row["iri"] for row in download(site, "/works?creator=Rook,+Ada")] == [EX + "work"]
    for name, title in (("ives", "The zebra"), ("seuil", "Vanne"), ("ada", "Tale")):
        (person,) = site.get(f"/search?q={name}&format=json").json["people"]
        assert title in visit(site, person["page"]).text
    visit(site, page_of("urn:wemi:agent:Nobody"), 404)


@pytest.mark.parametrize(
    "path", ["/works", "/clusters", "/sources", "/search?q=tale", "/vocabulary", "/queries"]
)
def test_a_list_is_also_csv_and_refuses_other_formats(site, path):
    assert download(site, path)
    refusal = site.get(f"{path}{'&' if '?' in path else '?'}format=xml")
    assert (refusal.status_code, "json and csv" in refusal.text) == (406, True)


def test_a_download_holds_no_formula(site):
    assert download(site, "/search?q=zebra")[0]["creator"] == "'=Ives"


def test_a_form_takes_a_title_or_a_name(site):
    for path, name, iri in (
        ("/queries/editions-of-work?work=the+zebra", "work", "poem"),
        ("/queries/works-by-creator?creator=rook", "creator", "rook"),
        ("/queries/summary-of-resource?resource=Vanne", "resource", "fr"),
    ):
        response = site.get(path, headers=BROWSER)
        assert parse_qs(urlsplit(response.location).query)[name] == [EX + iri]
    page = visit(site, "/queries/copies-of-work?work=Tale")
    assert "Which work do you mean?" in page.text
    assert sum("copies-of-work?work=https" in link for link in page.links) == 2
    assert "Nothing is called" in visit(site, "/queries/copies-of-work?work=Erewhon", 400).text
    assert site.get("/search/suggestions?kind=person&q=ro").json == ["Rook, Ada"]


def test_examples_come_from_the_store_at_hand(site, shelves):
    for name in ("copies-of-work", "works-by-creator", "common-work-cluster", "why-common-work"):
        form = visit(site, f"/queries/{name}")
        values = {
            a["name"]: a["value"] for tag, a in form.tags if tag == "input" and a["name"] != "q"
        }
        assert all(value.startswith(EX) for value in values.values())
        assert shelves.query(name, **values)
    for path in ("/sparql", "/sparql?example=copies-of-work"):
        text = visit(site, path).textarea
        assert f"<{EX}work>" in text
        assert "Vanne" in str(shelves.query(text))


def test_a_tab_is_offered_only_where_it_has_rows(client, load):
    load(
        """:both a w:Work . :book w:manifests :both . :copy w:instantiates :book .
        :uncopied a w:Work . :print w:manifests :uncopied .
        :unedited a w:Work . :draft w:instantiates :unedited ."""
    )

    def tabs(name, **asked):
        text = client.get("/resource", query_string={"iri": EX + name, "page": 1, **asked}).text
        return re.findall(r'show=\w+" rel="nofollow"[^>]*>((?:Copies|Editions)[^<]*)', text)

    assert tabs("both") == ["Copies (1)", "Editions"]
    assert tabs("both", show="editions") == ["Copies", "Editions (1)"]
    assert tabs("uncopied") == tabs("unedited") == tabs("book") == []
