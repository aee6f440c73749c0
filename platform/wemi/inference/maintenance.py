"""Apply a change to the sources, and bring the catalogue into line with the least work."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, Protocol

from wemi import ntriples
from wemi.inference.lost_support import unsupported
from wemi.inference.schema import Schema
from wemi.inference.stored_schema import schema_after
from wemi.ntriples import TYPE, Triple
from wemi.progress import Progress
from wemi.store.bulk import LARGEST_BATCH, Filling, as_it_is, batch_size_for
from wemi.store.change import Change
from wemi.store.database import Database
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import Counted
from wemi.store.respelling import stored_triple

# Working triple by triple costs about ten times as much a triple as streaming does.
SMALL_CHANGE = 10_000
_SHARE_WORTH_A_REBUILD = 0.1
_SHARE_WORTH_STREAMING = 0.02
_TIMES_WORTH_A_REBUILD = 10

# From here on, a process of its own is worth the third of a second that it takes to start.
LARGE_CATALOGUE = 60_000


class Observer(Protocol):
    """It is shown the whole catalogue, whenever that is streamed anew."""

    def begin(self) -> None: ...

    def see(self, graph: str, text: str, schema: Schema) -> None:
        """A piece of what a graph asserts."""

    def work_meanwhile(self, wait: Callable[[], object]) -> None:
        """It has seen all, and the engine is still writing. `wait` waits for that to end."""


class _Counts(NamedTuple):
    properties: Counter[str]
    classes: Counter[str]


@dataclass
class Outcome:
    schema: Schema
    # The size of each graph that the change touched and that still exists.
    sizes: dict[str, int] = field(default_factory=dict)
    # The triples that entered or left a source or the catalogue; None if too many to list.
    touched: list[Triple] | None = None


def apply_change(
    draft: Draft,
    old: Schema,
    change: Change,
    sizes: dict[str, int],
    progress: Progress,
    observer: Observer,
    rebuild: bool = False,
) -> Outcome:
    """`sizes` gives the present size of each existing graph that the change names."""
    new = schema_after(change, draft.data, old)
    budget = max(SMALL_CHANGE, int(draft.manifest.asserted * _SHARE_WORTH_A_REBUILD))
    leaving = sum(sizes.get(graph, 0) for graph in change.dropped)
    leaving += sum(map(len, change.removed.values()))
    coming = sum(statements.count for statements in change.added.values())
    rebuild = rebuild or coming > most_added_in_place(draft.manifest.asserted)
    affected = [] if rebuild else list(islice(_affected(draft.data, old, new), budget + 1))
    takes_back = leaving or old.axioms != new.axioms
    edit = _Edit(draft, Outcome(new), progress)
    if (
        rebuild
        or old.values != new.values
        or leaving + len(affected) > budget
        or (takes_back and (old.extends_typing or new.extends_typing))
    ):
        edit.rebuild(change, observer, draft.manifest.asserted - leaving + coming)
    else:
        if change.head_start:
            change.head_start.close()
        edit.patch(change, sizes, old, affected)
    return edit.outcome


def most_added_in_place(asserted: int) -> int:
    """A larger load starts the data afresh, and streams what little is there along with it."""
    return max(SMALL_CHANGE, asserted * _TIMES_WORTH_A_REBUILD)


def _affected(data: Database, old: Schema, new: Schema) -> Iterator[Triple]:
    """The stored triples from which something else follows under the new schema."""
    if old is new or not data.graphs():
        return
    for p in old.properties | new.properties:
        if p[0] == "<" and old.rule(p) != new.rule(p):
            yield from (triple for triple, _ in data.asserted(None, p, None))
    typing = list(new.typing_predicates())
    for c in old.classes | new.classes:
        if old.classes_above(c) != new.classes_above(c):
            for p, turned in typing:
                found = data.asserted(c, p, None) if turned else data.asserted(None, p, c)
                yield from (triple for triple, _ in found)


class _Edit:
    def __init__(self, draft: Draft, outcome: Outcome, progress: Progress) -> None:
        self.draft, self.outcome, self.progress = draft, outcome, progress
        self.schema = outcome.schema
        self._changed_counts: dict[Counted, defaultdict[str, Counter[str]]] = {
            "property": defaultdict(Counter),
            "class": defaultdict(Counter),
        }

    def rebuild(self, change: Change, observer: Observer, size: int) -> None:
        for graph, triples in change.removed.items():
            self.draft.data.delete(triples, graph)
        old = self.draft.swap_in_empty_data()
        kept = [graph for graph in old.graphs() if graph not in change.dropped]
        pieces = chain(((g, text) for g in kept for text in old.texts(g)), _texts(change.added))
        draft, is_large = self.draft, size >= LARGE_CATALOGUE
        batch_size = batch_size_for(size)
        if begun := change.head_start and change.head_start.claim(change.added, kept):
            begun.take_place_of(draft.data)
            begun.repeat_with(self.schema.only_consequences, batch_size)
        filling = begun or draft.filling(draft.data, is_large, as_it_is, batch_size)
        filling.go_on_with(as_it_is, batch_size)
        filling.add(None, ntriples.join(self.schema.hierarchy))
        filling.go_on_with(self.schema.with_consequences, batch_size)
        observer.begin()
        for graph, text in self._with_progress(pieces):
            if not (begun and graph in change.added):
                filling.add(graph, text)
            observer.see(graph, text, self.schema)

        def finish() -> dict[str | None, _Counts]:
            filling.finish()
            for empty in {*kept, *change.added}.difference(draft.data.graphs()):
                draft.data.create_graph(empty)
            draft.compact(draft.data)
            return _count_all(draft.data, change.graphs - change.dropped | change.added.keys())

        with ThreadPoolExecutor(1) as thread:
            counts = thread.submit(finish)
            try:
                if is_large:
                    observer.work_meanwhile(counts.result)
                self.progress("Writing indexes")
                self._keep(counts.result())
            finally:
                filling.stop()

    def patch(
        self, change: Change, sizes: dict[str, int], old: Schema, affected: list[Triple]
    ) -> None:
        data, manifest = self.draft.data, self.draft.manifest
        self.outcome.touched = touched = []
        self.outcome.sizes = {g: sizes.get(g, 0) for g in change.graphs}
        removed, added = _difference(data, change)
        doubtful, left = old.all_consequences(affected), set()
        for graph, triples in removed.items():
            gone = data.delete(triples, graph)
            self._count(graph, gone, -1)
            doubtful |= old.all_consequences(gone)
            left.update(gone)
            touched += gone
        for graph in change.dropped - change.added.keys():
            data.drop_graph(graph)
            del self.outcome.sizes[graph]
        for graph in change.added:
            data.create_graph(graph)

        staying = (t for t in affected if t not in left or any(data.asserted(*t)))
        implied = self.schema.all_consequences(staying)
        if old is not self.schema:
            doubtful |= old.hierarchy - self.schema.hierarchy
            implied |= self.schema.hierarchy - old.hierarchy
        count = sum(statements.count for statements in added.values())
        streams = count > max(SMALL_CHANGE, manifest.asserted * _SHARE_WORTH_STREAMING)
        if streams:
            self._stream(_texts(added))
        else:
            for graph, statements in added.items():
                came = data.insert(map(stored_triple, statements), graph)
                self._count(graph, came, +1)
                implied |= self.schema.all_consequences(came)
                touched += came
        self._tally(data.insert(implied), +1)
        lost = list(unsupported(doubtful - implied, self.schema, data))
        if lost and any(triple[0] in self.schema.terms for triple in lost):
            lost = [triple for triple in lost if triple not in self.schema.hierarchy]
        self._tally(data.delete(lost), -1)
        if not streams:
            for kind, changes in self._changed_counts.items():
                self.draft.ledger.add_to_counts(kind, changes)
        else:
            if count > manifest.asserted * _SHARE_WORTH_A_REBUILD:
                self.draft.start_compacting(data)
            self._keep(_count_all(data, self.outcome.sizes))

    def _stream(self, pieces: Iterable[tuple[str, str]]) -> None:
        expand = self.schema.with_consequences
        with closing(Filling(self.draft.data, expand, LARGEST_BATCH)) as filling:
            for piece in self._with_progress(pieces):
                filling.add(*piece)
            self.progress("Writing indexes")
            filling.finish()

    def _with_progress(self, pieces: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        done = 0
        for graph, text in pieces:
            yield graph, text
            done += text.count("\n")
            self.progress(f"Storing and inferring: {done:,} triples")

    def _count(self, graph: str, triples: list[Triple], sign: int) -> None:
        self.outcome.sizes[graph] += sign * len(triples)
        for _, p, o in triples:
            self._changed_counts["property"][graph][p] += sign
            if p == TYPE:
                self._changed_counts["class"][graph][o] += sign

    def _tally(self, triples: list[Triple], sign: int) -> None:
        manifest = self.draft.manifest
        for _, p, o in triples:
            manifest.properties[p] += sign
            if p == TYPE:
                manifest.classes[o] += sign
        manifest.properties, manifest.classes = +manifest.properties, +manifest.classes
        if self.outcome.touched is not None:
            self.outcome.touched += triples

    def _keep(self, counts: dict[str | None, _Counts]) -> None:
        manifest = self.draft.manifest
        manifest.properties, manifest.classes = counts[None]
        by_graph = {graph: found for graph, found in counts.items() if graph}
        _note_in_ledger(self.draft, by_graph)
        self.outcome.sizes = {g: found.properties.total() for g, found in by_graph.items()}
        self.outcome.touched = None


def _count(data: Database, graph: str | None) -> _Counts:
    return _Counts(data.tally("property", graph), data.tally("class", graph))


def _count_all(data: Database, graphs: Iterable[str]) -> dict[str | None, _Counts]:
    """The catalogue's come under None. Only the engine knows which triples came twice."""
    names = (None, *graphs)
    with ThreadPoolExecutor(2) as threads:
        return dict(zip(names, threads.map(partial(_count, data), names), strict=True))


def _note_in_ledger(draft: Draft, counts: dict[str, _Counts]) -> None:
    draft.ledger.set_counts("property", {g: found.properties for g, found in counts.items()})
    draft.ledger.set_counts("class", {g: found.classes for g, found in counts.items()})


def count_terms(draft: Draft, graphs: Iterable[str]) -> None:
    """Note in the ledger how often the graphs use each term."""
    _note_in_ledger(draft, {graph: _count(draft.data, graph) for graph in graphs})


def _texts(added: dict[str, Statements]) -> Iterator[tuple[str, str]]:
    return ((graph, text) for graph, statements in added.items() for text in statements.texts())


def _difference(
    data: Database, change: Change
) -> tuple[dict[str, set[Triple]], dict[str, Statements]]:
    """What to remove and add, leaving alone what a replaced graph keeps."""
    removed, added = dict(change.removed), dict(change.added)
    for graph in change.dropped:
        removed[graph] = {triple for text in data.texts(graph) for triple in ntriples.split(text)}
        if graph in added and 0 < added[graph].count <= 2 * len(removed[graph]):
            wanted = set(map(stored_triple, added[graph]))
            added[graph] = Statements(wanted - removed[graph])
            removed[graph] -= wanted
    return removed, added
