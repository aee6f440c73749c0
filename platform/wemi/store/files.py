"""Sharing files between snapshots, and making them last."""

import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from wemi.store.kept_records import LIBRARIES
from wemi.store.snapshot import MANIFEST, MATCHING, SEARCH


def fork(source: str, target: str, but: Collection[str] = (), is_fixed: bool = False) -> None:
    """Neither engine writes into an index file that is finished, so snapshots can share those."""
    os.mkdir(target)
    is_fixed = is_fixed or os.path.basename(source) in (SEARCH, MATCHING, LIBRARIES)
    for entry in list(os.scandir(source)):
        twin = os.path.join(target, entry.name)
        is_lock = entry.name == "LOCK" or entry.name.endswith(".lock")
        if entry.name in but or (entry.is_file() and (is_lock or entry.name == MANIFEST)):
            continue
        if entry.is_dir():
            fork(entry.path, twin, is_fixed=is_fixed)
        elif not (is_fixed or entry.name.endswith(".sst")):
            shutil.copyfile(entry.path, twin)
        elif not has_linked(entry.path, twin):
            # A checkpoint may link to the copy, and a file with several links counts as synced.
            sync(shutil.copyfile(entry.path, twin))
    shutil.copymode(source, target)


def has_linked(source: Path | str, target: Path | str) -> bool:
    with suppress(OSError):
        os.link(source, target)
        return True
    return False


def sync(path: Path | str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def replace_text(path: Path, text: str) -> None:
    temporary = path.with_name(path.name + ".new")
    temporary.write_text(text + "\n", encoding="utf-8")
    sync(temporary)
    temporary.replace(path)
    sync(path.parent)
