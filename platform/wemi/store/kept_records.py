"""A library's records as they came, in a folder of a snapshot.

Packs hold them compressed, one after another. No pack ever changes, so snapshots share them, and a
write copies only the index.
"""

import json
import os
import secrets
import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from hashlib import blake2b
from pathlib import Path
from typing import IO, Any, NamedTuple

from wemi.errors import StoreError

LIBRARIES = "libraries"
_INDEX, _STATE = "index.sqlite", "state.json"
_MOST_PACKS = 40
_TABLES = """
PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -64000;
CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, digest BLOB, alias TEXT, pack TEXT,
    start INTEGER, length INTEGER) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS by_alias ON records (alias) WHERE alias != '';
CREATE TABLE IF NOT EXISTS names (name INTEGER, is_wanted INTEGER, key TEXT,
    PRIMARY KEY (name, is_wanted, key)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS shared (triple INTEGER PRIMARY KEY, count INTEGER);
"""

# A name, whether the record looks for it or bears it, and the record's key.
Naming = tuple[str, bool, str]


class Kept(NamedTuple):
    digest: bytes
    # Its identifier at an OAI-PMH provider, which is all that a deletion there gives.
    alias: str
    pack: str
    start: int
    length: int


def state_of(folder: Path) -> dict[str, Any]:
    try:
        state: dict[str, Any] = json.loads((folder / _STATE).read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError:
        raise StoreError(f"{folder / _STATE} is damaged. Restore a backup.") from None
    return state


def _number(text: str) -> int:
    digest = blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, signed=True)


class KeptRecords:
    def __init__(self, folder: Path, how: str = "immutable=1") -> None:
        self.folder, self._packs = folder, dict[str, IO[bytes]]()
        self._index = sqlite3.connect(f"{(folder / _INDEX).absolute().as_uri()}?{how}", uri=True)

    @staticmethod
    def are_in(folder: Path) -> bool:
        return (folder / _INDEX).exists()

    def close(self) -> None:
        self._index.close()
        while self._packs:
            self._packs.popitem()[1].close()

    def __len__(self) -> int:
        return int(self._index.execute("SELECT count(*) FROM records").fetchone()[0])

    def get(self, key: str) -> Kept | None:
        row = self._index.execute("SELECT * FROM records WHERE key = ?", [key]).fetchone()
        return Kept(*row[1:]) if row else None

    def all(self) -> dict[str, Kept]:
        return {row[0]: Kept(*row[1:]) for row in self._index.execute("SELECT * FROM records")}

    def starting(self, start: str) -> set[str]:
        """The keys that start so."""
        query = "SELECT key FROM records WHERE key >= ?1 AND key < ?1 || char(1114111)"
        return {key for (key,) in self._index.execute(query, [start])}

    def with_alias(self, alias: str) -> list[str]:
        query = "SELECT key FROM records WHERE alias = ? AND alias != ''"
        return [key for (key,) in self._index.execute(query, [alias])]

    def naming(self, names: Iterable[str], is_wanted: bool) -> set[str]:
        """The keys of the records that bear any of the names, or that look for one."""
        query = "SELECT key FROM names WHERE name = ? AND is_wanted = ?"
        found = (self._index.execute(query, [_number(name), is_wanted]) for name in names)
        return {key for rows in found for (key,) in rows}

    def read(self, kept: Kept) -> bytes:
        if kept.pack not in self._packs:
            self._packs[kept.pack] = (self.folder / f"{kept.pack}.pack").open("rb")
        self._packs[kept.pack].flush()
        return os.pread(self._packs[kept.pack].fileno(), kept.length, kept.start)


