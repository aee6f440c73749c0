"""Which works or people a row of someone's list may mean. Search finds them, and matching's
rules for titles and names rank them."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rapidfuzz import fuzz

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description.record import joined, names_of
from wemi.folding import folded
from wemi.matching import names, titles
from wemi.matching.contrasting import Contrast, contrast
from wemi.matching.lexicon import Lexicon
from wemi.search.fitting import Typos
from wemi.views import lives
from wemi.views.cards import Card, Cards
from wemi.views.lives import BORN, DATES, DIED, Dated, Fit, Life
from wemi.views.view import View

WORK, PERSON = "Work", "Person"
TYPES = {WORK: term("w:Work").value, PERSON: term("foaf:Person").value}
_OF_A_WORK = {"creator": term("dct:creator").value, "isbn": term("bibo:isbn").value}
_OF_A_PERSON = {
    BORN: term("schema:birthDate").value,
    DIED: term("schema:deathDate").value,
    DATES: term("wemi:lifeDates").value,
}
PROPERTIES = _OF_A_WORK | _OF_A_PERSON
ALIASES = {"birthDate": BORN, "deathDate": DIED, "lifeDates": DATES}
_HITS_RANKED = 15
# Search knows no dates, so the bearer of a common name may be far down its list.
_NAMESAKES_RANKED = 300
_SURE = 95
# The highest score of one that leaves a doubt.
_LIKELY = 90


class Value(NamedTuple):
    text: str
    # Where the client has named one of the catalogue's resources.
    node: str = ""


class Wanted(NamedTuple):
    text: str
    kinds: list[str]
    properties: dict[str, list[Value]]
    limit: int


class Candidate(NamedTuple):
    node: str
    name: str
    description: str
    kind: str
    score: float
    is_sure: bool = False


class _Person(NamedTuple):
    name: names.Name
    life: Life


class Reconciler:
    def __init__(self, view: View, cards: Cards) -> None:
        self._view, self._cards = view, cards
        self._lexicon = Lexicon.of(view.engine)
        self._dated: dict[str, Dated] = {}

    def heading(self, person: str) -> str:
        """The name with its dates. OpenRefine's cells show nothing else of a candidate."""
        self._look_up([person])
        return self._dated[person].heading

    def byline(self, work: Card) -> list[str]:
        creators = self._cards[work.node].description.creators
        self._look_up(agent.key for agent in creators)
        headings = {agent.name: self._dated[agent.key].heading for agent in creators}
        return [headings.get(name, name) for name in work.byline]

    def _look_up(self, people: Iterable[str]) -> None:
        """A form of a name that has no dates takes those of the form that stands for it."""
        if not (new := set(people) - self._dated.keys()):
            return
        first_of = self._view.standing_for(new)
        nodes = list(map(ntriples.node, new.union(first_of.values())))
        self._cards.fetch(nodes)
        found = lives.of_people(self._view, (self._cards[node] for node in nodes))
        for node in new:
            name, life = found[node]
            self._dated[node] = Dated(
                name, lives.combined(life, found[first_of.get(node, node)].life)
            )

    def _person(self, dated: Dated) -> _Person | None:
        """`lives` compares the dates. To `names` they only show that this is no body."""
        name = names.parsed(dated.name, dated.life.text, self._lexicon)
        return name and _Person(name._replace(born="", died=""), dated.life)

    def _asked(self, value: Value, stated: Life) -> _Person | None:
        name, life = lives.split(value.text)
        if value.node:
            self._look_up([value.node])
            life = lives.combined(self._dated[value.node].life, life)
        return self._person(Dated(name, lives.combined(stated, life)))

    def find(self, wanted: Wanted) -> list[Candidate]:
        """One is sure only where it alone fits."""
        stated = lives.given({kind: _texts(wanted, kind) for kind in _OF_A_PERSON})
        found = [
            *(self._works(wanted, stated) if WORK in wanted.kinds else ()),
            *(self._people(wanted, stated) if PERSON in wanted.kinds else ()),
        ]
        if len(set(wanted.kinds)) > 1 and wanted.properties:
            # The properties show which type is meant.
            meant = PERSON if _OF_A_WORK.keys().isdisjoint(wanted.properties) else WORK
            found = [c if c.kind == meant else c._replace(score=c.score / 2) for c in found]
        first_of = self._view.standing_for([each.node for each in found])
        best: dict[str, Candidate] = {}
        for each in sorted(found, key=lambda each: -each.score):
            node = first_of.get(each.node, each.node)
            best.setdefault(node, each._replace(node=node))
        ranked = list(best.values())
        if ranked and ranked[0].score >= _SURE > max((r.score for r in ranked[1:]), default=0):
            ranked[0] = ranked[0]._replace(is_sure=True)
        return ranked[: wanted.limit]

    def _works(self, wanted: Wanted, stated: Life) -> Iterator[Candidate]:
        most, finder = max(_HITS_RANKED, wanted.limit), self._view.finder
        given = wanted.properties.get("creator", [])
        # With several creators, there is no telling whose dates were stated.
        asked = (self._asked(value, stated if len(given) == 1 else Life()) for value in given)
        creators = list(filter(None, asked))
        numbers = [n for n in _texts(wanted, "isbn")[:3] if re.search(r"\d{4}", n)]
        by_number = [hit for number in numbers for hit in finder.called(number, most)]
        main = re.split(r" ?: | \(| / ", wanted.text)[0]
        texts = [f"{main} {name.surnames[0]}" for name, _ in creators[:1]] + [wanted.text, main]
        searches = ((text, finder.called(text, most)) for text in dict.fromkeys(texts))
        text, by_title = next((each for each in searches if each[1]), ("", []))
        hits = [*by_number, *by_title]
        self._cards.fetch(ntriples.node(hit.node) for hit in hits)
        self._look_up(a.key for hit in hits for a in self._cards.of(hit.node).description.creators)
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
            score *= self._credit(card, creators) if creators else 1
            facts = [joined(self.byline(card)), card.date, card.language]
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

    def _credit(self, work: Card, creators: list[_Person]) -> float:
        """What share of its score a work keeps, by whether it is by one of these."""
        first = self._cards[work.node].description
        agents = [a for a in (*first.creators, *first.contributors) if a.name]
        self._look_up(agent.key for agent in agents)
        given = [Dated(lives.split(a.name).name, self._dated[a.key].life) for a in agents]
        # A name that only another record gives must not hide the dates that this one has.
        others = [lives.split(text) for text in work.byline]
        for known in (given, others):
            fits = {
                lives.fit(one.life, other.life)
                for other in filter(None, map(self._person, known))
                for one in creators
                if _share_a_name(one, other)
            }
            if fits:
                return 1 if fits - {Fit.OTHER, Fit.NEAR} else 0.9 if Fit.NEAR in fits else 0.5
        return 0.5 if names_of(first.creators) else 0.85

    def _people(self, wanted: Wanted, stated: Life) -> Iterator[Candidate]:
        if not (asked := self._asked(Value(wanted.text), stated)):
            return
        name, usual = asked.name, max(_HITS_RANKED, wanted.limit)
        most = _NAMESAKES_RANKED if asked.life.text else usual
        texts = dict.fromkeys([" ".join(name.words), name.surnames[0]])
        hits = {}
        for found in (self._view.finder.people(text, most) for text in texts):
            for place, (hit, card) in enumerate(
                zip(found, self._cards.of_hits(found), strict=True)
            ):
                other = place >= usual and self._person(lives.split(card.label))
                if place < usual or (
                    other and names.may_be_one(name, other.name._replace(qualifier=""))
                ):
                    hits[hit.node] = hit
        self._look_up(hits)
        people = {node: self._person(self._dated[node]) or asked for node in hits}
        fits = {_fit(asked, other) for other in people.values() if _share_a_name(asked, other)}
        for node in sorted(people, key=lambda node: lives.distance(asked.life, people[node].life)):
            size, score = hits[node].size, _person_score(asked, people[node], fits)
            works = f"{size}{'+' * (size >= 100)} work{'s' * (size != 1)}"
            yield Candidate(node, self.heading(node), works, PERSON, round(score, 1))


