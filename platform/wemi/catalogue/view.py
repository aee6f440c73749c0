"""The read side: one unchanging state of the catalogue, reached through SPARQL alone."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pyoxigraph as ox

from wemi.search.finding import Finder, IndexFinder
from wemi.sparql import paging, running, walks
from wemi.sparql.engine import WHOLE_STORE, Dataset, Engine, Result
from wemi.sparql.federation import Federation
from wemi.sparql.guard import mentions_service
from wemi.sparql.named import Library, NamedQuery
from wemi.store.snapshot import SEARCH, State

Row = dict[str, Any]


class Rows(list[Row]):
    """Each row maps every column to an RDF term, or to None where it is unbound."""

    def __init__(self, solutions: ox.QuerySolutions, more: bool = False) -> None:
        self.columns = [variable.value for variable in solutions.variables]
        self.more = more
        super().__init__(dict(zip(self.columns, row, strict=True)) for row in solutions)


class Triples(list[ox.Triple]):
    more = False


class View:
    def __init__(
        self, snapshot: State, engine: Engine, library: Library, federation: Federation
    ) -> None:
        self.snapshot, self.library = snapshot, library
        self._engine, self._federation = engine, federation

    def open(self) -> None:
        """Open the snapshot's files now, and not inside whatever is limited or timed next."""
        _ = self.snapshot.data

    @cached_property
    def finder(self) -> Finder:
        return IndexFinder(self.snapshot.path / SEARCH)

    def run(self, text: str, dataset: Dataset = WHOLE_STORE, base: str | None = None) -> Result:
        return running.run(self._engine, self._federation, text, dataset, base)

    def run_named(self, query: NamedQuery, arguments: Mapping[str, Any]) -> Result:
        if repeat := query.header.get("until-stable"):
            name = repeat["parameter"]
            query.bind(arguments)
            return walks.until_stable(
                lambda values: self._run_once(query, {**arguments, name: values}),
                query.terms(name, arguments[name]),
                repeat["column"],
            )
        result = self._run_once(query, arguments)
        if chain := query.header.get("shortest-chain"):
            start, goal = (query.terms(chain[end], arguments[chain[end]]) for end in ("from", "to"))
            return walks.shortest_chain(result, str(start[0]), str(goal[0]), chain["ends"])
        return result

    def _run_once(self, query: NamedQuery, arguments: Mapping[str, Any]) -> Result:
        text = query.bind(arguments)
        return self.run(text) if mentions_service(query.text) else self._engine.execute(text)

    def rows(self, name: str, limit: int | None = None, offset: int = 0, **arguments: Any) -> Rows:
        """The rows of a shipped query, which pages rely on whatever a user's folder replaces."""
        result = self.run_named(self.library.shipped[name], arguments)
        solutions, more = paging.page(result, limit, offset)
        assert isinstance(solutions, ox.QuerySolutions)
        return Rows(solutions, more)


def collect(result: Result, more: bool) -> Rows | Triples | bool:
    if isinstance(result, ox.QuerySolutions):
        return Rows(result, more)
    if isinstance(result, ox.QueryBoolean):
        return bool(result)
    triples = Triples(result)
    triples.more = more
    return triples
