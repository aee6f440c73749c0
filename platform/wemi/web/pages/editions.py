"""The editions on a work's page: those that are asked for, by language, with their copies."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flask import request

from wemi import ntriples
from wemi.folding import folded
from wemi.languages import as_read, language_names
from wemi.views import library_records
from wemi.views.cards import Card, Node
from wemi.views.library_records import RecordPage
from wemi.web import arguments
from wemi.web.site import cards, source_names, view
from wemi.works.record import Edition, Work

# Stands in an address for editions that name no language.
UNDETERMINED = "und"
_ROWS_A_PAGE = 25
_OF_FIRST_LANGUAGE, _OF_OTHER_LANGUAGES, _LANGUAGES_A_PAGE = 10, 2, 10
_LEAST_COPIES, _COPIES_A_PAGE = 6, 100
_DRAWN_LANGUAGES, _DRAWN_EDITIONS = 6, 3
_WHOLE_NUMBER = re.compile(r"(?<!\d\.)(?<!\d)\d+")


class Holding(NamedTuple):
    library: str
    # That library's record of the edition.
    record: str
    copies: list[Card]
    # Where the library shows that itself.
    own_page: str = ""


class Shown(NamedTuple):
    row: Edition
    card: Card
    holdings: list[Holding]
    more_copies: bool


class Language(NamedTuple):
    tag: str
    rows: Sequence[Edition]

    @property
    def name(self) -> str:
        return "Language not given" if self.tag == UNDETERMINED else language_names(self.tag)

    @property
    def copies(self) -> int:
        return sum(row.copies for row in self.rows)


@dataclass
class Editions:
    # All of them, and those that pass the filters.
    languages: list[Language]
    matching: list[Language]
    groups: list[tuple[Language, list[Shown]]]
    # For each filter: its values, with their labels and counts.
    choices: dict[str, list[tuple[str, str, int]]]
    is_filtered: bool
    page: int
    more: bool

    @property
    def drawn(self) -> list[tuple[Language, Sequence[Edition]]]:
        return [(each, each.rows[:_DRAWN_EDITIONS]) for each in self.languages[:_DRAWN_LANGUAGES]]


def of(work: Work) -> Editions:
    rows, page = view().works.editions(work), arguments.page_number()
    passing = _passing(rows)
    languages = _by_language(rows, work)
    matching = languages if passing is rows else _by_language(passing, work)
    if request.args.get("edition"):
        window, more = [(each, each.rows[:1]) for each in matching], False
    else:
        window, more = _window(matching, page)
    found = Editions(
        languages, matching, [], _choices(rows, languages), passing is not rows, page, more
    )
    listed = [row for _, some in window for row in some]
    copies = _copies(listed, page if request.args.get("edition") else 1)
    drawn = [row for _, some in found.drawn for row in some]
    nodes = [ntriples.node(row.node) for row in (*listed, *drawn)]
    cards().fetch([*nodes, *(copy for some, _ in copies.values() for copy in some)])
    names = source_names()
    pages = library_records.pages_of(view(), [node for row in listed for node, _ in row.records])
    found.groups = [
        (language, [_shown(row, *copies[row.node], names, pages) for row in some])
        for language, some in window
    ]
    if request.args.get("edition"):
        found.more = any(more for _, more in copies.values())
    return found


def _passing(rows: list[Edition]) -> list[Edition]:
    given, since, until = request.args, arguments.year("from"), arguments.year("to")
    if edition := given.get("edition"):
        rows = [row for row in rows if ntriples.plain(row.node) == edition]
    if language := given.get("language"):
        rows = [row for row in rows if (row.language or UNDETERMINED) == language]
    if medium := given.get("medium"):
        rows = [row for row in rows if row.format == medium]
    if library := given.get("library"):
        rows = [row for row in rows if library in row.libraries]
    if since is not None:
        rows = [row for row in rows if row.year and row.year >= since]
    if until is not None:
        rows = [row for row in rows if row.year and row.year <= until]
    return rows


def _by_language(rows: Iterable[Edition], work: Work) -> list[Language]:
    """The reader's own first, then the original, then the commonest."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.language or UNDETERMINED].append(row)
    wanted = [*map(as_read, (*cards().languages, *work.brief.original_languages))]

    def rank(tag: str) -> tuple[int, bool, int, str]:
        place = min((wanted.index(t) for t in tag.split(", ") if t in wanted), default=len(wanted))
        return place, tag == UNDETERMINED, -len(groups[tag]), tag

    return [Language(tag, groups[tag]) for tag in sorted(groups, key=rank)]


