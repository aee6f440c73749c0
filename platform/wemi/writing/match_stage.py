"""Match: from the catalogue in files to the works, editions and people that are one."""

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
from wemi.matching import as_triples, gathering
from wemi.matching.finding import Findings, find
from wemi.matching.gathering import Gathered, Knowledge
from wemi.matching.profiling import Profiled, profiled
from wemi.store.change import Change
from wemi.store.ledger import MATCHES, Ledger, Source
from wemi.writing.conclude_stage import Concluded, Means


class Matched(NamedTuple):
    findings: Findings
    # Whether the links differ from the stored ones.
    changed: bool
    links: Change
    records: dict[str, Source]


def profile(concluded: Concluded, means: Means) -> Profiled:
    files, workers, whole = concluded.catalogue, means.workers, Profiled()
    means.progress("Matching: reading the works")
    knowledge = Knowledge(triples_with(files, *gathering.KNOWING), terms_in(files)[1])
    with closing(FactFile(triples := means.new_folder() / "triples")) as file:
        file.add(chain.from_iterable(workers.map(partial(_by_subject, knowledge.terms), files)))
    together = [(s, o) for s, _, o in triples_with(files, *gathering.READ_TOGETHER) if o[0] != '"']
    with closing(FactFile(concluded.facts)) as file:
        shares = partitioned(concluded.groups, file, together)
    for some in workers.map(partial(_profiled, concluded.facts, triples, knowledge), shares):
        whole.extend(some)
        means.progress(f"Matching: reading {len(whole.works):,} works")
    return whole


def compare(profiles: Profiled, ledger: Ledger, means: Means) -> Matched:
    means.progress(f"Matching: comparing {len(profiles.works):,} works")
    links = as_triples.of_findings(findings := find(profiles))
    record = Source(MATCHES, "matches", origins={"match": links.digest})
    stored = ledger.source(MATCHES)
    changed = not stored or stored.origins != record.origins or stored.edited
    return Matched(findings, changed, Change({MATCHES}, added={MATCHES: links}), {MATCHES: record})


def _by_subject(terms: set[str], file: CatalogueFile) -> list[Row]:
    triples = ntriples.split(b"".join(file.texts(terms)).decode())
    return rows_of(gathering.by_node(triples), {})


def _profiled(described: Path, triples: Path, knowledge: Knowledge, batches: Partition) -> Profiled:
    found = Profiled()
    with closing(FactFile(described)) as source, closing(FactFile(triples)) as others:
        for seeds in batches:
            batch = Batch(source, seeds, is_wanted=facts.tells_of_more_than_a_shelf)
            found.extend(profiled(Gathered(knowledge, batch.descriptions, others.facts_of)))
            batch.release()
    return found
