"""What a record gives by itself. No other record has a say in it, so any process can do this."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from wemi.formats.entries.entry import Remarks, Values, key_of
from wemi.formats.entries.meanings import no_agency
from wemi.formats.entries.stack_writer import StackWriter
from wemi.formats.entries.status import why_left_out
from wemi.formats.files.faults import Fault
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import assembling, embedded, fixed_fields, linking, naming
from wemi.formats.marc.copies import copies_of
from wemi.formats.marc.iso2709 import Uncut
from wemi.formats.marc.kinds import Kind, is_holdings, kind_of
from wemi.formats.marc.layouts import Layouts
from wemi.formats.marc.linking import Holdings, Title
from wemi.formats.marc.reading import Reading, read
from wemi.formats.marc.record import Record, mended, record_fault, tidied
from wemi.formats.units import CLASH

PASSED_OVER = (Kind.AUTHORITY, Kind.OTHER, Kind.DELETED, Kind.EMPTY)
# Libraries keep OCLC's code in 003 beside numbers of their own, which they pad with zeros.
_OCLC_NUMBER = re.compile(r"(?:(?:ocm|ocn|on|ocl7)0*)?([1-9]\d*)")


class Terms(NamedTuple):
    """How a file's records are to be read."""

    file_name: str
    base: str
    fields: OwnTable | None
    system: str | None
    # A library names its records itself, and may have words for the codes of its branches.
    is_library: bool = False
    holders: Mapping[str, str] | None = None


class Titled(NamedTuple):
    """A bibliographic record. One that is left out is kept so that nothing brings it back."""

    title: Title
    links: linking.Links
    # Only an edition has these. The text is under the key that it claims first.
    claim: naming.Claim | None = None
    blocks: list[str] | None = None
    # Only a placeholder has these. They wait for what is bound in them.
    waiting_copies: dict[str, Values] | None = None


class Interpreted(NamedTuple):
    kind: Kind
    is_holdings: bool
    gives: Titled | Holdings | None


