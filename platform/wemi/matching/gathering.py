"""Read what matching needs of a whole catalogue: its descriptions, and a few facts beside them."""

from collections import defaultdict
from collections.abc import Iterator
from sys import intern
from typing import Any, NamedTuple

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import internal_query, term
from wemi.description import text
from wemi.description.record import Agent, Description, is_of_a_copy
from wemi.matching.lexicon import Lexicon
from wemi.ntriples import TYPE
from wemi.sparql.engine import DESCRIPTIONS, EmbeddedEngine
from wemi.store.ledger import DECISIONS, MATCHES
from wemi.store.snapshot import State

_LONGEST_FACT = 2000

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


class Gathered:
    def __init__(self, state: State) -> None:
        self._data, engine = state.data, EmbeddedEngine(state)
        self.lexicon = Lexicon.of(engine)
        self._shared: dict[Any, Any] = {}
        self.said: dict[str, Said] = {}
        records: Any = engine.execute(internal_query("matching/records"), DESCRIPTIONS)
        for node, record in records:
            if not is_of_a_copy(json := record.value):
                self.said[intern(str(node))] = self._said(Description.from_json("", json))
        self.facts: defaultdict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        facts: Any = engine.execute(internal_query("matching/facts"))
        for node, aspect, value in facts:
            spelled = value.value[:_LONGEST_FACT] if isinstance(value, ox.Literal) else str(value)
            self.facts[aspect.value][intern(str(node))].append(self._once(spelled))
        for name in state.manifest.classes:
            if name[0] == "<" and self.lexicon.kind_called(name[1:-1]):
                for node, _, _ in state.data.match(None, TYPE, name):
                    self.facts["content type"][intern(node)].append(name)
        self.above: defaultdict[str, list[str]] = defaultdict(list)
        self.below: defaultdict[str, list[str]] = defaultdict(list)
        for lower, upper in sorted({*self.pairs("w:expresses"), *self.pairs("w:manifests")}):
            if lower in self.said and upper in self.said and lower != upper:
                self.above[lower].append(upper)
                self.below[upper].append(lower)
        stated: Any = engine.execute(internal_query("matching/stated-links"))
        self.stated_links = [(str(one), ntriples.spell(other)) for one, other in stated]

    def pairs(self, name: str) -> Iterator[Pair]:
        found = self._data.match(None, str(term(name)), None)
        return ((intern(s), intern(o)) for s, _, o in found if text.is_node(o))

    def is_loaded(self, node: str) -> bool:
        """A link that matching has left behind keeps a resource described, but not on a level."""
        return node in self.said and bool(self.said[node].levels or self.said[node].titles)

    def values(self, aspect: str, node: str) -> list[str]:
        return sorted(self.facts[aspect].get(node, ()))

    def _once(self, value: Any) -> Any:
        """A catalogue repeats its agents, languages and sources, and one of each is enough."""
        return self._shared.setdefault(value, value)

    def _said(self, found: Description) -> Said:
        def own(name: str) -> Any:
            return () if name in found.borrowed else getattr(found, name)

        return Said(
            self._once(tuple(found.levels)),
            tuple(title.text for title in own("titles")),
            tuple(own("other_titles")),
            self._once(tuple(found.creators)),
            self._once(tuple(own("contributors"))),
            self._once(own("date") or ""),
            found.year if own("date") else None,
            self._once(frozenset(tag.partition("-")[0] for tag in found.languages)),
            self._once(found.publishers[0].name if found.publishers else ""),
            found.edition_statement,
            self._once(found.format),
            tuple(own("identifiers")),
            self._once(frozenset(found.sources) - {MATCHES, DECISIONS}),
            found.lacks_work,
        )
