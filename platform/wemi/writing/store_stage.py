"""Store: from files to a draft's databases and search index."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from wemi.description.census import Census
from wemi.search import indexing
from wemi.store.draft import Draft
from wemi.store.new_database import NewDatabase, QuadFile
from wemi.store.snapshot import DESCRIPTIONS, SEARCH
from wemi.works import addresses
from wemi.works import as_triples as work_triples
from wemi.writing.conclude_stage import Concluded
from wemi.writing.describe_stage import Described
from wemi.writing.means import Means


def new_database(draft: Draft, means: Means) -> NewDatabase:
    database = draft.temporaries.enter_context(closing(NewDatabase(means.folder, means.workers)))
    # Its thread ends only once the process that it waits for has.
    draft.temporaries.callback(means.workers.close)
    return database


@contextmanager
def storing(draft: Draft, concluded: Concluded, data: NewDatabase | None) -> Iterator[None]:
    """The engine finishes any new data while the block runs. Afterwards the draft has it."""
    if data:
        data.add(concluded.files)
        counts = data.finish([None, *(s.graph for s in draft.ledger.sources())])
    yield
    if data:
        draft.note_counts(counts.result())
        draft.adopt("data", data.path)


def descriptions(draft: Draft, described: Iterable[Described], means: Means) -> None:
    counts: Census = defaultdict(Counter)
    files, ledger, database = [], draft.ledger.database, new_database(draft, means)
    draft.wait_for("indexing")
    with indexing.writing(draft.path / SEARCH, afresh=True) as index:
        for each in described:
            with each.entries.open("rb") as lines:
                index.add(lines)
            files += [each.triples] if each.triples else []
            for graph, found in each.counts.items():
                counts[graph].update(found)
            ledger.delete(each.addresses[0])
            ledger.insert(each.addresses[1])
        means.progress("Writing indexes")
        moves = means.new_folder() / "nt"
        moves.write_text(text := work_triples.of_moves(addresses.stored_moves(ledger)), "utf-8")
        database.add([*files, QuadFile(moves, text.count("\n"))])
        finished = database.finish()
    finished.result()
    draft.adopt(DESCRIPTIONS, database.path)
    draft.ledger.replace_counts("resource", counts)