class Interpreter:
    def __init__(self, terms: Terms) -> None:
        self._name, self.remarks, self.unread = terms.file_name, Remarks("record"), Counter[str]()
        self._layouts = Layouts(terms.fields, terms.system, self.remarks)
        self.meanings = self._layouts.meanings
        self._writer = StackWriter(terms.base, self.meanings, terms.holders)
        self._is_library = terms.is_library

    def interpret(self, given: Record | Uncut, key: str = "") -> Interpreted | Fault:
        """`key` is for a library's edition, or one whose first claim was taken."""
        try:
            record = given.record(self._name, self.remarks) if isinstance(given, Uncut) else given
        except Fault as fault:
            return fault
        tags = dict(reversed(record.fields))
        kind = kind_of(record, tags)
        gives: Titled | Holdings | None = None
        try:
            refuse_unknown(self._name, record, kind)
            if kind not in PASSED_OVER:
                gives = self._known(record, kind, tags, key)
        except Fault as fault:
            fault.statement = record.as_text()
            return fault
        if kind in PASSED_OVER:
            self.remarks.add(f"Passed over {kind.value}", record.number)
            if kind is Kind.DELETED and not is_holdings(record, tags):
                gives = _left_out(record, kind, tags, {})
        return Interpreted(kind, is_holdings(record, tags), gives)

    def _known(
        self, record: Record, kind: Kind, tags: dict[str, str], key: str
    ) -> Titled | Holdings | None:
        table = self._layouts.table_for(record, kind, tags)
        if (sound := mended(self._name, record, table.rules, self.remarks)) is not record:
            record, tags = sound, dict(reversed(sound.fields))
        opened = embedded.opened(record) if kind is Kind.UNIMARC else record
        reading = read(opened, table, self.unread)
        if reason := why_left_out(reading.values.get("status", ())):
            what = "holdings record" if kind is Kind.HOLDINGS else "record"
            self.remarks.leave_out(what, f"as {reason}", record.number)
            return None if kind is Kind.HOLDINGS else _left_out(record, kind, tags, reading.values)
        if kind is Kind.HOLDINGS:
            return self._holdings(record, tags, reading)
        return self._titled(
            record, Title(record.number, *_identity(kind, tags), key), tags, reading
        )

    def _copies(self, record: Record, key: str, reading: Reading) -> tuple[dict[str, Values], bool]:
        """With whether any were left out."""
        reasons: list[str] = []
        copies = copies_of(key, reading, reasons.append)
        for reason in reasons:
            self.remarks.leave_out("copy", f"as {reason}", record.number)
        return copies, bool(reasons)

    def _holdings(self, record: Record, tags: dict[str, str], reading: Reading) -> Holdings:
        (number, agency), parent = _identity(Kind.HOLDINGS, tags), tidied(tags.get("004", ""))
        # Without a number of its own, only its volumes tell it from another on the same shelf.
        stated = (
            v for g in reading.groups if g.makes == "statement" for v in g.values.get("volumes", ())
        )
        key = key_of(
            agency, parent, number, *(() if parent and number not in ("", parent) else stated)
        )
        copies, left_out = self._copies(record, key, reading)
        copies = copies or ({} if left_out else {key: {}})
        more = [tidied(text) for tag, text in record.fields if tag == "004"][1:]
        return Holdings(record.number, number, parent, agency, copies, None, more)

    def _titled(
        self, record: Record, title: Title, tags: dict[str, str], reading: Reading
    ) -> Titled:
        values, made = reading.values, assembling.by_kind(reading.groups)
        if aside := fixed_fields.settle_dates(values):
            what = "Has a date that is of another calendar or impossible, and is kept only as given"
            self.remarks.add(what, record.number, aside)
        fixed_fields.settle_format(values, "copy" in made or "copy if online" in made)
        claim = naming.claim_of(record, tags, title, reading)
        title.key = title.key or claim.key
        if assembling.is_placeholder(values, made):
            what = "Is a placeholder for a bound volume, and gives no edition of its own"
            self.remarks.add(what, record.number)
            title.add_copies(copies := self._copies(record, title.key, reading)[0])
            made["part"] = assembling.parts_of_placeholder(made)
            return Titled(title, linking.links_of(title, values, made), waiting_copies=copies)
        if "title" not in values:
            self.remarks.add("Has no title of its own", record.number)
        is_its_number = title.key == claim.key or (self._is_library and CLASH not in title.key)
        values |= _numbers(title, is_its_number and "oclc" not in values)
        copies, title.has_lost_copies = self._copies(record, title.key, reading)
        title.work = self._writer.write(
            assembling.entry_of(title.key, title.agency, reading, copies)
        )
        title.add_copies(copies)
        return Titled(title, linking.links_of(title, values, made), claim, self._writer.take())


def interpreted(
    terms: Terms, records: list[Record | Uncut]
) -> tuple[list[Interpreted | Fault], Remarks, Counter[str]]:
    """With the local tags that were not read."""
    interpreter = Interpreter(terms)
    return list(map(interpreter.interpret, records)), interpreter.remarks, interpreter.unread


def refuse_unknown(name: str, record: Record, kind: Kind) -> None:
    if kind in (Kind.UNKNOWN, Kind.DIALECT):
        fault = record_fault(name, record.number, kind.value, "Convert it to MARC 21.")
        fault.statement = record.as_text()
        raise fault


def _left_out(record: Record, kind: Kind, tags: dict[str, str], values: Values) -> Titled:
    title = Title(record.number, *_identity(kind, tags), is_left_out=True)
    return Titled(title, linking.links_of(title, values, {}))


def _identity(kind: Kind, tags: dict[str, str]) -> tuple[str, str]:
    """A record's number, and the code of whoever gave it."""
    source = "" if kind is Kind.UNIMARC else tidied(tags.get("003", ""))
    return tidied(tags.get("001", "")), "" if source.casefold() in no_agency() else source


def _numbers(title: Title, may_be_oclcs: bool) -> Values:
    found = {"control number": [title.number]} if title.number else {}
    if title.number and title.agency:
        found["control number source"] = [title.agency]
    if may_be_oclcs and title.agency == "OCoLC" and (own := _OCLC_NUMBER.fullmatch(title.number)):
        found["oclc"] = [own[1]]
    return found
