"""`wemi.Catalogue`. Its public methods are those that docs/python.md lists."""

import re
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from wemi import ntriples
from wemi.catalogue import built_in, edm, exporting, loading, publishing, summary
from wemi.catalogue.published import PublishedView, version_of
from wemi.catalogue.source_report import SourceReport
from wemi.catalogue.summary import LoadReport
from wemi.catalogue.updating import Bounded, Updater
from wemi.catalogue.view import View, collect
from wemi.catalogue.writer import Writer
from wemi.errors import InputError, NotFoundError, QueryError, RefusedError, StoreError
from wemi.formats.inputs import MAX_EXPANSION
from wemi.formats.names import rdf_format
from wemi.formats.output import Sink, write_graph
from wemi.formats.reader import Reader, ReadOptions
from wemi.inference.maintenance import SMALL_CHANGE, stored_schema
from wemi.progress import Progress, counted, silent
from wemi.settings import Settings
from wemi.sparql import paging, running, update
from wemi.sparql.backend import Backend
from wemi.sparql.engine import WHOLE_STORE, Dataset, Result
from wemi.sparql.federation import Federation
from wemi.sparql.lexer import Syntax
from wemi.sparql.named import Library
from wemi.store.change import Change
from wemi.store.folder import StoreFolder
from wemi.store.ledger import Source, is_built_in
from wemi.store.snapshot import DESCRIPTIONS, Snapshot, State

if TYPE_CHECKING:
    from wemi.validation.report import Report
    from wemi.validation.shapes import Shapes

REPORT = "report.sqlite"


@dataclass(frozen=True)
class Graph:
    iri: str
    name: str
    triples: int
    modified: str
    built_in: bool

    @classmethod
    def of(cls, source: Source) -> "Graph":
        iri, is_ours = ntriples.plain(source.graph), is_built_in(source.graph)
        return cls(iri, source.name, source.triples, source.modified, is_ours)


@dataclass(frozen=True)
class Version:
    number: int
    created: str
    action: str
    triples: int


