"""Match: from the catalogue to the works, editions and people that are one."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wemi import ntriples
from wemi.description import facts
from wemi.description.describing import Batch
from wemi.description.fact_file import FactFile, write_part
from wemi.description.partitions import Partition, partitioned
from wemi.inference.catalogue_files import CatalogueFile, terms_in, triples_with
from wemi.matching import as_triples, entries, gathering, memo, table, unseen
from wemi.matching.finding import Wide
from wemi.matching.gathering import Gathered, Knowledge
from wemi.matching.memo import Memo
from wemi.matching.profiling import profiled
from wemi.matching.results import Results
from wemi.matching.running import Run
from wemi.matching.table import Table
from wemi.progress import Meter
from wemi.store.change import Change
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Spool, Statements
from wemi.store.ledger import MATCHES, Source
from wemi.store.snapshot import MATCHING
from wemi.writing.conclude_stage import Concluded
from wemi.writing.means import Means

_WORKS_A_PARTITION = 1000
# Each is sent all the counts.
_MOST_PARTITIONS = 128


class Matched(NamedTuple):
    results: Results
    # Whether the links differ from the stored ones.
    changed: bool
    links: Change
    records: dict[str, Source]


def profile(concluded: Concluded, means: Means) -> Iterator[table.Row]:
    files, count = concluded.catalogue, 0
    means.progress("Matching: reading the works")
    knowledge = Knowledge(triples_with(files, *gathering.KNOWING), terms_in(files)[1])
    with closing(FactFile(triples := means.new_folder() / "triples")) as file:
        work = partial(_by_subject, knowledge.terms, triples.parent)
        file.take(means.workers.map(work, files))
    together = [(s, o) for s, _, o in triples_with(files, *gathering.READ_TOGETHER) if o[0] != '"']
    with closing(FactFile(concluded.facts)) as file:
        shares = partitioned(file, together)
    profiling = partial(_profiled, concluded.facts, triples, knowledge)
    results = means.resumed(profiling, shares, f"profile {concluded.digest}")
    meter = Meter(means.progress, "Matching", "works read")
    for done, some in enumerate(results, 1):
        yield from some
        count += sum(tallies is not None for *_, tallies in some)
        meter.show(count, done / len(shares))


def laid_out(given: Iterable[table.Row], means: Means) -> AbstractContextManager[Table]:
    return table.laid_out(given, means.new_folder() / "table")


def suggest(given: Table, means: Means) -> Results:
    """Nothing is kept."""
    return Run(Memo(None, None), given, ()).results(partial(_compared, means))


def match(draft: Draft, given: Table, renewed: Collection[str] | None, means: Means) -> Matched:
    """`given` has the entries of the `renewed` nodes, or with None of the whole catalogue."""
    if renewed is None:
        unseen.forget_all(draft)
    with memo.opened(draft.path / MATCHING) as kept:
        run = Run(kept, given, renewed or ())
        results = run.results(partial(_compared, means))
    unseen.write(draft, ())
    stored, record = draft.ledger.source(MATCHES), Source(MATCHES, "matches")
    if renewed is None:
        links, spool = Statements(), draft.temporaries.enter_context(closing(Spool(means.folder)))
        for text in as_triples.texts_of(results):
            links.append(text, spool)
        record.origins = {"match": links.digest}
        changed = not stored or stored.origins != record.origins or stored.edited
        change = Change({MATCHES}, added={MATCHES: links})
    else:
        before = set(as_triples.StoredLinks(draft.data).triples_from(run.nodes()))
        after = set(as_triples.all_of(results))
        changed, come = before != after, Statements(sorted(after - before))
        change = Change(removed={MATCHES: before - after}, added={MATCHES: come})
    return Matched(results, changed, change, {MATCHES: record})


def _compared(
    means: Means, wide: Wide, neighbourhoods: Iterable[list[bytes]], total: int
) -> Iterator[bytes]:
    means.progress(f"Matching: comparing {total:,} works")
    done, meter = [0], Meter(means.progress, "Matching", "works compared")

    def shares() -> Iterator[list[list[bytes]]]:
        share, size = [], 0
        for each in neighbourhoods:
            share.append(each)
            size += len(each)
            if (
                size - done[-1] >= max(_WORKS_A_PARTITION, total // _MOST_PARTITIONS)
                or size == total
            ):
                done.append(size)
                yield share
                share = []

    for number, found in enumerate(means.workers.map(partial(entries.compared, wide), shares()), 1):
        meter.show(done[number], done[number] / total)
        yield from found


def _by_subject(terms: set[str], folder: Path, file: CatalogueFile) -> Path:
    triples = ntriples.split(b"".join(file.texts(terms)).decode())
    return write_part(folder, gathering.by_node(triples))


def _profiled(
    described: Path, triples: Path, knowledge: Knowledge, _folder: Path, batches: Partition
) -> list[table.Row]:
    found: list[table.Row] = []
    with closing(FactFile(described)) as source, closing(FactFile(triples)) as others:
        for seeds in map(source.seeds_of, batches):
            batch = Batch(source, seeds, is_wanted=facts.tells_of_more_than_a_shelf)
            known = Gathered(knowledge, batch.descriptions, others.facts_of)
            found += map(table.row_of, entries.of(profiled(known)))
            batch.release()
    return found
