"""From all that a graph is to have, to just what it loses and gains."""

from collections.abc import Iterable, Iterator

from wemi import ntriples
from wemi.inference.maintenance import SMALL_CHANGE
from wemi.store.change import Change
from wemi.store.incoming_triples import Statements
from wemi.store.respelling import stored_triple
from wemi.store.snapshot import State

_SHARE_WORTH_LISTING = 0.1


def narrowed(state: State, graph: str, wanted: Statements) -> Change:
    """Where much differs, the graph is replaced."""
    replacing = Change({graph}, added={graph: wanted})
    if not (stored := state.ledger.source(graph)):
        return replacing
    most = max(SMALL_CHANGE, _SHARE_WORTH_LISTING * stored.triples)
    # Hashes take a fraction of the memory that the lines would.
    new, gone = set(map(hash, _lines(wanted.texts()))), list[str]()
    for line in _lines(state.texts_as_loaded(graph)):
        try:
            new.remove(hash(line))
        except KeyError:
            gone.append(line)
            if len(gone) > most:
                return replacing
    removed = set(map(stored_triple, ntriples.split(_text(gone))))
    # Two spellings of one value are one stored triple.
    if len(new) > most or any(state.ledger.as_loaded(triple, graph)[1:] for triple in removed):
        return replacing
    come = Statements()
    come.append(_text(line for line in _lines(wanted.texts()) if hash(line) in new) if new else "")
    return Change(removed={graph: removed}, added={graph: come})


def _lines(texts: Iterable[str]) -> Iterator[str]:
    return (line for text in texts for line in text.split("\n")[:-1])


def _text(lines: Iterable[str]) -> str:
    return "".join([f"{line}\n" for line in lines])
