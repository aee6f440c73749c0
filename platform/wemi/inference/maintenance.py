"""Apply a change to the stored sources, and bring the catalogue into line with the least work."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from wemi import ntriples
from wemi.inference.arrivals import Arrivals
from wemi.inference.lost_support import unsupported
from wemi.inference.schema import Schema
from wemi.ntriples import TYPE, Triple
from wemi.store.change import Change
from wemi.store.database import Database
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import Counted
from wemi.store.respelling import stored_triple

# Working triple by triple costs about ten times as much a triple as starting afresh.
SMALL_CHANGE = 10_000
_SHARE_WORTH_A_REBUILD = 0.1
# What is added in place is held in memory.
_MOST_ADDED = 250_000


def affected_in_place(
    draft: Draft, change: Change, old: Schema, new: Schema
) -> list[Triple] | None:
    """The stored triples that imply something else now. None where starting afresh is quicker."""
    asserted, dropped = draft.manifest.asserted, map(draft.ledger.source, change.dropped)
    budget = max(SMALL_CHANGE, int(asserted * _SHARE_WORTH_A_REBUILD))
    leaving = sum(source.triples for source in dropped if source)
    leaving += sum(map(len, change.removed.values()))
    takes_back = leaving or old.axioms != new.axioms
    if (
        change.triples_added > min(budget, _MOST_ADDED)
        or old.values != new.values
        or (takes_back and (old.extends_typing or new.extends_typing))
    ):
        return None
    affected = list(islice(_affected(draft.data, old, new), budget + 1))
    return affected if leaving + len(affected) <= budget else None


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


class Patch:
    def __init__(self, draft: Draft, schema: Schema, arrivals: Arrivals) -> None:
        self._draft, self._schema, self.arrivals = draft, schema, arrivals
        self._touched: list[Triple] = []
        self._counts: dict[Counted, defaultdict[str, Counter[str]]] = {
            "property": defaultdict(Counter),
            "class": defaultdict(Counter),
        }

    def apply(self, change: Change, old: Schema, affected: list[Triple]) -> list[Triple]:
        """Returns what entered or left a source or the catalogue."""
        draft, data, schema = self._draft, self._draft.data, self._schema
        removed, added = _difference(data, change)
        doubtful, left = old.all_consequences(affected), set()
        for graph, triples in removed.items():
            gone = data.delete(triples, graph)
            self._count(graph, gone, -1)
            doubtful |= old.all_consequences(gone)
            left.update(gone)
        for graph in change.dropped - change.added.keys():
            data.drop_graph(graph)

        staying = (t for t in affected if t not in left or any(data.asserted(*t)))
        implied = schema.all_consequences(staying)
        if old is not schema:
            doubtful |= old.hierarchy - schema.hierarchy
            implied |= schema.hierarchy - old.hierarchy
        coming = {graph: list(map(stored_triple, some)) for graph, some in added.items()}
        self.arrivals.meet(chain(*coming.values()), data, is_plain=old is schema)
        new: dict[str | None, list[Triple]] = {}
        for graph, given in coming.items():
            data.create_graph(graph)
            new[graph] = came = data.lacking(given, graph, self.arrivals.latest)
            self._count(graph, came, +1)
            following = schema.consequences_by_property(asserted := ntriples.by_property(came))
            self.arrivals.pieces.append((graph, asserted, following))
            implied.update([(s, p, o) for p, pairs in following.items() for s, o in pairs])
        new[None] = data.lacking(implied, None, self.arrivals.latest)
        data.add(new)
        self._tally(new[None], +1)
        lost = list(unsupported(doubtful - implied, schema, data))
        if lost and any(triple[0] in schema.terms for triple in lost):
            lost = [triple for triple in lost if triple not in schema.hierarchy]
        self._tally(data.delete(lost), -1)
        self.arrivals.lose(chain(left, lost))
        for kind, changes in self._counts.items():
            draft.ledger.add_to_counts(kind, {g: changes[g] for g in change.staying})
        draft.note_sizes({g: self._size(g) for g in change.staying})
        return self._touched

    def _size(self, graph: str) -> int:
        source = self._draft.ledger.source(graph)
        return (source.triples if source else 0) + self._counts["property"][graph].total()

    def _count(self, graph: str, triples: list[Triple], sign: int) -> None:
        self._touched += triples
        for _, p, o in triples:
            self._counts["property"][graph][p] += sign
            if p == TYPE:
                self._counts["class"][graph][o] += sign

    def _tally(self, triples: list[Triple], sign: int) -> None:
        manifest = self._draft.manifest
        for _, p, o in triples:
            manifest.properties[p] += sign
            if p == TYPE:
                manifest.classes[o] += sign
        manifest.properties, manifest.classes = +manifest.properties, +manifest.classes
        self._touched += triples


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
