"""Which works or people a row of someone's list may mean. Search finds them, and matching's
rules for titles and names rank them."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from rapidfuzz import fuzz

from wemi import ntriples
from wemi.bundled_files import term
from wemi.catalogue.cards import Card, Cards
from wemi.catalogue.view import View
from wemi.description.record import joined, names_of
from wemi.folding import folded
from wemi.matching import names, titles
from wemi.matching.contrasting import Contrast, contrast
from wemi.matching.lexicon import Lexicon
from wemi.search.matching import Typos

WORK, PERSON = "Work", "Person"
TYPES = {WORK: term("w:Work").value, PERSON: term("foaf:Person").value}
PROPERTIES = {"creator": term("dct:creator").value, "isbn": term("bibo:isbn").value}
_HITS_RANKED = 15
_SURE = 95


class Wanted(NamedTuple):
    text: str
    kinds: list[str]
    properties: dict[str, list[str]]
    limit: int


class Candidate(NamedTuple):
    node: str
    name: str
    description: str
    kind: str
    score: float
    is_sure: bool = False


class Reconciler:
    def __init__(self, view: View, cards: Cards) -> None:
        self._view, self._cards = view, cards
        self._lexicon = Lexicon.of(view.engine)

    def find(self, wanted: Wanted) -> list[Candidate]:
        """One is sure only where it alone fits."""
        found = [
            *(self._works(wanted) if WORK in wanted.kinds else ()),
            *(self._people(wanted) if PERSON in wanted.kinds and not wanted.properties else ()),
        ]
        first_of = self._view.standing_for([each.node for each in found])
        best: dict[str, Candidate] = {}
        for each in sorted(found, key=lambda each: -each.score):
            node = first_of.get(each.node, each.node)
            best.setdefault(node, each._replace(node=node))
        ranked = list(best.values())
        if ranked and ranked[0].score >= _SURE > max((r.score for r in ranked[1:]), default=0):
            ranked[0] = ranked[0]._replace(is_sure=True)
        return ranked[: wanted.limit]

    def _works(self, wanted: Wanted) -> Iterator[Candidate]:
        most, finder = max(_HITS_RANKED, wanted.limit), self._view.finder
        given = (
            names.parsed(text, "", self._lexicon)
            for text in wanted.properties.get("creator", ())[:5]
        )
        creators = [name for name in given if name]
        numbers = [n for n in wanted.properties.get("isbn", ())[:3] if re.search(r"\d{4}", n)]
        by_number = [hit for number in numbers for hit in finder.called(number, most)]
        main = re.split(r" ?: | \(| / ", wanted.text)[0]
        texts = [f"{main} {name.surnames[0]}" for name in creators[:1]] + [wanted.text, main]
        searches = ((text, finder.called(text, most)) for text in dict.fromkeys(texts))
        text, by_title = next((each for each in searches if each[1]), ("", []))
        hits = [*by_number, *by_title]
        self._cards.fetch(ntriples.node(hit.node) for hit in hits)
        matches = finder.matches(re.sub(r'[-:"“„«]', " ", text), hits, Typos.IN_UNKNOWN_WORDS)
        for place, (hit, card) in enumerate(zip(hits, self._cards.of_hits(hits), strict=True)):
            others = self._cards.of_hits(matches.get(hit.node, [])[:4])
            score = (
                self._title_score(wanted.text, card, others, bool(creators)) if wanted.text else 0
            )
            if place < len(by_number):
                score = 100 if score > 60 or not wanted.text else 70
            elif by_number:
                score = min(score, _SURE - 1)
            if creators and not self._is_by(card, creators):
                score *= 0.5 if names_of(self._cards[card.node].description.creators) else 0.85
            facts = [joined(card.byline), card.date, card.language]
            yield Candidate(
                hit.node, card.label, " · ".join(filter(None, facts)), WORK, round(score, 1)
            )

    def _title_score(self, text: str, work: Card, others: list[Card], has_creator: bool) -> float:
        found = [card.description for card in (work, self._cards[work.node], *others)]
        # A cell may hold the author's name as well.
        of_author = set(folded(" ".join(work.byline)).split())
        rest = " ".join(word for word in folded(text).split() if word not in of_author)
        asked = filter(None, (titles.parsed(each, self._lexicon) for each in (text, rest)))
        known = [
            titles.parsed(title.text, self._lexicon) for each in found for title in each.titles
        ]
        scores = [
            _title_likeness(mine, theirs, has_creator)
            for mine in asked
            for theirs in known
            if theirs
        ]
        return max(scores, default=30.0)

    def _is_by(self, work: Card, creators: list[names.Name]) -> bool:
        first = self._cards[work.node].description
        given = [*work.byline, *names_of([*first.creators, *first.contributors])]
        known = filter(None, (names.parsed(text, "", self._lexicon) for text in given))
        return any(names.may_be_one(one, other) for other in known for one in creators)

    def _people(self, wanted: Wanted) -> Iterator[Candidate]:
        if not (name := names.parsed(wanted.text, "", self._lexicon)):
            return
        most, finder = max(_HITS_RANKED, wanted.limit), self._view.finder
        texts = dict.fromkeys([" ".join(name.words), name.surnames[0]])
        hits = list(chain.from_iterable(finder.people(text, most) for text in texts))
        self._cards.fetch(ntriples.node(hit.node) for hit in hits)
        for hit in hits:
            label = self._cards.of(hit.node).label
            other = names.parsed(label, "", self._lexicon) or name
            score = 0.8 * fuzz.token_sort_ratio(" ".join(name.words), " ".join(other.words))
            if names.may_be_one(name, other):
                is_whole = sorted(name.words) == sorted(other.words)
                score = 100 if is_whole else _SURE if len(name.words) > 1 < len(other.words) else 85
            works = f"{hit.size}{'+' * (hit.size >= 100)} work{'s' * (hit.size != 1)}"
            yield Candidate(hit.node, label, works, PERSON, round(score, 1))


def _title_likeness(mine: titles.Title, theirs: titles.Title, has_creator: bool) -> float:
    if not {mine.key, mine.whole_key} & {theirs.key, theirs.whole_key}:
        return 0.9 * fuzz.ratio(mine.key, theirs.key)
    if contrast(mine.subtitle, theirs.subtitle, {}) in (Contrast.OTHER, Contrast.NUMBERED):
        return 75
    return 90 if mine.is_generic and not has_creator else 100
