"""Send a snapshot to another SPARQL store.

It goes into new graphs, and one small update then points readers at them.
"""

import gzip
import json
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain, groupby, islice
from pathlib import Path

import pyoxigraph as ox

from wemi import ntriples
from wemi.description import as_triples
from wemi.description.text import is_node
from wemi.errors import BackendError, InputError
from wemi.progress import Meter, Progress
from wemi.reports.source_report import Reporter
from wemi.search.searching import IndexFinder
from wemi.sparql.backend.external_store import BLANK, CONTROL_GRAPH, GRACE_SECONDS, Backend, filled
from wemi.store.ledger import DESCRIPTIONS_GRAPH, is_built_in
from wemi.store.snapshot import SEARCH, State
from wemi.works import as_triples as work_triples

_TERM = "urn:wemi:term:"
_TRIPLES_A_PART = 1_000_000


def publish(
    state: State, backend: Backend, batch: int, copy_to: str | None, progress: Progress
) -> int:
    """Returns how many triples were sent. A second run goes on where the first stopped."""
    target = copy_to and ("DEFAULT" if copy_to == "default" else ntriples.resource(copy_to))
    version = f"<{CONTROL_GRAPH}:{state.id}>"
    started = {
        str(row["version"]): int(row["sent"].value)
        for row in backend.rows("versions")
        if row["version"]
    }
    done = sent = started.pop(version, 0)
    lines = ((g, f"{t}\n") for g, text in _texts(state, version) for t in text.split("\n")[:-1])
    statements = islice(lines, done, None)
    while quads := list(islice(statements, batch)):
        for graph, group in groupby(quads, key=lambda quad: quad[0]):
            triples = [line for _, line in group]
            done += len(triples)
            try:
                backend.update(
                    filled(
                        "add",
                        graph=graph,
                        triples="".join(triples),
                        version=version,
                        sent=str(done),
                    )
                )
            except BackendError as error:
                raise BackendError(f"{error}\nRun the command again to go on from there.") from None
        progress(f"Publishing: {done:,} triples")
    _switch(backend, version)
    if target:
        progress(f"Copying the catalogue to {target}")
        backend.update_whole_graph(filled("copy", graph=_catalogue(version), target=target))
        if state.descriptions:
            copy = f"<{DESCRIPTIONS_GRAPH}>"
            backend.update_whole_graph(filled("copy", graph=_descriptions(version), target=copy))
    if started:
        time.sleep(GRACE_SECONDS)
    for old in started:
        progress("Dropping the old catalogue")
        for graph in (_catalogue(old), _asserted(old), _descriptions(old)):
            backend.update_whole_graph(filled("drop", graph=graph))
        backend.update(filled("forget", version=old))
    return done - sent


def to_files(state: State, folder: Path, progress: Progress) -> int:
    """The last file by name points readers at the others, and is there only once they are."""
    version, done, meter = (
        f"<{CONTROL_GRAPH}:{state.id}>",
        0,
        Meter(progress, "Publishing", "triples"),
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} has files already. Name an empty folder, or a new one.")
        texts = _texts(state, version)
        for number, first in enumerate(texts, 1):
            full_at = done + _TRIPLES_A_PART
            with gzip.open(folder / f"part-{number:05}.nq.gz", "wb", compresslevel=1) as file:
                for graph, text in chain([first], texts):
                    file.write(ntriples.in_graph(text, graph).encode())
                    meter.show(done := done + text.count("\n"), 0)
                    if done >= full_at:
                        break
        # The store is not asked whose turn it is, and the time is later than any.
        facts = {"sent": done, "turn": time.time_ns() // 1_000_000}
        pointer = "".join(
            f"{version} <{_TERM}{name}> {ox.Literal(n)} .\n" for name, n in facts.items()
        )
        data = ntriples.in_graph(pointer, f"<{CONTROL_GRAPH}>").encode()
        (folder / "switch.nq.gz").write_bytes(gzip.compress(data))
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}") from None
    return done


def _switch(backend: Backend, version: str) -> None:
    before = backend.publication(max_age=0)
    if before and f"<{before.version}>" == version:
        return
    turn = int(before.turn) + 1 if before else 1
    backend.update(filled("switch", version=version, turn=str(turn)))
    after = backend.publication(max_age=0)
    if not after or f"<{after.version}>" != version:
        raise BackendError(
            f"The updates were taken, but queries to {backend.name} do not find them."
        )


def _catalogue(version: str) -> str:
    return version[:-1] + ":catalogue>"


def _asserted(version: str) -> str:
    return version[:-1] + ":asserted>"


def _descriptions(version: str) -> str:
    return version.replace(CONTROL_GRAPH, "urn:wemi:descriptions")


def _texts(state: State, version: str) -> Iterator[tuple[str, str]]:
    """Pieces of N-Triples, each after its graph, in an order that a snapshot always repeats."""
    graphs = {"asserted": _asserted(version), "catalogue": _catalogue(version)}
    parts = [(graphs["catalogue"], state.data.texts(None))]
    parts += [(graphs["asserted"], state.data.texts(g)) for g in sorted(state.data.graphs())]
    sources = state.ledger.sources()
    records = [("source", asdict(replace(source, origins={}))) for source in sources]
    if state.descriptions:
        graphs = {"descriptions": _descriptions(version)} | graphs
        parts.append((graphs["descriptions"], chain(state.descriptions.texts(None), _kept(state))))
        reporter, own = Reporter(state), (s for s in sources if not is_built_in(s.graph))
        records += [("report", asdict(reporter.report(s.name, [s.graph]))) for s in own]
    for target, texts in parts:
        yield from ((target, _with_names(text) if "_:" in text else text) for text in texts)
    records.append(("manifest", vars(state.manifest)))
    facts = [(kind, str(ox.Literal(json.dumps(record)))) for kind, record in records]
    for kind, value in [*facts, *graphs.items()]:
        yield f"<{CONTROL_GRAPH}>", f"{version} <{_TERM}{kind}> {value} .\n"


def _kept(state: State) -> Iterator[str]:
    """In format 1 these are among the triples already."""
    if state.manifest.format > 1:
        for id, record in IndexFinder(state.path / SEARCH).all_records():
            write = as_triples.of_record if is_node(id) else work_triples.of_record
            yield write(id, record.decode())


def _with_names(text: str) -> str:
    return ntriples.join((_named(s), p, _named(o)) for s, p, o in ntriples.split(text))


def _named(term: str) -> str:
    return f"<{BLANK}{term[2:]}>" if term[0] == "_" else term
