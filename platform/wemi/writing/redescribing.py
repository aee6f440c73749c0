"""Describe and store for a small write: only what its triples can reach, in this process."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import chain
from pathlib import Path

from wemi import ntriples
from wemi.bundled_files import term
from wemi.description import as_triples, census, stored_facts, text
from wemi.description.describing import Batch
from wemi.description.record import Description, name_in
from wemi.ntriples import Triple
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
    """The engine reads and writes on another thread, while this one words the descriptions."""
    database, ledger, index = draft.descriptions, draft.ledger, IndexFinder(draft.path / SEARCH)
    assert database
    nodes = {node for node in batch.nodes if text.is_node(node) and node not in batch.outlying}
    with ThreadPoolExecutor(1) as engine:
        stored = engine.submit(database.about, nodes - new_nodes)
        book = AddressBook(ledger.database.values)
        is_taken = partial(work_triples.is_name_taken, database, but_by=nodes)
        assembly = Assembler(book, cache(ledger.name_of), is_taken).assemble(batch)
        gone, come = book.edits()
        ledger.database.delete(gone)
        ledger.database.insert(come)
        pieces = chain(as_triples.in_pieces(batch), work_triples.in_pieces(assembly))
        stated = ntriples.split("".join(pieces) + work_triples.of_moves(book.moves()))
        members = batch.restated().union(*map(work_triples.members, assembly.works))
        keys = book.changed().union(each.work.brief.key for each in assembly.works) - {""}
        known = stored.result() + database.about(members - nodes - new_nodes)
        keys.update(key_in(o) for s, p, o in known if p == work_triples.WORK and s in members)
        restated = members.union(addresses := set(map(address_of, keys)))
        before = {t for t in known if t[0] in members or t[1] == as_triples.CROWDED}
        before.update(database.about(addresses))
        after = {t for t in stated if t[0] in restated or t[1] == as_triples.CROWDED}
        # The links beyond outlying works were not counted, so what was crowded stays so.
        after.update(t for t in known if t[1] == as_triples.CROWDED and batch.outlying)
        agents = _agents_affected(batch, nodes, after, before ^ after)
        works = engine.submit(_written, draft, before - after, after - before, agents)

        counts = census.of(found for n, found in batch.descriptions.items() if n in members)
        kept = index.records(members - new_nodes)
        earlier = (Description.from_json(node, records[0]) for node, records in kept.items())
        for name, found in census.of(earlier).items():
            counts[name].subtract(found)
        ledger.add_to_counts("resource", counts)
        ids = [*nodes - new_nodes, *(at + key for key in keys for at in (WORK_ID, EDITIONS_ID))]
        new = [*entries.for_batch(assembly, index.hits_of(batch.outlying))]
        new += entries.for_people(batch.source, works.result())
    draft.start_indexing(partial(_replace, draft.path / SEARCH, ids, agents, new))
    draft.start_flushing(database, ledger.database)
    batch.release()


def _agents_affected(
    batch: Batch, nodes: set[str], stated: set[Triple], changed: set[Triple]
) -> set[str]:
    # An agent whose name may read differently has brought its works into the batch.
    agents = {o for _, p, o in stated if p in as_triples.CREDITS and o in batch.nodes}
    agents.update(o for _, p, o in changed if p in as_triples.CREDITS)
    agents.update(filter(name_in, nodes))
    agents.update(end for s, p, o in changed if p == _SAME_PERSON for end in (s, o))
    # Records that join or part change how many works their makers have.
    regrouped = {s for s, p, _ in changed if p == work_triples.WORK}
    return agents.union(o for s, p, o in stated if s in regrouped and p in as_triples.CREDITS)


def _written(
    draft: Draft, gone: set[Triple], come: set[Triple], agents: set[str]
) -> dict[str, int]:
    """Gives how many works each agent then has."""
    assert draft.descriptions
    draft.descriptions.delete(gone)
    draft.descriptions.add({None: list(come)})
    counted = stored_facts.rows(EmbeddedEngine(draft), "work-counts", agents, (), DESCRIPTIONS)
    return {agent: int(count) for agent, count in counted}


def _replace(folder: Path, ids: list[str], agents: set[str], new: Iterable[Entry]) -> None:
    with indexing.writing(folder, afresh=False) as index:
        index.remove("id", ids)
        index.remove("person", agents)
        index.add(indexing.as_lines(new))
