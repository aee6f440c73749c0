"""What a reader types: words, "phrases", -words and field:words. Any text is valid."""

import re
from typing import NamedTuple

from wemi.search.words import Readings, readings, with_whole_isbns, words
from wemi.word_lists import listed

LONGEST_SEARCH = 1000
SCOPES = ("title", "author", "subject", "series", "isbn")
_MOST_WORDS = 24
# A quotation mark inside a word is part of it, as in Hebrew.
_TOKEN = re.compile(
    rf"""(-(?=[\w"“„«]))?(?:({"|".join(SCOPES)}): ?(?=\S))?(?:["“„«]([^"“”»]*)["“”»]|(\S+))""", re.I
)


class Term(NamedTuple):
    # In one of these, every word has to match.
    ways: Readings
    scope: str = ""
    is_phrase: bool = False
    is_excluded: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.scope or self.is_phrase or self.is_excluded)


class Search(NamedTuple):
    terms: list[Term]
    # The words that are sought, as they were typed, to compare with whole titles.
    wording: list[str]
    # Whether the last term may be unfinished.
    is_open: bool = True


def plain(text: str, is_strict: bool = False) -> Search:
    """For text that may be a title, with quotation marks and colons of its own.

    If it `is_strict`, the only word that need not be there is "and".
    """
    text = text[:LONGEST_SEARCH]
    terms = list(map(Term, readings(text)))
    return Search(_within_limits(terms, {"and"} if is_strict else None), text.split())


def parsed(text: str) -> Search:
    terms: list[Term] = []
    wording: list[str] = []
    for minus, scope, phrase, word in _TOKEN.findall(with_whole_isbns(text[:LONGEST_SEARCH])):
        found = [_phrase(phrase)] if phrase else readings(word)
        if found := [ways for ways in found if ways]:
            terms += [Term(ways, scope.lower(), bool(phrase), bool(minus)) for ways in found]
        wording += [] if minus else (phrase or word).split()
    if all(term.is_excluded for term in terms):
        return plain(text)
    is_open = not (terms[-1].is_phrase or terms[-1].is_excluded)
    kept = _within_limits(terms)
    return Search(kept, wording, is_open and kept[-1] == terms[-1])


def _phrase(text: str) -> Readings:
    """`&` finds "and", and the other way round."""
    given = words(text.replace("&", " and "))[:_MOST_WORDS]
    without = [word for word in given if word != "and"]
    return [way for way in (given, without if without != given else []) if way]


def _within_limits(terms: list[Term], optional: set[str] | None = None) -> list[Term]:
    """Each once, and without the small words where there are others."""
    small = optional or listed("optionalWords")
    needed = [t for t in terms if t.is_phrase or t.is_excluded or not small.issuperset(t.ways[0])]
    kept: list[Term] = []
    room = _MOST_WORDS
    for term in needed if any(not term.is_excluded for term in needed) else terms:
        term = term._replace(ways=[way[:_MOST_WORDS] for way in term.ways])
        if room > 0 and term not in kept:
            kept.append(term)
            room -= len(term.ways[0])
    return kept
