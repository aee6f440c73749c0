"""Exports, changes and deletions, as the versions that a library's records are to have."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from wemi.errors import RefusedError
from wemi.formats import units
from wemi.formats.files.faults import Fault
from wemi.formats.reading.reader import Reader
from wemi.formats.units import Content, Keeping, Unit
from wemi.progress import counted
from wemi.store.kept_records import EditedRecords, Kept

_MOST_REMOVED = 0.2
_CUT_SHORT = re.compile("truncated|cut short")
_BETWEEN_VALUES = re.compile(r"\\x1[def]|[\s<>$,;|\"]+")
_TITLE_FIELDS = ("245", "200", "dc:title")
_TELLING_LETTERS = 12
_NUMBERS_SHOWN = 5
_DIGITS_OF_A_MARKED_NUMBER = 12
_OF_HOLDINGS = re.compile("holding|mfhd", re.I)
_MAYBE_HOLDINGS = (
    "has numbers that look like titles', and that only holdings records have. Those stay. A list "
    "with `holdings` in its name or heading deletes them."
)


def refuse_to_remove(going: int, total: int, things: str, force: bool) -> None:
    if going > _MOST_REMOVED * total and not force:
        raise RefusedError(
            f"That would remove {going:,} of the library's {total:,} {things}, and exports get cut "
            "short. Nothing was changed. If it is right, use --force. Changes need --changes."
        )


class Intake:
    def __init__(self, kept: EditedRecords, habits: dict[str, object], force: bool) -> None:
        self._kept, self.habits, self._force = kept, habits, force
        # For each key: where each new version stood, and that version. None is a deletion.
        self.versions: defaultdict[str, list[tuple[str, Kept | None]]] = defaultdict(list)
        self.notes: list[str] = []
        self.met: set[str] = set()
        self._aliases: dict[str, str] = {}
        # The keys of the records that came as rows.
        self._tables: set[str] = set()

    def _current(self, key: str) -> Kept | None:
        return self.versions[key][-1][1] if key in self.versions else self._kept.get(key)

    def present(self) -> dict[str, Kept]:
        latest = {key: versions[-1][1] for key, versions in self.versions.items()}
        return {key: kept for key, kept in (self._kept.all() | latest).items() if kept}

    def _put(self, unit: Unit) -> None:
        named = [*self._kept.with_alias(unit.alias), self._aliases.get(unit.alias, "")]
        for key in set(named if unit.alias else ()) - {unit.key}:
            if (known := self._current(key)) and known.alias == unit.alias:
                self._delete(key)
        if not unit.packed:
            self._delete(unit.key)
            return
        self.met.add(unit.key)
        known = self._current(unit.key)
        if alias := unit.alias or (known.alias if known else ""):
            self._aliases[alias] = unit.key
        if not known or known[:2] != (unit.packed[1], alias):
            self.versions[unit.key].append((unit.place, self._kept.write(*unit.packed, alias)))

    def _delete(self, key: str) -> None:
        """Holdings without a number of their own go with their title."""
        holdings = [units.HOLDINGS_OF + key[2:]] * key.startswith((units.TITLE, units.UNNUMBERED))
        for each in filter(self._current, (key, *holdings)):
            self.versions[each].append(("", None))

    @contextmanager
    def reading(self, reader: Reader, is_full: bool) -> Iterator[None]:
        """A full export replaces all records. In it, those that repeat a number all count."""
        before = self.present() if is_full else {}
        # The file in which each key came, and the records that have joined its first.
        came: dict[str, int] = {}
        repeats: defaultdict[str, list[Unit]] = defaultdict(list)
        faults_passed = 0

        def take(unit: Unit) -> None:
            nonlocal faults_passed
            faults_passed = len(reader.rejects)
            if unit.adds_up and unit.key.startswith(units.TITLE):
                self._tables.add(unit.key)
            is_repeat = unit.packed and unit.key in came and self._current(unit.key)
            if is_repeat and (is_full or (unit.adds_up and came[unit.key] == reader.documents)):
                repeats[unit.key].append(unit)
            else:
                repeats.pop(unit.key, None)
                self._put(unit)
                came[unit.key] = reader.documents

        self.habits = {} if is_full else self.habits
        reader.keeping = Keeping(take, self.habits)
        yield
        # The reader outlives this, and would hold on to every version.
        reader.keeping = None
        for key, more in repeats.items():
            self._join(key, more)
        if is_full and not any(part.statements.count for part in reader.parts):
            absent = {key: kept for key, kept in before.items() if key not in came}
            going = absent.keys() - self._among(absent, reader.rejects)
            marked = {key for key in before.keys() & self.versions.keys() if not self._current(key)}
            refuse_to_remove(len(going | marked), len(before), "records", self._force)
            self._remove(going, reader.rejects[faults_passed:])
        elif not is_full:
            self.notes += self._warnings_on(came)

    def _warnings_on(self, changed: Collection[str]) -> Iterator[str]:
        if unnumbered := sum(key.startswith(units.UNNUMBERED) for key in changed):
            yield (
                f"Warning: {counted(unnumbered, 'record')} without a control number. Such a record "
                "is added, and only a full export removes it."
            )
        if shorter := [key[2:62] for key in self._tables & {*changed} if self._has_fewer_rows(key)]:
            yield (
                f"Warning: {counted(len(shorter), 'record')} with fewer rows than before (first "
                f"{min(shorter)}). A record's rows replace all its earlier ones."
            )

    def _has_fewer_rows(self, key: str) -> bool:
        versions = (self._current(key), self._kept.get(key))
        now, before = (v and Content.unpacked(self._kept.read(v)).records for v in versions)
        return bool(now and before and len(now) < len(before))

    def _join(self, key: str, more: list[Unit]) -> None:
        if first := self._current(key):
            whole = Content.unpacked(self._kept.read(first))
            for unit in more:
                assert unit.packed
                if (other := Content.unpacked(unit.packed[0])).form == whole.form:
                    whole.records.extend(other.records)
                else:
                    whole = other
            self._put(more[0]._replace(packed=whole.packed()))

    def _remove(self, going: set[str], at_the_end: list[Fault]) -> None:
        if going and not self._force and any(_CUT_SHORT.search(f.cause) for f in at_the_end):
            self.notes.append(
                f"Warning: the export breaks off, so the {counted(len(going), 'record')} that it "
                "lacks stay. --force removes them."
            )
            return
        for key in filter(self._current, going):
            self.versions[key].append(("", None))

    def _among(self, absent: dict[str, Kept], faults: list[Fault]) -> Iterator[str]:
        """The records whose number or title is in what could not be read."""
        text = "\n".join(fault.statement for fault in faults)
        words = f" {_BETWEEN_VALUES.sub(' ', text)} "
        values = set(words.split())
        for key, kept in absent.items() if faults else ():
            number = key[2:]
            if (
                number in values
                or (" " in number and f" {number} " in words)
                or (len(absent) <= 10 * len(faults) and self._has_title_in(kept, text))
            ):
                yield key

    def _has_title_in(self, kept: Kept, text: str) -> bool:
        content = Content.unpacked(self._kept.read(kept))
        fields = content.records[0][1] if content.form == units.MARC else ()
        titles = (v.split("\x1f")[1][1:] for t, v in fields if t in _TITLE_FIELDS and "\x1f" in v)
        return any(len(title) >= _TELLING_LETTERS and title in text for title in titles)

    def keep_only(self, aliases: Collection[str]) -> None:
        """For a provider's whole list of identifiers."""
        present = self.present()
        absent = [key for key, kept in present.items() if kept.alias not in aliases]
        refuse_to_remove(len(absent), len(present), "records", self._force)
        for key in absent:
            self._delete(key)

    def delete(self, name: str, heading: str, numbers: list[str]) -> None:
        """A list is of titles, unless its name or heading speaks of holdings."""
        is_of_holdings = bool(_OF_HOLDINGS.search(f"{name} {heading}"))
        unknown = self._without(units.HOLDINGS if is_of_holdings else units.TITLE, numbers)
        if unknown and unknown[0] == numbers[0] and not any(map(str.isdigit, numbers[0])):
            # It is a heading.
            numbers, unknown = numbers[1:], unknown[1:]
        if not is_of_holdings and any(self._current(units.HOLDINGS + n) for n in unknown):
            # A title that has gone already must not take another's holdings along.
            keys = self._kept.starting(units.TITLE) | self.versions.keys()
            forms = {_form(key[2:]) for key in keys if key.startswith(units.TITLE)}
            alike = [number for number in unknown if _form(number) in forms]
            unknown = alike + self._without(units.HOLDINGS, sorted({*unknown} - {*alike}))
            if any(self._current(units.HOLDINGS + number) for number in alike):
                self.notes.append(f"Warning: {name} {_MAYBE_HOLDINGS}")
        note = f"{name}: {counted(len(numbers), 'number')}"
        if unknown:
            shown = ", ".join(number[:40] for number in unknown[:_NUMBERS_SHOWN])
            note += f", of which the library lacks {len(unknown):,} (first {shown})"
        self.notes.append(f"{note}.")

    def _without(self, kind: str, numbers: list[str]) -> list[str]:
        """Deletes them, and gives those that it lacks. A spreadsheet drops leading zeros."""
        padded = defaultdict(list)
        for key in self._kept.starting(f"{kind}0") | self.versions.keys():
            if key.startswith(f"{kind}0") and key[2:].isdecimal():
                padded[key[2:].lstrip("0")].append(key)
        lacking = []
        for number in numbers:
            exact = filter(self._current, (kind + number, *self._kept.with_alias(number)))
            keys = list(exact) or list(filter(self._current, padded.get(number.lstrip("0"), ())))
            if len(keys) == 1 or kind + number in keys:
                self._delete(keys[0])
            else:
                lacking.append(number)
        return lacking


def _form(number: str) -> tuple[str, str]:
    """Its letters, and in a long one the first digits, by which Alma marks its kind."""
    digits = re.sub(r"\D", "", number)
    return re.sub(r"\d", "", number), digits[:2] * (len(digits) >= _DIGITS_OF_A_MARKED_NUMBER)
