"""What a load amounted to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

from wemi.formats.files.faults import printable
from wemi.formats.reading.reader import Reader
from wemi.inference.schema import WORK_BY_DEFAULT, Schema
from wemi.levels import LEVEL_OF_CLASS
from wemi.ntriples import TYPE, Triple, plain
from wemi.progress import counted
from wemi.reports.corrections import rival_values
from wemi.reports.source_report import Reporter, SourceReport, levels_text
from wemi.store.draft import Draft
from wemi.store.ledger import MATCHES, Source

_REPLACEMENTS_SHOWN = 10
_FILES_EXPLAINED = 30
STALE_MATCHES = "The stored matches are from before this load. `wemi match --apply` renews them."


@dataclass(frozen=True)
class LoadReport:
    files: int
    triples: int
    graphs: tuple[str, ...]
    changed: bool
    # The resources on each level: of those that the files describe, and of the whole catalogue.
    levels: dict[str, int]
    catalogue_levels: dict[str, int]
    passed_over: tuple[tuple[str, str], ...]
    rejected: int
    about: SourceReport
    # How files were read, what the load replaced, and what that did to corrections.
    notes: tuple[str, ...]
    # What matching did after it, or the advice to run it.
    matching: str = ""
    rejects_file: Path | None = None
    seconds: float = 0.0
    # For a library, this stands in place of the count of triples.
    opening: str = ""

    def finished(self, rejects_file: Path | None, seconds: float) -> "LoadReport":
        return replace(self, rejects_file=rejects_file, seconds=seconds)

    def with_matching(self, outcome: str) -> "LoadReport":
        return replace(self, matching=outcome)

    def __str__(self) -> str:
        amount = f"{counted(self.triples, 'triple')} from {counted(self.files, 'file')}"
        lines = [f"Loaded {amount} in {self.seconds:.1f} s."]
        if self.opening:
            lines = [f"{self.opening} That took {self.seconds:.1f} s."]
        elif not self.changed:
            lines = [f"Nothing changed: the {amount} were loaded already ({self.seconds:.1f} s)."]
        lines += [f"  {note}" for note in self.notes]
        about = self.about
        if any(self.levels.values()) or about.no_level:
            lines.append(f"  {levels_text(self.levels, about.no_level)}")
        if about.advice:
            opening = "No works" if about.resources else "No WEMI resources"
            lines.append(f"  {opening} in this load. {about.advice}")
        lines += [f"  {line}" for line in about.briefly()]
        if self.catalogue_levels != self.levels:
            lines.append(f"  The catalogue now has {levels_text(self.catalogue_levels)}")
        lines += (f"  {n}" for n in left_out(self.passed_over, self.rejected, self.rejects_file))
        lines += [f"  {line.strip()}" for line in self.matching.splitlines()]
        return "\n".join(map(printable, lines))


def left_out(
    passed_over: Iterable[tuple[str, str]], rejected: int, rejects_file: Path | None
) -> Iterator[str]:
    yield from (f"Passed over {name}: {reason}" for name, reason in passed_over)
    if rejected:
        yield f"Skipped {counted(rejected, 'fault')}: see {rejects_file}"


def reading_notes(reader: Reader) -> Iterator[str]:
    """How MARC and tables were read. Of many files, only those with something to remark on."""
    files = reader.notes
    if len(files) > _FILES_EXPLAINED:
        files = [(name, notes) for name, notes in files if len(notes) > 1]
    for name, (first, *others) in files[:_FILES_EXPLAINED]:
        yield f"{name}: {first}"
        yield from (f"  {note}" for note in others)
    if rest := files[_FILES_EXPLAINED:]:
        yield f"{counted(len(rest), 'more file')} to remark on: `wemi convert FILE` explains one."


def summarise(
    reader: Reader, draft: Draft, schema: Schema, replaced: list[Source], changed: bool
) -> LoadReport:
    graphs = list(dict.fromkeys(part.graph for part in reader.parts))
    loaded = [part.statements for part in reader.parts]
    given = Counter[str]()
    for part in reader.parts:
        given[part.graph] += part.statements.count
    sizes = {s.graph: s.triples for s in map(draft.ledger.source, graphs) if s}
    triples = sum(min(count, sizes[graph]) for graph, count in given.items())
    totals = draft.manifest.levels()
    # Matching's links put nothing on a level.
    links = None if MATCHES in graphs else draft.ledger.source(MATCHES)
    is_everything = triples + (links.triples if links else 0) == draft.manifest.asserted
    levels = totals if is_everything else count_levels(chain.from_iterable(loaded), schema)
    return LoadReport(
        files=reader.documents,
        triples=triples,
        graphs=tuple(map(plain, graphs)),
        changed=changed,
        levels=levels,
        catalogue_levels=totals,
        passed_over=tuple(reader.passed_over),
        rejected=len(reader.rejects),
        about=Reporter(draft, schema).report("", graphs),
        notes=(
            *reading_notes(reader),
            *_replacements(replaced, draft),
            *rival_values({source.graph for source in replaced}, draft),
        ),
        matching=_advice_to_match(reader, draft) if changed and levels["Work"] else "",
    )


def _advice_to_match(reader: Reader, draft: Draft) -> str:
    if draft.ledger.source(MATCHES):
        return STALE_MATCHES
    is_alone = (
        reader.documents == 1
        and sum(p.statements.count for p in reader.parts) >= draft.manifest.asserted
    )
    if is_alone and not reader.notes:
        return ""
    return (
        "`wemi match --apply` finds the records that are of one work, as `--match` does on a load."
    )


def _replacements(replaced: list[Source], draft: Draft) -> Iterator[str]:
    def size_now(before: Source) -> int:
        return now.triples if (now := draft.ledger.source(before.graph)) else 0

    ordered = sorted(replaced, key=lambda source: not source.edited)
    for source in ordered[:_REPLACEMENTS_SHOWN]:
        sizes = f"{counted(source.triples, 'triple')} before, {size_now(source):,} now"
        yield f"Replaced {source.name}: {sizes}."
        if source.edited and source.origins:
            yield "Warning: it had been changed by an update, and those changes are undone."
    if rest := ordered[_REPLACEMENTS_SHOWN:]:
        before, after = sum(source.triples for source in rest), sum(map(size_now, rest))
        yield f"Replaced {len(rest):,} more: {counted(before, 'triple')} before, {after:,} now."
    if replaced:
        yield "`wemi rollback` undoes this load."


def count_levels(triples: Iterable[Triple], schema: Schema) -> dict[str, int]:
    # Hashes take a fraction of the memory that the names would.
    members: dict[str, set[int]] = {name: set() for name in (*LEVEL_OF_CLASS, WORK_BY_DEFAULT)}

    @cache
    def can_type(predicate: str) -> bool:
        rule = schema.rule(predicate)
        classes = rule.subject_classes | rule.object_classes
        return TYPE in rule.forward | rule.backward or not classes.isdisjoint(members)

    for triple in triples:
        if can_type(triple[1]):
            for s, p, o in schema.consequences(triple):
                if p == TYPE and o in members:
                    members[o].add(hash(s))
    works, *lower = (members[name] for name in LEVEL_OF_CLASS)
    works |= members[WORK_BY_DEFAULT].difference(*lower)
    return {level: len(members[name]) for name, level in LEVEL_OF_CLASS.items()}
