"""Each work's place in a series is a term of the index, so the terms list a series in its order."""

from collections.abc import Iterator
from typing import NamedTuple

import tantivy
from tantivy import Query

from wemi.search.schema import UNDATED
from wemi.works.summarising import Summarised
from wemi.works.topics import heading_key, number_key

FIELD = "series_place"
# It sorts before any character of a number.
_BETWEEN = "\x1f"


class Place(NamedTuple):
    # That of the work's address.
    key: str
    number: str


def terms(each: Summarised) -> Iterator[str]:
    brief, topics = each.work.brief, each.topics
    numbers = dict.fromkeys(topics.series_iris, "")
    numbers.update((heading_key(name), number) for name, number in topics.series)
    for series, number in numbers.items() if brief.key else ():
        year = f"{max(brief.year or UNDATED, 0):04}"
        yield _BETWEEN.join((series, number_key(number), year, brief.key, number))


def places(searcher: tantivy.Searcher, series: str) -> list[Place]:
    # Without a query, the terms of removed entries would be listed too.
    found = searcher.terms_with_prefix(FIELD, heading_key(series) + _BETWEEN, Query.all_query())
    return [Place(*term.split(_BETWEEN)[-2:]) for term, _ in sorted(found)]
