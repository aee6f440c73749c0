"""Match: from the catalogue to the works, editions and people that are one."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from wemi import ntriples
from wemi.description import facts
from wemi.description.describing import Batch
from wemi.description.fact_file import FactFile, Row, rows_of
from wemi.description.partitions import Partition, partitioned
from wemi.inference.catalogue_files import CatalogueFile, terms_in, triples_with
from wemi.matching import as_triples, entries, gathering, memo, unseen
from wemi.matching.finding import Findings, Wide
from wemi.matching.gathering import Gathered, Knowledge
from wemi.matching.memo import Entry, Memo
from wemi.matching.profiling import profiled
from wemi.matching.running import Run
from wemi.progress import Meter
from wemi.store.change import Change
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import MATCHES, Source
from wemi.store.snapshot import MATCHING
from wemi.writing.conclude_stage import Concluded, Means

_WORKS_A_PARTITION = 1000
# Each is sent all the counts.
_MOST_PARTITIONS = 32


class Matched(NamedTuple):
    findings: Findings
    # Whether the links differ from the stored ones.
    changed: bool
    links: Change
    records: dict[str, Source]


def profile(concluded: Concluded, means: Means) -> Iterator[Entry]:
    files, workers, count = concluded.catalogue, means.workers, 0
    means.progress("Matching: reading the works")
    knowledge = Knowledge(triples_with(files, *gathering.KNOWING), terms_in(files)[1])
    with closing(FactFile(triples := means.new_folder() / "triples")) as file:
        file.add(chain.from_iterable(workers.map(partial(_by_subject, knowledge.terms), files)))
    together = [(s, o) for s, _, o in triples_with(files, *gathering.READ_TOGETHER) if o[0] != '"']
    with closing(FactFile(concluded.facts)) as file:
        shares = partitioned(concluded.groups, file, together)
    work = partial(_profiled, concluded.facts, triples, knowledge)
    meter = Meter(means.progress, "Matching", "works read")
    for done, some in enumerate(workers.map(work, shares), 1):
        yield from some
        count += sum(entry.tallies is not None for entry in some)
        meter.show(count, done / len(shares))


def suggest(given: Iterable[Entry], means: Means) -> Findings:
    """Nothing is kept."""
    return Run(Memo(None, None), given, ()).findings(partial(_compared, means))


def match(
    draft: Draft, given: Iterable[Entry], renewed: Collection[str] | None, means: Means
) -> Matched:
    """`given` are the entries of the `renewed` nodes, or with None of the whole catalogue."""
    if renewed is None:
        unseen.forget_all(draft)
    with memo.opened(draft.path / MATCHING) as kept:
        run = Run(kept, given, renewed or ())
        findings = run.findings(partial(_compared, means))
    unseen.write(draft, ())
    stored, record = draft.ledger.source(MATCHES), Source(MATCHES, "matches")
    if renewed is None:
        links = as_triples.of_findings(findings)
        record.origins = {"match": links.digest}
        changed = not stored or stored.origins != record.origins or stored.edited
        change = Change({MATCHES}, added={MATCHES: links})
    else:
        before = set(as_triples.StoredLinks(draft.data).triples_from(run.nodes()))
        after = set(as_triples.all_of(findings))
        changed, come = before != after, Statements(sorted(after - before))
        change = Change(removed={MATCHES: before - after}, added={MATCHES: come})
    return Matched(findings, changed, change, {MATCHES: record})


def _compared(means: Means, wide: Wide, neighbourhoods: list[list[bytes]]) -> Iterator[Findings]:
    means.progress(f"Matching: comparing {(total := sum(map(len, neighbourhoods))):,} works")
    shares: list[list[list[bytes]]] = []
    room = 0
    for each in neighbourhoods:
        if room <= 0:
            shares.append([])
            room = max(_WORKS_A_PARTITION, total // _MOST_PARTITIONS)
        shares[-1].append(each)
        room -= len(each)
    meter, done = Meter(means.progress, "Matching", "works compared"), 0
    results = means.workers.map(partial(entries.compared, wide), shares)
    for share, found in zip(shares, results, strict=True):
        meter.show(done := done + sum(map(len, share)), done / total)
        yield from found


def _by_subject(terms: set[str], file: CatalogueFile) -> list[Row]:
    triples = ntriples.split(b"".join(file.texts(terms)).decode())
    return rows_of(gathering.by_node(triples), {})


def _profiled(
    described: Path, triples: Path, knowledge: Knowledge, batches: Partition
) -> list[Entry]:
    found: list[Entry] = []
    with closing(FactFile(described)) as source, closing(FactFile(triples)) as others:
        for seeds in batches:
            batch = Batch(source, seeds, is_wanted=facts.tells_of_more_than_a_shelf)
            found += entries.of(profiled(Gathered(knowledge, batch.descriptions, others.facts_of)))
            batch.release()
    return found
