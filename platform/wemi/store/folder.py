"""The store's folder: its snapshots, the pointer to the current one, and the writers' lock."""

import fcntl
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from wemi.errors import ClusterError, NotFoundError, StoreError
from wemi.memory import without_collecting
from wemi.progress import Progress, silent
from wemi.store.draft import Draft
from wemi.store.files import has_linked, replace_text, sync
from wemi.store.kept_open import Keeper
from wemi.store.snapshot import FORMAT, MANIFEST, Manifest, Snapshot, check_format
from wemi.workers import ProcessEndedError

MARKER = "wemi-store.json"
_POINTER = "CURRENT"
# Hidden, so that a load of the folder around the store passes over it.
_WORKING = ".wemi-working-"
_SYNCS_AT_ONCE = 8
# What a folder may hold before it has a marker: a mount point's, or an interrupted start's.
_HARMLESS = {"lock", "lost+found", ".DS_Store", MARKER, f"{MARKER}.new"}


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class StoreFolder:
    def __init__(self, path: Path, keep: int = 10) -> None:
        self.path, self.keep = path, keep
        self._snapshots = path / "snapshots"
        self._pointer = os.fspath(path / _POINTER)
        self._is_serving = False
        self._keeper = Keeper(self.working_folder, self.current_id)
        self._check()

    def _check(self) -> None:
        if (self.path / MARKER).is_file():
            try:
                check_format(json.loads((self.path / MARKER).read_bytes())["format"], self.path)
            except (ValueError, KeyError, TypeError):
                raise StoreError(f"{self.path / MARKER} is damaged. Restore a backup.") from None
        elif self.path.exists() and (
            not self.path.is_dir()
            or (_has_strangers(self.path) and not (self.path / MARKER).exists())
        ):
            raise StoreError(
                f"{self.path} is not a wemi store, and was left untouched. "
                "Name a store, an empty folder or a new one."
            )

    def scratch(self) -> Path:
        """A place for large unnamed files on the store's disk: /tmp is often held in memory."""
        existing = next(p for p in (self.path, *self.path.absolute().parents) if p.is_dir())
        return existing if os.access(existing, os.W_OK) else Path(tempfile.gettempdir())

    @contextmanager
    def working_folder(self) -> Iterator[Path]:
        """On the store's disk if that can be written. A later writer removes a dead process's."""
        with ExitStack() as undo:
            folder = tempfile.mkdtemp(prefix=_WORKING, dir=self.scratch())
            undo.callback(shutil.rmtree, folder, ignore_errors=True)
            undo.enter_context(_holding(folder))
            if self.scratch() == self.path:
                shutil.copymode(self.path, folder)
            yield Path(folder).absolute()

    @cached_property
    def _has_hard_links(self) -> bool:
        """Without them, the engine may fail to make a checkpoint."""
        with self.working_folder() as folder:
            (folder / "one").touch()
            return has_linked(folder / "one", folder / "other")

    def current_id(self) -> str | None:
        try:
            pointer = os.open(self._pointer, os.O_RDONLY)
        except FileNotFoundError:
            return None
        try:
            return os.read(pointer, 4096).decode(errors="replace").strip()
        finally:
            os.close(pointer)

    def current(self) -> Snapshot | None:
        while name := self.current_id():
            try:
                return Snapshot(self._snapshots / name)
            except FileNotFoundError:
                # Writers may have moved on and removed it since the pointer was read.
                if name == self.current_id():
                    raise StoreError(
                        f"{self.path} has lost its current snapshot, {name}. "
                        "Restore a backup to a new folder."
                    ) from None
        return None

    def history(self) -> list[Manifest]:
        """The snapshots that are kept, newest first."""
        manifests = []
        for path in self._committed()[: self.keep]:
            with suppress(FileNotFoundError):
                manifests.append(Manifest.read(path))
        return manifests

    def numbered(self, number: int) -> Snapshot:
        for path in self._committed():
            if _number(path.name) == number:
                with suppress(FileNotFoundError):
                    return Snapshot(path)
        raise NotFoundError(f"There is no snapshot {number}. `wemi history` lists those kept.")

    @contextmanager
    def write(
        self, action: str, progress: Progress, start: Snapshot | None = None, copy: bool = False
    ) -> Iterator[Draft]:
        """Yield a fork of the current snapshot, or of `start`, and make it current if changed."""
        draft, is_interrupted = Draft(self.path / "draft"), False
        with self._lock(progress), without_collecting(), ExitStack() as lent:
            try:
                base = self.current()
                number = base.manifest.number if base else 0
                self._remove_leftovers(base)
                keeps_open = self._is_serving and base and not start and self._has_hard_links
                kept = lent.enter_context(self._keeper.lending()) if keeps_open else None
                draft.start_from(start or base, copy, kept)
                del base, start
                yield draft
                if draft.changed:
                    draft.manifest.number, draft.manifest.action = number + 1, action
                    draft.manifest.created, draft.manifest.format = now(), FORMAT
                    draft.finish()
                    name = f"{number + 1:08}-{secrets.token_hex(4)}"
                    self._publish(draft.path, name)
                    if kept:
                        kept.same_as = name
            except (KeyboardInterrupt, ClusterError):
                is_interrupted = True
                raise
            except OSError as error:
                is_interrupted = isinstance(error, ProcessEndedError)
                raise StoreError(f"The store could not be written: {error}") from None
            finally:
                draft.close()
                if not is_interrupted:
                    shutil.rmtree(draft.unfinished, ignore_errors=True)
                shutil.rmtree(draft.path, ignore_errors=True)
            for old in self._committed()[self.keep :]:
                self._discard_unless_held(old)
            if not self._is_serving:
                self.empty_trash()

    @contextmanager
    def serving(self) -> Iterator[None]:
        """For a write that someone waits for, and that more may follow.

        Old snapshots stay until `empty_trash` or the next write, and databases open until `close`.
        """
        self._is_serving = True
        try:
            yield
        finally:
            self._is_serving = False

    def close(self) -> None:
        self._keeper.close()

    def empty_trash(self) -> None:
        shutil.rmtree(self.path / "trash", ignore_errors=True)

    def copy_in(self, snapshot: Snapshot, leave_out: list[str]) -> None:
        """Make this new store a full copy of the snapshot, sharing no file with it."""
        with self._lock(silent):
            draft = self.path / "draft"
            try:
                shutil.copytree(snapshot.path, draft, ignore=shutil.ignore_patterns(*leave_out))
                self._publish(draft, snapshot.id)
            except OSError as error:
                shutil.rmtree(draft, ignore_errors=True)
                raise StoreError(f"{self.path} could not be written: {error}") from None

    @contextmanager
    def _lock(self, progress: Progress) -> Iterator[None]:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.path / "lock", os.O_CREAT | os.O_RDWR, 0o666)
        except OSError as error:
            raise StoreError(f"{self.path} cannot be written: {error.strerror}") from None
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                progress("Waiting for another writer")
                fcntl.flock(lock, fcntl.LOCK_EX)
            self._check()
            if not (self.path / MARKER).exists():
                replace_text(self.path / MARKER, json.dumps({"format": FORMAT}))
                sync(self.path.absolute().parent)
            self._snapshots.mkdir(exist_ok=True)
            yield
        finally:
            os.close(lock)

    def _publish(self, draft: Path, name: str) -> None:
        # A file with other links is an earlier snapshot's, and was synced with that.
        new = []
        for folder, _, names in os.walk(draft):
            files = (os.path.join(folder, name) for name in names)
            new += [folder, *(file for file in files if os.stat(file).st_nlink == 1)]
        with ThreadPoolExecutor(_SYNCS_AT_ONCE) as threads:
            list(threads.map(sync, new))
        draft.rename(self._snapshots / name)
        sync(self._snapshots)
        replace_text(self.path / _POINTER, name)

    def _committed(self) -> list[Path]:
        newest = _number(self.current_id() or "")
        paths = (path for path in self._snapshots.glob("*-*") if 0 < _number(path.name) <= newest)
        return sorted(paths, key=lambda path: -_number(path.name))

    def _remove_leftovers(self, current: Snapshot | None) -> None:
        """Remove what a killed writer left: a snapshot that it never pointed to, or half of one."""
        self.empty_trash()
        for folder in self.path.glob(f"{_WORKING}*"):
            with suppress(OSError), _holding(folder):
                shutil.rmtree(folder)
        newest = current.manifest.number if current else 0
        later = [path for path in self._snapshots.glob("*-*") if _number(path.name) > newest]
        if any(_number(path.name) > newest + 1 for path in later):
            raise StoreError(
                f"{self._pointer} does not name the newest snapshot. Write the name of the "
                f"right folder of {self._snapshots} into it. Nothing was changed."
            )
        for path in later:
            shutil.rmtree(path)

    def _discard_unless_held(self, snapshot: Path) -> None:
        with suppress(OSError), _holding(snapshot / MANIFEST):
            (self.path / "trash").mkdir(exist_ok=True)
            snapshot.rename(self.path / "trash" / snapshot.name)


def _has_strangers(folder: Path) -> bool:
    return any(not name.startswith(_WORKING) for name in set(os.listdir(folder)) - _HARMLESS)


@contextmanager
def _holding(path: Path | str) -> Iterator[None]:
    """Raises OSError if someone else holds it."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


def _number(name: str) -> int:
    digits = name.partition("-")[0]
    return int(digits) if digits.isdecimal() else 0
