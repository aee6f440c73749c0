"""A file of MARC or Dublin Core records, as N-Triples text."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from wemi.formats.entries.entry import Remarks
from wemi.formats.entries.stack_writer import StackWriter, base_of
from wemi.formats.files.faults import Fault, NoDataFault
from wemi.formats.marc import iso2709, marc_json, marcxml, mnemonic_text
from wemi.formats.marc.interpreting import (
    PASSED_OVER,
    Interpreted,
    Interpreter,
    Terms,
    Titled,
    interpreted,
)
from wemi.formats.marc.kinds import Kind
from wemi.formats.marc.linking import Holdings, Linker, Title
from wemi.formats.marc.naming import Namer
from wemi.formats.marc.record import Record
from wemi.formats.parsing import Job
from wemi.progress import counted

Parsed = Record | iso2709.Uncut

SHARED_BASE = "wemi://marc/"
FORMS: dict[str, Callable[[Job, Remarks], Iterator[Parsed]]] = {
    "marc": iso2709.records,
    "marcxml": marcxml.records,
    "mrk": mnemonic_text.records,
    "marcjson": marc_json.records,
}
_TAGS_LISTED = 12
_RECORDS_A_PARTITION = 500


def convert(job: Job, form: str) -> Iterator[str]:
    """Workers interpret the records. Names and links depend on the order, and are settled here."""
    terms = Terms(job.document.name, base_of(job, SHARED_BASE), job.fields, job.system)
    converter, parsing = _Converter(job, terms), Parsing(job, form)
    for results, remarks, unread in job.workers.map(partial(interpreted, terms), parsing):
        converter.remarks.extend(remarks)
        converter.unread.update(unread)
        remaining = iter(results)
        for item in parsing.handed_out.popleft():
            if isinstance(item, Fault):
                job.report(item)
            elif isinstance(result := next(remaining), Fault):
                job.report(result)
            else:
                converter.add(item, result)
            yield from converter.writer.pieces()
    if parsing.last_fault:
        raise parsing.last_fault
    yield from converter.linker.finish()
    parsing.remarks.extend(converter.remarks)
    converter.report(parsing.remarks)
    yield from converter.writer.pieces(at_end=True)


class Parsing:
    """It runs ahead of the rest, so its faults and remarks wait for their turn."""

    def __init__(self, job: Job, form: str) -> None:
        self.remarks = Remarks("record")
        self.handed_out: deque[list[Parsed | Fault]] = deque()
        self.last_fault: Fault | None = None
        self._items: list[Parsed | Fault] = []
        patient = replace(job, reject=job.reject and self._items.append)
        self._records = FORMS[form](patient, self.remarks)

    def __iter__(self) -> Iterator[list[Parsed]]:
        try:
            for record in self._records:
                self._items.append(record)
                if len(self._items) >= _RECORDS_A_PARTITION:
                    yield self._hand_out()
        except Fault as fault:
            self.last_fault = fault
        yield self._hand_out()

    def _hand_out(self) -> list[Parsed]:
        self.handed_out.append(items := self._items.copy())
        self._items.clear()
        return [item for item in items if not isinstance(item, Fault)]


class _Converter:
    def __init__(self, job: Job, terms: Terms) -> None:
        self._job, self.remarks, self.unread = job, Remarks("record"), Counter[str]()
        # For the few records that have to be read again, whose remarks are known by then.
        self._interpreter = Interpreter(terms)
        self.writer = StackWriter(terms.base, self._interpreter.meanings)
        self.linker = Linker(job, self.writer, self.remarks)
        self._namer = Namer(job, self.remarks, partial(self.writer.node, "manifestation"))
        self._kinds = Counter[Kind]()
        # The title that holdings would follow, and the number that the next record then has.
        self._last_title: Title | None = None
        self._next = 0

    def add(self, record: Parsed, found: Interpreted) -> None:
        if record.number != self._next or not found.is_holdings:
            self._last_title = None
        if isinstance(found.gives, Holdings):
            self.linker.holdings.append(found.gives._replace(follows=self._last_title))
        elif found.gives:
            self._last_title = self._add_title(self._named(record, found.gives))
        self._kinds[found.kind] += 1
        self._next = record.number + 1

    def _named(self, record: Parsed, titled: Titled) -> Titled:
        if (
            not titled.claim
            or (key := self._namer.key(titled.title, titled.claim)) == titled.title.key
        ):
            return titled
        again = self._interpreter.interpret(record, key)
        assert isinstance(again, Interpreted) and isinstance(again.gives, Titled)
        return again.gives

    def _add_title(self, titled: Titled) -> Title:
        title = titled.title
        if title.is_left_out and self.linker.has(title):
            what = "Warning: deletes or hides an earlier record of this file, which is still loaded"
            self.remarks.add(what, title.record, title.number)
        self.writer.add(titled.blocks or ())
        title = self.linker.add(title, titled.links)
        if titled.waiting_copies is not None:
            self.linker.keep(title, titled.waiting_copies)
        return title

    def report(self, remarks: Remarks) -> None:
        held, editions = self._kinds[Kind.HOLDINGS], len(self._job.books)
        if not (editions or held or remarks.left_out or self.writer.has_written):
            found = [kind.counted(self._kinds[kind]) for kind in PASSED_OVER if self._kinds[kind]]
            if found or self._job.reject is None:
                nothing = ". ".join(["holds no MARC record", *remarks]).rstrip(".")
                cause = f"holds only {' and '.join(found)}" if found else nothing
                raise NoDataFault(self._job.document.name, cause)
        records = counted(self._kinds.total() - held, "record")
        holdings_text = f", and {counted(held, 'holdings record')}" * bool(held)
        self._job.note(f"{records} for {counted(editions, 'edition')}{holdings_text}.")
        for remark in remarks:
            self._job.note(remark)
        for note in unread_fields(self.unread):
            self._job.note(note)


def unread_fields(unread: Counter[str]) -> Iterator[str]:
    if unread:
        tags = sorted(tag for tag, _ in unread.most_common(_TAGS_LISTED))
        more = " and others" * (len(unread) > _TAGS_LISTED)
        yield f"Local fields not read: {', '.join(tags)}{more}. --fields maps them."
