"""From a row to an entry. Keys come from the cells alone, so equal cells give one resource."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from urllib.parse import quote

from stdnum import isbn

from wemi.bundled_files import term
from wemi.formats.entries import meanings as vocabulary
from wemi.formats.entries.entry import Content, Entry, Name, Remarks, Values, folded, key_of
from wemi.formats.entries.meanings import EXPRESSION, ITEM, LEVELS, MANIFESTATION, WORK, Meaning
from wemi.formats.entries.stack_writer import StackWriter, literal
from wemi.formats.entries.status import why_left_out
from wemi.formats.tables.cells import CellReader, Conventions, Habits
from wemi.formats.tables.headings import (
    FOR_STAFF,
    HIDDEN,
    IGNORED,
    LEFT_OUT,
    PLAIN,
    TITLES,
    Choice,
    Headings,
    is_calibre,
    normalised,
    roles,
)
from wemi.formats.tables.sheet import Cell, Row, Sheet, column_letters

STEERING = {
    "work title": Meaning(WORK, ""),
    "work identifier": Meaning(WORK, "", "code"),
    "record identifier": Meaning(MANIFESTATION, "", "code"),
    "imprint": Meaning(MANIFESTATION, "", "imprint"),
}
_OF_A_COPY = ("holder", "location", "shelfmark", "barcode")
_OF_AN_EDITION = ("title", "subtitle", "publisher", "edition", "format", "doi", "identifier")
# Goodreads ends a title with its series, as in `Emma (Classics, #3)`.
_SERIES = re.compile(r"(.+?) \(([^()]+?),? +#([\d.-]+)\)")
_UNREAD = {
    PLAIN: "Kept as plain properties",
    IGNORED: "Left out",
    HIDDEN: "Left out as hidden, unless --columns names them",
    FOR_STAFF: "Left out as for staff only, unless --columns names them",
}


class _Column:
    def __init__(self, index: int, heading: str, choice: Choice) -> None:
        self.index, self.meaning, self.level = index, choice.meaning, choice.level
        self.heading = heading or f"column {column_letters(index)}"
        self.words = normalised(self.heading) or self.heading
        self.predicate = choice.predicate
        self.reader: CellReader | None = None

    @property
    def reading(self) -> str:
        if self.level is not None:
            return f"a property of the {LEVELS[self.level]}"
        return self.meaning if self.reader else ""


class RowReader:
    """`meanings` is the writer's, and gains those of the plain columns."""

    def __init__(
        self,
        sheet: Sheet,
        header: list[str],
        headings: Headings,
        habits: Callable[[int], Habits],
        writer: StackWriter,
        meanings: dict[str, Meaning],
    ) -> None:
        self._writer, self._meanings = writer, meanings
        self.remarks, self._number = Remarks("row"), 0
        self._copies, self._label_of = Counter[str](), cache(partial(_labelled, writer))
        self._headings, self._hidden = headings, sheet.hidden_columns
        self._columns = [self._column(index, text) for index, text in enumerate(header)]
        statuses = enumerate(map(headings.status_in, header))
        self._statuses = [(index, status) for index, status in statuses if status]
        conventions = Conventions(sheet.day_zero, is_calibre(header))
        for column in self._columns:
            if column.meaning not in (PLAIN, *LEFT_OUT):
                is_name = column.meaning in roles()
                kind = "name" if is_name else meanings[column.meaning].kind
                kind = "text" if column.meaning == "shelfmark" else kind
                remark = partial(self._remark, column.heading)
                column.reader = CellReader(
                    column.meaning, kind, habits(column.index), conventions, remark
                )

    def _column(self, index: int, heading: str) -> _Column:
        return _Column(index, heading, self._headings.choice(heading, index in self._hidden))

    @property
    def has_titles(self) -> bool:
        return any(column.meaning in TITLES for column in self._columns)

    def _remark(self, heading: str, what: str, example: str) -> None:
        self.remarks.add(f"Column {heading}: {what}", self._number, example and repr(example))

    def explanation(self) -> Iterator[str]:
        read = [f"{c.heading} → {c.reading}" for c in self._columns if c.reading]
        yield f"Columns: {', '.join(read)}."
        for meaning, opening in _UNREAD.items():
            if rest := [c.heading for c in self._columns if c.meaning == meaning and not c.reading]:
                yield f"{opening}: {', '.join(rest)}."
        hidden = (c for c in self._columns if c.index in self._hidden)
        if named := [c.heading for c in hidden if c.meaning not in LEFT_OUT]:
            yield f"Hidden, but read since --columns names them: {', '.join(named)}."

    def why_left_out(self, row: Row) -> str:
        given = row.cells
        return why_left_out(read(given[n]) for n, read in self._statuses if n < len(given))

    def cells(self, row: Row) -> list[tuple[_Column, str]]:
        """Those that have a value, in the columns that are read."""
        self._number = row.number
        for index in range(len(self._columns), len(row.cells)):
            self._columns.append(self._column(index, ""))
        found = []
        for column, cell in zip(self._columns, row.cells, strict=False):
            if column.meaning not in LEFT_OUT:
                if isinstance(cell, Cell) and cell.remark:
                    self._remark(column.heading, *cell.remark)
                if cell:
                    found.append((column, cell))
        return found

    def first_in(self, cells: list[tuple[_Column, str]], *meanings: str) -> str:
        """The value of the first of these that the row has."""
        found = (
            text
            for wanted in meanings
            for column, cell in cells
            if column.meaning == wanted and column.reader
            for meaning, text in column.reader.read(cell)
            if meaning
        )
        return next(found, "")

    def start_afresh(self) -> None:
        """The next rows are read as though they were the first."""
        self._copies.clear()

    def entry(
        self, cells: list[tuple[_Column, str]], number: str = "", clash: str = ""
    ) -> Entry | None:
        """None for a row without a title. A library's `number` takes the place of its key,
        with `clash` after it if another book has that number too."""
        values: Values = {}
        names: list[Name] = []
        plain: list[tuple[_Column, str]] = []
        for column, cell in cells:
            if not column.reader:
                plain.append((column, cell.date or cell if isinstance(cell, Cell) else cell))
                continue
            for meaning, text in column.reader.read(cell):
                if meaning is None:
                    plain.append((column, text))
                elif meaning in roles():
                    names.append(Name(text, [meaning]))
                elif text not in (known := values.setdefault(meaning, [])):
                    known.append(text)
        if not _complete_titles(values):
            return None
        return self._assembled(values, names, plain, number, clash)

    def _assembled(
        self,
        values: Values,
        names: list[Name],
        plain: list[tuple[_Column, str]],
        number: str,
        clash: str,
    ) -> Entry:
        is_copy = any(m in values for m in _OF_A_COPY) or any(c.level == ITEM for c, _ in plain)
        own_identifiers = values.pop("record identifier", [])
        work, version, edition, marks = _keys(
            values, names, plain, [] if is_copy else own_identifiers
        )
        if number:
            edition = version = quote(number, safe="") + clash
            work = work if "work identifier" in values else edition
            if is_copy or not own_identifiers:
                values["control number"] = [number]
        copy = {
            m: values.pop(m) for m in list(values) if is_copy and self._meanings[m].level == ITEM
        }
        if own_identifiers:
            meaning = "copy identifier" if is_copy else "control number"
            (copy if is_copy else values).setdefault(meaning, []).extend(own_identifiers)
        for column, text in plain:
            level = column.level if column.level is not None else ITEM if is_copy else MANIFESTATION
            meaning = self._plain_meaning(column, level)
            (copy if level == ITEM else values).setdefault(meaning, []).append(text)
        entry = Entry(edition, Content(work, version, values, names))
        if is_copy:
            told_by = ("holder", "barcode") if "barcode" in copy else (*_OF_A_COPY, "copy number")
            texts = _texts(copy, (*told_by, *["copy identifier"] * ("barcode" not in copy)))
            key = key_of(edition, *texts, *marks)
            if "barcode" not in copy:
                self._copies[key] += 1
                key += f"-{self._copies[key]}" * (self._copies[key] > 1)
            entry.copies[key] = copy
        return entry

    def _plain_meaning(self, column: _Column, level: int) -> str:
        if not (predicate := column.predicate):
            predicate, label = self._label_of(column.words)
            # A library counts the rows that give this.
            self._writer.add([label])
        if (name := f"{predicate} {level}") not in self._meanings:
            self._meanings[name] = Meaning(level, predicate)
        return name


