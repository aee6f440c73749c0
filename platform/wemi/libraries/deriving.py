"""What a library's graph loses and gains, once its records have their new versions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice

from wemi import ntriples
from wemi.formats.entries.entry import Remarks
from wemi.formats.files.faults import Fault
from wemi.formats.marc.converting import unread_fields
from wemi.formats.reading.deriving import Derived, Linking, derived_from, lines_in
from wemi.formats.units import Rules
from wemi.progress import Meter
from wemi.store.incoming_triples import Spool, Statements
from wemi.store.kept_records import EditedRecords, Kept, Naming
from wemi.writing.means import Means

_UNITS_A_PARTITION = 500
_TEXTS_A_PIECE = 500

# Where each version stood, if it is new. The newest is last, and None is a deletion.
Versions = list[tuple[str, Kept | None]]


class Derivation:
    """A version that cannot be read is set aside, and the one before it stands."""

    def __init__(
        self, kept: EditedRecords, rules: Rules, staged: Mapping[str, Versions], means: Means
    ) -> None:
        self._kept, self._rules, self._staged, self._means = kept, rules, staged, means
        self._keys: list[str] = []
        self._remarks, self._unread = Remarks("record"), Counter[str]()
        self.faults: list[Fault] = []
        # For each key that had a new version, the one that it has now.
        self.taken: dict[str, Kept | None] = {}

    def notes(self) -> list[str]:
        lines = self._remarks.lines(lambda place: self._keys[place][2:62])
        return [*lines, *unread_fields(self._unread)]

    def whole(self, spool: Spool) -> Statements:
        """All that the library gives."""
        stored, statements, shared = self._kept.all(), Statements(), Counter[str]()
        linking, namings = Linking(self._rules, self._remarks), list[Naming]()
        keys = sorted(stored.keys() | self._staged.keys())

        def texts() -> Iterator[str]:
            for key, derived in self._derived((k, self._versions(k, stored.get(k))) for k in keys):
                linking.take_in(derived)
                namings.extend(_namings(key, derived))
                yield derived.own
                yield from first_times(derived.shared)
            yield from first_times(linking.lines())

        def first_times(lines: Iterable[str]) -> Iterator[str]:
            for line in lines:
                shared[line] = (before := shared.get(line, 0)) + 1
                if not before:
                    yield line

        remaining = texts()
        while piece := list(islice(remaining, _TEXTS_A_PIECE)):
            statements.append("".join(piece), spool)
        self._kept.forget_what_they_gave()
        self._kept.rename((), namings)
        self._kept.count_shared(shared)
        self._kept.set(self.taken)
        return statements

    def difference(self) -> tuple[set[ntriples.Triple], Statements]:
        """From the changed records, and those that they are linked to, before and after."""
        kept = self._kept
        stored = {key: kept.get(key) for key in sorted(self._staged)}
        new = dict(self._derived((key, self._versions(key, was)) for key, was in stored.items()))
        old = self._as_stored(stored)
        others, reached = dict[str, Derived](), [*new.values(), *old.values()]
        while reached:
            keys = kept.naming({name for each in reached for name in each.wants}, is_wanted=False)
            keys |= kept.naming({name for each in reached for name in each.bears}, is_wanted=True)
            more = self._as_stored(keys - stored.keys() - others.keys())
            others, reached = others | more, list(more.values())
        shared = self._shared(new, others, self._remarks)
        shared.subtract(self._shared(old, others, Remarks("record")))
        before, after = ({*lines_in(each.own for each in some.values())} for some in (old, new))
        kept.rename(*(chain(*map(_namings, some, some.values())) for some in (old, new)))
        kept.set(self.taken)
        gone = before.union(kept.count_shared(shared)) - after
        come = after.union(line for line, more in shared.items() if more > 0) - before
        # What was one record's own may now come from a link.
        gone -= come
        (statements := Statements()).append("".join(sorted(come)))
        return set(ntriples.split("".join(gone))), statements

    def _shared(
        self, changed: dict[str, Derived], others: dict[str, Derived], remarks: Remarks
    ) -> Counter[str]:
        linking = Linking(self._rules, remarks)
        for _, derived in sorted((others | changed).items()):
            linking.take_in(derived)
        return Counter(chain(linking.lines(), *(each.shared for each in changed.values())))

    def _versions(self, key: str, stored: Kept | None) -> list[tuple[str, Kept]]:
        """From the newest back, as far as a deletion."""
        found = []
        for place, kept in reversed([("", stored), *self._staged.get(key, ())]):
            if not kept:
                break
            found.append((place, kept))
        return found

    def _as_stored(self, keys: Iterable[str]) -> dict[str, Derived]:
        wanted = ((key, [("", kept)]) for key in sorted(keys) if (kept := self._kept.get(key)))
        return dict(self._derived(wanted, is_news=False))

    def _derived(
        self, wanted: Iterable[tuple[str, list[tuple[str, Kept]]]], is_news: bool = True
    ) -> Iterator[tuple[str, Derived]]:
        listed, start, read = list(wanted), len(self._keys), self._kept.read
        self._keys += (key for key, _ in listed)
        given = ((n, k, [read(v) for _, v in some]) for n, (k, some) in enumerate(listed, start))
        shares = iter(lambda: list(islice(given, _UNITS_A_PARTITION)), [])
        remaining, done, meter = iter(listed), 0, Meter(self._means.progress, "Reading", "records")
        for outcomes, remarks, unread in self._means.workers.map(
            partial(derived_from, self._rules), shares
        ):
            for (version, faults, derived), (key, versions) in zip(
                outcomes, remaining, strict=False
            ):
                if is_news:
                    for fault, (place, _) in zip(faults, versions, strict=False):
                        field = fault.name[fault.name.find(", field") :] * (", field" in fault.name)
                        fault.name = (place or f"The kept record {key[2:62]}") + field
                        self.faults.append(fault)
                    self._take(key, versions, version)
                yield key, derived
            if is_news:
                self._remarks.extend(remarks)
                self._unread.update(unread)
                meter.show(done := done + len(outcomes), done / len(listed))

    def _take(self, key: str, versions: list[tuple[str, Kept]], version: int | None) -> None:
        """A stored version that these rules cannot read is still kept, and gives nothing."""
        if key in self._staged:
            stored = next((kept for place, kept in versions if not place), None)
            self.taken[key] = stored if version is None else versions[version][1]


def _namings(key: str, derived: Derived) -> Iterator[Naming]:
    yield from ((name, False, key) for name in derived.bears)
    yield from ((name, True, key) for name in derived.wants)
