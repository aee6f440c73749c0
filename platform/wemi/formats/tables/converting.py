"""A spreadsheet, as N-Triples text."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from statistics import multimode

from wemi.formats.entries.meanings import Meaning
from wemi.formats.entries.stack_writer import StackWriter, base_of
from wemi.formats.files.faults import Fault
from wemi.formats.parsing import Job
from wemi.formats.tables import delimited, kept_rows, ods, workbooks
from wemi.formats.tables.cells import Habits
from wemi.formats.tables.headings import Headings, is_calibre
from wemi.formats.tables.rows import RowReader, table_meanings
from wemi.formats.tables.sheet import Cell, Hiding, Row, Sheet
from wemi.formats.tables.showing import tidied
from wemi.progress import counted

SHARED_BASE = "wemi://table/"
_ROWS_SAMPLED = 1000
_TOTAL = re.compile(r"((sub|grand )?totals?|sum(me)?|gesamt):?", re.I)
_AMOUNT = re.compile(r"\W*[\d .,]+\W*")
_FENCE = re.compile(r"```\w*")
_NO_TITLE = "Head a column `title`, or name one with --columns FILE, in a line like `Name: title`."


def convert(job: Job, form: str) -> Iterator[str]:
    headings, meanings = Headings(job.columns), table_meanings()
    writer = StackWriter(base_of(job, SHARED_BASE), meanings)
    untitled: dict[str, list[str]] = {}
    hidden: list[str] = []
    is_read = False
    for sheet in _sheets(job, form, headings):
        if sheet.is_hidden:
            hidden.append(sheet.name)
            continue
        rows = _filled(sheet)
        head = list(islice(rows, _ROWS_SAMPLED))
        top = [row for row in head[: delimited.ROWS_BEFORE_HEADER] if isinstance(row, Row)]
        header = max(top, key=lambda row: (headings.fit(row.cells), not row.hiding), default=None)
        if header and headings.fit(header.cells):
            is_read = True
            table = _Table(job, sheet, header, headings, writer, meanings)
            yield from table.convert(head, rows)
        elif head and isinstance(head[0], Fault):
            raise head[0]
        elif top:
            untitled[sheet.name] = max((row.cells for row in top[:5]), key=len)
    if not is_read:
        seen = ", ".join(cell[:40] for cell in next(iter(untitled.values()), [])[:20])
        cause = f"is a table with no title column. Its headings are: {seen}"
        unhide = f" Hidden sheets are not read: {', '.join(hidden)}." * bool(hidden)
        raise Fault(
            job.document.name, cause if untitled else "is an empty table", _NO_TITLE + unhide
        )
    for name in hidden:
        job.note(f"Passed over the sheet {name}, which is hidden.")
    for name in untitled:
        job.note(f"Passed over the sheet {name}, which has no title column.")
    yield from writer.pieces(at_end=True)


def _sheets(job: Job, form: str, headings: Headings) -> Iterator[Sheet]:
    document = job.document
    if form == "table":
        return iter([delimited.sheet(document, headings.fit)])
    archive = workbooks.opened(document.open(), document.name, job.max_expansion)
    if "content.xml" in archive.namelist():
        return ods.sheets(archive, document)
    # openpyxl is slow to import.
    from wemi.formats.tables import xlsx

    return xlsx.sheets(document.open(), document.name)


def _filled(sheet: Sheet) -> Iterator[Row | Fault]:
    """Empty rows, empty cells at the end of a row, and Markdown's fences are layout."""
    for row in sheet.rows:
        if isinstance(row, Fault):
            yield row
            continue
        cells = list(map(tidied, row.cells))
        while cells and not cells[-1] and not isinstance(cells[-1], Cell):
            cells.pop()
        if cells and not (len(cells) == 1 and _FENCE.fullmatch(cells[0])):
            yield Row(row.number, cells, row.hiding, len(row.cells))


def _is_total(cells: list[str]) -> bool:
    first, *others = filter(None, cells)
    return bool(_TOTAL.fullmatch(first)) and all(map(_AMOUNT.fullmatch, others))