def _texts(wanted: Wanted, name: str) -> list[str]:
    return [value.text for value in wanted.properties.get(name, ())]


def _fit(asked: _Person, other: _Person) -> Fit:
    fit = lives.fit(asked.life, other.life)
    is_half_typed = fit is Fit.OTHER and other.life.text.startswith(asked.life.text)
    return Fit.NEAR if is_half_typed else fit


def _share_a_name(one: _Person, other: _Person) -> bool:
    """The same dates outweigh two qualifiers, such as (Poet) and (Novelist)."""
    is_dated_alike = lives.fit(one.life, other.life) is Fit.SAME
    return names.may_be_one(
        one.name._replace(qualifier="") if is_dated_alike else one.name, other.name
    )


def _person_score(asked: _Person, other: _Person, of_namesakes: set[Fit]) -> float:
    """`of_namesakes` says how the dates fit for all who may bear the name."""
    mine, theirs, fit = asked.name.words, other.name.words, _fit(asked, other)
    score = 0.8 * fuzz.token_sort_ratio(" ".join(mine), " ".join(theirs))
    if _share_a_name(asked, other):
        is_telling = len(mine) > 1 < len(theirs) or fit is Fit.SAME
        score = 100 if sorted(mine) == sorted(theirs) else _SURE if is_telling else 85
    if fit is Fit.OTHER:
        return score / 2
    if fit is Fit.UNKNOWN and of_namesakes - {Fit.UNKNOWN}:
        return min(score, _LIKELY - 2)
    if fit is Fit.NEAR or (fit is Fit.POSSIBLE and Fit.SAME in of_namesakes):
        return min(score, _LIKELY)
    return score


def _title_likeness(mine: titles.Title, theirs: titles.Title, has_creator: bool) -> float:
    if not {mine.key, mine.whole_key} & {theirs.key, theirs.whole_key}:
        return 0.9 * fuzz.ratio(mine.key, theirs.key)
    if contrast(mine.subtitle, theirs.subtitle, lambda _: 0) in (Contrast.OTHER, Contrast.NUMBERED):
        return 75
    return 90 if mine.is_generic and not has_creator else 100
