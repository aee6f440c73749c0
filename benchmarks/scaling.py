"""A union at two sizes: its build, the same changes, reads, and how well it is matched."""

import json
import random
import statistics
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from math import comb
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks import engines, soak
from benchmarks.client import Client
from benchmarks.made_up_union import LIBRARIES, Record, Union, seeds_in
from benchmarks.measures import HTML, Line, load_profile
from benchmarks.timing import Cost, timed
from testbed.servers import WEMI
from wemi import Catalogue

_CORRECTED, _ADDED, _DELETED = 1000, 1000, 500
_READS, _A_NIGHT = 300, 50
# No union is large enough to reach this work.
_FIRST_NEW_WORK = 9_000_000


class _Laid(NamedTuple):
    """A union's files, and the right work of each record that they leave in it."""

    folder: Path
    work_of: dict[str, int]

    def sync(self) -> Cost:
        return timed(WEMI, "sync", self.folder / "libraries.yaml", "--store", self.folder / "wemi")

    def write(self, kind: str, name: str, records: Iterable[Record]) -> None:
        with ExitStack() as stack:
            paths = {key: self.folder / kind / f"{key}-{name}" for key in LIBRARIES}
            files = {key: stack.enter_context(path.open("wb")) for key, path in paths.items()}
            for record in records:
                if kind == "deleted":
                    files[record.library].write(f"{record.number}\n".encode())
                    del self.work_of[record.number]
                else:
                    files[record.library].write(record.as_marc())
                    self.work_of[record.number] = record.work
        for path in paths.values():
            if not path.stat().st_size:
                path.unlink()


def laid_out(union: Union, size: int, folder: Path) -> _Laid:
    kinds = ("full", "changes", "deleted")
    for kind in kinds:
        (folder / kind).mkdir(parents=True)
    listed = {key: {kind: f"{kind}/{key}-*" for kind in kinds} for key in LIBRARIES}
    (folder / "libraries.yaml").write_text(json.dumps(listed))
    (laid := _Laid(folder, {})).write("full", "2026-01.mrc", islice(union.records(), size))
    return laid


def measure(libraries: Path, sizes: list[int], minutes: int, folder: Path) -> Iterator[Line]:
    union, unions = Union(seeds_in(libraries)), dict[int, _Laid]()
    places = random.Random(1).sample(range(min(sizes)), _CORRECTED + _DELETED + _READS)
    wanted = set(places)
    at = {n: each for n, each in enumerate(islice(union.records(), min(sizes))) if n in wanted}
    chosen = (at[place] for place in places)
    corrected, deleted, read = (list(islice(chosen, n)) for n in (_CORRECTED, _DELETED, _READS))
    new = union.records(_FIRST_NEW_WORK)
    changed = [*(record.corrected() for record in corrected), *islice(new, _ADDED)]
    for size in sizes:
        unions[size] = laid = laid_out(union, size, folder / str(size))
        cost = laid.sync()
        yield f"{size:,}: build, s", {"wemi": cost.seconds}
        yield f"{size:,}: build, ms a record", {"wemi": 1000 * cost.seconds / size}
        yield f"{size:,}: build, peak MB", {"wemi": cost.peak_mb}
        yield from load_profile(f"{size:,}: build", cost)
        disk = subprocess.check_output(["du", "-sm", laid.folder / "wemi"]).split()[0]
        yield f"{size:,}: disk, MB", {"wemi": int(disk)}
    for size, laid in unions.items():
        laid.write("changes", "2026-02.mrc", changed)
        laid.write("deleted", "2026-02.csv", deleted)
        _read_into_the_cache(laid)
        cost = laid.sync()
        yield f"{size:,}: the changes, s", {"wemi": cost.seconds}
        yield f"{size:,}: the changes, peak MB", {"wemi": cost.peak_mb}
    addresses = {size: _addresses(laid) for size, laid in unions.items()}
    for size, laid in unions.items():
        for name, figure in _quality(addresses[size], laid.work_of).items():
            yield f"{size:,}: {name}", {"wemi": figure}
    yield from _reads(unions, addresses, read)
    if minutes:
        yield from _soak(unions[max(sizes)], addresses[max(sizes)], read, new, minutes)


