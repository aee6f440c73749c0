"""A kept record as visitors may see it: as it came, less all that is not for the public."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from wemi.formats import units
from wemi.formats.entries.meanings import built_in
from wemi.formats.marc.interpreting import Titled
from wemi.formats.marc.kinds import Kind, kind_of
from wemi.formats.marc.record import DELIMITER, Record
from wemi.formats.reading.deriving import Deriver
from wemi.formats.units import Content, Rules

_UNDECODED = re.compile("[\ud800-\udfff]")


class Line(NamedTuple):
    # A tag, an element or a column's heading.
    label: str
    indicators: str
    # Each after its subfield's code, if it has one.
    values: list[tuple[str, str]]


def public(rules: Rules, key: str, content: Content, edition: str) -> Iterator[list[Line]]:
    """The lines of each record or row of a unit that gives this edition."""
    deriver = Deriver(rules)
    if content.form == units.TABLE:
        for cells in deriver.rows.public(content):
            yield [Line(heading, "", [("", cell)]) for heading, cell in cells]
        return
    given = deriver.interpreted(0, key[2:], content)
    for (leader, fields), found in zip(content.records, given, strict=True):
        is_shown = isinstance(found, Titled) and found.claim
        if is_shown and edition.endswith(f"/{found.title.key}>"):  # type: ignore[union-attr]
            yield list(_lines(Record(0, leader, list(map(tuple, fields))), rules))


@cache
def _for_staff(kind: Kind) -> re.Pattern[str]:
    return re.compile("|".join(built_in("marc-text")["for staff"][kind.value]) or "(?!)", re.S)


def _lines(record: Record, rules: Rules) -> Iterator[Line]:
    kind, hidden = (
        kind_of(record, dict(record.fields)),
        built_in("marc-text")["subfields for staff"],
    )
    if kind is not Kind.DUBLIN_CORE:
        yield Line("LDR", "", [("", record.leader)])
    for tag, given in record.fields:
        start, *parts = _UNDECODED.sub("\ufffd", given).split(DELIMITER)
        # A field in another script is as private as its twin.
        like = next((part[1:4] for part in parts if tag == "880" and part[:1] == "6"), tag)
        # A library's own rule for a field says what of it is to be published.
        if like in (rules.fields or ()) or _for_staff(kind).fullmatch(f"{like} {start:1.1}"):
            continue
        if kind is Kind.DUBLIN_CORE:
            yield from (Line(tag, "", [("", part[1:])]) for part in parts)
        elif not parts:
            yield Line(tag, "", [("", start)])
        else:
            codes = hidden[""] + hidden.get(like, "")
            yield Line(tag, start, [(p[0], p[1:]) for p in parts if p and p[0] not in codes])
