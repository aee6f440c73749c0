"""Check that ten times the input costs at most 15 times as much. See docs/performance.md."""

import argparse
import math
import os
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks import engines, lopsided
from benchmarks.growth_tasks import ENGINE, Task, measure, tasks
from wemi import Catalogue, WemiError
from wemi.capped.pool import Pool
from wemi.settings import Settings

MOST_GROWTH = 1.5
_TRIES = 3


class Cost(NamedTuple):
    seconds: float
    mb: float


# Below these, a figure is mostly noise, and counts as this much.
FLOOR = Cost(0.05, 20)
STOPPED = Cost(math.inf, math.inf)


def loaded(shape: str, size: int, folder: Path) -> Cost | None:
    """None where the store is there already."""
    if (folder / "wemi" / "CURRENT").exists():
        return None
    folder.mkdir(parents=True, exist_ok=True)
    load = engines.load_wemi(folder, lopsided.write(shape, size, folder / "data.ttl"))
    return Cost(load.seconds, load.peak_mb)


def costs(tasks: Iterable[Task], folder: Path, limit: float) -> Iterator[tuple[str, Cost]]:
    settings = Settings(str(folder / "wemi"), query_timeout=limit, query_memory=1500)
    with closing(Pool(settings, Catalogue.configured)) as pool:
        for name, kind, what in tasks:
            try:
                *_, (_, facts, _) = pool.run(measure, {"kind": kind, "what": what}, None)
                yield name, Cost(facts["seconds"], facts["mb"])
            except WemiError as error:
                print(f"{folder.name}, {name}: {error}", file=sys.stderr)
                yield name, STOPPED


def of_shape(shape: str, top: Path, options: argparse.Namespace) -> dict[str, dict[int, Cost]]:
    """A task that seems too steep is measured again, and keeps its least figures."""
    found: defaultdict[str, dict[int, Cost]] = defaultdict(dict)
    folders = {size: top / f"{shape}-{size}" for size in options.sizes}
    for size, folder in folders.items():
        if cost := loaded(shape, size, folder):
            found["load"][size] = cost
    names = {task[0] for task in tasks(shape, 0) if re.search(options.only, task[0])}
    for _ in range(_TRIES):
        names |= {ENGINE} if names else set()
        for size, folder in folders.items() if names else ():
            chosen = (task for task in tasks(shape, size) if task[0] in names)
            for name, cost in costs(chosen, folder, options.limit):
                found[name][size] = Cost(*map(min, cost, found[name].get(size, cost)))
        names = {
            name for name in names if MOST_GROWTH < growth(found[name], found[ENGINE]) < math.inf
        }
    return found


def growth(by_size: dict[int, Cost], engine: dict[int, Cost]) -> float:
    """The worst rise in time or memory from one size to the next, against the rise in size.

    Where the engine's own time rises more than the size does, time is held against that.
    """
    if STOPPED in by_size.values():
        return math.inf
    worst = 0.0
    for small, large in pairwise(sorted(by_size)):
        seconds, mb = _rises(by_size[small], by_size[large])
        floor, _ = _rises(engine.get(small, FLOOR), engine.get(large, FLOOR))
        worst = max(worst, seconds / max(floor, large / small), mb * small / large)
    return worst


def _rises(before: Cost, after: Cost) -> Iterator[float]:
    return (max(b, least) / max(a, least) for a, b, least in zip(before, after, FLOOR, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=lopsided.SHAPES, default=lopsided.SHAPES)
    parser.add_argument("--sizes", nargs="+", type=int, default=[1000, 10_000, 100_000])
    parser.add_argument("--only", default="", metavar="REGEX", help="the tasks to run, by name")
    parser.add_argument("--limit", type=float, default=300, help="seconds for one task")
    parser.add_argument("--show", type=int, default=3, help="how many of the slowest to list too")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the stores here, for reuse")
    # The capped processes import their job from here.
    os.environ["PYTHONPATH"] = str(Path(__file__).parent.parent)
    options, too_steep = parser.parse_args(), 0
    print("| Shape | Task |", *(f"{size:,}: s, MB |" for size in options.sizes), "Growth |")
    print("| --- " * (len(options.sizes) + 3) + "|")
    for shape in options.shapes:
        with tempfile.TemporaryDirectory(prefix="wemi-growth-") as scratch:
            found = of_shape(shape, Path(options.keep or scratch).resolve(), options)
        engine = found.get(ENGINE, {})
        slowest = sorted(found, key=lambda name: -max(found[name].values()).seconds)
        for rank, name in enumerate(slowest):
            is_too_steep = (rise := growth(found[name], engine)) > MOST_GROWTH
            too_steep += is_too_steep
            if is_too_steep or rank < options.show or name == ENGINE:
                cells = (
                    f"{cost.seconds:.2f}, {cost.mb:.0f} |" if cost else "|"
                    for cost in map(found[name].get, options.sizes)
                )
                print(
                    f"| {shape} | {name} |",
                    *cells,
                    f"{10 * rise:.1f}x{' !' * is_too_steep} |",
                    flush=True,
                )
    sys.exit(f"{too_steep} grow too steeply." if too_steep else 0)


if __name__ == "__main__":
    main()
