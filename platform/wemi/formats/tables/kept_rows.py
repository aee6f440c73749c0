"""A table's rows as a library's units, and read again from those."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from wemi.formats import units
from wemi.formats.entries.entry import folded, key_of
from wemi.formats.entries.stack_writer import StackWriter
from wemi.formats.files.faults import Fault
from wemi.formats.files.own_table import OwnTable
from wemi.formats.tables.cells import Habits
from wemi.formats.tables.headings import TITLES, Headings
from wemi.formats.tables.rows import RowReader, table_meanings
from wemi.formats.tables.sheet import Cell, Row, Sheet
from wemi.formats.units import Content, Rules, Unit

_IDENTIFIER = "record identifier"


def unit_of(row: Row, reader: RowReader, sheet: Sheet, header: Row) -> Unit | None:
    """None for a row that gives nothing, unless it has a number and is only left out."""
    number = reader.first_in(cells := reader.cells(row), _IDENTIFIER, "barcode")
    entry = reader.entry(cells)
    if not (entry or (number and reader.why_left_out(row))):
        return None
    key = units.TITLE + number if number or not entry else units.UNNUMBERED + entry.key
    width = max(len(row.cells), len(header.cells))
    hidden = [index for index in range(width) if index in sheet.hidden_columns]
    given = [[c, c.number, c.date] if isinstance(c, Cell) else c for c in row.cells]
    kept = (header.cells, hidden, sheet.day_zero.isoformat(), given)
    return Unit(key, "", Content(units.TABLE, "", [kept]).packed(), adds_up=True)


class KeptRows:
    def __init__(self, rules: Rules) -> None:
        self._headings = Headings(OwnTable("columns", rules.columns or {}))
        self._habits, self._meanings = rules.habits or {}, table_meanings()
        self._writer = StackWriter(rules.base, self._meanings, rules.holders)
        self._readers: dict[str, RowReader] = {}

    def _rows(self, content: Content) -> Iterator[tuple[RowReader, Row]]:
        for *layout, cells in content.records:
            if (known := repr(layout)) not in self._readers:
                self._readers[known] = self._reader(*layout)
            yield self._readers[known], Row(0, [c if type(c) is str else Cell(*c) for c in cells])

    def _reader(self, header: list[str], hidden: list[int], day_zero: str) -> RowReader:
        def habits(index: int) -> Habits:
            found: Any = self._habits.get(header[index], ())
            return Habits(*found)

        sheet = Sheet("", iter(()), hidden_columns=hidden, day_zero=date.fromisoformat(day_zero))
        return RowReader(sheet, header, self._headings, habits, self._writer, self._meanings)

    def blocks(
        self, number: str, content: Content, remark: Callable[[str], None]
    ) -> tuple[list[str], list[str]]:
        """With the nodes of its editions."""
        rows, editions, titles = list(self._rows(content)), [], []
        self._writer.take()
        for reader, _ in rows:
            reader.start_afresh()
        for reader, row in rows:
            if not reader.why_left_out(row):
                # A barcode names only a copy.
                own = number * bool(reader.first_in(cells := reader.cells(row), _IDENTIFIER))
                titles.append(title := folded(reader.first_in(cells, *sorted(TITLES))))
                clash = f"{units.CLASH}{key_of(title)[:10]}" * (title != titles[0])
                if own and clash:
                    remark("Has the control number of another book, and is kept apart")
                if not (entry := reader.entry(cells, own, clash)):
                    raise Fault("", "has no title", statement=",".join(row.cells))
                self._writer.write(entry)
                editions.append(self._writer.node("manifestation", entry.key))
        return self._writer.take(), editions

    def public(self, content: Content) -> Iterator[list[tuple[str, str]]]:
        """Each row's headings and cells, less all that is not published."""
        for reader, row in self._rows(content):
            if not reader.why_left_out(row):
                yield [(column.heading, cell) for column, cell in reader.cells(row)]
