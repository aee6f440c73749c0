"""A file of MARC or Dublin Core records, as a library's units. Nothing is interpreted yet."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from wemi.formats import units
from wemi.formats.entries.entry import Remarks
from wemi.formats.files.faults import Fault
from wemi.formats.marc.converting import Parsed, Parsing
from wemi.formats.marc.interpreting import refuse_unknown
from wemi.formats.marc.iso2709 import Uncut
from wemi.formats.marc.kinds import Kind, is_holdings, kind_of
from wemi.formats.marc.naming import key_by_content
from wemi.formats.marc.record import fault_in, tidied
from wemi.formats.parsing import Job
from wemi.formats.units import Content, Keeping, Unit
from wemi.progress import counted

# Where a title has the number that its system knows it by, if field 001 has a network's.
_OTHER_NUMBERS = ("035", "907")
_OF_NO_EDITION = "zwq"
_NO_TITLE = "is a holdings record that follows no title, and has no field 004 to name one"


class _Seen(NamedTuple):
    kind: Kind
    unit: Unit
    number: str
    # Only holdings have this: their 004, which may be empty.
    parent: str | None


def hand_over(job: Job, form: str, keeping: Keeping) -> None:
    parsing, remarks, counts = Parsing(job, form), Remarks("record"), Counter[bool]()
    title: _Seen | None = None
    following = 0
    for results, more in job.workers.map(partial(_seen_in, job.document.name), parsing):
        remarks.extend(more)
        remaining = iter(results)
        for item in parsing.handed_out.popleft():
            seen = item if isinstance(item, Fault) else next(remaining)
            if isinstance(seen, Fault):
                job.report(seen)
                continue
            assert not isinstance(item, Fault)
            title, following = title if item.number == following else None, item.number + 1
            counts[seen.parent is not None] += 1
            if seen.kind in (Kind.AUTHORITY, Kind.OTHER, Kind.EMPTY):
                remarks.add(f"Passed over {seen.kind.value}", item.number)
                title = None
            elif seen.parent is None:
                keeping.take((title := seen).unit)
            elif unit := _of_holdings(seen, title):
                keeping.take(unit)
            else:
                job.report(fault_in(job, item.number, _NO_TITLE))
    if parsing.last_fault:
        raise parsing.last_fault
    holdings = f", and {counted(counts[True], 'holdings record')}" * bool(counts[True])
    for note in (f"{counted(counts[False], 'record')}{holdings}.", *parsing.remarks, *remarks):
        job.note(note)


def _of_holdings(seen: _Seen, title: _Seen | None) -> Unit | None:
    """They are of the title before them if they name none, share its number, or name it by
    another number that it has."""
    unit, parent = seen.unit, seen.parent
    if title and title.unit.packed and parent != title.number:
        fields = Content.unpacked(title.unit.packed[0]).records[0][1]
        is_named = any(parent in _values(text) for tag, text in fields if tag in _OTHER_NUMBERS)
        if not parent or seen.number == title.number != "" or is_named:
            parent = title.unit.key[len(units.TITLE) :]
            if unit.packed:
                content = Content.unpacked(unit.packed[0])._replace(context=parent)
                unit = unit._replace(packed=content.packed())
    if seen.number and seen.number != parent:
        has_title = parent or not unit.packed
        return unit._replace(key=units.HOLDINGS + seen.number) if has_title else None
    return unit._replace(key=units.HOLDINGS_OF + parent, adds_up=True) if parent else None


def _values(field: str) -> list[str]:
    """Those of its subfields, without the code of a network or system before them."""
    return [part[1:].rpartition(")")[2].strip() for part in field.split("\x1f")[1:]]


def _seen_in(name: str, records: list[Parsed]) -> tuple[list[_Seen | Fault], Remarks]:
    found: list[_Seen | Fault] = []
    remarks = Remarks("record")
    for given in records:
        try:
            record = given.record(name, remarks) if isinstance(given, Uncut) else given
            kind = kind_of(record, tags := dict(reversed(record.fields)))
            refuse_unknown(name, record, kind)
        except Fault as fault:
            found.append(fault)
            continue
        if kind is Kind.DELETED and record.leader[6] in _OF_NO_EDITION:
            kind = Kind.AUTHORITY if record.leader[6] == "z" else Kind.OTHER
        number = printable_number(tags.get("001", "")) or record.alias * (kind is not Kind.DELETED)
        key = units.TITLE + number if number else units.UNNUMBERED + key_by_content(record)
        content = Content(units.MARC, "", [(record.leader, record.fields)])
        packed = None if kind is Kind.DELETED else content.packed()
        is_held = is_holdings(record, tags) and kind in (Kind.HOLDINGS, Kind.DELETED)
        unit = Unit(key, f"{name}, record {record.number}", packed, record.alias)
        parent = printable_number(tags.get("004", "")) if is_held else None
        found.append(_Seen(kind, unit, number, parent))
    return found, remarks


def printable_number(text: str) -> str:
    return tidied(text.encode(errors="replace").decode())
