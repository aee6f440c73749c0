"""What a search asks of the index. Every word must match, and the last may be unfinished."""

from collections.abc import Iterator, Mapping
from enum import Enum

import tantivy
from tantivy import Occur, Query

from wemi.search.words import Readings, is_unspaced, readings

_MOST_WORDS = 24
LONGEST_SEARCH = 1000
_SHORTEST_LISTED, _MOST_LISTED = 4, 8


class Typos(Enum):
    """Which words may be misspelled. Each is tried if those before it find nothing."""

    NONE = 0
    IN_UNKNOWN_WORDS = 1
    ANYWHERE = 2


def all_of(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Must, query) for query in queries])


class Matcher:
    def __init__(self, schema: tantivy.Schema, searcher: tantivy.Searcher, text: str) -> None:
        self._schema, self._searcher = schema, searcher
        self._stretches: list[Readings] = []
        self._beginnings: dict[tuple[str, str], Query] = {}
        room = _MOST_WORDS
        for ways in readings(text[:LONGEST_SEARCH]):
            if room > 0:
                self._stretches.append([way[:room] for way in ways])
                room -= len(ways[0])

    def __bool__(self) -> bool:
        return bool(self._stretches)

    def every_word(self, weights: Mapping[str, float], typos: Typos) -> Query:
        """`weights` names the fields to look in."""
        return all_of(list(self._each_stretch(weights, typos)))

    def some_word(self, weights: Mapping[str, float], typos: Typos) -> Query:
        return Query.disjunction_max_query(list(self._each_stretch(weights, typos)))

    def _each_stretch(self, weights: Mapping[str, float], typos: Typos) -> Iterator[Query]:
        for ways in self._stretches:
            is_last = ways is self._stretches[-1]
            tolerant = typos is Typos.ANYWHERE or (
                typos is Typos.IN_UNKNOWN_WORDS and not self._is_known(ways, weights)
            )
            options = [
                all_of([self._word(w, weights, is_last and w is way[-1], tolerant) for w in way])
                for way in ways
            ]
            yield Query.disjunction_max_query(options)

    def _is_known(self, ways: Readings, fields: Mapping[str, float]) -> bool:
        def is_indexed(word: str) -> bool:
            return any(self._searcher.doc_freq(field, word) for field in fields)

        return any(all(map(is_indexed, way)) for way in ways)

    def _word(
        self, word: str, weights: Mapping[str, float], may_go_on: bool, tolerant: bool
    ) -> Query:
        options = []
        for field, weight in weights.items():
            exact = Query.term_query(self._schema, field, word, "freq")
            options.append(Query.boost_query(exact, weight))
            if is_unspaced(word):
                continue
            # The start of a number would match a great many identifiers, and none is meant.
            if may_go_on and len(word) > 1 and not (field == "detail" and not word.isalpha()):
                options.append(Query.boost_query(self._begun(field, word), weight / 10))
            if tolerant and len(word) > 3 and word.isalpha():
                near = Query.fuzzy_term_query(self._schema, field, word, 1 if len(word) < 8 else 2)
                options.append(Query.boost_query(near, weight / 20))
        return Query.disjunction_max_query(options)

    def _begun(self, field: str, start: str) -> Query:
        """The library's query for a prefix marks a bit for every entry. A few words are quicker."""
        if (field, start) not in self._beginnings:
            query = Query.fuzzy_term_query(self._schema, field, start, 0, prefix=True)
            if len(start) >= _SHORTEST_LISTED:
                words = self._searcher.terms_with_prefix(field, start, limit=_MOST_LISTED + 1)
                if len(words) <= _MOST_LISTED:
                    each = (Query.term_query(self._schema, field, w, "basic") for w, _ in words)
                    either = Query.boolean_query([(Occur.Should, one) for one in each])
                    query = Query.const_score_query(either, 1)
            self._beginnings[field, start] = query
        return self._beginnings[field, start]
