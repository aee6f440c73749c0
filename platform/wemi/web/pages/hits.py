"""What the index finds, as cards for a page, records for JSON and rows for CSV."""

from collections.abc import Callable, Iterator
from typing import Any

from flask import Response, request

from wemi import ntriples
from wemi.catalogue.cards import Card, Cards
from wemi.description.record import joined
from wemi.search.finding import Hit, Listing
from wemi.web import addresses, answers, arguments
from wemi.web.site import cards, view

_COLUMNS = ("iri", "title", "creator", "year", "language", "levels")
_HITS_AT_ONCE = 2000

# Takes a limit and an offset.
Find = Callable[[int, int], Listing]


def fetch_cards(known: Cards, hits: list[Hit], most_matches: int = 0) -> None:
    nodes = (node for hit in hits for node in (hit.node, *hit.matches[:most_matches]))
    known.fetch(map(ntriples.node, nodes), (record for hit in hits for record in hit.records))


def with_cards(hits: list[Hit]) -> list[tuple[Card, Hit]]:
    fetch_cards(cards(), hits)
    return [(cards().of(hit.node), hit) for hit in hits]


def record(card: Card) -> dict[str, Any]:
    return {
        "iri": card.name,
        "label": card.label,
        "levels": card.levels,
        "date": card.date or None,
        "language": card.language or None,
        "page": request.host_url.rstrip("/") + addresses.page_of(card.name),
    }


def as_csv(name: str, find: Find, page_size: int, size_column: str = "") -> Response:
    """The whole list, or one page of it if the request names one."""
    if "page" in request.args:
        batches = iter([find(page_size, (arguments.page_number() - 1) * page_size).hits])
    else:
        batches = _all_hits(find)
    snapshot = view()

    def rows() -> Iterator[list[object]]:
        for batch in batches:
            fetch_cards(known := Cards(snapshot, []), batch)
            for hit in batch:
                yield _row(known.of(hit.node)) + [hit.size] * bool(size_column)

    return answers.spreadsheet(name, [*_COLUMNS, *filter(None, [size_column])], rows())


def _all_hits(find: Find) -> Iterator[list[Hit]]:
    """Each search ranks all that come before its offset, so each takes more than the last."""
    offset, size = 0, _HITS_AT_ONCE
    while hits := find(size, offset).hits:
        yield from (hits[n : n + _HITS_AT_ONCE] for n in range(0, len(hits), _HITS_AT_ONCE))
        if len(hits) < size:
            return
        offset, size = offset + size, 2 * size


def _row(card: Card) -> list[object]:
    about = card.description
    title = about.titles[0].text if about.titles else None
    languages, levels = ", ".join(about.languages), ", ".join(about.levels)
    return [card.name, title, joined(about.byline), about.year, languages, levels]