def _window(
    languages: list[Language], page: int
) -> tuple[list[tuple[Language, Sequence[Edition]]], bool]:
    """Where they do not all fit on a page, each language shows a few, and links to the rest."""
    if len(languages) == 1 or sum(len(each.rows) for each in languages) <= _ROWS_A_PAGE:
        start, end = (page - 1) * _ROWS_A_PAGE, page * _ROWS_A_PAGE
        window = [(each, each.rows[start:end]) for each in languages if len(each.rows) > start]
        return window, any(len(each.rows) > end for each in languages)
    start, end = (page - 1) * _LANGUAGES_A_PAGE, page * _LANGUAGES_A_PAGE
    window = [
        (each, each.rows[: _OF_FIRST_LANGUAGE if each is languages[0] else _OF_OTHER_LANGUAGES])
        for each in languages[start:end]
    ]
    return window, len(languages) > end


def _choices(
    rows: list[Edition], languages: list[Language]
) -> dict[str, list[tuple[str, str, int]]]:
    formats = Counter(row.format for row in rows if row.format)
    libraries = Counter(name for row in rows for name in row.libraries)
    found = {
        "language": [(each.tag, each.name, len(each.rows)) for each in languages],
        "medium": [(name, name.capitalize(), count) for name, count in formats.most_common()],
        "library": [(name, name, libraries[name]) for name in sorted(libraries, key=folded)],
    }
    # A filter that every row passes is of no use.
    return {
        name: values
        for name, values in found.items()
        if request.args.get(name) or any(count < len(rows) for _, _, count in values)
    }


def _copies(rows: list[Edition], page: int) -> dict[str, tuple[list[Node], bool]]:
    """Each row's share of a page of copies, and whether it has more."""
    limit = max(_LEAST_COPIES, _COPIES_A_PAGE // max(len(rows), 1))
    offset = (page - 1) * limit
    found: dict[str, tuple[list[Node], bool]] = {row.node: ([], False) for row in rows}
    few = [ntriples.node(row.node) for row in rows if 0 < row.copies <= limit and not offset]
    for answer in view().rows("copies-of-editions", edition=few) if few else ():
        found[str(answer["edition"])][0].append(answer["copy"])
    for row in rows:
        if row.copies > limit:
            some = view().rows("copies-of-editions", limit, offset, edition=ntriples.node(row.node))
            found[row.node] = [answer["copy"] for answer in some], some.more
    return found


def _on_the_shelf(copy: Card) -> tuple[object, ...]:
    """Volume 3 comes before volume 11."""
    about = copy.description
    place = " ".join([*about.shelfmarks, *(name.text for name in about.names[:1])])
    return about.holders, _WHOLE_NUMBER.sub(lambda found: found[0].zfill(9), place), copy.name


def _shown(
    row: Edition,
    nodes: list[Node],
    more: bool,
    names: dict[str, str],
    pages: dict[str, list[RecordPage]],
) -> Shown:
    card = cards().of(row.node)
    copies = [card] if card.levels == ["Item"] else [cards()[node] for node in nodes]
    copies.sort(key=_on_the_shelf)
    holdings = {
        library: Holding(
            library, ntriples.plain(record), [], dict(pages.get(record, ())).get(library, "")
        )
        for record, libraries in reversed(row.records)
        for library in libraries
    }
    for copy in copies:
        own = (name for graph in copy.description.sources if (name := names.get(graph)) in holdings)
        library = next(own, "")
        holdings.setdefault(library, Holding(library, card.name, [])).copies.append(copy)
    ordered = sorted(holdings.values(), key=lambda each: (not each.copies, each.library))
    return Shown(row, card, ordered, more)
