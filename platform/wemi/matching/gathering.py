"""Read what matching needs: descriptions, and a few facts beside them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from io import BytesIO
from itertools import islice
from sys import intern
from typing import Any, NamedTuple

import pyoxigraph as ox

from wemi.bundled_files import internal_query, term
from wemi.description import text
from wemi.description.as_triples import RECORD
from wemi.description.record import Agent, Description, is_of_a_copy
from wemi.matching.lexicon import Lexicon
from wemi.ntriples import TYPE
from wemi.sparql.engine import DESCRIPTIONS, EmbeddedEngine
from wemi.store.database import Database
from wemi.store.ledger import DECISIONS, MATCHES
from wemi.store.snapshot import State

_LONGEST_FACT = 2000
# Codes for two spellings of one language, of which catalogues use either.
_MACROLANGUAGES = {"nb": "no", "nn": "no"}
_UPWARD = ("w:expresses", "w:manifests")
_LINKS = {
    str(term(name)): name
    for name in (
        *_UPWARD,
        *"w:commonWork owl:sameAs dct:hasPart dct:subject edm:isDerivativeOf".split(),
        *"wemi:translationOf wemi:acceptedMatch wemi:rejectedMatch".split(),
    )
}
_COMMON_WORK, _HAS_PART, _READ_AS = (
    str(term(name)) for name in ("w:commonWork", "dct:hasPart", "wemi:readAs")
)

Pair = tuple[str, str]


class Said(NamedTuple):
    """What a description has of its own. Agents and languages may be borrowed."""

    levels: tuple[str, ...]
    titles: tuple[str, ...]
    other_titles: tuple[str, ...]
    creators: tuple[Agent, ...]
    contributors: tuple[Agent, ...]
    date: str
    year: int | None
    languages: frozenset[str]
    publisher: str
    statement: str
    format: str
    identifiers: tuple[str, ...]
    sources: frozenset[str]
    lacks_work: bool

    @property
    def is_edition(self) -> bool:
        return "Manifestation" in self.levels or not self.levels


class Gathered:
    """The whole catalogue, or just some `works` with their stacks."""

    def __init__(self, state: State, works: Collection[str] | None = None) -> None:
        engine = EmbeddedEngine(state)
        self.lexicon, self.works = Lexicon.of(engine), works
        self._shared: dict[Any, Any] = {}
        self.said: dict[str, Said] = {}
        self.facts: defaultdict[str, dict[str, list[str]]] = defaultdict(dict)
        self.pairs: dict[str, list[Pair]] = {name: [] for name in _LINKS.values()}
        if works is None:
            self._read_everything(state, engine)
        else:
            self._read_around(state, works)
        self.above: defaultdict[str, list[str]] = defaultdict(list)
        self.below: defaultdict[str, list[str]] = defaultdict(list)
        for lower, upper in sorted({pair for name in _UPWARD for pair in self.pairs.pop(name)}):
            if lower in self.said and upper in self.said and lower != upper:
                self.above[lower].append(upper)
                self.below[upper].append(lower)
        self.stated_links = [p for p in self.pairs.pop("w:commonWork") if _is_stated(state.data, p)]

    def _read_everything(self, state: State, engine: EmbeddedEngine) -> None:
        # The engine lets other threads run while it writes a table.
        with ThreadPoolExecutor(1) as meanwhile:
            tables = meanwhile.map(partial(_table, engine), ("facts", "links"))
            records: Any = engine.execute(internal_query("matching/records"), DESCRIPTIONS)
            for node, record in records:
                self._add_record(str(node), record.value)
            for node, aspect, value in _rows(next(tables)):
                self._add_fact(_plain(aspect), node, _plain(value))
            self._add_links(_rows(next(tables)))
        self._add_links(state.data.match(None, _COMMON_WORK, None))
        for name in filter(self._is_a_kind, state.manifest.classes):
            for node, _, _ in state.data.match(None, TYPE, name):
                self._add_fact("content type", node, name)

    def _read_around(self, state: State, works: Collection[str]) -> None:
        data, aspects = state.data, defaultdict(list)
        assert state.descriptions
        for name, _, aspect in data.match(None, _READ_AS, None):
            aspects[name].append(_plain(aspect))
        nodes = _stacks_of(data, works)
        for node in nodes:
            for record in state.descriptions.values(node, RECORD):
                self._add_record(node, text.literal(record)[0])
        agents = (a.node for s in self.said.values() for a in (*s.creators, *s.contributors))
        waiting = [*(nodes := nodes.union(agents))]
        for node in waiting:
            self._add_links(triples := list(data.match(node, None, None)))
            for _, p, o in triples:
                if p == TYPE and self._is_a_kind(o):
                    self._add_fact("content type", node, o)
                for aspect in aspects.get(o if p == TYPE else p, ()):
                    self._add_fact(aspect, node, _plain(o))
                    if aspect == "statement" and text.is_node(o) and o not in nodes:
                        nodes.add(o)
                        waiting.append(o)

    def _is_a_kind(self, name: str) -> bool:
        return name[0] == "<" and bool(self.lexicon.kind_called(name[1:-1]))

    def _add_record(self, node: str, json: str) -> None:
        if not is_of_a_copy(json):
            self.said[intern(node)] = self._said(Description.from_json("", json))

    def _add_fact(self, aspect: str, node: str, value: str) -> None:
        self.facts[aspect].setdefault(intern(node), []).append(self._once(value[:_LONGEST_FACT]))

    def _add_links(self, triples: Iterable[Sequence[str]]) -> None:
        for s, p, o in triples:
            # Two works that give one string as their common work are joined by it.
            if p in _LINKS and (text.is_node(o) or p == _COMMON_WORK):
                self.pairs[_LINKS[p]].append((intern(s), intern(o)))

    def is_loaded(self, node: str) -> bool:
        """A link that matching has left behind keeps a resource described, but not on a level."""
        return node in self.said and bool(self.said[node].levels or self.said[node].titles)

    def values(self, aspect: str, node: str) -> list[str]:
        found = self.facts[aspect].get(node)
        return sorted(found) if found else []

    def all_values(self, aspect: str, nodes: Sequence[str]) -> list[str]:
        facts = self.facts[aspect]
        if not facts or facts.keys().isdisjoint(nodes):
            return []
        return sorted([value for node in nodes for value in facts.get(node, ())])

    def _once(self, value: Any) -> Any:
        """A catalogue repeats its agents, dates and formats, and one of each is enough."""
        return self._shared.setdefault(value, value)

    def _said(self, found: Description) -> Said:
        once, borrowed = self._once, found.borrowed
        is_dated = bool(found.date) and "date" not in borrowed
        return Said(
            once(tuple(found.levels)),
            () if "titles" in borrowed else tuple([title.text for title in found.titles]),
            () if "other_titles" in borrowed else tuple(found.other_titles),
            once(tuple(found.creators)),
            () if "contributors" in borrowed else once(tuple(found.contributors)),
            once(found.date) if is_dated else "",
            found.year if is_dated else None,
            _languages(*found.languages),
            once(found.publishers[0].name) if found.publishers else "",
            found.edition_statement,
            once(found.format),
            () if "identifiers" in borrowed else tuple(found.identifiers),
            _sources(*found.sources),
            found.lacks_work,
        )


@lru_cache(maxsize=1024)
def _languages(*tags: str) -> frozenset[str]:
    found = (tag.partition("-")[0] for tag in tags)
    return frozenset(_MACROLANGUAGES.get(tag, tag) for tag in found)


@lru_cache(maxsize=1024)
def _sources(*graphs: str) -> frozenset[str]:
    return frozenset(graphs) - {MATCHES, DECISIONS}


def _table(engine: EmbeddedEngine, query: str) -> bytes:
    solutions: Any = engine.execute(internal_query(f"matching/{query}"))
    return bytes(solutions.serialize(format=ox.QueryResultsFormat.TSV))


def _rows(table: bytes) -> Iterator[list[str]]:
    return (line[:-1].decode().split("\t") for line in islice(BytesIO(table), 1, None))


def _plain(cell: str) -> str:
    """A literal's text. A node stays as it is, and so does a number in a table."""
    if cell[0] != '"':
        return cell
    return cell[1:-1] if cell[-1] == '"' and "\\" not in cell else text.literal(cell)[0]


def _stacks_of(data: Database, works: Collection[str]) -> set[str]:
    """With the works that share their editions, their parts and their wholes."""
    links = [str(term(name)) for name in _UPWARD]

    def below(node: str) -> Iterator[str]:
        return (lower for link in links for lower, _, _ in data.match(None, link, node))

    def above(node: str) -> Iterator[str]:
        return (upper for link in links for upper in data.values(node, link) if text.is_node(upper))

    found = set(filter(text.is_node, works))
    related = {s for work in found for s, _, _ in data.match(None, _HAS_PART, work)}
    related.update(o for work in found for o in data.values(work, _HAS_PART) if text.is_node(o))
    for step in (below, above):
        reached = set(found)
        while reached := {other for node in reached for other in step(node)} - found:
            found |= reached
    return found | related


def _is_stated(data: Database, pair: Pair) -> bool:
    """Whether the data has this link of itself, and not only from matching."""
    one, other = pair
    if holders := data.holders((one, _COMMON_WORK, other)):
        return holders != [MATCHES]
    return not text.is_node(other) or MATCHES not in data.holders((other, _COMMON_WORK, one))
