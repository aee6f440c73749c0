"""Which work has which address, through merges, splits and reloads.

A record that has always been alone has the key that its name hashes to. The ledger notes the rest,
since it outlasts the descriptions.
"""

from base64 import b32encode
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from itertools import chain, count
from typing import NamedTuple

import orjson

from wemi.description.text import literal
from wemi.ntriples import Triple
from wemi.store.database import Database

KEY_PATTERN = "[a-z2-7]{12}"
# Before the first named resource in a blank node's stack, by which that is known.
ABOVE = "above "
_ENTRY, _HELD_BY = "<urn:wemi:ledger:address>", "<urn:wemi:ledger:held-by>"
_KEY = "<urn:wemi:ledger:key:"


class _Entry(NamedTuple):
    # The names of the records that have the address, or last had it.
    records: list[str]
    moved_to: str = ""


def key_for(name: str) -> str:
    return b32encode(blake2b(name.encode(), digest_size=10).digest())[:12].decode().lower()


class AddressBook:
    def __init__(self, stored: Callable[[str, str], Iterable[str]]) -> None:
        """`stored` gives the ledger's values for a subject and a property."""
        self._ledger = stored
        self._entries: dict[str, _Entry | None] = {}
        # From a record's own key to that of its work.
        self._held_by: dict[str, str] = {}
        self._stored: dict[str, _Entry | None] = {}

    def _entry(self, key: str) -> _Entry | None:
        if key not in self._entries:
            self._entries[key] = next(map(_parsed, self._ledger(f"{_KEY}{key}>", _ENTRY)), None)
        return self._entries[key]

    def _claim(self, own: str) -> str:
        """The key that a record had last. Empty if it has lost that."""
        if own not in self._held_by:
            self._held_by[own] = next(iter(self._ledger(f"{_KEY}{own}>", _HELD_BY)), "").strip('"')
        return self._held_by[own] or ("" if self._entry(own) else own)

    def assign(self, works: list[list[str]]) -> list[str]:
        """A key for each work, given the sorted names of its records."""
        own_keys = [list(map(key_for, names)) for names in works]
        claims: defaultdict[str, Counter[int]] = defaultdict(Counter)
        for number, keys in enumerate(own_keys):
            for key in filter(None, map(self._claim, keys)):
                claims[key][number] += 1
        won: defaultdict[int, list[tuple[int, bool, str]]] = defaultdict(list)
        for key, sizes in claims.items():
            ranks = ((-size, key not in own_keys[n], works[n][0], n) for n, size in sizes.items())
            size, _, _, number = min(ranks)
            won[number].append((size, not self._entry(key), key))
        assigned = []
        for number, names in enumerate(works):
            names_by_key = dict(zip(own_keys[number], names, strict=True))
            key, *merged = [key for _, _, key in sorted(won[number])] or [self._new(names_by_key)]
            for old in merged:
                before = self._entry(old)
                self._set(old, _Entry(before.records if before else [names_by_key[old]], key))
            for old in self._moved_with(names_by_key):
                self._set(old, self._entries[old]._replace(moved_to=key))  # type: ignore[union-attr]
            self._set(key, None if own_keys[number] == [key] else _Entry(names))
            assigned.append(key)
        return assigned

    def rename(self, old: str, new: str) -> None:
        """A record keeps its place under another name."""
        if key := self._claim(key_for(old)):
            records = {*(self._entry(key) or _Entry([])).records, new} - {old}
            self._set(key, _Entry(sorted(records)))

    def _moved_with(self, names_by_key: dict[str, str]) -> list[str]:
        """The retired keys whose records are mostly among these, the largest first."""
        names, found = set(names_by_key.values()), []
        for key in names_by_key:
            entry = self._entry(key)
            records = entry.records if entry and entry.moved_to else []
            if 2 * len(names.intersection(records)) > len(records):
                found.append((-len(records), key))
        return [key for _, key in sorted(found)]

    def _new(self, names_by_key: dict[str, str]) -> str:
        """What leaves a work gets back the address that it had before it joined."""
        first = next(iter(names_by_key.values()))
        unused = (key for n in count() if not self._entry(key := key_for(f"{n} {first}")))
        return next(iter(self._moved_with(names_by_key)), None) or next(unused)

    def _set(self, key: str, entry: _Entry | None) -> None:
        if (before := self._entry(key)) != entry:
            self._stored.setdefault(key, before)
            self._entries[key] = entry
            for own in _holders(before):
                if self._held_by.get(own, key) == key:
                    self._held_by[own] = ""
            self._held_by.update(dict.fromkeys(_holders(entry), key))

    def changed(self) -> set[str]:
        return set(self._stored)

    def moves(self) -> Iterator[tuple[str, str]]:
        """Each retired key that has been read, with the one that replaces it."""
        return ((key, e.moved_to) for key, e in self._entries.items() if e and e.moved_to)

    def edits(self) -> tuple[set[Triple], set[Triple]]:
        """What the ledger loses, and what it gains."""
        before = {t for key, entry in self._stored.items() for t in _triples(key, entry)}
        after = {t for key in self._stored for t in _triples(key, self._entries[key])}
        return before - after, after - before


def stored_triples(ledger: Database) -> Iterator[Triple]:
    return chain(ledger.match(None, _ENTRY, None), ledger.match(None, _HELD_BY, None))


def stored_fellows(ledger: Database) -> list[list[str]]:
    """The names of the records that share an address. They must be assigned together."""
    entries = (_parsed(value) for _, _, value in ledger.match(None, _ENTRY, None))
    current = (entry.records for entry in entries if not entry.moved_to)
    return [[*names, *(n.removeprefix(ABOVE) for n in names if n[0] != "<")] for names in current]


def stored_moves(ledger: Database) -> Iterator[tuple[str, str]]:
    for subject, _, value in ledger.match(None, _ENTRY, None):
        if moved_to := _parsed(value).moved_to:
            yield subject[len(_KEY) : -1], moved_to


def _parsed(value: str) -> _Entry:
    return _Entry(*orjson.loads(literal(value)[0]))


def _holders(entry: _Entry | None) -> Iterable[str]:
    return map(key_for, entry.records) if entry and not entry.moved_to else ()


def _triples(key: str, entry: _Entry | None) -> Iterator[Triple]:
    if entry:
        yield f"{_KEY}{key}>", _ENTRY, orjson.dumps(orjson.dumps(tuple(entry)).decode()).decode()
    yield from ((f"{_KEY}{own}>", _HELD_BY, f'"{key}"') for own in _holders(entry))
