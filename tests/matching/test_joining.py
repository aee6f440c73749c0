"""What is joined and what is kept apart. All the cases are matched together, as one catalogue."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.matching import clusters, entry
from support.rdf import PREFIXES, declared
from support.records import as_iso
from wemi import Catalogue
from wemi.matching import names, titles
from wemi.matching.lexicon import Lexicon

ISBN, OTHER_ISBN = "020 __$a0439023483", "020 __$a9780141439518"
FILM = {"type": "g"}


def by(author, title, *more, **options):
    return author, title, more, options


# Each case is its records, and the groups that they must fall into.
CASES = {
    "any name order": (
        [
            by("Aalto, Bo Carl,$d1900-", "The red barn."),
            by("B. C. Aalto", "RED BARN :$ba novel"),
            by("Aalto Bo", "Red barn, The"),
        ],
        "000",
    ),
    "namesakes": (
        [
            by("Brun, Al,$d1802-1870", "Three forts"),
            by("Brun, Al,$d1824-1895", "Three forts"),
            by("Brun, Eva", "Three forts"),
        ],
        "012",
    ),
    "no author between two": (
        [
            by("Cato, Al", "Winter roses"),
            by("", "Winter roses", "700 1_$aCato, Al", "700 1_$aDahl, Bo"),
            by("Dahl, Bo", "Winter roses"),
        ],
        "001",
    ),
    "translations": (
        [
            by("Ek, Al", "The long shore"),
            by("Ek, Al", "Die lange Küste", "240 10$aLong shore.$lGerman", language="ger"),
            by("Ek, Al", "Die lange Küste", language="ger"),
            by(
                "Ek, Al", "La longue côte", "500 __$aTraduction de: The long shore.", language="fre"
            ),
            by("Ek, Al", "Den lange kysten", "240 10$aThe long shore$kNovel", language="nor"),
        ],
        "00000",
    ),
    "a slip": (
        [
            by("Falk, Al", "The crystal garden"),
            by("Falk, Al", "The cristal garden"),
            by("Falk, Al", "The crystal gardens"),
            by("Falk, Al", "The cat"),
            by("Falk, Al", "The hat"),
        ],
        "00123",
    ),
    "volumes": (
        [
            by("Gran, Al", "Northern history.$nVol. 1", ISBN),
            by("Gran, Al", "Northern history :$bpart one"),
            by("Gran, Al", "Northern history.$nVol. II", ISBN),
            by("Gran, Al", "Northern history", ISBN),
            by(
                "Gran, Al",
                "Nordische Geschichte.$nBd. 2",
                "240 10$aNorthern history",
                language="ger",
            ),
        ],
        "00121",
    ),
    "an omnibus": (
        [
            by("Holm, Al", "Black ice"),
            by("Holm, Al", "White fire"),
            by("Holm, Al", "Black ice ;$bWhite fire", "240 10$aBlack ice", "246 30$aWhite fire"),
            by("Holm, Al", "Black ice ;$bWhite fire", "240 10$aWhite fire"),
            by("Holm, Al", "Black ice$bWhite fire"),
            by(
                "Holm, Al", "Zwei Romane", "765 0_$tBlack ice", "765 0_$tWhite fire", language="ger"
            ),
        ],
        "012223",
    ),
    "film, adaptation and study": (
        [
            by("Isak, Al", "Iron harvest :$ba novel"),
            by("Isak, Al", "Iron harvest", "700 1_$aRoe, Jo$4drt", **FILM),
            by("", "Iron harvest", "700 1_$aRoe, Jo$4drt", **FILM),
            by("", "Iron harvest", "700 1_$aPoe, Di$4drt", "700 1_$aIsak, Al$4ant", **FILM),
            by("Isak, Al", "Iron harvest /$cretold by Di Poe"),
            by("Isak, Al", "Iron harvest :$ba play"),
            by("Moe, Cy", "Iron harvest", "600 10$aIsak, Al.$tIron harvest"),
        ],
        "0112345",
    ),
    "an audiobook": (
        [
            by("Juul, Al", "Quiet water"),
            by("Juul, Al", "Quiet water", "700 1_$aRoe, Jo$4nrt", type="i"),
        ],
        "00",
    ),
    "common titles": (
        [
            by("Kroll, Al", "Poems"),
            by("Kroll, Al", "Poems"),
            by("", "Frontmatter"),
            by("", "Frontmatter"),
            by("Kroll, Al", "Early things", "240 10$aWorks.$kSelections"),
            by("Kroll, Al", "Late things", "240 10$aWorks.$kSelections"),
        ],
        "012345",
    ),
    "a common title and a number": (
        [by("Lind, Al", "Poems", OTHER_ISBN), by("Lind, Al", "Poems", OTHER_ISBN)],
        "00",
    ),
    "sonatas": (
        [
            by(
                "Moll, Al",
                "Sonata",
                "240 10$aSonatas,$mpiano,$nno. 2, op. 27, no. 1,$rC minor",
                type="c",
            ),
            by("Moll, Al", "Piano sonata in C minor, op. 27 no. 1", type="j"),
            by("Moll, Al", "Piano sonata in C minor, op. 27 no. 2", type="j"),
            by("Moll, Al", "Sonate K. 330", type="c"),
            by("Moll, Al", "Sonata, KV 330", type="c"),
            by("Moll, Al", "Sonata, KV 331", type="c"),
        ],
        "001223",
    ),
    "pieces of a set": ([by("Most, Al", "Evening hymns, BWV 10-20", type="c")] * 2, "01"),
    "movements": (
        [
            by("Mull, Al", title, type="j")
            for title in [
                "Concerto op. 16",
                "Concerto op. 16 : pour piano",
                "2nd movement of the concerto op. 16",
                "Concerto op. 16 : finale",
                "Concerto op. 16 : Finale",
            ]
        ],
        "00122",
    ),
    "movements in brackets": (
        [by("Munk, Al", f"Night song (movement {n})") for n in ("I", "II", "II")],
        "011",
    ),
    "a series": (
        [
            by("Nord, Al", "Star patrol :$bthe lost moon"),
            by("Nord, Al", "Star patrol :$bthe last comet"),
            by("Nord, Al", "Star patrol"),
            by(
                "Nord, Al",
                "Red dust",
                "246 3_$aSpace books",
                "240 10$aSpace books",
                "490 0_$aSpace books ;$v1",
            ),
            by(
                "Nord, Al",
                "Blue rain",
                "246 3_$aSpace books",
                "240 10$aSpace books",
                "490 0_$aSpace books ;$v2",
            ),
        ],
        "01234",
    ),
    "one bad record": (
        [
            *[by("Orre, Al", "Green hill")] * 3,
            *[by("Orre, Al", "Grey sea")] * 3,
            by("Orre, Al", "Green hill", "240 10$aGrey sea"),
        ],
        "0001111",
    ),
    "an outvoted record": (
        [
            *[by("Palm, Al", "Grüner Berg", "240 10$aGreen mountain", language="ger")] * 2,
            by("Palm, Al", "Grey lake"),
            by("Palm, Al", "Grüner Berg", "240 10$aGrey lake", language="ger"),
        ],
        "0012",
    ),
    "a reused number": (
        [
            *[by("Quist, Al", "Dry season", "020 __$a0306406152")] * 2,
            *[by("Quist, Al", "Wet year", "020 __$a0306406152")] * 2,
        ],
        "0011",
    ),
}


@pytest.fixture(scope="module")
def matched(new_store, tmp_path_factory):
    records = [
        entry(f"{case}-{n}", author, title, *more, **options)
        for case, (given, _) in enumerate(CASES.values())
        for n, (author, title, more, options) in enumerate(given)
    ]
    stories = [f"700 12$aRask, Al.$t{title}" for title in ("The far beach", "Low tide")]
    records += [
        entry("collection", "Rask, Al", "The far beach", *stories),
        entry("anthology", "", "Sea tales", stories[0], "700 12$aSand, Bo.$tDunes"),
        entry("novel", "Sand, Bo", "Dunes"),
    ]
    folder = tmp_path_factory.mktemp("cases")
    (folder / "cases.mrc").write_bytes(as_iso(*records))
    (folder / "other.ttl").write_text(
        PREFIXES
        + declared()
        + """:one a w:Work ; dct:title "Uno" ; owl:sameAs <urn:q1> . :two a bf:Hub ; rdfs:label "Dos" ; owl:sameAs <urn:q1> .
        :book a w:Work ; dct:title "Old mill"@en, "Die alte Mühle"@de ; dct:creator "Al Tell" .
        :buch a schema:Book ; schema:name "Alte Mühle" ; schema:author "Tell, Al" .
        :opera a w:Work ; dct:title "Old mill" ; dct:creator "Al Tell" ; edm:isDerivativeOf :book .
        :letter a w:Work ; dct:title "To my brother" ; dct:creator "Al Tell" ; dct:date "1450-01-02" .
        :later a w:Work ; dct:title "To my brother" ; dct:creator "Al Tell" ; dct:date "1450-03-04" ."""
    )
    with Catalogue(new_store()) as catalogue:
        catalogue.load(folder)
        yield catalogue, catalogue.match()


def groups_of(report):
    return clusters((s.resource, s.other) for s in report if s.sure)


@pytest.mark.parametrize("name", CASES)
def test_records_fall_into_their_works(matched, name):
    case, expected = list(CASES).index(name), CASES[name][1]
    found = {
        group for group in groups_of(matched[1]) if any(m.startswith(f"{case}-") for m in group)
    }
    wanted = (
        {f"{case}-{n}" for n, mark in enumerate(expected) if mark == each} for each in expected
    )
    assert found == {frozenset(group) for group in wanted if len(group) > 1}


def test_a_title_story_meets_itself_and_not_its_collection(matched):
    groups = [
        {member.partition("/")[0] + "/" * ("/" in member) for member in group}
        for group in groups_of(matched[1])
    ]
    assert {"collection/", "anthology/"} in groups
    assert {"anthology/", "novel"} in groups
    assert not any("collection" in group for group in groups)


def test_other_models_are_matched_by_their_descriptions(matched):
    groups = groups_of(matched[1])
    assert {"one", "two"} in groups
    assert {"book", "buch"} in groups
    assert not any({"opera", "letter", "later"} & group for group in groups)


def test_evidence_is_in_words(matched):
    evidence = {(s.evidence, s.sure) for s in matched[1]}
    translated = "same author; original title in a note; it has been reprinted or translated"
    assert (translated, True) in evidence
    assert ("same ISBN; same author; same title; but the title is a common one", True) in evidence
    assert ("same ISBN; same author; but other titles", False) in evidence
    assert all((s.score >= 0.8) == s.sure for s in matched[1])
    assert ("same author; same title; but the title is a common one", False) in evidence


@pytest.fixture(scope="module")
def lexicon(matched):
    return Lexicon.of(matched[0].view().engine)


@pytest.mark.parametrize(
    ("one", "other", "is_one"),
    [
        ("García Márquez, Gabriel", "Gabriel Garcia Marquez", True),
        ("Ballard, J. G. (James Graham), 1930-2009", "JG Ballard", True),
        ("Beethoven, Ludwig van", "Ludwig van Beethoven", True),
        ("Doyle, Arthur Conan, Sir", "Arthur Conan Doyle", True),
        ("Dostoevsky, Fyodor", "Dostoyevsky, Fyodor", True),
        ("Lee, Daniel", "Lee, Daniela", False),
        ("James, Henry", "Henry, O.", False),
        ("Brontë, Anne", "Brontë, Emily", False),
        ("Doe, John (Singer)", "Doe, John, 1933-", False),
        ("Virginia. Department of Mines", "West Virginia. Department of Mines", False),
        ("Virginia. Department of Mines", "Virginia. Dept. of Mines", True),
    ],
)
def test_forms_of_names(lexicon, one, other, is_one):
    parsed = [names.parsed(text, "", lexicon) for text in (one, other)]
    assert names.may_be_one(*parsed) == names.may_be_one(*parsed[::-1]) == is_one


@pytest.mark.parametrize(
    ("one", "other", "is_one"),
    [
        ("Tchaikovsky, Peter Ilich, 1840-1893", "Čajkovskij, Pëtr Ilʹič, 1840-1893", True),
        ("Solzhenitsyn, Aleksandr, 1918-2008", "Solschenizyn, Alexander, 1918-", True),
        ("Maḥfūẓ, Najīb, 1911-2006", "Mahfouz, Naguib, 1911-2006", True),
        ("Gorky, Maksim, 1868-1936", "Горький, Максим, 1868-1936", True),
        ("Gorky, Maksim, 1868-1936", "Gorkij, Maksim", False),
        ("Tolstoy, Leo, 1828-1910", "Tolstoj, Aleksej, 1883-1945", False),
        ("Brun, Al, 1900-1980", "Brun, Eva, 1900-1980", False),
        ("Wells, Al, 1866-1946", "Rolland, Al, 1866-1946", False),
    ],
)
def test_romanisations_need_the_same_dates(lexicon, one, other, is_one):
    a, b = (names.parsed(text, "", lexicon) for text in (one, other))
    assert names.are_spellings_of_one(a, b) == names.are_spellings_of_one(b, a) == is_one


@given(st.text(max_size=30), st.integers(1, 30), st.integers(1, 30))
def test_any_text_can_be_read_and_part_numbers_always_count(lexicon, text, one, other):
    names.parsed(text, text, lexicon)
    titles.parsed(text, lexicon)
    letters = "".join(filter(str.isalpha, text))
    keys = [titles.parsed(f"Saga {letters}. Vol. {number}", lexicon).key for number in (one, other)]
    assert (keys[0] == keys[1]) == (one == other)
