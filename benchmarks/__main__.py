"""Measure wemi beside the Oxigraph server and Virtuoso. docs/performance.md gives the method."""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from benchmarks import (
    analysts,
    browsing,
    building,
    datasets,
    engines,
    keeping_current,
    marc,
    match_quality,
    match_review,
    measures,
    scaling,
    soak,
)
from benchmarks.client import Client
from benchmarks.measures import Line
from wemi import Catalogue

ENGINES = ("wemi", "Oxigraph", "Virtuoso")


def compare(dataset: datasets.Dataset, folder: Path, vocabularies: list[Path]) -> Iterator[Line]:
    with ExitStack() as stack:
        costs = {
            "wemi": engines.load_wemi(folder, *dataset.files, *vocabularies),
            "Oxigraph": engines.load_oxigraph(folder, *dataset.files),
        }
        virtuoso, costs["Virtuoso"] = stack.enter_context(engines.virtuoso(folder, *dataset.files))
        yield (
            "triples",
            {"wemi": sum(g.triples for g in Catalogue(folder / "wemi").graphs() if not g.built_in)},
        )
        yield "load, s", {engine: cost.seconds for engine, cost in costs.items()}
        yield "load, peak MB", {engine: cost.peak_mb for engine, cost in costs.items()}
        yield from measures.load_profile("load", costs["wemi"])
        yield "load, the peer's processor s", {"Oxigraph": costs["Oxigraph"].own_processor}
        places = zip(ENGINES, ("wemi", "oxigraph", "v.db"), strict=True)
        yield (
            "disk, MB",
            {
                e: int(subprocess.check_output(["du", "-sm", folder / p]).split()[0])
                for e, p in places
            },
        )
        clients = {
            "wemi": Client(stack.enter_context(engines.wemi(folder))),
            "Oxigraph": Client(stack.enter_context(engines.oxigraph(folder))),
            "Virtuoso": Client(virtuoso),
        }
        yield from measures.navigation(clients, dataset)
        yield from measures.readable_copies(clients["wemi"], dataset)
        if dataset.works:
            yield from measures.own_sparql(clients, dataset)
            yield from analysts.natural_and_tuned(clients["wemi"], dataset)
            yield from analysts.counts_and_titles(clients)
        yield from measures.pages(clients["wemi"], dataset)
        yield from measures.shipped_queries(clients["wemi"], dataset, folder)
        yield from measures.writes(clients["wemi"], folder)
    yield from measures.commands(folder)


def endure(dataset: datasets.Dataset, folder: Path, minutes: int) -> Iterator[Line]:
    engines.load_wemi(folder, *dataset.files)
    with engines.wemi(folder) as server:
        yield from soak.of_generated(server, dataset, folder, minutes)


def _chosen(options: argparse.Namespace, folder: Path) -> Iterator[Line]:
    if options.matching:
        return match_quality.measure(options.matching, folder)
    if options.libraries:
        return match_review.measure(options.libraries, folder)
    if options.build:
        return building.measure(options.build, options.against, folder)
    if options.sync:
        return keeping_current.measure(options.sync, options.nights, folder)
    if options.union:
        return scaling.measure(options.union, options.sizes, options.soak or 0, folder)
    if options.huge_works:
        return browsing.huge_works(folder)
    if options.marc:
        return marc.measure(options.marc, options.marc_sample, folder, not options.no_load)
    if options.doremus:
        dataset = datasets.doremus(options.doremus, folder)
    else:
        dataset = datasets.generated(options.triples, folder)
    if options.soak:
        return endure(dataset, folder, options.soak)
    return compare(dataset, folder, options.vocabulary)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--triples", type=int, default=1_000_000, help="about how many to make")
    parser.add_argument("--doremus", type=Path, metavar="DIR", help="use DOREMUS's .ttl.gz files")
    parser.add_argument("--vocabulary", type=Path, action="append", default=[], metavar="FILE")
    parser.add_argument("--soak", type=int, metavar="MINUTES", help="run the soak test instead")
    parser.add_argument("--marc", type=int, metavar="RECORDS", help="convert and load MARC instead")
    parser.add_argument("--marc-sample", type=Path, metavar="FILE", help="repeat these records")
    parser.add_argument("--no-load", action="store_true", help="with --marc, only convert")
    parser.add_argument("--matching", type=Path, metavar="DIR", help="score matching on this data")
    parser.add_argument("--libraries", type=Path, metavar="DIR", help="match and review these")
    parser.add_argument("--build", type=Path, metavar="DIR", help="build from these, beside Zebra")
    parser.add_argument("--against", metavar="COMMIT", help="with --build, time this commit too")
    parser.add_argument("--sync", type=Path, metavar="DIR", help="keep this library current")
    parser.add_argument("--nights", type=int, default=90, help="with --sync, after its months")
    parser.add_argument("--union", type=Path, metavar="DIR", help="make larger unions from these")
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[100_000, 500_000], metavar="RECORDS"
    )
    parser.add_argument("--huge-works", action="store_true", help="time the pages of huge works")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder")
    options = parser.parse_args()
    alone = (options.soak, options.marc, options.matching, options.libraries, options.huge_works)
    if options.build and not shutil.which("zebraidx"):
        parser.error("this needs Debian's idzebra-2.0 and libidzebra-2.0-modules")
    if not (any(alone) or options.build or options.sync or options.union) and not (
        shutil.which("wrk") and shutil.which("virtuoso-t")
    ):
        parser.error("this needs Debian's wrk and virtuoso-opensource-7-bin")
    with tempfile.TemporaryDirectory(prefix="wemi-bench-") as scratch:
        if options.keep:
            options.keep.mkdir()
        folder = Path(options.keep or scratch).resolve()
        print("| Measure |", " | ".join(ENGINES), "|\n" + "| --- " * 4 + "|")
        for label, figures in _chosen(options, folder):
            cells = (_figure(figures[engine]) if engine in figures else "" for engine in ENGINES)
            print(f"| {label} |", " | ".join(cells), "|", flush=True)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


main()
