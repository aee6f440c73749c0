"""What every parser is given, and the checks that several share."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyoxigraph as ox

from wemi.formats.files.document import Document
from wemi.formats.files.faults import Fault
from wemi.formats.files.inputs import MAX_EXPANSION
from wemi.formats.files.own_table import OwnTable
from wemi.formats.units import Keeping
from wemi.workers import Workers

IRI_ADVICE = "Mend the IRI: a space, for one, is written %20."
LANGUAGE_ADVICE = "Write the language tag with hyphens, as in fr-FR."


class Book(NamedTuple):
    """Enough of a record to tell that another with its number is of something else."""

    title: str
    creators: str


@dataclass(frozen=True)
class Job:
    document: Document
    base: str
    # Where given, it takes each bad statement and parsing goes on. Otherwise faults are raised.
    reject: Callable[[Fault], None] | None = None
    contexts: Mapping[str, Path] = field(default_factory=dict)
    # An IRI for the file itself. It is the base too, unless the user gave one.
    file: str = ""
    # The rest is for MARC and tables. `notes` gathers what the load will say of the reading.
    encoding: str | None = None
    fields: OwnTable | None = None
    system: str | None = None
    columns: OwnTable | None = None
    max_expansion: int = MAX_EXPANSION
    workers: Workers = field(default_factory=lambda: Workers(1))
    notes: list[str] = field(default_factory=list)
    # What the file's records are of, by their editions' IRIs, and what other files say of an IRI.
    books: dict[str, Book] = field(default_factory=dict)
    books_elsewhere: Callable[[str], Iterable[Book]] = lambda node: ()

    keeping: Keeping | None = None

    def note(self, text: str) -> None:
        self.notes.append(text)

    def report(self, fault: Fault) -> None:
        if self.reject is None:
            raise fault
        self.reject(fault)


def checked(quads: Iterable[ox.Quad], job: Job) -> Iterator[ox.Quad]:
    """Check a lenient parser's output. Being lenient, it shows what a strict one would drop."""
    for quad in quads:
        try:
            yield ox.Quad(*map(_checked_term, quad))
        except _BadTermError as error:
            value, cause, advice = error.args
            relative = value.removeprefix(job.base.rpartition("/")[0] + "/")
            needles = [value, relative, value.replace("&", "&amp;"), value.rpartition("/")[2]]
            fault = job.document.fault_at(needles, cause, advice)
            fault.statement = f"{quad} ."
            job.report(fault)


class _BadTermError(Exception):
    pass


def _checked_term(term: Any) -> Any:
    kind = type(term)
    if kind is ox.NamedNode:
        try:
            return ox.NamedNode(term.value)
        except ValueError as error:
            cause = f"{term.value!r} is not a valid IRI: {error}"
            raise _BadTermError(term.value, cause, IRI_ADVICE) from None
    if kind is ox.BlankNode:
        return ox.BlankNode("b" + hashlib.sha256(term.value.encode()).hexdigest()[:31])
    if kind is ox.Literal and term.language is not None:
        try:
            return ox.Literal(term.value, language=term.language, direction=term.direction)
        except ValueError:
            cause = f"{term.language!r} is not a valid language tag"
            raise _BadTermError(term.language, cause, LANGUAGE_ADVICE) from None
    if kind is ox.Literal:
        _checked_term(term.datatype)
    return term