class Catalogue:
    def __init__(
        self,
        store: str | Path = Settings.store,
        *,
        queries: str | Path | None = None,
        allow_service: Iterable[str] = (),
    ) -> None:
        own = None if queries is None else str(queries)
        self._start(Settings(store=str(store), queries=own, allow_service=tuple(allow_service)))

    @classmethod
    def configured(cls, settings: Settings, progress: Progress = silent) -> Self:
        catalogue = cls.__new__(cls)
        catalogue._start(settings, progress)
        return catalogue

    def _start(self, settings: Settings, progress: Progress = silent) -> None:
        self.settings, self.progress = settings, progress
        self.folder = StoreFolder(Path(settings.store), settings.keep_snapshots)
        self.library = Library(settings.queries)
        self._federation = Federation(settings)
        self._view: View | None = None
        self._searchable = True
        self._backend = Backend(settings.backend, settings) if settings.backend else None

    def close(self) -> None:
        self._federation.close()
        self._view = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def version(self) -> str | None:
        """Changes whenever an answer could."""
        return (
            version_of(self._backend.publication()) if self._backend else self.folder.current_id()
        )

    def view(self) -> View:
        """The current snapshot, for reads that have to agree with each other."""
        view = self._view
        if view is not None and view.id == self.version():
            return view
        if self._backend:
            view = self._view = PublishedView(
                self._backend, self.folder, self.library, self._federation
            )
        else:
            snapshot = self._snapshot()
            if view is None and snapshot.manifest.built_with != built_in.digest():
                # A store on a read-only disk is served as it is.
                with suppress(StoreError):
                    self.prepare()
                snapshot = self._snapshot()
            view = self._view = self._view_of(snapshot)
        return view

    def _view_of(self, state: State) -> View:
        return View(state, self.library, self._federation)

    def _snapshot(self) -> Snapshot:
        if snapshot := self.folder.current():
            return snapshot
        raise StoreError(f"There is no store at {self.folder.path}. `wemi load` makes one.")

    def query(
        self, query: str, /, *, limit: int | None = None, offset: int = 0, **parameters: Any
    ) -> Any:
        """Run a named query or SPARQL text. Returns rows, triples or a boolean."""
        with running.explained():
            return collect(*self.answer(query, parameters, limit, offset))

    def answer(
        self, query: str, arguments: Mapping[str, Any], limit: int | None, offset: int
    ) -> tuple[Result, bool]:
        if query in self.library or re.fullmatch(r"[\w.-]+", query):
            return self.view().page(self.library[query], arguments, limit, offset)
        if arguments:
            raise QueryError("Only a named query or a query file takes parameters.")
        return paging.page(self.view().run(query), limit, offset)

    def graphs(self) -> list[Graph]:
        """The sources, then the built-in graphs."""
        return sorted(map(Graph.of, self.view().sources()), key=lambda graph: graph.built_in)

    def report(self, *sources: str | Path) -> list[SourceReport]:
        """What the catalogue made of these sources, or of each one."""
        view = self.view()
        if not sources:
            return [view.report(s) for s in view.sources() if not is_built_in(s.graph)]
        named = {g for name in sources for g in loading.graphs_named(name, view.snapshot.ledger)}
        return [view.report(source) for source in view.sources() if source.graph in named]

    def export(
        self,
        output: Sink,
        *,
        graph: str | Path | None = None,
        format: str | None = None,
        inferred: bool = False,
        profile: str | None = None,
    ) -> None:
        """Write the sources, or one of them, to a binary file."""
        if profile is not None:
            if profile != "edm" or graph or inferred:
                raise InputError("The one profile is edm, and it takes the whole catalogue.")
            write_graph(edm.triples(self.view()), rdf_format(format or "turtle"), output)
            return
        snapshot = self.view().snapshot
        chosen = loading.graphs_named(graph, snapshot.ledger) if graph else set()
        if len(chosen) > 1:
            raise InputError(f"{graph} has several graphs. Choose one: {' '.join(sorted(chosen))}")
        format = rdf_format(format or ("turtle" if graph else "trig"))
        exporting.export(snapshot, min(chosen, default=None), format, inferred, output)

    def prepare(self) -> None:
        """Make the store if there is none, and bring it up to the installed vocabulary."""
        snapshot = self.folder.current()
        if snapshot is None or snapshot.manifest.built_with != built_in.digest():
            with self.folder.write("upgrade" if snapshot else "create", self.progress) as draft:
                Writer(draft, self.progress).install_built_ins()

    @contextmanager
    def writing(self, action: str, validate: bool = False) -> Iterator[Writer]:
        if self._backend:
            raise RefusedError(
                "A back end is read-only here. Change the store and publish it again."
            )
        shapes = self.shapes() if validate or self.settings.validate else None
        self.prepare()
        with self.folder.write(action, self.progress) as draft:
            writer = Writer(draft, self.progress, shapes)
            yield writer
            self._conclude(writer)

    def _conclude(self, writer: Writer) -> None:
        """Validate and describe what a write did. A second call does nothing."""
        if writer.shapes:
            self._refuse_violations(writer, writer.shapes)
        if self._searchable:
            writer.describe()
        writer.shapes, writer.touched = None, []

    def load(
        self,
        *paths: str | Path,
        graph: str | None = None,
        base: str | None = None,
        format: str | None = None,
        encoding: str | None = None,
        skip_invalid: bool = False,
        rejects: str | Path | None = None,
        contexts: Mapping[str, str | Path] | None = None,
        max_expansion: int = MAX_EXPANSION,
        validate: bool = False,
    ) -> LoadReport:
        """Load files, folders and archives: all of them, or none."""
        started = time.monotonic()
        local = {url: Path(path) for url, path in (contexts or {}).items()}
        options = ReadOptions(graph, base, format, encoding, skip_invalid, local, max_expansion)
        with closing(Reader(options, self.folder.scratch(), self.progress)) as reader:
            reader.read_paths(paths)
            rejects_file = None
            if reader.rejects:
                rejects_file = loading.write_rejects(
                    reader.rejects, Path(rejects) if rejects else None
                )
            what = (
                reader.parts[0].name if reader.documents == 1 else counted(reader.documents, "file")
            )
            with self.writing(f"load {what}", validate) as writer:
                writer.given = loading.given_by(reader)
                draft = writer.draft
                change, records = loading.plan_load(reader, draft.ledger)
                schema = writer.apply(change, records).schema if change.graphs else None
                self._conclude(writer)
                report = summary.summarise(reader, draft, schema or stored_schema(draft.data))
        return report.finished(rejects_file, time.monotonic() - started)

    def unload(self, *sources: str | Path) -> list[str]:
        """Remove sources, by graph IRI, path or name. Returns the graphs that went."""
        self._snapshot()
        what = Path(sources[0]).name if len(sources) == 1 else counted(len(sources), "source")
        with self.writing(f"unload {what}") as writer:
            named = (loading.graphs_named(source, writer.draft.ledger) for source in sources)
            graphs = set(chain.from_iterable(named))
            writer.apply(Change(graphs))
        return sorted(map(ntriples.plain, graphs))

    def update(self, text: str) -> None:
        """Apply a SPARQL update: all of its operations, or none."""
        self.apply_update(text, WHOLE_STORE, None, nullcontext)

    def apply_update(self, text: str, using: Dataset, base: str | None, bounded: Bounded) -> None:
        with bounded(), running.explained():
            operations = update.parse(text, using, base)
            for operation in operations:
                if isinstance(operation, update.Modify) and operation.query:
                    self._federation.check_targets(Syntax(operation.query), base)
        with self.writing("update") as writer:
            updater = Updater(writer, self._federation, base, bounded)
            for operation in operations:
                updater.apply(operation)

    # pySHACL takes half a second to import, so these import it only when they are called.

    def shapes(self) -> "Shapes":
        from wemi.validation.shapes import Shapes

        return Shapes(self.settings.profile, self.settings.shapes)

    def validate(
        self,
        *,
        profiles: Iterable[str] = (),
        shapes: Iterable[str | Path] = (),
        inference: bool = True,
    ) -> "Report":
        """Check the store against profiles, shapes files, or by default the openwemi profile."""
        from wemi.catalogue import validating
        from wemi.validation.shapes import Shapes

        return validating.validate(self.view(), Shapes(profiles, shapes), inference, self.progress)

    @classmethod
    def validate_files(
        cls,
        *paths: str | Path,
        profiles: Iterable[str] = (),
        shapes: Iterable[str | Path] = (),
        inference: bool = True,
        base: str | None = None,
        encoding: str | None = None,
        progress: Progress = silent,
    ) -> "Report":
        """Check files by themselves, in a store that is thrown away."""
        from wemi.catalogue import validating
        from wemi.validation.shapes import Shapes

        chosen = Shapes(profiles, shapes)
        with (
            tempfile.TemporaryDirectory(prefix="wemi-") as folder,
            cls.configured(Settings(folder), progress) as scratch,
        ):
            scratch._searchable = False
            scratch.load(*paths, base=base, encoding=encoding)
            return validating.validate(scratch.view(), chosen, inference, progress)

    def _refuse_violations(self, writer: Writer, shapes: "Shapes") -> None:
        from wemi.catalogue import validating

        is_small = sum(given.count for given in writer.given.values()) <= SMALL_CHANGE
        touched = writer.touched
        everything = (
            chain(touched, *writer.given.values()) if touched is not None and is_small else None
        )
        view = self._view_of(writer.draft)
        validating.refuse_violations(
            view, self._snapshot(), everything, writer.given, shapes, self.progress
        )

    def publish_report(self, report: "Report") -> None:
        """Keep a report for the pages. A store on a read-only disk goes without."""
        with suppress(OSError):
            report.save(self.folder.path / REPORT)

    def saved_report(self) -> "Report | None":
        from wemi.validation.report import Report

        return Report.open(self.folder.path / REPORT)

    def publish(
        self,
        url: str,
        *,
        update_url: str | None = None,
        batch: int = 1000,
        copy_to: str | None = None,
    ) -> int:
        """Send the catalogue to another SPARQL store. Returns how many triples were sent."""
        backend = Backend(url, self.settings, update_url)
        return publishing.publish(self.view().snapshot, backend, batch, copy_to, self.progress)

    def history(self) -> list[Version]:
        """The snapshots that are kept, newest first."""
        self._snapshot()
        return [Version(m.number, m.created, m.action, m.asserted) for m in self.folder.history()]

    def rollback(self, number: int | None = None) -> int:
        """Make an earlier snapshot current, as a new one. Returns the number it went back to."""
        if number is None:
            current = self._snapshot().manifest
            # Going on from where the last rollback led lets repeated calls walk back.
            undone = re.fullmatch(r"rollback to (\d+)", current.action)
            number = (int(undone[1]) if undone else current.number) - 1
            if number < 1:
                raise NotFoundError("There is no earlier snapshot.")
        self._adopt(self.folder.numbered(number), f"rollback to {number}")
        return number

    def backup(self, destination: str | Path, *, index_only: bool = False) -> None:
        """Copy the current snapshot into a new folder, which is then a store of its own."""
        snapshot, copy = self._snapshot(), StoreFolder(Path(destination))
        if copy.current_id():
            raise StoreError(f"{destination} holds a store already. Name a new folder.")
        copy.copy_in(snapshot, ["data", DESCRIPTIONS] * index_only)

    def restore(self, backup: str | Path) -> None:
        """Make a backup's content current. What it replaces stays in the history."""
        snapshot = StoreFolder(Path(backup)).current()
        if snapshot is None:
            raise StoreError(f"There is no backup at {backup}.")
        self._adopt(snapshot, "restore", copy=True)

    def _adopt(self, snapshot: Snapshot, action: str, copy: bool = False) -> None:
        with self.folder.write(action, self.progress, start=snapshot, copy=copy) as draft:
            draft.changed = True
            Writer(draft, self.progress).install_built_ins()
