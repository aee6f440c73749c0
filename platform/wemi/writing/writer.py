"""Changes to a draft's sources, with what follows from them: in place, or as files for new data."""

import shutil
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import chain

from wemi import ntriples
from wemi.errors import RefusedError
from wemi.inference import rules
from wemi.inference.arrivals import Arrivals
from wemi.inference.maintenance import SMALL_CHANGE, Patch, affected_in_place
from wemi.inference.stored_schema import may_alter, note_schema, schema_after, stored_schema
from wemi.ntriples import Triple
from wemi.progress import Progress
from wemi.store import disk_space
from wemi.store.change import Change
from wemi.store.draft import Draft
from wemi.store.folder import now
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import DEFAULT_SOURCE, DERIVED, Source, is_built_in, library_key
from wemi.store.new_database import NewDatabase
from wemi.workers import Workers
from wemi.writing import conclude_stage, store_stage
from wemi.writing.conclude_stage import Concluded, stored_pieces
from wemi.writing.means import Means

# They describe the graphs that come from files. Any other graph of a change counts as edited.
Records = Mapping[str, Source]
_OF_RULES = {DERIVED: Source(DERIVED, "derived")}


def refuse_built_in(graphs: Iterable[str | None]) -> None:
    for graph in graphs:
        if graph and is_built_in(graph):
            raise RefusedError(f"{graph} is built in, and follows the installed version.")


class Writer:
    def __init__(self, draft: Draft, workers: Callable[[], Workers], progress: Progress) -> None:
        self.draft, self._workers, self.progress = draft, workers, progress
        self.schema = self.first_schema = stored_schema(draft)
        # What entered or left a source or the catalogue; None once that is too much to list.
        self.touched: list[Triple] | None = []
        # The part of that which the rules have yet to see.
        self._unseen: list[Triple] = []
        self.arrivals = Arrivals()

    @cached_property
    def means(self) -> Means:
        draft, folder = self.draft, self.draft.scratch
        workers = draft.temporaries.enter_context(closing(self._workers()))
        return Means(folder, workers, self.progress, draft.unfinished)

    def user_graphs(self) -> list[str]:
        return [graph for graph in self.draft.data.graphs() if not is_built_in(graph)]

    def exists(self, graph: str) -> bool:
        return self.draft.ledger.source(graph) is not None

    def apply(self, change: Change, records: Records | None = None) -> None:
        """Afterwards the draft's data has it, for the rest of the write to read."""
        if not self.patch(change, records or {}):
            with store_stage.storing(self.draft, *self.rebuilt(change, records or {})):
                self.progress("Writing indexes")

    def patch(self, change: Change, records: Records) -> bool:
        """False, with nothing done, where starting afresh is quicker."""
        draft, old, change = self.draft, self.schema, self._of_what_exists(change)
        if not change.graphs:
            return True
        new = schema_after(change, draft.data, old)
        if (affected := affected_in_place(draft, change, old, new)) is None:
            return False
        if change.triples_added > SMALL_CHANGE:
            self.progress(f"Inferring: {change.triples_added:,} triples")
        self.note(change, records)
        touched = Patch(draft, new, self.arrivals).apply(change, old, affected)
        self._unseen += touched
        if self.touched is not None:
            self.touched += touched
        self.schema = new
        note_schema(draft, new)
        return True

    def derive(self) -> None:
        """Draw the rules' conclusions anew. One of them may lead to another."""
        while self._unseen:
            change, self._unseen = rules.outdated(self.draft, self._unseen), []
            self.apply(change, _OF_RULES)

    def rebuilt(
        self, change: Change, records: Records, without: Collection[str] = ()
    ) -> tuple[Concluded, NewDatabase]:
        """The whole catalogue after the change, and the database that is to replace the draft's."""
        draft, means, anew = self.draft, self.means, {DERIVED, *without}
        added = {graph: given for graph, given in change.added.items() if graph != DERIVED}
        removed = {graph: gone for graph, gone in change.removed.items() if graph != DERIVED}
        change = self._of_what_exists(Change(change.dropped | anew, removed, added))
        old, schema = self.schema, schema_after(change, draft.data, self.schema)
        size = sum(s.triples for s in draft.ledger.sources() if s.graph not in change.dropped)
        size += change.triples_added
        disk_space.check(draft.path, size, self.progress)
        self.note(change, records)
        for graph, triples in change.removed.items():
            draft.data.delete(triples, graph)
        data = store_stage.new_database(draft, means)
        while True:
            pieces = chain(stored_pieces(draft, but=change.dropped), change.pieces())
            concluded = conclude_stage.conclude(pieces, size, schema, means)
            data.add(part.sources for part in concluded.parts)
            drawn = Statements(rules.drawn_from(concluded.catalogue, schema, means.new_folder()))
            derived = Change(added={DERIVED: drawn} if drawn.count else {})
            # Hardly any rule concludes an axiom.
            whole = replace(change, added=change.added | derived.added)
            if not may_alter(derived, draft.data, schema):
                break
            before, schema = schema, schema_after(whole, draft.data, old)
            if schema.axioms == before.axioms:
                break
        self.note(derived, _OF_RULES)
        self.schema, self.touched, self._unseen = schema, None, []
        note_schema(draft, schema)
        return conclude_stage.with_more(derived.pieces(), concluded, means), data

    def _of_what_exists(self, change: Change) -> Change:
        removed = {g: gone for g, gone in change.removed.items() if gone and self.exists(g)}
        return Change(set(filter(self.exists, change.dropped)), removed, change.added)

    def note(self, change: Change, records: Records) -> None:
        """Tell the ledger of a change, before the data has it. Sizes follow once that is stored."""
        draft, ledger = self.draft, self.draft.ledger
        ledger.track_spellings(change, draft.data)
        ledger.track_fragments(change)
        gone, noted = change.dropped - change.added.keys(), []
        draft.note_sizes(dict.fromkeys(gone, 0))
        ledger.forget(gone)
        for key in filter(None, map(library_key, gone)):
            shutil.rmtree(draft.library_folder(key), ignore_errors=True)
        for graph in change.staying:
            before = ledger.source(graph)
            record = records.get(graph) or _edited(graph, before)
            noted.append(replace(record, triples=before.triples if before else 0, modified=now()))
            # Each edition's description names its libraries.
            if before and before.name != record.name:
                self.touched = None
        ledger.record(noted)
        draft.changed = draft.changed or bool(change.graphs)


def _edited(graph: str, before: Source | None) -> Source:
    name = "default" if graph == DEFAULT_SOURCE else ntriples.plain(graph)
    return replace(before or Source(graph, name), edited=True)