def _labelled(writer: StackWriter, words: str) -> tuple[str, str]:
    """A plain column's property, and the triple that names it."""
    node = writer.node("column", quote(words.replace(" ", "-"), ""))
    return node, f"{node} {term('rdfs:label')} {literal(words)} .\n"


def table_meanings() -> dict[str, Meaning]:
    of_copy = Meaning(ITEM, vocabulary.meanings()["identifier"].predicate)
    return vocabulary.meanings() | STEERING | {"copy identifier": of_copy}


def _complete_titles(values: Values) -> bool:
    titles = values.get("title") or values.get("uniform title") or values.get("original title")
    if not titles:
        return False
    values["title"] = titles
    if found := _SERIES.fullmatch(titles[0]):
        values["work title"] = [found[1]]
        values.setdefault("series", [f"{found[2]} ; {found[3]}"])
    return True


def _texts(values: Values, meanings: Iterable[str]) -> list[str]:
    """Codes keep their punctuation, since shelfmarks 1.23 and 12.3 differ."""
    return ["\x1e".join(sorted(t.casefold() for t in values.get(m, ()))) for m in meanings]


def _keys(
    values: Values, names: list[Name], plain: list[tuple[_Column, str]], identifiers: list[str]
) -> tuple[str, str, str, list[str]]:
    """Those of the work, the expression and the edition, and the marks of the copy."""
    marks: list[list[str]] = [[] for _ in LEVELS]
    for column, text in sorted(plain, key=lambda pair: pair[0].words):
        if column.level is not None:
            marks[column.level].append(f"{column.words}={text.casefold()}")
    level_of = vocabulary.terms("role level")
    creators = folded("".join(n.text for n in names if level_of.get(n.roles[0]) == "work"))
    translators = folded("".join(n.text for n in names if n.roles == ["translator"]))
    kinds = ("uniform title", "original title", "work title", "title")
    title = folded(next(values[kind][0] for kind in kinds if kind in values))
    # Two tables may give one number to different works.
    if number := values.get("work identifier"):
        work = key_of(number[0], creators or title, *marks[WORK])
    else:
        work = key_of(title, creators, *marks[WORK])
    version = key_of(work, *_texts(values, ["language"]), translators, *marks[EXPRESSION])
    year = min((date[:4] for date in values.get("date", ())), default="")
    isbns = sorted({isbn.to_isbn13(number) for number in values.get("isbn", ())})
    about = map(folded, _texts(values, _OF_AN_EDITION))
    edition = key_of(version, *about, year, " ".join(isbns), *identifiers, *marks[MANIFESTATION])
    return work, version, edition, marks[ITEM]
