"""A list of control numbers to delete: one a line, or a table with a column of them."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from wemi.formats.files import sniffing
from wemi.formats.files.document import HEAD_BYTES, Document, detect_encoding
from wemi.formats.files.faults import Fault
from wemi.formats.files.inputs import Found, Input
from wemi.formats.tables import table_cells
from wemi.formats.tables.headings import Headings

_MEANINGS = ("record identifier", "control number")
_ADVICE = "Give the numbers one a line, or as CSV."


def read(inputs: Iterable[Found], encoding: str | None) -> Iterator[tuple[str, list[str]]]:
    """Each file's name, and its numbers."""
    for found in inputs:
        if isinstance(found, Fault):
            raise found
        if isinstance(found, Input):
            head, name = found.stream.read(HEAD_BYTES), found.place.name
            start = head.decode(marked := detect_encoding(head, encoding), "replace")
            if sniffing.marc_form(start, found.place.extension):
                advice = "Records that are marked as deleted load with --changes."
                raise Fault(name, "is MARC, and no list of numbers", advice)
            if found.is_workbook or "\0" in start or start.lstrip().startswith(("<", "{", "PK")):
                raise Fault(name, "is no list of numbers", _ADVICE)
            with closing(Document(found.place, None)) as document:
                document.fill(head, found.stream, marked)
                yield found.place.label, _numbers(list(table_cells.delimited_rows(document)))


def _numbers(rows: list[table_cells.Row]) -> list[str]:
    """From the column whose heading says so, or else the first, with any heading."""
    meanings = [Headings(None).choice(cell, False).meaning for cell in rows[0]] if rows else []
    named = next((place for place, meaning in enumerate(meanings) if meaning in _MEANINGS), None)
    cells = [cell for row in rows for cell in row[named or 0 :][:1] if cell]
    return list(dict.fromkeys(cells[named is not None :]))
