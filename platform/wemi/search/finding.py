"""Search and lists, from a snapshot's index."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import tantivy
from tantivy import FieldType, Occur, Order, Query

from wemi.search.indexing import FACETS
from wemi.search.words import is_unspaced, words

ORDERS = {
    "title": ("order", Order.Asc),
    "largest": ("size", Order.Desc),
    "newest": ("year", Order.Desc),
}
_MOST_WORDS = 24
_FACET_VALUES = 12
_FACET_LISTS_KEPT = 256

Filters = Mapping[str, str]
# For each facet, its commonest values with their counts.
_Facets = dict[str, list[tuple[str, int]]]


class Hit(NamedTuple):
    """`node` is in N-Triples form. `size` counts a cluster's members, or a work's direct links."""

    node: str
    byline: tuple[str, ...] = ()
    size: int = 0


class Listing(NamedTuple):
    hits: list[Hit]
    total: int
    facets: _Facets


class Finder(Protocol):
    def search(self, text: str, filters: Filters, limit: int, facets: bool = True) -> Listing: ...

    def works(self, order: str, filters: Filters, limit: int, offset: int) -> Listing: ...

    def clusters(self, limit: int, offset: int) -> Listing: ...


class IndexFinder:
    def __init__(self, folder: Path) -> None:
        try:
            index = tantivy.Index.open(str(folder))
        except ValueError:
            # Even a reader writes a lock file, so an index on a read-only disk is opened by links.
            self._links = tempfile.TemporaryDirectory(prefix="wemi-index-")
            for file in folder.iterdir():
                if file.suffix != ".lock":
                    (Path(self._links.name) / file.name).symlink_to(file.absolute())
            index = tantivy.Index.open(self._links.name)
        index.config_reader("manual")
        self._schema, self._searcher = index.schema, index.searcher()
        # Counting facets visits every work, and all pages of one list share the counts.
        self._work_facets: dict[frozenset[tuple[str, str]], _Facets] = {}

    def search(self, text: str, filters: Filters, limit: int, facets: bool = True) -> Listing:
        """Every word must match. The last may be unfinished, and any may have a typo."""
        wanted = list(dict.fromkeys(words(text[:1000])))[:_MOST_WORDS]
        if not wanted:
            return Listing([], 0, {})
        whole = " ".join(words(text[:1000], indexing=True))
        preferred = [
            (Occur.Should, Query.const_score_query(self._term(field, value), bonus))
            for field, value, bonus in (("level", "Work", 1.5), ("whole", whole, 8.0))
        ]
        # Among equal matches, the work with more below it is likelier to be the one meant.
        for least in (2, 5):
            large = Query.range_query(self._schema, "size", FieldType.Unsigned, least, 2**63)
            preferred.append((Occur.Should, Query.const_score_query(large, 0.7)))
        for tolerant in (False, True):
            matches = [self._word(word, word == wanted[-1], tolerant) for word in wanted]
            query = self._filtered(matches, filters)
            ranked = Query.boolean_query([(Occur.Must, query), *preferred])
            found: Any = self._searcher.search(ranked, limit)
            if found.count:
                break
        return self._listing(found, _facets(self._searcher, query) if facets else {})

    def works(self, order: str, filters: Filters, limit: int, offset: int) -> Listing:
        query, (field, direction) = (
            self._filtered([self._term("level", "Work")], filters),
            ORDERS[order],
        )
        offset = min(offset, self._searcher.num_docs)
        found = self._searcher.search(query, limit, True, field, offset, direction)
        key = frozenset(filters.items())
        facets = self._work_facets.get(key) or _facets(self._searcher, query)
        if len(self._work_facets) < _FACET_LISTS_KEPT:
            self._work_facets[key] = facets
        return self._listing(found, facets)

    def clusters(self, limit: int, offset: int) -> Listing:
        offset = min(offset, self._searcher.num_docs)
        return self._listing(
            self._searcher.search(self._term("kind", "cluster"), limit, True, "size", offset), {}
        )

    def _term(self, field: str, value: str) -> Query:
        return Query.term_query(
            self._schema, field, value, "freq" if field in ("title", "creator") else "basic"
        )

    def _filtered(self, required: list[Query], filters: Filters) -> Query:
        limits = [
            Query.const_score_query(self._term(name, value), 0) for name, value in filters.items()
        ]
        return Query.boolean_query([(Occur.Must, query) for query in required + limits])

    def _word(self, word: str, is_last: bool, tolerant: bool) -> Query:
        options = []
        is_known = any(self._searcher.doc_freq(field, word) for field in ("title", "creator"))
        for field, weight in (("title", 2.0), ("creator", 1.0)):
            options.append(Query.boost_query(self._term(field, word), weight))
            if is_unspaced(word):
                continue
            if is_last and len(word) > 1:
                begun = Query.fuzzy_term_query(self._schema, field, word, 0, prefix=True)
                options.append(Query.boost_query(begun, weight / 10))
            if len(word) > 3 and not word.isdigit() and (tolerant or not (is_known or is_last)):
                near = Query.fuzzy_term_query(self._schema, field, word, 1 if len(word) < 8 else 2)
                options.append(Query.boost_query(near, weight / 20))
        return Query.disjunction_max_query(options)

    def _listing(self, found: Any, facets: _Facets) -> Listing:
        stored = (self._searcher.doc(address).to_dict() for _, address in found.hits)
        hits = [
            Hit((d.get("id") or d["first"])[0], tuple(d.get("byline", ())), d.get("size", [0])[0])
            for d in stored
        ]
        return Listing(hits, found.count, facets)


def _facets(searcher: tantivy.Searcher, query: Query) -> _Facets:
    asked = {name: {"terms": {"field": name, "size": _FACET_VALUES}} for name in FACETS}
    counted = searcher.aggregate(query, asked)
    return {name: [(b["key"], b["doc_count"]) for b in counted[name]["buckets"]] for name in FACETS}
