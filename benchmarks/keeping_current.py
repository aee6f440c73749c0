"""A library kept current by `wemi sync`: its real months, and then many nights."""

import lzma
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from benchmarks.measures import Line
from benchmarks.timing import timed
from testbed.comparing import lines_of
from wemi import Catalogue
from wemi.search.searching import Asked

_END_OF_RECORD, _END_OF_FIELD = b"\x1d", b"\x1e"
_UNION = "lib:\n  full: full/*\n  changes: changes/*\n  deleted: deleted/*\n"
_DAYS_A_MONTH, _NIGHTS_COMPARED, _READS = 30, 10, 300
_KINDS_OF_READ: dict[str, Callable[[Catalogue, Any], object]] = {
    "copies-of-work": lambda c, row: c.query("copies-of-work", work=row["work"]),
    "an edition's triples": lambda c, row: c.query("description", resource=row["edition"]),
    "a search": lambda c, row: c.view().finder.search(row["title"].value[:40], Asked(20)),
}


def _sync(folder: Path) -> float:
    wemi = (sys.executable, "-P", "-m", "wemi")
    return timed(*wemi, "sync", folder / "libraries.yaml", f"--store={folder}/store").seconds


def _laid_out(folder: Path) -> Path:
    for kind in ("full", "changes", "deleted"):
        (folder / kind).mkdir(parents=True)
    (folder / "libraries.yaml").write_text(_UNION)
    return folder


def _records(path: Path) -> dict[bytes, bytes]:
    """By field 001, which has to be each record's first."""
    raws = lzma.decompress(path.read_bytes()).split(_END_OF_RECORD)[:-1]
    assert all(raw[24:27] == b"001" for raw in raws)
    return {raw.split(_END_OF_FIELD, 2)[1].strip(): raw + _END_OF_RECORD for raw in raws}


def measure(library: Path, nights: int, folder: Path) -> Iterator[Line]:
    """`library` has one full-*.mrc.xz, and a file for each month in changes/ and deleted/."""
    kept, (full,) = _laid_out(folder / "kept"), library.glob("full-*")
    (kept / "full" / full.name).symlink_to(full.absolute())
    yield "first build, s", {"wemi": (first := _sync(kept))}
    held = _records(full)
    months = (sorted((library / kind).iterdir()) for kind in ("changes", "deleted"))
    for changes, deleted in zip(*months, strict=True):
        for path in (changes, deleted):
            (kept / path.parent.name / path.name).symlink_to(path.absolute())
        seconds, month = _sync(kept), deleted.stem
        held |= (changed := _records(changes))
        gone = {line.split(b",")[0].lstrip(b"0") for line in deleted.read_bytes().splitlines()}
        held = {
            n: raw for n, raw in held.items() if raw[5:6] != b"d" and n.lstrip(b"0") not in gone
        }
        yield f"{month}, records", {"wemi": len(changed)}
        yield f"{month}, s", {"wemi": seconds}
        yield f"{month}, in the first build's times", {"wemi": seconds / first}
    yield "nothing new, s", {"wemi": _sync(kept)}
    (kept / "full" / "full-2099-01-01.mrc").write_bytes(b"".join(held.values()))
    yield "a full export with nothing new, s", {"wemi": _sync(kept)}
    if nights:
        yield from _nights(kept, held, nights, len(changed) // _DAYS_A_MONTH)
    fresh = _laid_out(folder / "fresh")
    (fresh / "full" / "all.mrc").write_bytes(b"".join(held.values()))
    yield "a fresh load of the same records, s", {"wemi": _sync(fresh)}
    yield "its MB", {"wemi": _megabytes(fresh / "store")}
    yield from _reads({"kept current": kept / "store", "fresh": fresh / "store"})
    yield "lines that differ from it", {"wemi": _differing(kept / "store", fresh / "store")}


def _nights(folder: Path, held: dict[bytes, bytes], nights: int, size: int) -> Iterator[Line]:
    """Each night some records go, and those that went the night before come back."""
    chance, away, seconds = random.Random(1), dict[bytes, bytes](), []
    yield "MB before the nights, with history", {"wemi": _megabytes(folder / "store")}
    for night in range(nights):
        name = f"{date(2099, 1, 2) + timedelta(night)}"
        going = {number: held.pop(number) for number in chance.sample(sorted(held), size // 2)}
        (folder / "changes" / f"{name}.mrc").write_bytes(b"".join(away.values()))
        (folder / "deleted" / f"{name}.csv").write_bytes(b"\n".join(going))
        seconds.append(_sync(folder))
        held |= away
        away = going
        if (night + 1) % _DAYS_A_MONTH == 0:
            yield f"MB after {night + 1} nights", {"wemi": _megabytes(folder / "store")}
    yield "the first nights, s", {"wemi": statistics.median(seconds[1 : _NIGHTS_COMPARED + 1])}
    yield "the last nights, s", {"wemi": statistics.median(seconds[-_NIGHTS_COMPARED:])}
    yield "the slowest night, s", {"wemi": max(seconds)}


def _reads(stores: dict[str, Path]) -> Iterator[Line]:
    """They take turns on the same records, once their files are in the system's cache."""
    with ExitStack() as stack:
        opened = {name: stack.enter_context(Catalogue(path)) for name, path in stores.items()}
        rows = {}
        for name, catalogue in opened.items():
            listed = catalogue.query("records-of-library", library="lib")
            rows[name] = random.Random(1).sample(sorted(listed, key=_edition), _READS)
        for catalogue in opened.values():
            for path in filter(Path.is_file, catalogue.view().snapshot.path.rglob("*")):
                path.read_bytes()
        for what, read in _KINDS_OF_READ.items():
            times: dict[str, list[float]] = {name: [] for name in stores}
            for number in range(_READS):
                for name in sorted(stores, reverse=number % 2 == 1):
                    started = time.perf_counter()
                    read(opened[name], rows[name][number])
                    times[name].append(1000 * (time.perf_counter() - started))
            for name, some in times.items():
                yield f"{what}, {name}, ms", {"wemi": statistics.median(some)}


def _edition(row: Any) -> str:
    return str(row["edition"])


def _differing(one: Path, other: Path) -> int:
    with closing(Catalogue(one)) as mine, closing(Catalogue(other)) as theirs:
        differing = set(map(hash, lines_of(mine))) ^ set(map(hash, lines_of(theirs)))
        for catalogue in (mine, theirs) if differing else ():
            lines = [line[:250] for line in lines_of(catalogue) if hash(line) in differing]
            print(f"Only in {catalogue.folder.path}:", *lines[:40], sep="\n", file=sys.stderr)
    return len(differing)


def _megabytes(path: Path) -> int:
    return int(subprocess.check_output(["du", "-sm", path]).split()[0])
