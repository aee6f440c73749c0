"""What a work's records say of its subjects, genres, series and contents."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from wemi.description import text
from wemi.description.facts import Facts
from wemi.description.reading import Reader
from wemi.description.stacks import Entity
from wemi.description.titles import by_preference, in_order
from wemi.works.naming import commonest

_ASPECTS = frozenset(
    "subject genre series within summary contents adaptationOf relatedTitle".split()
)
_MOST_KEPT = 100
_LONGEST_TEXT = 5000
# A subdivision that some records give as a heading of its own.
_PERIOD = re.compile(r"\d+-\d*")
_SUBDIVISION = re.compile(" ?-- ?")


class Topics(NamedTuple):
    # These three have the commonest first.
    subjects: list[str]
    genres: list[str]
    series: list[tuple[str, str]]
    # The keys of the resources that are given as its subjects and series.
    subject_iris: list[str]
    series_iris: list[str]
    # The other names of those subjects.
    synonyms: list[str]
    # Each with the languages of the version that it is of.
    summaries: list[tuple[str, Sequence[str]]]
    contents: list[str]
    # Other works, in words.
    adapts: list[str]
    cites: list[str]


@lru_cache(maxsize=1 << 14)
def heading_key(heading: str) -> str:
    """works-on-subject.rq and works-in-series.rq do the same to their parameter."""
    return _spaced(" ".join(heading.split())).rstrip(". ").lower()


def _spaced(heading: str) -> str:
    return _SUBDIVISION.sub(" -- ", heading) if "--" in heading else heading


def number_key(number: str) -> str:
    """A form of a number in a series that sorts as text. One without digits comes last."""
    return ".".join(digits.zfill(8) for digits in re.findall("[0-9]+", number)[:4]) or "~"


def main_heading(heading: str) -> str:
    return heading.partition(" -- ")[0]


class TopicReader:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._names: dict[str, list[str]] = {}

    def of(self, members: Iterable[Entity]) -> Topics:
        """The members are the work's own, and no anthology."""
        cells: defaultdict[str, list[str]] = defaultdict(list)
        summaries = []
        for member in members:
            for facts in self._facts(member):
                for aspect in _ASPECTS.intersection(facts):
                    if aspect == "summary":
                        spoken = member.description.languages
                        summaries += [(t, tags or spoken) for t, tags in self._prose(facts[aspect])]
                    else:
                        cells[aspect] += in_order(facts[aspect])[:_MOST_KEPT]
        around = self._reader.around
        wholes = (c for c in cells["within"] if "Series" in around[c].get("is", ()))
        series = [*cells["series"], *wholes]
        return Topics(
            _by_count([h for h in self._headings(cells["subject"]) if not _PERIOD.fullmatch(h)]),
            _by_count(self._headings(cells["genre"])),
            _numbered(self._headings(series)),
            _iris(cells["subject"]),
            _iris(series),
            sorted({n for cell in cells["subject"] if cell[0] != '"' for n in self._called(cell)}),
            summaries[:_MOST_KEPT],
            sorted({words for words, _ in self._prose(cells["contents"][:_MOST_KEPT])}),
            sorted(set(self._headings(cells["adaptationOf"]))),
            sorted(set(self._headings(cells["relatedTitle"]))),
        )

    def _facts(self, entity: Entity) -> Iterator[Facts]:
        around = self._reader.around
        for node in entity.members:
            yield (facts := around[node])
            yield from (around[record] for record in sorted(set(facts.get("record", ()))))

    def _headings(self, cells: Iterable[str]) -> list[str]:
        return [names[0] for cell in cells if (names := self._called(cell))]

    def _called(self, cell: str) -> list[str]:
        if cell not in self._names:
            self._names[cell] = [
                name[0].upper() + name[1:]
                for given in self._names_of(cell)
                if (name := _spaced(given).strip())
            ]
        return self._names[cell]

    def _names_of(self, cell: str) -> list[str]:
        if not text.is_node(cell):
            return [text.title(text.literal(cell)[0]).text]
        facts, found = self._reader.around[cell], self._reader.own(cell)
        # A membership of a series leads on to it, or to its statement.
        inner = self._reader.titles.words([cell, *facts.get("series", ())])
        names = [title.text for title in found.titles or by_preference(inner)]
        spelled = text.words_in(cell[1:-1]) if cell[0] == "<" and not names else ""
        return [*names, *found.other_titles, spelled]

    def _prose(self, cells: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
        for cell in in_order(cells):
            node = self._reader.around[cell] if text.is_node(cell) else {"text": [cell]}
            for inner in in_order([*node.get("text", ()), *node.get("name", ())]):
                words, tag = text.literal(inner)
                if words := text.tidy(words, _LONGEST_TEXT):
                    yield words, [tag] * bool(tag)


def _iris(cells: list[str]) -> list[str]:
    return sorted({heading_key(cell[1:-1]) for cell in cells if cell[0] == "<"})[:_MOST_KEPT]


def _by_count(headings: list[str]) -> list[str]:
    """Each once, in its commonest spelling."""
    if len(headings) < 2:
        return headings
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for heading in headings:
        spellings[heading.rstrip(".").lower()].append(heading)
    ranked = sorted(spellings.items(), key=lambda item: (-len(item[1]), item[0]))[:_MOST_KEPT]
    return [given[0] if len(given) == 1 else commonest(Counter(given)) for _, given in ranked]


def _unbracketed(statement: str) -> str:
    return statement[1:-1] if re.fullmatch(r"\([^()]+\)", statement) else statement


def _numbered(statements: list[str]) -> list[tuple[str, str]]:
    pairs = [
        (text.title(name).text, number.strip())
        for name, _, number in (_unbracketed(each).partition(";") for each in statements)
    ]
    numbers: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for name, number in pairs:
        numbers[heading_key(name)][number] += 1 if number else 0
    names = _by_count([name for name, _ in pairs if name])
    return [(name, commonest(numbers[heading_key(name)])) for name in names]
