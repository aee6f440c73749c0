"""The sheets of xlsx and ods files, read a row at a time."""

import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import groupby
from typing import IO, Any

from wemi.formats.document import Document
from wemi.formats.faults import Fault
from wemi.formats.inputs import FREE_EXPANSION_BYTES
from wemi.formats.safe_xml import XmlReader
from wemi.formats.tables.sheet import Row, Sheet

_MOST_COLUMNS = 16_384
_MOST_REPEATS = 10_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    SyntaxError,
    TypeError,
)


@contextmanager
def _readable(name: str, format: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (*_DAMAGE, OSError, AttributeError, NotImplementedError, RuntimeError) as error:
        advice = "Open it in a spreadsheet program and save it again."
        raise Fault(name, f"is not a readable {format} workbook: {error}", advice) from None


def opened(file: IO[bytes], name: str, limit: int) -> zipfile.ZipFile:
    with _readable(name, "xlsx or ods"):
        archive = zipfile.ZipFile(file)
    size = sum(entry.file_size for entry in archive.infolist())
    if size > max(FREE_EXPANSION_BYTES, limit * file.seek(0, os.SEEK_END)):
        cause = f"unpacks to more than the limit of {limit} times its size"
        raise Fault(name, cause, "If you trust it, raise --max-expansion.")
    return archive


def sheets(document: Document, max_expansion: int) -> Iterator[Sheet]:
    archive = opened(document.open(), document.name, max_expansion)
    if "content.xml" in archive.namelist():
        yield from _ods_sheets(archive, document)
        return
    for name, rows in xlsx_sheets(document.open(), document.name):
        yield Sheet(name, (Row(n, list(map(_text, cells))) for n, cells in enumerate(rows, 1)))


def xlsx_sheets(file: IO[bytes], name: str) -> Iterator[tuple[str, Iterator[Iterable[Any]]]]:
    """Each sheet's title, and its rows of openpyxl's cells."""
    import openpyxl

    with _readable(name, "xlsx"):
        has_formulas = _has_formulas(zipfile.ZipFile(file))
        values, *formulas = (
            openpyxl.load_workbook(file, read_only=True, data_only=only).worksheets
            for only in (True, False)[: 1 + has_formulas]
        )
    for number, sheet in enumerate(values):
        yield sheet.title, _computed(sheet, formulas[0][number] if formulas else None, name)


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for member in archive.namelist():
        if "worksheets/" in member:
            with archive.open(member) as text:
                before = b""
                while piece := text.read(1 << 20):
                    if re.search(rb"[<:]f[ >/]", before + piece):
                        return True
                    before = piece[-2:]
    return False


def _computed(sheet: Any, written: Any, name: str) -> Iterator[Iterable[Any]]:
    # The size that a sheet declares is often wrong, and the library would stop at it.
    for each in filter(None, (sheet, written)):
        each.reset_dimensions()
    rows, formulas = sheet.iter_rows(), written.iter_rows() if written else None
    while True:
        with _readable(name, "xlsx"):
            values, cells = next(rows, None), next(formulas, ()) if formulas else ()
        if values is None:
            return
        for value, cell in zip(values, cells, strict=False):
            if cell.data_type == "f" and value.value is None and value.data_type != "str":
                cause = f"the formula in {sheet.title}!{cell.coordinate} has no stored result"
                raise Fault(name, cause, "Open the workbook in a spreadsheet and save it.")
        yield values


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        # A workbook escapes control characters in its own way.
        return (value or "").replace("_x000D_", "")
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    text = _number(str(value))
    # A format of zeros is how a spreadsheet keeps those that a code starts with.
    return text.zfill(len(cell.number_format)) if set(cell.number_format) == {"0"} else text


def _number(text: str) -> str:
    """A spreadsheet keeps 15 digits, so a longer number stays in a form that shows the loss."""
    value = float(text)
    return f"{value:.14e}" if abs(value) >= 1e15 else format(Decimal(f"{value:.15g}"), "f")


def _ods_sheets(archive: zipfile.ZipFile, workbook: Document) -> Iterator[Sheet]:
    with closing(workbook.another()) as content:
        with _readable(workbook.name, "ods"), archive.open("content.xml") as stream:
            content.fill(stream.read(1 << 16), stream, "utf-8")
        for name, rows in groupby(_OdsReader(content).rows(), lambda found: found[0]):
            yield Sheet(name, (row for _, row in rows))


class _OdsReader(XmlReader):
    def __init__(self, document: Document) -> None:
        super().__init__(document, " ")
        self._done: list[tuple[str, Row]] = []
        self._sheet, self._number, self._repeats = "", 0, 1
        self._cells: list[str] = []
        self._empty_cells = 0
        self._cell: dict[str, str] = {}
        self._paragraphs: list[str] = []
        # Comments and drawings hold paragraphs too.
        self._path: list[str] = []

    def rows(self) -> Iterator[tuple[str, Row]]:
        for _ in self.feed():
            yield from self._done
            self._done.clear()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name := name.rpartition(" ")[2])
        given = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        if name == "table":
            self._sheet, self._number = given.get("name", ""), 0
        elif name == "table-row":
            self._cells, self._empty_cells = [], 0
            self._repeats = self._count(given.get("number-rows-repeated"))
        elif name.endswith("table-cell"):
            self._cell, self._paragraphs = given, []
        elif name == "p" and self._path[-2].endswith("table-cell"):
            self._paragraphs.append("")
        elif name in ("s", "tab", "line-break"):
            self.text("\n" if name == "line-break" else " ")

    def text(self, text: str) -> None:
        if self._paragraphs and "p" in self._path and not {"annotation", "frame"} & {*self._path}:
            self._paragraphs[-1] += text

    def end(self, name: str) -> None:
        name = self._path.pop()
        if name.endswith("table-cell"):
            count = self._count(self._cell.get("number-columns-repeated"))
            if text := self._value():
                self._check(len(self._cells) + self._empty_cells + count, _MOST_COLUMNS, "columns")
                self._cells += [""] * self._empty_cells + [text] * count
            self._empty_cells = 0 if text else self._empty_cells + count
            self._paragraphs = []
        elif name == "table-row":
            if self._cells:
                self._check(self._repeats, _MOST_REPEATS, "repeats of a row")
                numbers = range(self._number + 1, self._number + self._repeats + 1)
                self._done += [(self._sheet, Row(number, self._cells)) for number in numbers]
            self._number += self._repeats

    def _value(self) -> str:
        shown = "\n".join(self._paragraphs)
        if "date-value" in self._cell:
            return self._cell["date-value"].removesuffix("T00:00:00")
        if self._cell.get("value-type") == "float" and not re.fullmatch(r"0\d+", shown):
            try:
                return _number(self._cell.get("value", ""))
            except ValueError:
                return shown
        return shown or self._cell.get("string-value", "")

    def _count(self, given: str | None) -> int:
        return int(given) if given and given.isdecimal() and len(given) < 10 else 1

    def _check(self, count: int, most: int, what: str) -> None:
        if count > most:
            raise Fault(self.document.name, f"has over the limit of {most:,} {what}")
