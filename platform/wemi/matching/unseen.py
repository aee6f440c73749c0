"""Whether a snapshot's memo can be used, and which resources have changed since it was written."""

import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from wemi.bundled_files import digest_of
from wemi.store.snapshot import MATCHING, State

_MOST = 100_000


def _file(state: State) -> Path:
    """Its name tells whether these same rules wrote the memo."""
    return state.path / MATCHING / f"unseen-{digest_of('matching', 'data/matching')}"


def read(state: State) -> set[str] | None:
    """None where matching has to start afresh."""
    try:
        return set(_file(state).read_text("utf-8").split("\n")) - {""}
    except FileNotFoundError:
        return None


def write(draft: State, nodes: Iterable[str]) -> None:
    # An earlier snapshot shares the file that is there.
    _file(draft).unlink(missing_ok=True)
    _file(draft).write_text("\n".join(nodes), "utf-8")


def add(draft: State, changed: Callable[[], set[str] | None]) -> None:
    """`changed` gives None for all."""
    known = read(draft) if (draft.path / MATCHING).exists() else None
    if known is None or (nodes := changed()) is None or len(known := known | nodes) > _MOST:
        forget_all(draft)
    else:
        write(draft, known)


def forget_all(draft: State) -> None:
    shutil.rmtree(draft.path / MATCHING, ignore_errors=True)