class EditedRecords(KeptRecords):
    """A copy in `working`. The library stays as it was until `commit`."""

    def __init__(self, home: Path, working: Path) -> None:
        self._home, self._new_pack = home, ""
        if self.are_in(home):
            shutil.copyfile(home / _INDEX, working / _INDEX)
        for pack in home.glob("*.pack"):
            (working / pack.name).symlink_to(pack.absolute())
        super().__init__(working, "mode=rwc")
        self._index.executescript(_TABLES)

    def write(self, data: bytes, digest: bytes, alias: str) -> Kept:
        if not self._new_pack:
            self._new_pack = name = secrets.token_hex(4)
            self._packs[name] = (self.folder / f"{name}.pack").open("x+b")
        pack = self._packs[self._new_pack]
        return Kept(digest, alias, self._new_pack, pack.tell(), pack.write(data))

    def set(self, changes: Mapping[str, Kept | None]) -> None:
        gone = ([key] for key, kept in changes.items() if not kept)
        self._index.executemany("DELETE FROM records WHERE key = ?", gone)
        rows = ((key, *kept) for key, kept in sorted(changes.items()) if kept)
        self._index.executemany("REPLACE INTO records VALUES (?, ?, ?, ?, ?, ?)", rows)

    def forget_what_they_gave(self) -> None:
        for table in ("names", "shared"):
            self._index.execute(f"DELETE FROM {table}")

    def rename(self, old: Iterable[Naming], new: Iterable[Naming]) -> None:
        for statement, namings in (
            ("DELETE FROM names WHERE name = ? AND is_wanted = ? AND key = ?", old),
            ("REPLACE INTO names VALUES (?, ?, ?)", new),
        ):
            rows = sorted((_number(name), *rest) for name, *rest in namings)
            self._index.executemany(statement, rows)

    def count_shared(self, changes: Counter[str]) -> Collection[str]:
        """By how many more records give each triple. Returns those that none gives now."""
        numbers = {_number(triple): triple for triple, change in changes.items() if change}
        self._index.executemany(
            "INSERT INTO shared VALUES (?, ?) "
            "ON CONFLICT (triple) DO UPDATE SET count = count + excluded.count",
            ((number, changes[numbers[number]]) for number in sorted(numbers)),
        )
        fewer = ([number] for number, triple in numbers.items() if changes[triple] < 0)
        emptying = "DELETE FROM shared WHERE triple = ? AND count <= 0"
        return {numbers[row[0]] for row in fewer if self._index.execute(emptying, row).rowcount}

    def commit(self, state: Mapping[str, Any]) -> None:
        used = self._repacked()
        self._index.commit()
        self.close()
        (self.folder / _STATE).write_text(json.dumps(state), "utf-8")
        for pack in list(self.folder.glob("*.pack")):
            if pack.stem not in used:
                pack.unlink()
            elif pack.is_symlink():
                pack.readlink().replace(pack)
        shutil.rmtree(self._home, ignore_errors=True)
        self._home.parent.mkdir(exist_ok=True)
        self.folder.rename(self._home)
        shutil.copymode(self._home.parent, self._home)

    def _repacked(self) -> Collection[str]:
        """Packs that are half outdated go, and so do the smallest of too many. Gives the rest."""
        query = "SELECT pack, sum(length) FROM records GROUP BY pack ORDER BY 2"
        used: dict[str, int] = dict(self._index.execute(query).fetchall())
        for file in self._packs.values():
            file.flush()
        sizes = {pack: (self.folder / f"{pack}.pack").stat().st_size for pack in used}
        going = {pack for pack in used if 2 * used[pack] < sizes[pack]}
        going.update(list(used)[: _MOST_PACKS // 2] if len(used) > _MOST_PACKS else ())
        if going:
            self._new_pack = ""
            self.set({key: self.write(self.read(k), *k[:2]) for key, k in self._in_packs(going)})
        return (used.keys() - going) | ({self._new_pack} if going else set())

    def _in_packs(self, packs: Collection[str]) -> Iterator[tuple[str, Kept]]:
        return ((key, kept) for key, kept in self.all().items() if kept.pack in packs)
