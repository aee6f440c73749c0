"""A finished state of the store, which readers share."""

import fcntl
import json
import os
import weakref
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from wemi import ntriples
from wemi.errors import StoreError
from wemi.levels import LEVEL_OF_CLASS
from wemi.store.database import Database
from wemi.store.kept_records import LIBRARIES
from wemi.store.ledger import DEFAULT_SOURCE, Ledger
from wemi.store.respelling import TYPED

FORMAT = 2
MANIFEST, TOUCHED = "manifest.json", "touched.json"
SEARCH, MATCHING = "search", "matching"
DESCRIPTIONS = "descriptions"


@dataclass
class Manifest:
    format: int = FORMAT
    number: int = 0
    created: str = ""
    action: str = ""
    # A digest of the vocabulary and rules that the catalogue was derived with.
    built_with: str = ""
    asserted: int = 0
    # The catalogue's triples by predicate, and its resources by class.
    properties: Counter[str] = field(default_factory=Counter)
    classes: Counter[str] = field(default_factory=Counter)
    files_when_compact: dict[str, int] = field(default_factory=dict)

    @property
    def catalogue(self) -> int:
        return self.properties.total()

    def levels(self) -> dict[str, int]:
        return {level: self.classes[name] for name, level in LEVEL_OF_CLASS.items()}

    @classmethod
    def parse(cls, text: str | bytes, where: object) -> "Manifest":
        try:
            fields = json.loads(text)
            check_format(fields["format"], where)
            return cls(
                **fields | {name: Counter(fields[name]) for name in ("properties", "classes")}
            )
        except (ValueError, KeyError, TypeError) as error:
            raise StoreError(f"The manifest of {where} is damaged: {error}") from None

    @classmethod
    def read(cls, snapshot: Path) -> "Manifest":
        return cls.parse((snapshot / MANIFEST).read_bytes(), snapshot)


def check_format(version: int, path: object) -> None:
    if version > FORMAT:
        raise StoreError(
            f"{path} has store format {version}, and this wemi reads up to format {FORMAT}. "
            "Upgrade wemi to open it. Nothing was changed."
        )


class State:
    """What can be read from a snapshot and from a draft alike."""

    id: str = "draft"
    path: Path
    manifest: Manifest
    data: Database
    ledger: Ledger
    # None in a snapshot that an earlier release wrote, until it is upgraded.
    descriptions: Database | None

    def same_as(self) -> str | None:
        """The id of a snapshot that has just this content."""
        return self.id

    def library_folder(self, key: str) -> Path:
        return self.path / LIBRARIES / key

    def has_graph(self, graph: str) -> bool:
        """The default source is always there, if only as an empty one."""
        return graph == DEFAULT_SOURCE or self.ledger.source(graph) is not None

    def texts_as_loaded(self, graph: str) -> Iterator[str]:
        """A source as N-Triples text, with its literals as they were given."""
        respelled = self.ledger.has_spellings(graph)
        for text in self.data.texts(graph):
            if respelled and TYPED in text:
                triples = ntriples.split(text)
                yield ntriples.join(t for old in triples for t in self.ledger.as_loaded(old, graph))
            else:
                yield text


class Snapshot(State):
    """While this object lives, its shared lock keeps writers from removing the files."""

    def __init__(self, path: Path) -> None:
        self.path, self.id = path, path.name
        lease = os.open(path / MANIFEST, os.O_RDONLY)
        weakref.finalize(self, os.close, lease)
        fcntl.flock(lease, fcntl.LOCK_SH)
        self.manifest = Manifest.read(path)

    @cached_property
    def data(self) -> Database:  # type: ignore[override]
        return self._open("data")

    @cached_property
    def ledger(self) -> Ledger:  # type: ignore[override]
        return Ledger(self._open("ledger"))

    @cached_property
    def descriptions(self) -> Database | None:  # type: ignore[override]
        return self._open(DESCRIPTIONS) if (self.path / DESCRIPTIONS).exists() else None

    def check_has(self, name: str) -> None:
        if not (self.path / name / "CURRENT").exists():
            is_index = not (self.path / name).exists() and (self.path / SEARCH).exists()
            cause = "it is a copy of the index alone" if is_index else "restore a backup"
            raise StoreError(f"Snapshot {self.id} has no {name}: {cause}.")

    def _open(self, name: str) -> Database:
        self.check_has(name)
        try:
            return Database(self.path / name)
        except (OSError, RuntimeError) as error:
            raise StoreError(f"Snapshot {self.id} cannot be opened: {error}") from None
