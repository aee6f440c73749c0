"""An opened store: the view that readers share, and the steps that every write goes through."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from wemi.errors import InputError, RefusedError, StoreError
from wemi.progress import Progress, silent
from wemi.settings import Settings
from wemi.sparql.endpoints.federation import Federation
from wemi.sparql.named.library import Library
from wemi.store.change import Change
from wemi.store.folder import StoreFolder
from wemi.store.incoming_triples import Statements
from wemi.store.snapshot import Snapshot, State
from wemi.views.view import View
from wemi.workers import Workers
from wemi.writing import built_in, stages
from wemi.writing.writer import Records, Writer, refuse_built_in

if TYPE_CHECKING:
    from wemi.sparql.backend.external_store import Backend
    from wemi.validation.shapes import Shapes
    from wemi.writing.match_stage import Matched


class OpenStore:
    def __init__(self, settings: Settings, progress: Progress = silent) -> None:
        if settings.scheduler and not find_spec("distributed"):
            raise InputError("--scheduler needs Dask: pip install 'openwemi-platform[cluster]'")
        self.settings, self.progress = settings, progress
        self.folder = StoreFolder(Path(settings.store), settings.keep_snapshots)
        self.library = Library(settings.queries)
        self.federation = Federation(settings)
        self._view: View | None = None
        self._backend: Backend | None = None
        if settings.backend:
            from wemi.sparql.backend import external_store

            self._backend = external_store.Backend(settings.backend, settings)

    def close(self) -> None:
        self.federation.close()
        self.folder.close()
        self._view = None

    def version(self) -> str | None:
        """Changes whenever an answer could."""
        return self._backend.version() if self._backend else self.folder.current_id()

    def view(self, version: str | None = None) -> View:
        """The current snapshot, for reads that have to agree with each other.

        A caller that has just asked for the `version` can spare it being read again.
        """
        view = self._view
        if view is not None and view.id == (version or self.version()):
            return view
        if self._backend:
            from wemi.views.external_view import PublishedView

            view = self._view = PublishedView(
                self._backend, self.folder, self.library, self.federation
            )
        else:
            if view is None and not self.settings.no_upgrade and self.is_outdated():
                # A store on a read-only disk is served as it is.
                with suppress(StoreError):
                    self.prepare()
            view = self._view = self._view_of(self.current_snapshot())
        return view

    def _view_of(self, state: State) -> View:
        return View(state, self.library, self.federation, not self.settings.no_planner)

    def current_snapshot(self) -> Snapshot:
        if snapshot := self.folder.current():
            return snapshot
        raise StoreError(f"There is no store at {self.folder.path}. `wemi load` makes one.")

    def is_outdated(self) -> bool:
        return self.current_snapshot().manifest.built_with != built_in.digest()

    def workers(self) -> Workers:
        if self.settings.scheduler:
            from wemi.cluster import ClusterWorkers

            return ClusterWorkers(self.settings.jobs, self.settings.scheduler)
        return Workers(self.settings.jobs)

    def prepare(self) -> None:
        """Make the store if there is none, and bring it up to the installed vocabulary."""
        if (is_new := self.folder.current_id() is None) or self.is_outdated():
            with self.folder.write("create" if is_new else "upgrade", self.progress) as draft:
                stages.install_built_ins(Writer(draft, self.workers, self.progress))

    def refuse_a_backend(self) -> None:
        if self._backend:
            raise RefusedError(
                "A back end is read-only here. Change the store and publish it again."
            )

    @contextmanager
    def drafting(self, action: str) -> Iterator[Writer]:
        """For a write that ends with `finish`."""
        self.refuse_a_backend()
        self.prepare()
        with self.folder.write(action, self.progress) as draft:
            yield Writer(draft, self.workers, self.progress)

    @contextmanager
    def writing(self, action: str) -> Iterator[Writer]:
        """For a write that applies its changes one by one."""
        with self.drafting(action) as writer:
            yield writer
            self.finish(writer, Change())

    def finish(
        self,
        writer: Writer,
        last: Change,
        records: Records | None = None,
        *,
        given: Mapping[str, Statements] | None = None,
        validate: bool = False,
        matches: bool = False,
    ) -> "Matched | None":
        """`given` has the graphs whose whole content the write gives, new or not."""
        refuse_built_in(last.graphs)
        if validate or self.settings.validate:
            writer.apply(last, records)
            self._refuse_violations(writer, given or {})
            last = Change()
        matched = stages.run(writer, last, records or {}, matches)
        if matched and matched.changed and self.settings.validate:
            self._refuse_violations(writer, {})
        return matched

    def _refuse_violations(self, writer: Writer, given: Mapping[str, Statements]) -> None:
        from wemi.writing.validating import refuse_violations

        writer.derive()
        draft = self._view_of(writer.draft)
        refuse_violations(writer, given, self.shapes(), draft, self.current_snapshot())

    def shapes(self) -> "Shapes":
        # pySHACL takes half a second to import, so only what validates imports it.
        from wemi.validation.shapes import Shapes

        return Shapes(self.settings.profile, self.settings.shapes)
