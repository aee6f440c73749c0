"""Store what a large load asserts while its files are still being read, on the idle core.

Nobody knows yet whether the files are good, so this is a guess, made outside any draft. A write
that starts the data afresh with just these triples takes it over. Any other leaves it.
"""

from collections.abc import Collection, Mapping
from contextlib import ExitStack, closing

from wemi.store.bulk import as_it_is, batch_size_for
from wemi.store.bulk_process import FillingApart
from wemi.store.database import Database
from wemi.store.folder import StoreFolder
from wemi.store.incoming_triples import Piece, Statements, text_of


class HeadStart:
    def __init__(self, folder: StoreFolder, fewest_triples: int) -> None:
        self._folder, self._fewest_triples = folder, fewest_triples
        self._pieces: list[tuple[str, Piece]] = []
        self._sent = 0
        self._filling: FillingApart | None = None
        self._is_given_up = False
        self._held = ExitStack()

    def add(self, graph: str, piece: Piece, triples_so_far: int) -> None:
        self._pieces.append((graph, piece))
        if self._is_given_up or triples_so_far <= self._fewest_triples:
            return
        try:
            filling = self._filling = self._filling or self._start()
            filling.go_on_with(as_it_is, batch_size_for(triples_so_far))
            for name, unsent in self._pieces[self._sent :]:
                filling.add(name, text_of(unsent))
            self._sent = len(self._pieces)
        except OSError:
            # If the cause lasts, the write itself will report it.
            self.close()

    def _start(self) -> FillingApart:
        folder = self._held.enter_context(self._folder.working_folder())
        filling = FillingApart(Database(folder / "data", writable=True), as_it_is, 0)
        return self._held.enter_context(closing(filling))

    def claim(self, added: Mapping[str, Statements], kept: Collection[str]) -> FillingApart | None:
        """The filling, if it has been given all of the `added` graphs and nothing else."""
        wanted = {(graph, piece) for graph, given in added.items() for piece in given.pieces}
        if wanted != set(self._pieces) or not added.keys().isdisjoint(kept):
            self.close()
        return self._filling

    def close(self) -> None:
        self._filling, self._is_given_up = None, True
        self._held.close()
