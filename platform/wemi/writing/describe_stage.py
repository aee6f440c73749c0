"""Describe: from facts to files of triples and index entries, for every resource and work."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path

from wemi import ntriples
from wemi.description import as_triples, census, facts
from wemi.description.describing import Batch
from wemi.description.fact_file import FactFile, write_part
from wemi.description.facts import Facts
from wemi.description.partitions import Partition, partitioned
from wemi.ntriples import Triple
from wemi.progress import Meter
from wemi.search import entries, indexing
from wemi.store.ledger import Ledger
from wemi.store.new_database import QuadFile
from wemi.works import addresses
from wemi.works import as_triples as work_triples
from wemi.works.assembling import Assembler
from wemi.writing.conclude_stage import Concluded
from wemi.writing.means import Means

_AGENTS_A_PARTITION = 4000
_TRIPLES_AT_ONCE = 10_000
_NAME = "name"


@dataclass
class Described:
    """What one partition gives."""

    entries: Path
    triples: QuadFile | None = None
    resources: int = 0
    counts: census.Census = field(default_factory=lambda: defaultdict(Counter))
    # How many works each agent has.
    credits: Counter[str] = field(default_factory=Counter)
    # What the ledger loses and gains.
    addresses: tuple[set[Triple], set[Triple]] = field(default_factory=lambda: (set(), set()))


_CLASSES = (Described, QuadFile, Counter, defaultdict)


def describe(concluded: Concluded, ledger: Ledger, means: Means) -> Iterator[Described]:
    copy, credits, done = means.new_folder() / "ledger", Counter[str](), 0
    depends_on = f"describe {concluded.digest} {_copy(ledger, copy)}"
    with closing(FactFile(concluded.facts)) as file:
        shares = partitioned(file, addresses.stored_fellows(ledger.database))
    work, meter = (
        partial(_of_resources, concluded.facts, copy),
        Meter(means.progress, "Describing", "resources"),
    )
    for count, described in enumerate(means.resumed(work, shares, depends_on, _CLASSES), 1):
        credits.update(described.credits)
        meter.show(done := done + described.resources, count / len(shares))
        yield described
    agents = iter(sorted(credits.items()))
    people = iter(lambda: dict(islice(agents, _AGENTS_A_PARTITION)), {})
    yield from means.resumed(partial(_of_people, concluded.facts), people, depends_on, _CLASSES)


def _copy(ledger: Ledger, path: Path) -> str:
    """Other processes cannot read a database that this one writes. Gives a digest."""
    names = ((source.graph, _NAME, source.name) for source in ledger.sources())
    triples, digest = chain(names, addresses.stored_triples(ledger.database)), hashlib.sha256()

    def parts() -> Iterator[Path]:
        while some := list(islice(triples, _TRIPLES_AT_ONCE)):
            digest.update(repr(some).encode())
            found: defaultdict[str, Facts] = defaultdict(dict)
            for p, pairs in ntriples.by_property(some).items():
                facts.add(found, p, pairs)
            yield write_part(path.parent, found)

    with closing(FactFile(path)) as file:
        file.take(parts())
    return digest.hexdigest()


def _of_resources(known: Path, copy: Path, folder: Path, batches: Partition) -> Described:
    found, lines = Described(folder / "entries.jsonl"), 0
    with (
        closing(FactFile(known)) as source,
        closing(FactFile(copy)) as ledger,
        found.entries.open("wb") as index,
        (path := folder / "descriptions.nt").open("wb") as triples,
    ):
        book = addresses.AddressBook(ledger.values)
        assembler = Assembler(book, cache(lambda graph: ledger.values(graph, _NAME)[0]))
        for seeds in map(source.seeds_of, batches):
            assembly = assembler.assemble(batch := Batch(source, seeds))
            for piece in chain(as_triples.in_pieces(batch), work_triples.in_pieces(assembly)):
                triples.write(piece.encode())
                lines += piece.count("\n")
            index.writelines(indexing.as_lines(entries.for_batch(assembly)))
            first = {head: each.first for each in assembly.works for head in each.group.heads}
            credited = {(first.get(e, e), agent.key) for e, _, agent in batch.credits}
            found.credits.update(key for _, key in credited)
            for graph, counts in census.of(batch.descriptions.values()).items():
                found.counts[graph].update(counts)
            found.resources += len(batch.descriptions)
            del assembly, first, credited
            batch.release()
    found.triples, found.addresses = QuadFile(path, lines), book.edits()
    return found


def _of_people(known: Path, folder: Path, credits: Mapping[str, int]) -> Described:
    with (
        closing(FactFile(known)) as source,
        (path := folder / "entries.jsonl").open("wb") as file,
    ):
        file.writelines(indexing.as_lines(entries.for_people(source, credits)))
    return Described(path)
