"""What a load amounted to."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice
from pathlib import Path

from wemi.bundled_files import shorten
from wemi.formats.faults import printable
from wemi.formats.reader import Reader
from wemi.inference.schema import Schema
from wemi.levels import LEVEL_OF_CLASS, LEVELS, NAMESPACE
from wemi.ntriples import TYPE, Triple, is_resource, plain
from wemi.progress import counted
from wemi.store.snapshot import Draft
from wemi.store.statements import Statements

_FAMILIAR = re.compile(
    r"(.*[/#:])(Work|Expression|Manifestation|Item|express(es|edBy)|manifest(s|edBy)"
    r"|instantiate(s|dBy))",
    re.I,
)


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
    hint: str
    rejects_file: Path | None = None
    seconds: float = 0.0

    def finished(self, rejects_file: Path | None, seconds: float) -> "LoadReport":
        return replace(self, rejects_file=rejects_file, seconds=seconds)

    def __str__(self) -> str:
        amount = f"{counted(self.triples, 'triple')} from {counted(self.files, 'file')}"
        lines = [f"Loaded {amount} in {self.seconds:.1f} s."]
        if not self.changed:
            lines = [f"Nothing changed: the {amount} were loaded already ({self.seconds:.1f} s)."]
        lines.append(f"  {self.hint or _listed(self.levels)}")
        if self.catalogue_levels != self.levels:
            lines.append(f"  The catalogue now has {_listed(self.catalogue_levels)}")
        lines += [f"  Passed over {name}: {reason}" for name, reason in self.passed_over]
        if self.rejected:
            lines.append(f"  Skipped {counted(self.rejected, 'fault')}: see {self.rejects_file}")
        return "\n".join(map(printable, lines))


def summarise(reader: Reader, draft: Draft, schema: Schema) -> LoadReport:
    graphs = list(dict.fromkeys(part.graph for part in reader.parts))
    loaded = [part.statements for part in reader.parts]
    given = Counter[str]()
    for part in reader.parts:
        given[part.graph] += part.statements.count
    sizes = {s.graph: s.triples for s in map(draft.ledger.source, graphs) if s}
    triples = sum(min(count, sizes[graph]) for graph, count in given.items())
    totals = draft.manifest.levels()
    is_everything = triples == draft.manifest.asserted
    levels = totals if is_everything else count_levels(chain.from_iterable(loaded), schema)
    return LoadReport(
        files=reader.documents,
        triples=triples,
        graphs=tuple(map(plain, graphs)),
        changed=draft.changed,
        levels=levels,
        catalogue_levels=totals,
        passed_over=tuple(reader.passed_over),
        rejected=len(reader.rejects),
        hint="" if any(levels.values()) else likely_cause(loaded, schema),
    )


def _listed(levels: dict[str, int]) -> str:
    return ", ".join(counted(count, level.lower()) for level, count in levels.items())


def count_levels(triples: Iterable[Triple], schema: Schema) -> dict[str, int]:
    # Hashes take a fraction of the memory that the names would.
    members: dict[str, set[int]] = {name: set() for name in LEVEL_OF_CLASS}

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
    return {level: len(members[name]) for name, level in LEVEL_OF_CLASS.items()}


def likely_cause(loaded: Iterable[Statements], schema: Schema) -> str:
    """Why a load holds no resource on any level."""
    sample = list(islice(chain.from_iterable(loaded), 50_000))
    opening = "No WEMI resources in this load"
    if not sample:
        return f"{opening}: it holds no statements."
    classes = Counter(plain(o) for _, p, o in sample if p == TYPE and is_resource(o))
    for term in chain(classes, {plain(p) for _, p, _ in sample}):
        if (familiar := _FAMILIAR.fullmatch(term)) and f"<{term}>" not in schema.terms:
            return (
                f"{opening}. It uses <{term}>, which is not a known term. OpenWEMI's namespace is "
                f"<{NAMESPACE}>, and case matters. If <{familiar[1]}> is a vocabulary of your own, "
                "load the schema that refines OpenWEMI."
            )
    if any(triple in schema.axioms for triple in sample):
        return f"{opening}. It holds a schema, which applies to data loaded before or after it."
    if any(schema.rule(p).reading_iris for _, p, _ in sample):
        return f"{opening}. Its common* links form clusters, and imply no level."
    if not classes:
        return f"{opening}: nothing in it has a class, or a link such as openwemi:expresses."
    names = [shorten(name) for name, _ in classes.most_common(3)]
    return (
        f"{opening}. No known model puts {', '.join(names)} on a level. If that is meant, load a "
        f"schema with a line like: <{classes.most_common(1)[0][0]}> rdfs:subClassOf "
        f"openwemi:{LEVELS[0]} ."
    )
