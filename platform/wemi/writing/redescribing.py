"""Describe and store for a small write: only what its triples can reach, in this process."""

from collections.abc import Collection, Iterable
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description import as_triples, census, facts, text
from wemi.description.describing import Batch, Clustering
from wemi.description.facts import Facts, TooManyJoinedError
from wemi.description.record import Description, name_in
from wemi.description.stored_facts import StoredFacts
from wemi.inference.schema import Schema
from wemi.ntriples import Triple
from wemi.search import entries, indexing
from wemi.search.entries import Entry
from wemi.search.searching import IndexFinder
from wemi.sparql.engine import EmbeddedEngine
from wemi.store.database import Database
from wemi.store.draft import Draft
from wemi.store.snapshot import SEARCH
from wemi.works import as_triples as work_triples
from wemi.works import assembling
from wemi.works.addresses import AddressBook
from wemi.works.assembling import Assembler
from wemi.works.record import EDITIONS_ID, WORK_ID, address_of, key_in

_KNOWING = {str(term(f"wemi:{name}")) for name in ("readAs", "words")}
_ALWAYS_IN_PLACE = 2000
_MOST_LINKS_COUNTED = 3000


class Reach:
    """The nodes that a write's triples can affect. A look-up costs many times a streamed fact."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._touched, self._facts = draft, list[Triple](), dict[str, Facts]()
        self.most = max(_ALWAYS_IN_PLACE, draft.manifest.asserted // 50)
        self._stale, self._relinked = set[str](), set[str]()

    def takes_in(self, touched: list[Triple] | None, schema: Schema) -> bool:
        """The list may have grown since the last call. False where starting afresh is quicker."""
        draft = self._draft
        if touched is None or not (draft.has_descriptions and (draft.path / SEARCH).exists()):
            return False
        self._touched += (new := touched[len(self._touched) :])
        draft.start_flushing(draft.data)
        self._stored = StoredFacts(
            EmbeddedEngine(draft),
            draft.manifest.properties,
            lambda p: facts.ENDEAVOR in schema.rule(p).object_classes,
        )
        for node in {end for s, _, o in new for end in (s, o)} if self._facts else ():
            self._facts.pop(node, None)
        relinked, others = facts.relinked_and_others(new)
        if (stale := self._stored.affected_by(others, self.most)) is None:
            self.most = -1
        self._stale.update(stale or ())
        self._relinked |= relinked
        return len(self._relinked) <= self.most

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        """Matching and describing ask for the same."""
        if lacking := [node for node in nodes if node not in self._facts]:
            found = self._stored.facts_of(lacking)
            self._facts.update((node, found.get(node, {})) for node in lacking)
        return {node: self._facts[node].copy() for node in nodes}

    def to_match(self) -> set[str] | None:
        """The nodes whose profiles may differ. None if that is too many, or any."""
        if any(p in _KNOWING for _, p, _ in self._touched):
            return None
        decided = {end for s, p, o in self._touched if p in facts.ASIDES for end in (s, o)}
        # Matching also reads what no description does, such as an opus number on a node of its own.
        silent = {s for s, _, _ in self._touched} - self._relinked
        silent.difference_update(facts.grouped(ntriples.by_property(self._touched)))
        pointing = (s for node in silent for s, _, _ in self._draft.data.match(None, None, node))
        if (more := self._stored.depending_on(set(islice(pointing, self.most)), self.most)) is None:
            return None
        return set(filter(text.is_node, chain(self._stale, self._relinked, decided, more)))

    def batch(self) -> Batch | None:
        database, relinked = self._draft.descriptions, set(self._relinked)
        assert database
        cluster_of = partial(as_triples.stored_cluster, database)
        records_of = partial(work_triples.stored_records, database)
        try:
            while True:
                batch = Batch(self, self._stale, self.most, Clustering(relinked, cluster_of))
                if not (cut_off := assembling.cut_off(batch, records_of)):
                    return batch
                relinked |= cut_off
                batch.release()
        except TooManyJoinedError:
            return None


def store(draft: Draft, batch: Batch) -> None:
    database, ledger, index = draft.descriptions, draft.ledger, IndexFinder(draft.path / SEARCH)
    assert database
    nodes = [node for node in batch.nodes if text.is_node(node) and node not in batch.outlying]
    book = AddressBook(ledger.database.values)
    is_taken = partial(work_triples.is_name_taken, database, but_by=set(nodes))
    assembly = Assembler(book, cache(ledger.name_of), is_taken).assemble(batch)
    gone, come = book.edits()
    ledger.database.delete(gone)
    ledger.database.insert(come)
    pieces = chain(as_triples.in_pieces(batch), work_triples.in_pieces(assembly))
    stated = ntriples.split("".join(pieces) + work_triples.of_moves(book.moves()))
    members = batch.restated().union(*map(work_triples.members, assembly.works))
    keys = book.changed().union(each.work.brief.key for each in assembly.works) - {""}
    keys.update(key_in(old) for node in members for old in database.values(node, work_triples.WORK))
    restated = members.union(map(address_of, keys))
    before = {triple for node in restated for triple in database.match(node, None, None)}
    after = {t for t in stated if t[0] in restated or t[1] == as_triples.CROWDED}
    crowded = {t for node in nodes for t in database.match(node, as_triples.CROWDED, None)}
    before |= crowded
    # The links beyond outlying works were not counted, so what was crowded stays so.
    after |= crowded if batch.outlying else set()
    database.delete(before - after)
    database.insert(after - before)

    counts = census.of(found for n, found in batch.descriptions.items() if n in members)
    earlier = (Description.from_json(n, kept[0]) for n, kept in index.records(members).items())
    for name, found in census.of(earlier).items():
        counts[name].subtract(found)
    ledger.add_to_counts("resource", counts)

    # An agent whose name may read differently has brought its works into the batch.
    agents = {o for _, p, o in after if p in as_triples.CREDITS and o in batch.nodes}
    agents.update(o for _, p, o in before ^ after if p in as_triples.CREDITS)
    agents.update(filter(name_in, nodes))
    # Records that join or part change how many works their makers have.
    regrouped = {s for s, p, _ in before ^ after if p == work_triples.WORK}
    agents.update(o for s, p, o in after if s in regrouped and p in as_triples.CREDITS)
    works = {agent: count for agent in agents if (count := _count_works(database, agent))}
    new = [
        *entries.for_batch(assembly, index.hits_of(batch.outlying)),
        *entries.for_people(batch.source, works),
    ]
    ids = nodes + [start + key for key in keys for start in (WORK_ID, EDITIONS_ID)]
    draft.start_indexing(partial(_replace, draft.path / SEARCH, ids, agents, new))
    draft.start_flushing(database, ledger.database)
    batch.release()


def _replace(folder: Path, ids: list[str], agents: set[str], new: Iterable[Entry]) -> None:
    with indexing.writing(folder, afresh=False) as index:
        index.remove("id", ids)
        index.remove("person", agents)
        index.add(indexing.as_lines(new))


def _count_works(database: Database, agent: str) -> int:
    works: set[str] = set()
    for record, predicate, _ in islice(database.match(None, None, agent), _MOST_LINKS_COUNTED):
        if predicate in as_triples.CREDITS:
            works.add(min(database.values(record, work_triples.WORK), default=record))
            if len(works) == entries.MOST_WORKS_COUNTED:
                break
    return len(works)
