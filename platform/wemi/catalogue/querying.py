"""Answer a query that is given by name or as text."""

import re
from collections.abc import Mapping
from typing import Any

import pyoxigraph as ox

from wemi.catalogue.open_store import OpenStore
from wemi.catalogue.view import Rows
from wemi.errors import QueryError
from wemi.sparql import paging, running
from wemi.sparql.engine import Result


class Triples(list[ox.Triple]):
    more = False


def answer(
    store: OpenStore, query: str, arguments: Mapping[str, Any], limit: int | None, offset: int
) -> tuple[Result, bool]:
    """The result as a stream, and whether more follows it."""
    if query in store.library or re.fullmatch(r"[\w.-]+", query):
        return store.view().page(store.library[query], arguments, limit, offset)
    if arguments:
        raise QueryError("Only a named query or a query file takes parameters.")
    return paging.page(store.view().run(query), limit, offset)


def collected(
    store: OpenStore, query: str, arguments: Mapping[str, Any], limit: int | None, offset: int
) -> Rows | Triples | bool:
    with running.explained():
        result, more = answer(store, query, arguments, limit, offset)
        if isinstance(result, ox.QuerySolutions):
            return Rows(result, more)
        if isinstance(result, ox.QueryBoolean):
            return bool(result)
        triples = Triples(result)
    triples.more = more
    return triples
