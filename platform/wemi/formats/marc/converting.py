"""A file of MARC records, as N-Triples text."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple
from urllib.parse import quote

from wemi.bundled_files import term
from wemi.formats.entries.entry import Remarks, Values, folded, key_of
from wemi.formats.entries.meanings import no_agency
from wemi.formats.entries.stack_writer import StackWriter, base_of, literal
from wemi.formats.faults import Fault, NoDataFault
from wemi.formats.marc import assembling, field_table, iso2709, marc_json, marcxml, mnemonic_text
from wemi.formats.marc.kinds import Kind, kind_of
from wemi.formats.marc.reading import Reading, UndecodedError, read, subfields_of
from wemi.formats.marc.record import Record, fault_in, tidied
from wemi.formats.parsing import Job
from wemi.progress import counted

SHARED_BASE = "wemi://marc/"
FORMS: dict[str, Callable[[Job, Remarks], Iterator[Record]]] = {
    "marc": iso2709.records,
    "marcxml": marcxml.records,
    "mrk": mnemonic_text.records,
    "marcjson": marc_json.records,
}
_PASSED_OVER = (Kind.AUTHORITY, Kind.OTHER, Kind.DELETED)
_TAGS_LISTED = 12


class _Edition(NamedTuple):
    agency: str
    key: str
    title: str


class _Holdings(NamedTuple):
    record: int
    edition_number: str
    agency: str
    copies: dict[str, Values]


def convert(job: Job, form: str) -> Iterator[str]:
    converter = _Converter(job)
    for record in FORMS[form](job, converter.remarks):
        try:
            converter.add(record)
        except Fault as fault:
            fault.statement = record.as_text()
            job.report(fault)
        yield from converter.writer.pieces()
    converter.finish()
    yield from converter.writer.pieces(at_end=True)


class _Converter:
    def __init__(self, job: Job) -> None:
        self._job, self.remarks = job, Remarks("record")
        self._table = field_table.built_in("marc21").extended(job.fields)
        self.writer = StackWriter(base_of(job, SHARED_BASE), self._table.meanings)
        self._kinds = Counter[Kind]()
        self._unread = Counter[str]()
        self._by_number: dict[str, tuple[_Edition, ...]] = {}
        self._editions = 0
        self._holdings: list[_Holdings] = []

    def add(self, record: Record) -> None:
        tags = dict(reversed(record.fields))
        kind = kind_of(record, tags)
        if kind in (Kind.UNKNOWN, Kind.DIALECT):
            raise fault_in(self._job, record.number, kind.value, "Convert it to MARC 21.")
        if kind in _PASSED_OVER:
            self.remarks.add(f"Passed over {kind.value}", record.number)
        else:
            try:
                self._add_known(record, kind, tags)
            except UndecodedError as error:
                tag, byte = error.args
                cause = f"byte 0x{byte:02X} is no character in the record's encoding"
                advice = "Mend it, or name the file's encoding with --encoding."
                raise fault_in(self._job, record.number, cause, advice, tag) from None
        self._kinds[kind] += 1

    def _add_known(self, record: Record, kind: Kind, tags: dict[str, str]) -> None:
        number, source, parent = (_control(tags, tag) for tag in ("001", "003", "004"))
        table = self._table
        if kind is Kind.UNIMARC:
            self.remarks.add("Read as UNIMARC", record.number)
            table, source = field_table.built_in("unimarc"), ""
        agency = "" if source.casefold() in no_agency() else source
        reading = read(record, table, self._unread)
        if kind is Kind.HOLDINGS:
            if not parent:
                cause = "is a holdings record with no field 004 to name its edition"
                raise fault_in(self._job, record.number, cause)
            key = key_of(agency, parent, number)
            copies = assembling.copies_of(key, reading) or {key: {}}
            self._holdings.append(_Holdings(record.number, parent, agency, copies))
            return
        if "title" not in reading.values:
            self.remarks.add("Has no title of its own", record.number)
        key = self._key(record, tags, number, agency, reading)
        reading.values |= {
            meaning: [text]
            for meaning, text in (("control number", number), ("control number source", agency))
            if text and number
        }
        if agency == "OCoLC" and number:
            reading.values.setdefault("oclc", [number.lstrip("ocmn0")])
        self.writer.write(assembling.entry_of(key, agency, reading))

    def _key(
        self, record: Record, tags: dict[str, str], number: str, agency: str, reading: Reading
    ) -> str:
        """A number that names no library is told from other libraries' by the record's title."""
        title = key_of(folded(reading.values.get("title", [""])[0]))
        if not number:
            about = (tidied(f"{t}{text}") for t, text in record.fields if "005" < t < "841")
            key = number = key_of(*about)
        elif agency:
            key = f"{quote(agency, safe='')}/{quote(number, safe='')}"
        else:
            subfields = subfields_of("040", tags["040"])[1] if "040" in tags else []
            cataloguer = next((text for code, text in subfields if code == "a"), "")
            key = f"{quote(number, safe='')}-{key_of(cataloguer, title)[:10]}"
        known = self._by_number.get(number, ())
        if any(edition.key == key and edition.title != title for edition in known):
            what = (
                "Has the control number of an earlier record with another title, and is kept apart"
            )
            self.remarks.add(what, record.number, number)
            key += f"-{title[:10]}"
        if any(edition.key == key for edition in known):
            self.remarks.add("Repeats an earlier record, and is the same edition", record.number)
        else:
            self._by_number[number] = (*known, _Edition(agency, key, title))
            self._editions += 1
        return key

    def finish(self) -> None:
        for holdings in self._holdings:
            self._write_holdings(holdings)
        books, held = self._kinds.total() - self._kinds[Kind.HOLDINGS], len(self._holdings)
        if not (self._editions or held):
            found = [f"{self._kinds[k]:,} {k.value}" for k in _PASSED_OVER if self._kinds[k]]
            if found or self._job.reject is None:
                cause = f"holds only {' and '.join(found)}" if found else "holds no MARC record"
                raise NoDataFault(self._job.document.name, cause)
        holdings_text = f", and {counted(held, 'holdings record')}" * bool(held)
        self._job.note(
            f"{counted(books, 'record')} for {counted(self._editions, 'edition')}{holdings_text}."
        )
        for remark in self.remarks:
            self._job.note(remark)
        if self._unread:
            tags = sorted(tag for tag, _ in self._unread.most_common(_TAGS_LISTED))
            more = " and others" * (len(self._unread) > _TAGS_LISTED)
            self._job.note(f"Local fields not read: {', '.join(tags)}{more}. --fields maps them.")

    def _write_holdings(self, holdings: _Holdings) -> None:
        number, agency = holdings.edition_number, holdings.agency
        known = self._by_number.get(number, ())
        fitting = [e for e in known if e.agency == agency or not (e.agency and agency)]
        if len(fitting) == 1:
            link = f"{term('w:instantiates')} {self.writer.node('manifestation', fitting[0].key)}"
            source = {}
        else:
            what = "Holdings whose edition is not in this file. They join it once it is loaded"
            if fitting:
                what = "Holdings whose field 004 fits several records, and so join none"
            self.remarks.add(what, holdings.record, number)
            link = f"{term('wemi:holdingOf')} {literal(number)}"
            source = {"control number source": [agency] * bool(agency)}
        for key, values in holdings.copies.items():
            self.writer.write_copy(key, values | source, link)


def _control(tags: dict[str, str], tag: str) -> str:
    text = tags.get(tag, "")
    if not text.isascii():
        subfields_of(tag, text)
    return tidied(text)