def _read_into_the_cache(laid: _Laid) -> None:
    with Catalogue(laid.folder / "wemi") as catalogue:
        for path in filter(Path.is_file, catalogue.view().snapshot.path.rglob("*")):
            with path.open("rb") as file:
                while file.read(1 << 24):
                    pass


def _addresses(laid: _Laid) -> dict[str, str]:
    """Of each record's work."""
    with Catalogue(laid.folder / "wemi") as catalogue:
        listed = (
            r for key in LIBRARIES for r in catalogue.query("records-of-library", library=key)
        )
        found = {row["number"].value: row["work"].value for row in listed}
    if differing := found.keys() ^ laid.work_of.keys():
        raise RuntimeError(f"{len(differing)} records are lost or extra, such as {min(differing)}")
    return found


def _quality(found: dict[str, str], right: dict[str, int]) -> dict[str, float]:
    def pairs(labels: Iterable[object]) -> int:
        return sum(comb(size, 2) for size in Counter(labels).values())

    both = pairs((address, right[number]) for number, address in found.items())
    return {
        "right works": len(set(right.values())),
        "precision": both / pairs(found.values()),
        "recall": both / pairs(right.values()),
    }


def _search(record: Record) -> str:
    return f"/search?{urlencode({'q': ' '.join(record.title.split()[:5])})}"


def _reads(
    unions: dict[int, _Laid], addresses: dict[int, dict[str, str]], records: list[Record]
) -> Iterator[Line]:
    """The sizes take turns on the same records. No request is made twice."""
    with ExitStack() as stack:
        clients, times = {}, dict[tuple[str, int], list[float]]()
        for size, laid in unions.items():
            _read_into_the_cache(laid)
            clients[size] = Client(stack.enter_context(engines.wemi(laid.folder)))
        for turn, record in enumerate(records):
            for size in sorted(unions, reverse=turn % 2 == 1):
                page = f"/work/{addresses[size][record.number][-12:]}"
                took, body = clients[size].get(f"{page}?turn={turn}", HTML)
                if record.library.encode() not in body:
                    raise RuntimeError(f"{page} does not name {record.library}")
                times.setdefault(("a work's page", size), []).append(took)
                took, body = clients[size].get(f"{_search(record)}&turn={turn}", HTML)
                times.setdefault(("a search", size), []).append(took)
                times.setdefault(("its work found", size), []).append(page.encode() in body)
    for (what, size), some in sorted(times.items()):
        if what == "its work found":
            yield f"{size:,}: searches that show the work", {"wemi": statistics.mean(some)}
        else:
            yield f"{size:,}: {what}, ms", {"wemi": statistics.median(some)}


def _soak(
    laid: _Laid,
    addresses: dict[str, str],
    records: list[Record],
    new: Iterator[Record],
    minutes: int,
) -> Iterator[Line]:
    def read(client: Client, chance: random.Random) -> int:
        record, fresh = chance.choice(records), chance.random()
        work = addresses[record.number]
        _, body = client.get(f"/queries/copies-of-work?{urlencode({'work': work})}")
        if f"/item/{record.number}/".encode() not in body:
            raise RuntimeError(f"{work} lacks the copies of {record.number}")
        client.get(f"/work/{work[-12:]}?fresh={fresh}", HTML)
        client.get(f"{_search(record)}&fresh={fresh}", HTML)
        client.get(client.path_of(f"DESCRIBE <{work}> # {fresh}"), "text/turtle")
        return 4

    def write(night: int) -> None:
        laid.write("changes", f"2026-03-{night:04}.mrc", islice(new, _A_NIGHT))
        laid.sync()

    with engines.wemi(laid.folder) as server:
        yield from soak.soak(server, read, write, laid.folder, minutes)
