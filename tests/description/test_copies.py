"""The queries that read descriptions, on the embedded store and on the others."""

import pytest

from support.rdf import EX, PREFIXES, declared, text_rows
from wemi import Catalogue, WemiError
from wemi.settings import Settings

DESCRIPTIONS = "<urn:wemi:built-in:descriptions>"
LIBRARIES = """
:work a w:Work ; dct:title 'Tale' ; dct:language 'en' ; dct:creator :author ; w:expressedBy :text, :french .
:author rdfs:label 'Rook, Ada' ; owl:sameAs :viaf .
:first w:manifests :text ; dct:issued '1900' ; dct:publisher :press ; bibo:isbn '0306406152' . :press rdfs:label 'Fen Press' .
:own w:instantiates :first, :work ; frbr:owner [ rdfs:label 'Town' ] ; owl:sameAs :own-again .
:own-again a w:Item ; bf:shelfMark 'A 1' .
:unheld w:manifests :text ; dct:issued '1910' .

:french dct:language 'fre' ; dct:contributor 'Ives' . :conte w:manifests :french ; dct:title 'Conte' ; dct:issued '1920' ; w:instantiatedBy :implied .
:german bf:translationOf :work ; bf:language 'ger' . [] bf:instanceOf :german ; dct:issued '1930' ; bf:hasItem :translated .

:first-again owl:sameAs :first ; a w:Manifestation ; w:instantiatedBy :of-same-edition .
:text owl:sameAs [ w:manifestedBy [ dct:issued '1940' ; w:instantiatedBy :of-same-text ] ] .
:work w:commonWork 'the tale' . :record w:commonWork 'the tale' ; w:manifestedBy [ dct:issued '1950' ; w:instantiatedBy :clustered ] .
:offer a w:Item ; w:commonWork :record .

:anthology w:manifests :text, :poem ; dct:title 'Anthology' ; dct:issued '1960' ; w:commonWork :poem-elsewhere ; w:instantiatedBy :shared .
:poem a w:Work ; dct:title 'Poem' . :poem-elsewhere w:instantiatedBy :not-the-tale .
:pamphlet w:manifests :text ; dct:title 'Pamphlet' ; dct:issued '1970' . :almanac w:manifests :other ; dct:title 'Almanac' ; dct:issued '1800' .
:bound w:instantiates :almanac, :pamphlet .
:film frbr:adaptionOf :work ; w:instantiatedBy :reel .
"""


@pytest.fixture(scope="module")
def libraries(new_store, tmp_path_factory):
    file = tmp_path_factory.mktemp("libraries") / "libraries.ttl"
    file.write_text(PREFIXES + declared() + LIBRARIES)
    with Catalogue(new_store()) as catalogue:
        catalogue.load(file)
        yield catalogue


@pytest.fixture(scope="module")
def reader(libraries, served):
    with Catalogue.configured(Settings(str(libraries.folder.path), **served(libraries))) as opened:
        yield opened


def asked(reader, name, columns, **arguments):
    rows = text_rows(reader.query(name, **{key: EX + value for key, value in arguments.items()}))
    return [" ".join(row[column] or "-" for column in columns.split()) for row in rows]


def test_one_row_a_copy_with_the_way_there(reader):
    assert sorted(asked(reader, "copies-of-work", "item title year language via", work="work")) == [
        "bound Pamphlet 1970 en direct",
        "clustered - 1950 - common-work cluster",
        "implied Conte 1920 fr translation",
        "of-same-edition Tale 1900 en same as",
        "of-same-text Tale 1940 en same as",
        "offer - - - common-work cluster",
        "own Tale 1900 en direct",
        "shared Anthology 1960 en direct",
        "translated Tale 1930 de translation",
    ]
    held = asked(reader, "copies-of-work", "item publisher holder shelfmark edition", work="work")
    assert "own Fen Press Town A 1 first" in held
    assert asked(reader, "copies-of-work", "item title edition", work="other") == [
        "bound Almanac almanac"
    ]


def test_a_translation_leads_back_to_the_original(reader):
    rows = asked(reader, "copies-of-work", "item via", work="german")
    assert {"translated direct", "own translation"} <= set(rows)


def test_editions_come_by_year_with_their_copies_counted(reader):
    rows = asked(reader, "editions-of-work", "edition year copies identifier", work="work")
    assert rows[:3] == ["first 1900 2 0306406152", "unheld 1910 0 -", "conte 1920 1 -"]
    assert len(rows) == 8


def test_works_by_any_name_of_their_creator(reader):
    for name in ("author", "viaf"):
        rows = asked(reader, "works-by-creator", "work title year role", creator=name)
        assert rows == ["work Tale 1900 creator"]
    (row,) = text_rows(reader.query("works-by-creator", creator="urn:wemi:agent:Ives"))
    assert (row["work"], row["role"]) == ("work", "contributor")
    assert asked(reader, "editions-by-publisher", "edition creator", publisher="press") == [
        "first Rook, Ada"
    ]


def test_a_summary_is_one_row_whatever_is_known(reader):
    for name, row in {"implied": "Conte Rook, Ada 1920 fr", "unheard-of": "- - - -"}.items():
        assert asked(
            reader, "summary-of-resource", "title creator year language", resource=name
        ) == [row]


def test_a_version_in_another_language_is_a_translation(reader):
    rows = asked(reader, "translations-of-work", "translation original language", work="work")
    assert rows == ["french work fre", "german work ger"]


def test_own_sparql_reads_the_descriptions_and_never_meets_them_otherwise(reader):
    text = reader.library["copies-of-work"].text.replace("?_work_iri", f"<{EX}work>")
    assert len(reader.query(text)) == 9
    assert not reader.query("ASK { { ?s desc:title ?o } UNION { GRAPH ?g { ?s desc:title ?o } } }")
    with pytest.raises(WemiError, match="kept apart"):
        reader.query(f"SELECT * {{ GRAPH {DESCRIPTIONS} {{ ?s ?p ?o }} }}")
