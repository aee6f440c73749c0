"""`wemi.Catalogue`: the API that docs/python.md lists. Each method hands over to one module."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from wemi.actions import exporting, history, loading, updating
from wemi.actions.history import Version
from wemi.actions.open_store import OpenStore
from wemi.actions.sources import Graph, graphs, reports, unload
from wemi.errors import InputError
from wemi.formats.files.inputs import MAX_EXPANSION
from wemi.formats.output import Sink
from wemi.formats.reading.reader import ReadOptions
from wemi.jobs import querying
from wemi.progress import Progress, silent
from wemi.reports.load_report import LoadReport
from wemi.reports.source_report import SourceReport
from wemi.settings import Settings

if TYPE_CHECKING:
    from wemi.actions.suggesting import MatchReport
    from wemi.jobs.limited import Limited
    from wemi.reports.library_report import SyncReport
    from wemi.validation.report import Report


class Catalogue(OpenStore):
    limited: "Limited | None" = None

    def __init__(
        self,
        store: str | Path = Settings.store,
        *,
        queries: str | Path | None = None,
        allow_service: Iterable[str] = (),
        contact: str | None = None,
        query_timeout: float | None = None,
        query_memory: int | None = None,
        planner: bool = True,
        jobs: int = 0,
        scheduler: str | None = None,
    ) -> None:
        if jobs < 0:
            raise InputError("The number of jobs must be above 0, or 0 for one on each core.")
        own = None if queries is None else str(queries)
        super().__init__(
            Settings(
                store=str(store),
                queries=own,
                allow_service=tuple(allow_service),
                contact=contact,
                no_planner=not planner,
                jobs=jobs,
                scheduler=scheduler,
            )
        )
        self.limit(query_timeout, query_memory)

    @classmethod
    def configured(cls, settings: Settings, progress: Progress = silent) -> Self:
        catalogue = cls.__new__(cls)
        OpenStore.__init__(catalogue, settings, progress)
        return catalogue

    def limit(self, seconds: float | None, megabytes: int | None) -> None:
        """From now on, queries and updates run in a process that is stopped at these."""
        if seconds is not None or megabytes is not None:
            from wemi.jobs.limited import Limited

            self.limited = Limited(self.settings, seconds, megabytes)

    def close(self) -> None:
        if self.limited:
            self.limited.close()
        super().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Reading

    def query(
        self, query: str, /, *, limit: int | None = None, offset: int = 0, **parameters: Any
    ) -> Any:
        """Run a named query or SPARQL text. Returns rows, triples or a boolean."""
        return querying.collected(self, self.limited, query, parameters, limit, offset)

    def explain(self, query: str, /, **parameters: Any) -> str:
        """The SPARQL that `query` would give the engine."""
        return querying.explain(self, query, parameters)

    def graphs(self) -> list[Graph]:
        """The sources, then the built-in graphs."""
        return graphs(self.view())

    def report(self, *sources: str | Path) -> list[SourceReport]:
        """What the catalogue made of these sources, or of each one."""
        return reports(self.view(), sources)

    def export(
        self,
        output: Sink,
        *,
        graph: str | Path | None = None,
        format: str | None = None,
        inferred: bool = False,
        profile: str | None = None,
        library: str | None = None,
    ) -> None:
        """Write the sources, or one of them, to a binary file."""
        exporting.export_as_asked(self.view(), output, graph, format, inferred, profile, library)

    def publish(
        self,
        url: str | None = None,
        *,
        update_url: str | None = None,
        batch: int = 1000,
        copy_to: str | None = None,
        files: str | Path | None = None,
    ) -> int:
        """Send the catalogue to another SPARQL store, or to files. Returns how many triples."""
        from wemi.actions import publishing
        from wemi.sparql.backend.external_store import Backend

        if files is not None and not (url or update_url or copy_to):
            return publishing.to_files(self.view().snapshot, Path(files), self.progress)
        if url is None or files is not None:
            raise InputError("Give either the URL of a store, with its options, or --files.")
        backend = Backend(url, self.settings, update_url)
        return publishing.publish(self.view().snapshot, backend, batch, copy_to, self.progress)

    # Writing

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
        tables: bool = False,
        columns: str | Path | None = None,
        fields: str | Path | None = None,
        match: bool = False,
        system: str | None = None,
        library: str | None = None,
        changes: bool = False,
        deleted: str | Path | Iterable[str | Path] = (),
        force: bool = False,
    ) -> LoadReport:
        """Load files, folders and archives: all of them, or none."""
        options = loading.options_for(
            contexts,
            columns,
            fields,
            graph=graph,
            base=base,
            format=format,
            encoding=encoding,
            skip_invalid=skip_invalid,
            max_expansion=max_expansion,
            tables=tables,
            system=system,
        )
        lists = [deleted] if isinstance(deleted, str | Path) else list(deleted or ())
        if library is None:
            if changes or lists or force:
                raise InputError("--changes, --deleted and --force need --library.")
            return loading.load(self, paths, options, rejects, validate, match)
        from wemi.actions import library_loading

        return library_loading.load(
            self,
            library,
            paths,
            options,
            changes=changes,
            deleted=lists,
            force=force,
            rejects=rejects,
            validate=validate,
            matches=match,
        )

    def sync(self, path: str | Path, *, force: bool = False) -> "SyncReport":
        """Bring the libraries that a file lists up to date, and match. One may fail by itself."""
        from wemi.actions import syncing

        return syncing.sync(self, Path(path), force)

    def match(self, *, apply: bool = False, decisions: str | Path | None = None) -> "MatchReport":
        """Suggest which works are the same. `apply` stores the sure links, as `decisions` does."""
        from wemi.actions import suggesting

        return suggesting.match(self, apply, decisions)

    def unload(self, *sources: str | Path) -> list[str]:
        """Remove sources, by graph IRI, path or name. Returns the graphs that went."""
        return unload(self, sources)

    def update(self, text: str) -> updating.UpdateReport:
        """Apply a SPARQL update: all of its operations, or none."""
        return self.limited.update(text) if self.limited else updating.update(self, text)

    # Validating. pySHACL takes half a second to import, so these import it when they are called.

    def validate(
        self,
        *,
        profiles: Iterable[str] = (),
        shapes: Iterable[str | Path] = (),
        inference: bool = True,
    ) -> "Report":
        """Check the store against profiles, shapes files, or by default the openwemi profile."""
        from wemi.validation.shapes import Shapes
        from wemi.writing import validating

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
        from wemi.validation.shapes import Shapes
        from wemi.writing import validating

        chosen = Shapes(profiles, shapes)
        options = ReadOptions(base=base, encoding=encoding)
        with loading.loaded_aside(paths, options, progress) as view:
            return validating.validate(view, chosen, inference, progress)

    # History

    def history(self) -> list[Version]:
        """The snapshots that are kept, newest first."""
        return history.versions(self)

    def rollback(self, number: int | None = None) -> int:
        """Make an earlier snapshot current, as a new one. Returns the number it went back to."""
        return history.rollback(self, number)

    def backup(self, destination: str | Path, *, index_only: bool = False) -> None:
        """Copy the current snapshot into a new folder, which is then a store of its own."""
        history.backup(self, destination, index_only)

    def restore(self, backup: str | Path) -> None:
        """Make a backup's content current. What it replaces stays in the history."""
        history.restore(self, backup)