class _Table:
    def __init__(
        self,
        job: Job,
        sheet: Sheet,
        header: Row,
        headings: Headings,
        writer: StackWriter,
        meanings: dict[str, Meaning],
    ) -> None:
        self._job, self._sheet, self._header = job, sheet, header
        self._headings, self._writer, self._meanings = headings, writer, meanings
        self._usual_width = header.width

    def convert(self, head: list[Row | Fault], rest: Iterator[Row | Fault]) -> Iterator[str]:
        header, above = self._header, head.index(self._header)
        below = [row for row in head[above + 1 :] if isinstance(row, Row)]
        # Some programs end each row, but not the header, with separators.
        self._usual_width = max(header.width, *multimode(row.width for row in below), 0)
        sample = [row.cells for row in below if row.hiding is not Hiding.BY_HAND]
        keeping = self._job.keeping

        def habits(index: int) -> Habits:
            cells = [cell for row in sample for cell in row[index : index + 1] if cell]
            found = Habits.of(cells, is_calibre(header.cells))
            return (
                Habits(*keeping.habits.setdefault(header.cells[index], found)) if keeping else found
            )

        reader = RowReader(
            self._sheet, header.cells, self._headings, habits, self._writer, self._meanings
        )
        # Other `columns` may come to read any of them.
        deque(map(habits, range(len(header.cells))) if keeping else (), maxlen=0)
        if not reader.has_titles:
            cause = f"the title column of the sheet {self._sheet.name} is hidden"
            raise Fault(
                self._job.document.name, cause, "Unhide it, or name it with --columns FILE."
            )
        count = 0
        for row in chain(head[above + 1 :], rest):
            if isinstance(row, Fault):
                self._job.report(row)
            elif row.hiding is Hiding.BY_HAND:
                reader.remarks.add("Passed over a row that is hidden by hand", row.number)
            elif row.cells == header.cells:
                reader.remarks.add("Passed over a repeat of the header", row.number)
            elif any(row.cells) and _is_total(row.cells):
                reader.remarks.add("Passed over a row of totals", row.number)
            elif cause := self._misfit(row):
                self._reject(row, cause, "Put a cell that holds the separator in double quotes.")
            elif keeping and (unit := kept_rows.unit_of(row, reader, self._sheet, header)):
                keeping.take(unit._replace(place=self._place(row)))
                count += 1
            elif reason := reader.why_left_out(row):
                reader.remarks.leave_out("row", f"as {reason}", row.number)
            elif not (cells := reader.cells(row)):
                reader.remarks.add(
                    "Passed over a row with only values that are left out", row.number
                )
            elif entry := reader.entry(cells):
                if row.hiding:
                    reader.remarks.add("Read a row that a filter or folded group hides", row.number)
                self._writer.write(entry)
                count += 1
                yield from self._writer.pieces()
            else:
                self._reject(row, "has no title", "Give it one, or remove the row.")
        where = f" of the sheet {self._sheet.name}" * bool(self._sheet.name)
        skipped = f", below the header in row {header.number}" * bool(above)
        notes = [
            f"{counted(count, 'row')}{where}{skipped}.",
            *reader.explanation(),
            *reader.remarks,
        ]
        if unused := self._headings.unused(header.cells):
            notes.append(f"Warning: --columns names what the table lacks: {', '.join(unused)}.")
        for note in notes:
            self._job.note(note)

    def _misfit(self, row: Row) -> str:
        """One separator too many moves every later cell into the wrong column."""
        most = self._header.width
        if self._sheet.separator and (len(row.cells) > most or row.width > self._usual_width):
            return f"has {row.width} cells, and the header has {most}"
        return ""

    def _place(self, row: Row) -> str:
        sheet = f", sheet {self._sheet.name}" * bool(self._sheet.name)
        return f"{self._job.document.name}{sheet}, row {row.number}"

    def _reject(self, row: Row, cause: str, advice: str) -> None:
        fault = Fault(self._place(row), cause, advice)
        csv.writer(text := io.StringIO(), delimiter=self._sheet.separator or ",").writerow(
            row.cells
        )
        fault.text = fault.statement = text.getvalue().rstrip()
        self._job.report(fault)
