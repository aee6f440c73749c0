"""Send a snapshot to another SPARQL store.

It goes into new graphs, and one small update then points readers at them.
"""

import json
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import groupby, islice

import pyoxigraph as ox

from wemi import ntriples
from wemi.errors import BackendError
from wemi.progress import Progress
from wemi.sparql.backend import BLANK, CONTROL_GRAPH, GRACE_SECONDS, Backend, filled
from wemi.store.snapshot import State

_TERM = "urn:wemi:term:"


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
    statements = islice(_statements(state, version), done, None)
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
        backend.update(filled("copy", graph=_catalogue(version), target=target))
    if started:
        time.sleep(GRACE_SECONDS)
    for old in started:
        for graph in (_catalogue(old), _asserted(old)):
            backend.update(filled("drop", graph=graph))
        backend.update(filled("forget", version=old))
    return done - sent


def _switch(backend: Backend, version: str) -> None:
    before = backend.publication(max_age=0)
    if before and f"<{before.version}>" == version:
        return
    turn = int(before.turn) + 1 if before else 1
    backend.update(filled("switch", version=version, turn=str(turn)))
    after = backend.publication(max_age=0)
    if not after or f"<{after.version}>" != version:
        raise BackendError(f"{backend.update_url} took the updates, but {backend.url} lacks them.")


def _catalogue(version: str) -> str:
    return version[:-1] + ":catalogue>"


def _asserted(version: str) -> str:
    return version[:-1] + ":asserted>"


def _statements(state: State, version: str) -> Iterator[tuple[str, str]]:
    """Each triple with its graph there, in an order that a snapshot always repeats."""
    parts = [
        (_catalogue(version), None),
        *((_asserted(version), g) for g in sorted(state.data.graphs())),
    ]
    for target, graph in parts:
        for text in state.data.texts(graph):
            for s, p, o in ntriples.split(text):
                yield target, f"{_named(s)} {p} {_named(o)} .\n"
    records = [("source", asdict(replace(source, origins={}))) for source in state.ledger.sources()]
    facts = [
        (kind, ox.Literal(json.dumps(r)))
        for kind, r in [*records, ("manifest", vars(state.manifest))]
    ]
    for kind, value in [
        *facts,
        ("asserted", _asserted(version)),
        ("catalogue", _catalogue(version)),
    ]:
        yield f"<{CONTROL_GRAPH}>", f"{version} <{_TERM}{kind}> {value} .\n"


def _named(term: str) -> str:
    return f"<{BLANK}{term[2:]}>" if term[0] == "_" else term
