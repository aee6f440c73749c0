"""The facts about a few nodes, asked of a store in SPARQL."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache
from itertools import islice
from typing import Any

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import internal_query
from wemi.description import facts
from wemi.description.facts import Facts
from wemi.description.text import is_node
from wemi.ntriples import TYPE, Term, Triple
from wemi.sparql.engine import WHOLE_STORE, Dataset, Engine
from wemi.sparql.named.binding import Template

_NODES_A_QUERY, _PAIRS_A_QUERY = 500, 2000
# A change to a node can show in those that lead to it in one of these ways.
_DEPENDING = facts.FOLLOWED | {"occurredAt", "hasType", "incorporates", "hasPart", "same"}
_OF_FORMS = frozenset({"fullestForm", "otherForm"})
_KEYWORD = next(p for p, aspect in facts.SUBJECT_ASPECTS.items() if aspect == "keyword")


@cache
def _template(name: str) -> Template:
    return Template(internal_query(f"description/{name}"), ["_node", "_link"], sort=False)


def answers(
    engine: Engine, name: str, nodes: Iterable[str], dataset: Dataset, links: Sequence[Term] = ()
) -> Iterator[Any]:
    """The solutions of an internal query, for a batch of the nodes at a time."""
    return (engine.execute(text, dataset) for text in _queries(engine, name, nodes, links))


def _queries(
    engine: Engine, name: str, nodes: Iterable[str], links: Sequence[Term]
) -> Iterator[str]:
    size = min(_NODES_A_QUERY, _PAIRS_A_QUERY // (len(links) or 1))
    by_kind: tuple[list[Any], list[Any]] = ([], [])
    for node in nodes:
        by_kind[is_node(node)].append(ntriples.term(node))
    for terms in map(iter, by_kind):
        while batch := list(islice(terms, size)):
            yield _template(name).bind({"_node": list(map(engine.spelled, batch)), "_link": links})


def rows(
    engine: Engine,
    name: str,
    nodes: Iterable[str],
    links: Sequence[Term] = (),
    dataset: Dataset = WHOLE_STORE,
) -> Iterator[list[str]]:
    """Those solutions, with terms as text. The engine lets other threads run as it finds them."""

    def table(text: str) -> str:
        found: Any = engine.execute(text, dataset)
        return str(found.serialize(format=ox.QueryResultsFormat.TSV).decode())

    texts = list(_queries(engine, name, nodes, links))
    with ThreadPoolExecutor(2) as threads:
        for found in (threads.map if len(texts) > 2 else map)(table, texts):
            yield from (line.split("\t") for line in found.split("\n")[1:-1])


@lru_cache(maxsize=4096)
def _in_full(bare: str) -> str:
    """TSV writes numbers and booleans as Turtle does."""
    return str(next(ox.parse(f"<a:s> <a:p> {bare} .", ox.RdfFormat.TURTLE)).object)


class StoredFacts:
    """`sizes` are the catalogue's triples by property, or empty where those are not known.

    `makes_endeavor` tells whether a property puts its objects in the stack. Only with it do the
    facts include sources and classes, which a page does not need.
    """

    def __init__(
        self,
        engine: Engine,
        sizes: Mapping[str, int],
        makes_endeavor: Callable[[str], bool] | None = None,
    ) -> None:
        self._engine, self._makes_endeavor = engine, makes_endeavor
        # Each costs a look-up for each node, and a catalogue uses few of them.
        in_use = [p for p in facts.OBJECT_ASPECTS if sizes.get(p)]
        self._links = list(map(ntriples.node, in_use or facts.OBJECT_ASPECTS))

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        answer = rows(self._engine, "facts", nodes, self._links)
        triples = ((s, p, o if o[0] in '<_"' else _in_full(o)) for s, p, o in answer)
        found = facts.grouped(ntriples.by_property(triples))
        if self._makes_endeavor:
            listed = [node for node in nodes if facts.is_listed(found[node]) and is_node(node)]
            for node, graph, kind, inward in rows(self._engine, "sources", listed):
                if kind:
                    found[node].setdefault("class", []).append(kind)
                elif not inward or self._makes_endeavor(inward):
                    found[node].setdefault("source", []).append(graph)
        return found

    def affected_by(
        self, touched: Collection[Triple], most: int, new: Collection[str] = ()
    ) -> set[str] | None:
        """The nodes whose own facts may read differently. None if that is too many, or any.

        Whatever depends on a `new` node is touched itself.
        """
        if any(p == _KEYWORD for _, p, _ in touched):
            return None
        reached = {
            end for s, p, o in touched if p not in facts.ASIDES for end in (s, o) if is_node(end)
        }
        # A work shows its author's own name, whichever others are forms of it.
        changed = (
            node
            for node, aspects in facts.grouped(ntriples.by_property(touched)).items()
            if node not in new and not _OF_FORMS.issuperset(aspects)
        )
        return self.depending_on(changed, most, reached - {o for _, p, o in touched if p == TYPE})

    def depending_on(
        self, nodes: Iterable[str], most: int, besides: Collection[str] = ()
    ) -> set[str] | None:
        reached = frontier = set(nodes)
        while frontier:
            frontier, asked = set(), frontier
            for other, link, is_onward in rows(self._engine, "dependents", asked):
                if is_onward or facts.SUBJECT_ASPECTS.get(link) in _DEPENDING:
                    if other not in reached and is_node(other):
                        frontier.add(other)
                    if len(reached) + len(frontier) > most:
                        return None
            reached |= frontier
        return reached.union(besides)
