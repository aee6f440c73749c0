"""Stream N-Quads text straight into new index files of a database."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import pyoxigraph as ox

from wemi import ntriples
from wemi.store.database import Database

LARGEST_BATCH = 250_000
_LOADERS = 2
_USUAL_LINE = 200
_LONGEST_CUT = 2_000_000
# RocksDB can crash where a merge of its files ends just as new ones are handed to it. Small bulk
# loads start such short merges one after another, and met that once in a thousand.
_FEWEST_IN_BULK = 20_000

# From a piece of a graph, the pieces to store, each with its graph.
Expand = Callable[[str | None, str], Iterable[tuple[str | None, str]]]


def as_it_is(graph: str | None, text: str) -> Iterable[tuple[str | None, str]]:
    return [(graph, text)]


def batch_size_for(triples: int) -> int:
    """The engine would take a million at a time, on each core, at over a kilobyte each. It sorts
    a small batch faster, but each leaves files that must all be open to be merged."""
    return min(max(triples // 16, 50_000), LARGEST_BATCH)


def _cuts(text: str) -> Iterator[str]:
    """A huge group of resources comes as one text, which would make a batch as huge."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _LONGEST_CUT) + 1 or len(text)
        yield text[start:end]
        start = end


class Filling:
    """The engine works on other threads, while the caller makes more text."""

    def __init__(
        self, database: Database, expand: Expand, batch_size: int, only_in_bulk: bool = False
    ) -> None:
        self._fewest_in_bulk = 1 if only_in_bulk else _FEWEST_IN_BULK
        self._database, self._expand, self._batch_size = database, expand, batch_size
        self._pool = ThreadPoolExecutor(_LOADERS)
        self._running: deque[Future[None]] = deque()
        # By whether they are of a named graph, and may have a blank node. Named graphs have indexes
        # of their own, so keeping them apart leaves fewer files to merge.
        self._waiting: defaultdict[tuple[bool, bool], list[bytes]] = defaultdict(list)
        self._sizes: defaultdict[tuple[bool, bool], int] = defaultdict(int)

    def go_on_with(self, expand: Expand, batch_size: int) -> None:
        self._expand, self._batch_size = expand, batch_size

    def add(self, graph: str | None, text: str) -> None:
        """The text is N-Triples."""
        pieces = ((name, cut) for name, whole in self._expand(graph, text) for cut in _cuts(whole))
        for name, triples in pieces:
            quads, blank = ntriples.in_graph(triples, name), ""
            if "_:" in quads:
                lines = quads.split("\n")[:-1]
                blank = "".join([line + "\n" for line in lines if "_:" in line])
                quads = "".join([line + "\n" for line in lines if "_:" not in line])
            self._keep((bool(name), False), quads.encode())
            self._keep((bool(name), True), blank.encode())

    def _keep(self, kind: tuple[bool, bool], quads: bytes) -> None:
        self._waiting[kind].append(quads)
        self._sizes[kind] += max(quads.count(b"\n"), len(quads) // _USUAL_LINE)
        if self._sizes[kind] >= self._batch_size:
            self._submit(kind)

    def _submit(self, kind: tuple[bool, bool]) -> None:
        if len(self._running) == _LOADERS:
            self._running.popleft().result()
        batch, size = b"".join(self._waiting.pop(kind)), self._sizes.pop(kind)
        self._running.append(self._pool.submit(self._load, batch, size, kind[1]))

    def _load(self, batch: bytes, size: int, has_blank_nodes: bool) -> None:
        """`bulk_load` lets other threads run, but gives blank nodes new labels."""
        engine = self._database.engine
        if not size:
            return
        if size < self._fewest_in_bulk:
            engine.extend(ntriples.quads(batch))
        elif has_blank_nodes:
            engine.bulk_extend(ntriples.quads(batch))
        else:
            engine.bulk_load(batch, ox.RdfFormat.N_QUADS, lenient=True)

    def finish(self) -> None:
        for kind in sorted(self._waiting, key=self._sizes.__getitem__):
            self._submit(kind)
        while self._running:
            self._running.popleft().result()

    def stop(self) -> None:
        """A batch cannot be stopped, and is soon over."""

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
