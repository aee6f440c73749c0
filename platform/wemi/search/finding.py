"""Search and lists, from a snapshot's index. entries.py says what it holds."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

import tantivy
from tantivy import FieldType, Occur, Order, Query

from wemi.search.entries import number_of
from wemi.search.matching import LONGEST_SEARCH, Matcher, Typos, all_of
from wemi.search.words import whole_titles

ORDERS = {
    "title": ("order", Order.Asc),
    "largest": ("size", Order.Desc),
    "newest": ("year", Order.Desc),
}
# Each facet's field in the list of works. A hit also has the levels and types of what is below it.
FACETS = {"creator": "agent", **{name: name for name in ("language", "level", "type", "source")}}
_FACETS_OF_HITS = FACETS | {"level": "any_level", "type": "any_type"}
_WEIGHTS = {"title": 2.0, "lower": 1.2, "creator": 1.0, "detail": 0.8}
_FACET_VALUES = 12
# Counts are exact while no segment of the index has more creators among the matches.
_CREATORS_A_SEGMENT = 2000
_FACET_LISTS_KEPT = 256
_MATCHES_A_HIT = 12
_FEW_TERMS = 50
_FIRST_MATCHES = 1000

_Taken = TypeVar("_Taken")
Filters = Mapping[str, str]
# For each facet, its commonest values with their counts.
_Facets = dict[str, list[tuple[str, int]]]


class Hit(NamedTuple):
    """Nodes are in N-Triples form. `size` counts a cluster's members, a work's direct links or a
    person's works. `matches` are what else in the hit has the words. `records` are the
    descriptions of such of these nodes as the index has them for."""

    node: str
    byline: tuple[str, ...] = ()
    size: int = 0
    matches: tuple[str, ...] = ()
    records: tuple[tuple[str, bytes], ...] = ()


class Listing(NamedTuple):
    hits: list[Hit]
    total: int
    facets: _Facets


class Finder(Protocol):
    def search(self, text: str, filters: Filters, limit: int, offset: int = 0) -> Listing: ...

    def titled(self, text: str, limit: int) -> list[Hit]:
        """Single resources on any level, by their own titles."""

    def people(self, text: str | None, limit: int) -> list[Hit]:
        """People and bodies by name. With no text, those with the most works."""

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
        # An index from before there were descriptions has only titled resources, one by one.
        fields = (folder / "meta.json").read_text(encoding="utf-8")
        self._is_current, self._has_numbers = '"lower_whole"' in fields, '"agent_number"' in fields
        earlier = {name: name for name in FACETS if name != "creator"}
        self._of_works = FACETS if self._is_current else earlier
        self._of_hits = _FACETS_OF_HITS if self._is_current else earlier
        self._weights = _WEIGHTS if self._is_current else _only("title", "creator")
        # Counting facets visits every work, and all pages of one list share the counts.
        self._work_facets: dict[frozenset[tuple[str, str]], _Facets] = {}

    def search(self, text: str, filters: Filters, limit: int, offset: int = 0) -> Listing:
        if not (matcher := Matcher(self._schema, self._searcher, text)):
            return Listing([], 0, {})
        kind = "hit" if self._is_current else "resource"
        limits = [self._is("kind", kind), *self._limits(filters, self._of_hits)]
        offset = min(offset, self._searcher.num_docs)
        for typos in Typos:
            query = all_of([matcher.every_word(self._weights, typos), *limits])
            found: Any = self._searcher.search(self._ranked(query, text), limit, offset=offset)
            if found.count:
                break
        hits = self._stored(found)
        if self._is_current and hits:
            listed = self._with_matches(hits, matcher, typos, text)
        else:
            listed = list(map(_hit, hits))
        return Listing(listed, found.count, self._facets(query, self._of_hits, hits))

    def _with_matches(
        self, hits: list[dict[str, Any]], matcher: Matcher, typos: Typos, text: str
    ) -> list[Hit]:
        """A cluster shows the one of its works that matches best."""

        def within(heads: list[str], *required: Query) -> defaultdict[str, list[dict[str, Any]]]:
            by_head = defaultdict(list)
            query = self._ranked(all_of([self._is_any("head", heads), *required]), text)
            for entry in self._stored(self._searcher.search(query, _MATCHES_A_HIT * len(heads))):
                for head in entry["head"]:
                    by_head[head].append(entry)
            return by_head

        every_word = matcher.every_word(_WEIGHTS, typos)
        members: Mapping[str, list[dict[str, Any]]] = {}
        if clusters := [hit["id"][0] for hit in hits if "group" in hit]:
            members = within(clusters, self._is("kind", "member"), every_word)
        # Whatever is below a work has its creator, so that alone is no match.
        in_itself = matcher.some_word(_only("title", "detail"), typos)
        below = within([hit["id"][0] for hit in hits], every_word, in_itself)
        listed = []
        for hit in hits:
            works = members.get(hit["id"][0]) or [hit]
            shown = _hit(works[0])
            others = {other.node: other for other in map(_hit, below[hit["id"][0]])}
            others.pop(shown.node, None)
            records = tuple(chain(shown.records, *(other.records for other in others.values())))
            listed.append(shown._replace(matches=tuple(others), records=records))
        return listed

    def titled(self, text: str, limit: int) -> list[Hit]:
        return self._best(text, "resource", _only("title", "creator"), limit)

    def all_titled(self, text: str) -> list[str]:
        """Each resource whose titles have every word, spelled rightly."""
        if not (matcher := Matcher(self._schema, self._searcher, text)):
            return []
        words = matcher.every_word(_only("title"), Typos.NONE)
        query = Query.const_score_query(all_of([words, self._is("kind", "resource")]), 1)
        found: Any = self._searcher.search(query, _FIRST_MATCHES)
        if found.count > _FIRST_MATCHES:
            found = self._searcher.search(query, found.count)
        return self._read(found, lambda document: document["id"][0])

    def people(self, text: str | None, limit: int) -> list[Hit]:
        if text is not None:
            return self._best(text, "person", _only("creator"), limit)
        found = self._searcher.search(self._is("kind", "person"), limit, False, "size")
        return list(map(_hit, self._stored(found)))

    def _best(self, text: str, kind: str, weights: Mapping[str, float], limit: int) -> list[Hit]:
        matcher = Matcher(self._schema, self._searcher, text)
        for typos in (Typos.NONE, Typos.IN_UNKNOWN_WORDS) if matcher else ():
            query = all_of([matcher.every_word(weights, typos), self._is("kind", kind)])
            if found := self._stored(self._searcher.search(self._ranked(query, text), limit)):
                return list(map(_hit, found))
        return []

    def works(self, order: str, filters: Filters, limit: int, offset: int) -> Listing:
        kinds = [self._is("level", "Work"), self._is("kind", "resource")]
        query = all_of([*kinds, *self._limits(filters, self._of_works)])
        (field, direction), offset = ORDERS[order], min(offset, self._searcher.num_docs)
        found: Any = self._searcher.search(query, limit, True, field, offset, direction)
        key = frozenset(filters.items())
        facets = self._work_facets.get(key) or self._facets(query, self._of_works)
        if len(self._work_facets) < _FACET_LISTS_KEPT:
            self._work_facets[key] = facets
        return Listing(list(map(_hit, self._stored(found))), found.count, facets)

    def clusters(self, limit: int, offset: int) -> Listing:
        offset = min(offset, self._searcher.num_docs)
        found: Any = self._searcher.search(self._is("kind", "cluster"), limit, True, "size", offset)
        return Listing(list(map(_hit, self._stored(found))), found.count, {})

    def _is(self, field: str, value: str | int, score: float = 0) -> Query:
        return Query.const_score_query(Query.term_query(self._schema, field, value, "basic"), score)

    def _is_any(self, field: str, values: list[str], score: float = 0) -> Query:
        """The library's own query for a set takes most of a millisecond to build."""
        if len(values) > _FEW_TERMS:
            return Query.const_score_query(Query.term_set_query(self._schema, field, values), score)
        options = [(Occur.Should, self._is(field, value)) for value in values]
        return Query.const_score_query(Query.boolean_query(options), score)

    def _limits(self, filters: Filters, fields: Mapping[str, str]) -> list[Query]:
        return [
            self._is(fields[name], value) if name in fields else Query.empty_query()
            for name, value in filters.items()
        ]

    def _ranked(self, query: Query, text: str) -> Query:
        preferred = [self._is("level", "Work", 1.5)]
        fields = {"whole": 8.0, "lower_whole": 3.0} if self._is_current else {}
        wholes = whole_titles(text[:LONGEST_SEARCH])
        preferred += [self._is_any(field, wholes, bonus) for field, bonus in fields.items()]
        # Among equal matches, the work with more below it is likelier to be the one meant.
        if self._is_current:
            preferred += [self._is("size", size, 0.7) for size in (2, 3, 4)]
        else:
            preferred.append(self._sized(2, 4, 0.7))
        # Optional clauses side by side are read to the end, but one alone is skipped through.
        for bonus in (*preferred, self._sized(5, None, 1.4)):
            query = Query.boolean_query([(Occur.Must, query), (Occur.Should, bonus)])
        return query

    def _sized(self, least: int, most: int | None, score: float) -> Query:
        """A plain range reads the size of every entry. One by the index lists its own matches."""
        kind, is_indexed = FieldType.Unsigned, self._is_current
        sized = Query.range_query(
            self._schema, "size", kind, least, most, use_inverted_index=is_indexed
        )
        return Query.const_score_query(sized, score)

    def _stored(self, found: Any) -> list[dict[str, Any]]:
        return self._read(found, tantivy.Document.to_dict)

    def _read(self, found: Any, take: Callable[[tantivy.Document], _Taken]) -> list[_Taken]:
        # Entries are compressed in blocks, so reading them in their own order unpacks each once.
        places = [(address.segment_ord, address.doc, address) for _, address in found.hits]
        ordered = sorted(places, key=lambda place: place[:2])
        entries = {place[:2]: take(self._searcher.doc(place[2])) for place in ordered}
        return [entries[place[:2]] for place in places]

    def _facets(
        self, query: Query, fields: Mapping[str, str], at_hand: Iterable[dict[str, Any]] = ()
    ) -> _Facets:
        """Creators that are in the entries `at_hand` need not be looked up."""
        asked = {n: {"terms": {"field": f, "size": _FACET_VALUES}} for n, f in fields.items()}
        if self._has_numbers:
            # The library is slow to spell out each segment's many names, so it counts numbers.
            asked["creator"]["terms"].update(field="agent_number", segment_size=_CREATORS_A_SEGMENT)
        counted = self._searcher.aggregate(query, asked)
        found = {n: [(b["key"], b["doc_count"]) for b in counted[n]["buckets"]] for n in fields}
        if self._has_numbers:
            names = {number_of(name): name for entry in at_hand for name in entry.get("agent", ())}
            numbered = ((int(number), count) for number, count in found["creator"])
            named = [(names.get(n) or self._agent_called(n), count) for n, count in numbered]
            found["creator"] = sorted(named, key=lambda pair: (-pair[1], pair[0]))
        return found

    def _agent_called(self, number: int) -> str:
        (entry,) = self._stored(self._searcher.search(self._is("agent_number", number), 1, False))
        return next(str(name) for name in entry["agent"] if number_of(name) == number)


def _only(*fields: str) -> dict[str, float]:
    return {field: _WEIGHTS[field] for field in fields}


def _hit(entry: dict[str, Any]) -> Hit:
    node = (entry.get("id") or entry.get("person") or entry["first"])[0]
    records = tuple((node, bytes(record)) for record in entry.get("record", ()))
    return Hit(node, tuple(entry.get("byline", ())), entry.get("size", [0])[0], (), records)
