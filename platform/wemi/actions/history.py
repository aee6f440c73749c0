"""Go back to an earlier snapshot, or to a backup."""

import re
from dataclasses import dataclass
from pathlib import Path

from wemi.actions.open_store import OpenStore
from wemi.errors import NotFoundError, StoreError
from wemi.store.folder import StoreFolder
from wemi.store.kept_records import LIBRARIES
from wemi.store.snapshot import DESCRIPTIONS, MATCHING, Snapshot
from wemi.writing import stages
from wemi.writing.writer import Writer


@dataclass(frozen=True)
class Version:
    number: int
    created: str
    action: str
    triples: int


def versions(store: OpenStore) -> list[Version]:
    store.current_snapshot()
    return [Version(m.number, m.created, m.action, m.asserted) for m in store.folder.history()]


def rollback(store: OpenStore, number: int | None) -> int:
    if number is None:
        current = store.current_snapshot().manifest
        # Going on from where the last rollback led lets repeated calls walk back.
        undone = re.fullmatch(r"rollback to (\d+)", current.action)
        number = (int(undone[1]) if undone else current.number) - 1
        if number < 1:
            raise NotFoundError("There is no earlier snapshot.")
    _adopt(store, store.folder.numbered(number), f"rollback to {number}")
    return number


def backup(store: OpenStore, destination: str | Path, index_only: bool) -> None:
    snapshot, copy = store.current_snapshot(), StoreFolder(Path(destination))
    if copy.current_id():
        raise StoreError(f"{destination} holds a store already. Name a new folder.")
    copy.copy_in(snapshot, ["data", DESCRIPTIONS, MATCHING, LIBRARIES] * index_only)


def restore(store: OpenStore, backup: str | Path) -> None:
    snapshot = StoreFolder(Path(backup)).current()
    if snapshot is None:
        raise StoreError(f"There is no backup at {backup}.")
    _adopt(store, snapshot, "restore", copy=True)


def _adopt(store: OpenStore, snapshot: Snapshot, action: str, copy: bool = False) -> None:
    with store.folder.write(action, store.progress, start=snapshot, copy=copy) as draft:
        draft.changed = True
        stages.install_built_ins(Writer(draft, store.workers, store.progress))
