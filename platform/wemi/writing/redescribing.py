"""Describe and store for a small write: only what its triples can reach, in this process."""

from collections.abc import Iterable
from functools import cache, partial
from itertools import chain
from pathlib import Path

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description import as_triples, census, stored_facts, text
from wemi.description.describing import Batch
from wemi.description.record import Description, name_in
from wemi.search import entries, indexing
from wemi.search.entries import Entry
from wemi.search.searching import IndexFinder
from wemi.sparql.engine import DESCRIPTIONS, EmbeddedEngine
from wemi.store.draft import Draft
from wemi.store.snapshot import SEARCH
from wemi.works import as_triples as work_triples
from wemi.works.addresses import AddressBook
from wemi.works.assembling import Assembler
from wemi.works.record import EDITIONS_ID, WORK_ID, address_of, key_in

_SAME_PERSON = str(term("desc:samePerson"))


def store(draft: Draft, batch: Batch, new_nodes: set[str]) -> None:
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
    keys.update(
        key_in(old)
        for node in members - new_nodes
        for old in database.values(node, work_triples.WORK)
    )
    restated = members.union(map(address_of, keys))
    before = {
        triple
        for node in restated - (members & new_nodes)
        for triple in database.match(node, None, None)
    }
    after = {t for t in stated if t[0] in restated or t[1] == as_triples.CROWDED}
    crowded = {
        t for node in set(nodes) - new_nodes for t in database.match(node, as_triples.CROWDED, None)
    }
    before |= crowded
    # The links beyond outlying works were not counted, so what was crowded stays so.
    after |= crowded if batch.outlying else set()
    database.delete(before - after)
    database.add({None: list(after - before)})

    counts = census.of(found for n, found in batch.descriptions.items() if n in members)
    earlier = (
        Description.from_json(n, kept[0]) for n, kept in index.records(members - new_nodes).items()
    )
    for name, found in census.of(earlier).items():
        counts[name].subtract(found)
    ledger.add_to_counts("resource", counts)

    # An agent whose name may read differently has brought its works into the batch.
    agents = {o for _, p, o in after if p in as_triples.CREDITS and o in batch.nodes}
    agents.update(o for _, p, o in before ^ after if p in as_triples.CREDITS)
    agents.update(filter(name_in, nodes))
    agents.update(end for s, p, o in before ^ after if p == _SAME_PERSON for end in (s, o))
    # Records that join or part change how many works their makers have.
    regrouped = {s for s, p, _ in before ^ after if p == work_triples.WORK}
    agents.update(o for s, p, o in after if s in regrouped and p in as_triples.CREDITS)
    counted = stored_facts.rows(EmbeddedEngine(draft), "work-counts", agents, (), DESCRIPTIONS)
    works = {agent: int(count) for agent, count in counted}
    new = [
        *entries.for_batch(assembly, index.hits_of(batch.outlying)),
        *entries.for_people(batch.source, works),
    ]
    ids = [node for node in nodes if node not in new_nodes]
    ids += [start + key for key in keys for start in (WORK_ID, EDITIONS_ID)]
    draft.start_indexing(partial(_replace, draft.path / SEARCH, ids, agents, new))
    draft.start_flushing(database, ledger.database)
    batch.release()


def _replace(folder: Path, ids: list[str], agents: set[str], new: Iterable[Entry]) -> None:
    with indexing.writing(folder, afresh=False) as index:
        index.remove("id", ids)
        index.remove("person", agents)
        index.add(indexing.as_lines(new))
