"""A list of control numbers to delete: one a line, or a table with a column of them."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from wemi.formats.files import sniffing
from wemi.formats.files.document import HEAD_BYTES, Document, detect_encoding
from wemi.formats.files.faults import Fault
from wemi.formats.files.inputs import Found, Input
from wemi.formats.tables import table_cells
from wemi.formats.tables.headings import heads_control_numbers

_MOST_ABOVE = 20
_ADVICE = "Give the numbers one a line, or as CSV."


def read(inputs: Iterable[Found], encoding: str | None) -> Iterator[tuple[str, str, list[str]]]:
    """Each file's name, what stands above its numbers, and those."""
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
                yield found.place.label, *_numbers(list(table_cells.delimited_rows(document)))


def _numbers(rows: list[table_cells.Row]) -> tuple[str, list[str]]:
    """From the column whose heading says so, or else the first, with any heading."""
    headings = (
        (line + 1, column)
        for line, row in enumerate(rows[:_MOST_ABOVE])
        for column, cell in enumerate(row)
        if heads_control_numbers(cell)
    )
    start, column = next(headings, (0, 0))
    numbers = [cell for row in rows[start:] for cell in row[column : column + 1] if cell]
    titles = [row[0] for row in rows[: max(start - 1, 0)] if row]
    heading = rows[start - 1][column] if start else "".join(numbers[:1])
    return " ".join([*titles, heading]), list(dict.fromkeys(numbers))
