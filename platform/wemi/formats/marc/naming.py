"""The key in an edition's IRIs. Two different books never get the same one."""

import re
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import quote

from rapidfuzz.distance import OSA

from wemi.formats.entries.entry import Remarks, folded, key_of
from wemi.formats.marc.linking import Title
from wemi.formats.marc.reading import Reading, subfields_of
from wemi.formats.marc.record import Record, tidied
from wemi.formats.parsing import Book, Job

_NAME_PART = re.compile(r"[^\W\d]{3,}")
_LETTERS_FOR_A_SLIP = 12


class Claim(NamedTuple):
    """The key that a record gets unless another book has it, and what would tell the two apart."""

    key: str
    book: Book


def claim_of(record: Record, tags: dict[str, str], title: Title, reading: Reading) -> Claim:
    """A number that names no library is told from other libraries' by the record's title."""
    creators = (group.values for group in reading.groups if group.makes == "creator")
    names = (name for each in creators for name in each.get("person", each.get("body", [])))
    book = Book(reading.values.get("title", [""])[0], " ".join(names))
    if not title.number:
        return Claim(key_by_content(record), book)
    number = quote(title.number, safe="")
    if title.agency:
        return Claim(f"{quote(title.agency, safe='')}/{number}", book)
    subfields = subfields_of(tags["040"])[1] if "040" in tags else []
    cataloguer = next((text for code, text in subfields if code == "a"), "")
    return Claim(f"{number}-{key_of(cataloguer, key_of(folded(book.title)))[:10]}", book)


def key_by_content(record: Record) -> str:
    fields = (f"{t}{text}" for t, text in record.fields if "005" < t < "841" or ":" in t)
    return key_of(*map(tidied, fields))


class Namer:
    """`node_of` gives the IRI of the edition with a key."""

    def __init__(self, job: Job, remarks: Remarks, node_of: Callable[[str], str]) -> None:
        self._job, self._remarks, self._node_of = job, remarks, node_of

    def key(self, title: Title, claim: Claim) -> str:
        (plain, book), number = claim, title.number
        key = plain
        # A record without a number is named by all that it says.
        if number and self._is_taken(plain, book):
            key = f"{plain}-{key_of(folded(book.title))[:10]}"
            if self._is_taken(key, book):
                key += f"-{key_of(folded(book.creators))[:10]}"
            is_here = self._node_of(plain) in self._job.books
            whose = (
                "an earlier record of another book" if is_here else "another book in another file"
            )
            what = f"Has the control number of {whose}, and is kept apart"
            self._remarks.add(what, title.record, number)
        if (node := self._node_of(key)) in self._job.books:
            self._remarks.add("Repeats an earlier record, and is the same edition", title.record)
        self._job.books.setdefault(node, book)
        return key

    def _is_taken(self, key: str, book: Book) -> bool:
        node = self._node_of(key)
        if (here := self._job.books.get(node)) is not None:
            return folded(here.title) != folded(book.title) or _by_others(here, book)
        # Another file may be a later export, in which a slip was corrected.
        return any(
            not _are_alike(other.title, book.title) or _by_others(other, book)
            for other in self._job.books_elsewhere(node)
        )


def _are_alike(one: str, other: str) -> bool:
    one, other = folded(one), folded(other)
    slips = 1 + min(len(one), len(other)) // _LETTERS_FOR_A_SLIP if len(one) > 3 else 0
    same_numbers = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return same_numbers and OSA.distance(one, other, score_cutoff=slips) <= slips


def _by_others(one: Book, other: Book) -> bool:
    some, others = (set(_NAME_PART.findall(book.creators.casefold())) for book in (one, other))
    return bool(some and others) and some.isdisjoint(others)
