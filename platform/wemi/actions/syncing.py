"""Bring all of a union's libraries up to date in one write, and match."""

import fcntl
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from wemi.actions.loading import matching_outcome, write_rejects
from wemi.actions.open_store import OpenStore
from wemi.errors import InputError, LimitError, RefusedError, RemoteError
from wemi.formats.reading.reader import ReadOptions
from wemi.libraries import status, union_file
from wemi.libraries.fetching import Fetcher
from wemi.libraries.harvesting import Harvest, Harvester
from wemi.libraries.new_files import Finder, NewFiles
from wemi.libraries.union_file import DELETED, FULL, Listed
from wemi.libraries.updating import LibraryUpdate, Prepared
from wemi.matching import unseen
from wemi.memory import collect_if_grown
from wemi.reports.library_report import LibraryReport, SyncReport
from wemi.store.change import Change
from wemi.store.kept_records import KeptRecords, state_of
from wemi.store.ledger import Source, library_key
from wemi.store.snapshot import State
from wemi.writing.writer import Writer

# Any other is the store's, and stops all of them.
_OF_ONE_LIBRARY = (InputError, LimitError, RefusedError, RemoteError)


@dataclass
class _Task:
    listed: Listed
    report: LibraryReport
    files: NewFiles | None = None
    harvest: Harvest | None = None
    progress: Mapping[str, Any] = field(default_factory=dict)
    is_due: bool = False


def sync(store: OpenStore, path: Path, force: bool) -> SyncReport:
    started, home = time.monotonic(), path.absolute().parent
    tasks = [_Task(each, LibraryReport(each.wishes.key)) for each in union_file.read(path)]
    store.refuse_a_backend()
    store.prepare()
    report = SyncReport(task.report for task in tasks)
    with _alone(store), store.folder.working_folder() as scratch:
        try:
            is_behind, others = _fetch_all(store, tasks, home, scratch)
            if is_behind or any(task.is_due for task in tasks):
                report.notes = _write(store, tasks, force)
        except BaseException as error:
            for task in tasks:
                task.report.error = task.report.error or str(error) or type(error).__name__
            raise
        finally:
            reports = ((task.listed.wishes.name or "", task.report) for task in tasks)
            status.write(store.folder, reports, home)
        for task in tasks:
            if task.harvest:
                shutil.rmtree(_harvest_folder(store, task), ignore_errors=True)
    report[:] = [task.report for task in tasks]
    if others:
        report.notes += (f"Not in the file, and left as they are: {', '.join(others)}.",)
    report.notes += (f"That took {time.monotonic() - started:.1f} s.",)
    return report


@contextmanager
def _alone(store: OpenStore) -> Iterator[None]:
    """Fetching goes on outside the writers' lock, so other writes need not wait for it."""
    with (store.folder.path / "sync.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            store.progress("Waiting for another sync")
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _lacks_matching(state: State) -> bool:
    return bool(state.manifest.asserted) and unseen.read(state) != set()


def _harvest_folder(store: OpenStore, task: _Task) -> Path:
    return store.folder.path / "harvests" / task.report.library


def _fetch_all(
    store: OpenStore, tasks: list[_Task], home: Path, scratch: Path
) -> tuple[bool, list[str]]:
    """Gives whether matching is behind, and the libraries that the file does not list."""
    snapshot = store.current_snapshot()
    for task in tasks:
        try:
            with closing(Fetcher(store.settings, store.progress)) as fetcher:
                _fetch(store, snapshot, task, fetcher, home, Path(mkdtemp(dir=scratch)))
        except _OF_ONE_LIBRARY as error:
            task.report.error = str(error)
    keys = {library_key(source.graph) for source in snapshot.ledger.sources()}
    return _lacks_matching(snapshot), sorted(keys - {"", *(task.report.library for task in tasks)})


def _fetch(
    store: OpenStore, snapshot: State, task: _Task, fetcher: Fetcher, home: Path, scratch: Path
) -> None:
    listed, folder = task.listed, snapshot.library_folder(task.report.library)
    before = state_of(folder).get("progress", {})
    if listed.provider:
        held: set[str] = set()
        if KeptRecords.are_in(folder):
            with closing(KeptRecords(folder)) as kept:
                held = {each.alias for each in kept.all().values()}
        harvester = Harvester(listed.provider, fetcher, _harvest_folder(store, task))
        task.harvest = harvest = harvester.harvest(before, held - {""})
        has_lost = harvest.identifiers is not None and held - harvest.identifiers
        task.progress, has_news = harvest.progress, bool(harvest.pages or has_lost)
    else:
        cutting = [listed.encoding, listed.wishes.rules["columns"]]
        task.files = files = Finder(home, before, fetcher, scratch).find(listed.files, cutting)
        task.progress, has_news = files.progress, bool(files.steps or files.notes)
    task.is_due = has_news or not listed.wishes.are_met_in(snapshot)


def _write(store: OpenStore, tasks: list[_Task], force: bool) -> tuple[str, ...]:
    with store.drafting("sync") as writer:
        change, records = Change(), dict[str, Source]()
        for task in (task for task in tasks if task.is_due):
            try:
                prepared = _prepared(writer, task, force)
            except _OF_ONE_LIBRARY as error:
                task.report.error = str(error)
                continue
            change, records = change | prepared.change, records | prepared.records
            task.report = prepared.report
            rejects = store.folder.path / f"rejects-{task.report.library}.txt"
            rejects.unlink(missing_ok=True)
            task.report.rejects_file = write_rejects(prepared.rejects, rejects)
            collect_if_grown()
        if not (change.graphs or _lacks_matching(writer.draft)):
            return ()
        matched = store.finish(writer, change, records, given=change.added, matches=True)
        # What matching has seen is worth keeping, even where it changed no link.
        writer.draft.changed = True
    return tuple(line.strip() for line in matching_outcome(matched).splitlines())


def _prepared(writer: Writer, task: _Task, force: bool) -> Prepared:
    options = ReadOptions(encoding=task.listed.encoding if task.files else None, tables=True)
    update = LibraryUpdate(writer, task.listed.wishes, options, force)
    if harvest := task.harvest:
        if harvest.pages:
            update.read(harvest.inputs(), is_full=False, as_one=harvest.name)
        if harvest.identifiers is not None:
            update.intake.keep_only(harvest.identifiers)
    if task.files:
        update.intake.notes += task.files.notes
        for files in task.files.steps:
            inputs = (found for file in files for found in file.inputs(writer.means.folder))
            if files[0].kind == DELETED:
                update.delete(inputs)
            else:
                update.read(inputs, is_full=files[0].kind == FULL)
    return update.finish(task.progress)
