"""Stream N-Quads text straight into new index files of a database."""

import re
import secrets
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

from wemi import ntriples

_SMALLEST_BATCH, _LARGEST_BATCH = 50_000, 250_000
_USUAL_LINE = 200
# A pattern finds it in a third of the time that `in` takes.
_BLANK = re.compile(b"_:")
# RocksDB can crash where a merge of its files ends just as new ones are handed to it. Small bulk
# loads start such short merges one after another, and met that once in a thousand.
FEWEST_IN_BULK = 20_000

# Whole lines, after whether they are of named graphs.
Quads = tuple[bool, bytes]


class _Batch(NamedTuple):
    text: bytes
    size: int
    has_blank_nodes: bool


def load(engine: ox.Store, pieces: Iterable[Quads], total: int, threads: int) -> None:
    """The engine works on other threads, while the pieces are made. They have `total` lines."""

    def into_it(batch: _Batch) -> None:
        if batch.size < FEWEST_IN_BULK:
            engine.extend(ntriples.quads(batch.text))
        else:
            _in_bulk(engine, batch)

    _on_threads(into_it, _batches(pieces, total), threads)


def load_in_parts(folder: Path, pieces: Iterable[Quads], total: int, threads: int) -> None:
    """Each batch becomes a new database in the folder, with one file for each index."""

    def by_itself(batch: _Batch) -> None:
        _in_bulk(ox.Store(str(folder / secrets.token_hex(8))), batch)

    _on_threads(by_itself, _batches(pieces, total), threads)


def _on_threads(work: Callable[[_Batch], None], batches: Iterable[_Batch], threads: int) -> None:
    running: deque[Future[None]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for batch in batches:
            if len(running) == threads:
                running.popleft().result()
            running.append(pool.submit(work, batch))
        for each in running:
            each.result()


def _batches(pieces: Iterable[Quads], total: int) -> Iterator[_Batch]:
    """The engine would take a million at a time, on each core, at over a kilobyte each. It sorts
    a small batch faster, but each leaves files that must all be open to be merged."""
    most = min(max(total // 64, _SMALLEST_BATCH), _LARGEST_BATCH)
    # Named graphs have indexes of their own, so keeping them apart leaves fewer files to merge.
    waiting: defaultdict[tuple[bool, bool], list[bytes]] = defaultdict(list)
    sizes: defaultdict[tuple[bool, bool], int] = defaultdict(int)
    for is_named, text in pieces:
        for has_blank_nodes, quads in _by_blank_nodes(text):
            waiting[kind := (is_named, has_blank_nodes)].append(quads)
            sizes[kind] += max(quads.count(b"\n"), len(quads) // _USUAL_LINE)
            if sizes[kind] >= most:
                yield _Batch(b"".join(waiting.pop(kind)), sizes.pop(kind), has_blank_nodes)
    for kind in sorted(filter(sizes.get, waiting), key=sizes.__getitem__):
        yield _Batch(b"".join(waiting[kind]), sizes[kind], kind[1])


def _by_blank_nodes(text: bytes) -> Iterator[tuple[bool, bytes]]:
    if not _BLANK.search(text):
        yield False, text
        return
    lines = text.splitlines(keepends=True)
    yield False, b"".join([line for line in lines if b"_:" not in line])
    yield True, b"".join([line for line in lines if b"_:" in line])


def _in_bulk(engine: ox.Store, batch: _Batch) -> None:
    """`bulk_load` lets other threads run, but gives blank nodes new labels."""
    if batch.has_blank_nodes:
        engine.bulk_extend(ntriples.quads(batch.text))
    else:
        engine.bulk_load(batch.text, ox.RdfFormat.N_QUADS, lenient=True)
