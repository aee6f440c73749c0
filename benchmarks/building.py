"""Building a matched catalogue from real records, beside Zebra and beside an earlier commit."""

import lzma
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measures import Line, load_profile
from benchmarks.timing import Cost, timed

_ROOT = Path(__file__).parent.parent
_END_OF_RECORD = b"\x1d"
_ZEBRA_SETTINGS = """\
profilePath: /usr/share/idzebra-2.0/tab
attset: bib1.att
recordType: grs.marcxml.marc21
storeData: 1
storeKeys: 1
register: {folder}:20G
setTmpDir: {folder}
keyTmpDir: {folder}
lockDir: {folder}
"""


def measure(libraries: Path, commit: str | None, folder: Path) -> Iterator[Line]:
    """The largest ISO 2709 file in `libraries` is built by itself, and then all that is there."""
    largest = max(libraries.rglob("*.mrc.xz"), key=lambda path: path.stat().st_size)
    (records := folder / "records.mrc").write_bytes(lzma.decompress(largest.read_bytes()))
    count = records.read_bytes().count(_END_OF_RECORD)
    # A shared machine's speed drifts, so the short run is timed on both sides of the long one.
    before = _zebra(records, folder / "zebra").seconds
    cost = _build(_ROOT, records, store := folder / "one")
    after = _zebra(records, folder / "zebra-again").seconds
    yield f"{largest.name}, records", {"wemi": count}
    yield "Zebra before, s", {"wemi": before}
    yield "Zebra after, s", {"wemi": after}
    yield "Zebra, KB a record", {"wemi": _kilobytes(folder / "zebra") / count}
    yield "one file, s", {"wemi": cost.seconds}
    yield "one file, in Zebra's times", {"wemi": 2 * cost.seconds / (before + after)}
    yield "one file, peak MB", {"wemi": cost.peak_mb}
    yield "one file, KB a record with history", {"wemi": _kilobytes(store) / count}
    for part in sorted(filter(Path.is_dir, max(store.glob("snapshots/*")).iterdir())):
        yield f"of that in {part.name}", {"wemi": _kilobytes(part) / count}
    yield from load_profile("one file", cost)

    cost = _build(_ROOT, libraries, folder / "all")
    yield "all, s", {"wemi": cost.seconds}
    yield "all, peak MB", {"wemi": cost.peak_mb}
    yield from load_profile("all", cost)
    if commit:
        earlier = _build(_checkout(commit, folder), libraries, folder / "earlier")
        yield f"all by {commit}, s", {"wemi": earlier.seconds}
        yield f"all, in the times of {commit}", {"wemi": cost.seconds / earlier.seconds}


def _build(checkout: Path, files: Path, store: Path) -> Cost:
    wemi = ("env", f"PYTHONPATH={checkout / 'platform'}", sys.executable, "-P", "-m", "wemi")
    options = ("--match", "--skip-invalid", f"--rejects={store}.rejects", f"--store={store}")
    return timed(*wemi, "load", *options, files)


def _zebra(records: Path, folder: Path) -> Cost:
    folder.mkdir()
    (settings := folder / "zebra.cfg").write_text(_ZEBRA_SETTINGS.format(folder=folder))
    cost = timed("zebraidx", "-c", settings, "-l", log := folder / "log", "update", records)
    count = records.read_bytes().count(_END_OF_RECORD)
    if f"Records: {count} i/u/d {count}/0/0" not in log.read_text(errors="replace"):
        raise RuntimeError(f"Zebra did not index every record: see {log}")
    log.unlink()
    return cost


def _checkout(commit: str, folder: Path) -> Path:
    archive = folder / "earlier.tar"
    subprocess.run(["git", "-C", _ROOT, "archive", "--output", archive, commit], check=True)
    shutil.unpack_archive(archive, folder / commit, filter="data")
    return folder / commit


def _kilobytes(path: Path) -> int:
    return int(subprocess.check_output(["du", "-sk", path]).split()[0])
