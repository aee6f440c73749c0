"""An edition's format in a reader's words, from the signs that data/vocabulary/works.ttl lists."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from stdnum import isbn

from wemi.description import text
from wemi.description.reading import Reader
from wemi.description.stacks import Entity
from wemi.folding import folded
from wemi.word_lists import listed

_KINDS = (
    "film filmCarrier audiobook score recording audioCarrier map journal text print online ebook"
).split()
_TELLING = ("contentType", "format", "issuance", "class")
_MOST_VERSIONS = 30
_ISBN = re.compile(r"[\d-]{9,16}[\dX]\b")


@cache
def _kind_of_sign() -> dict[str, str]:
    return {sign: kind for kind in _KINDS for sign in listed(f"{kind}Signs")}


class FormatReader:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._kinds: dict[str, frozenset[str]] = {}

    def of(self, entities: Iterable[Entity]) -> str:
        """The entities are the records of one edition."""
        around, kinds = self._reader.around, set[str]()
        for entity in entities:
            for each in (entity, *entity.above[:_MOST_VERSIONS]):
                facts = around[each.node]
                for aspect in _TELLING:
                    for cell in facts.get(aspect, ()):
                        kinds |= self._kinds_of(cell)
            if not kinds and isbn_among(entity.own.identifiers):
                kinds.add("text")
        return _format(kinds)

    def _kinds_of(self, cell: str) -> frozenset[str]:
        if cell not in self._kinds:
            names = [title.text for title in self._reader.titles.words([cell])]
            if cell[0] == "<":
                names += [text.local_name(cell[1:-1]), "".join(cell[1:-1].split("/")[-2:])]
            signs = ("".join(folded(name).split()) for name in names)
            self._kinds[cell] = frozenset(filter(None, map(_kind_of_sign().get, signs)))
        return self._kinds[cell]


def isbn_among(identifiers: Sequence[str]) -> str:
    """A description has its ISBNs first."""
    found = _ISBN.match(identifiers[0]) if identifiers else None
    return f"ISBN {found[0]}" if found and isbn.is_valid(found[0]) else ""


def _format(kinds: set[str]) -> str:
    """A book may come with maps or a disc, and a film with a booklet."""
    is_read = "text" in kinds and not kinds.isdisjoint(("print", "online"))
    if "score" in kinds and ("print" in kinds or "recording" not in kinds):
        return "score"
    if not is_read:
        if "film" in kinds or "filmCarrier" in kinds:
            return "film"
        if "audiobook" in kinds:
            return "audiobook"
        if "recording" in kinds or "audioCarrier" in kinds:
            return "recording"
        if "map" in kinds:
            return "map"
    if "journal" in kinds:
        return "journal"
    if "ebook" in kinds or ({"text", "online"} <= kinds and "print" not in kinds):
        return "e-book"
    return "book" if "text" in kinds or "print" in kinds else ""
