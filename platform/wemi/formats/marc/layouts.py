"""The table that a record is read by: its dialect's, its library system's and the user's."""

from functools import cache
from typing import NamedTuple

from wemi.errors import InputError
from wemi.formats.entries.entry import Remarks
from wemi.formats.entries.meanings import built_in
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import field_table
from wemi.formats.marc.field_table import FieldTable
from wemi.formats.marc.kinds import Kind
from wemi.formats.marc.reading import has_field_that_fits
from wemi.formats.marc.record import Record

NO_SYSTEM = "none"
_MARC_21 = ("marc21", "fields")
# Each one's table, and its part of a system's entry.
_DIALECTS = {Kind.UNIMARC: ("unimarc", "unimarc"), Kind.DUBLIN_CORE: ("dublin-core", "")}


class _System(NamedTuple):
    key: str
    name: str
    signs: dict[str, list[field_table.Rule]]


@cache
def _systems() -> list[_System]:
    found = []
    for key, entry in built_in("systems").items():
        listed = ((tag, w if isinstance(w, list) else [w]) for tag, w in entry["signs"].items())
        signs = {tag: [{"when": each} for each in conditions] for tag, conditions in listed}
        found.append(_System(key, entry["name"], field_table.of(OwnTable(key, signs)).rules))
    return found


def system_called(name: str) -> str:
    if name.lower() not in (known := [*built_in("systems"), NO_SYSTEM]):
        raise InputError(f"{name!r} is not a known library system. Choose from {', '.join(known)}.")
    return name.lower()


@cache
def _built_in(dialect: tuple[str, str], system: str) -> FieldTable:
    name, part = dialect
    table = field_table.of(OwnTable(name, built_in(name)))
    own = built_in("systems").get(system, {}).get(part)
    return table.after(field_table.of(OwnTable(system, own))) if own else table


class Layouts:
    def __init__(self, own: OwnTable | None, system: str | None, remarks: Remarks) -> None:
        self._own = field_table.of(own or OwnTable("", {}))
        self._named, self._remarks = system and system_called(system), remarks
        self._tables: dict[tuple[tuple[str, str], str], FieldTable] = {}
        self.meanings = self._own.meanings

    def table_for(self, record: Record, kind: Kind, tags: dict[str, str]) -> FieldTable:
        dialect = _DIALECTS.get(kind, _MARC_21)
        if dialect is not _MARC_21:
            self._remarks.add(f"Read as {kind.value}", record.number)
        chosen = dialect, self._named or self._recognised(record, tags)
        if chosen not in self._tables:
            own = self._own.rules
            if kind is Kind.UNIMARC:
                # Its local tags have a 9 in them. Any other means something else in MARC 21.
                own = {tag: rules for tag, rules in own.items() if "9" in tag}
            self._tables[chosen] = _built_in(*chosen).with_own(FieldTable(own, self.meanings))
        return self._tables[chosen]

    def _recognised(self, record: Record, tags: dict[str, str]) -> str:
        """Record by record, so that nothing else in a file changes what a record gives."""
        found = [
            system
            for system in _systems()
            if not system.signs.keys().isdisjoint(tags)
            and any(
                has_field_that_fits(record, tag, rules)
                for tag, rules in system.signs.items()
                if tag in tags
            )
        ]
        if not found:
            return NO_SYSTEM
        self._remarks.add(f"Read in the layout of {found[0].name}", record.number)
        for other in found[1:]:
            what = (
                f"Also has the fields of {other.name}. They are taken for an earlier system's, and "
                f"hide nothing. --system {other.key} reads them"
            )
            self._remarks.add(what, record.number)
        return found[0].key
