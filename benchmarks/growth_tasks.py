"""Every shipped query, page, export and profile, as jobs for a capped process."""

import ctypes
import gc
import os
import re
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import pyoxigraph as ox

from benchmarks.lopsided import BASE, SHAPES
from wemi import Catalogue
from wemi.capped.pool import InPlace
from wemi.capped.reply import Reply
from wemi.formats import output
from wemi.jobs import querying
from wemi.sparql.named.library import Library
from wemi.validation.shapes import profile_names
from wemi.web.routes import with_routes
from wemi.web.site import Site

_NOT_RESOURCES = {
    "date": "9999-01-01",
    "text": "1",
    "predicate": "http://purl.org/dc/terms/title",
    "term": "https://ns.dublincore.org/openwemi/Work",
}
_LISTS = "/ /works /clusters /sources /vocabulary /sitemap.xml /queries /sparql /search?q=1"
_DOWNLOADS = "/works?format=csv /clusters?format=csv"
_EXPORTS = {"sources": {}, "inferred": {"inferred": True}, "edm": {"profile": "edm"}}
ENGINE = "the engine's own scan"

# A name, a kind, and what that kind needs.
Task = tuple[str, str, Any]


def tasks(shape: str, size: int) -> Iterator[Task]:
    yield ENGINE, "engine", None
    for query in Library():
        if "endpoint" not in query.parameters:
            values = _NOT_RESOURCES | {"other": f"{BASE}w{size - 1}"}
            needed = filter(query.is_required, query.parameters)
            arguments = {name: values.get(name, f"{BASE}w0") for name in needed}
            yield query.name, "query", (query.name, arguments)
    for path in (*_LISTS.split(), *_DOWNLOADS.split()):
        yield path, "page", path
    for name, more in [("w0", ""), (SHAPES[shape].also, ""), ("w0", "csv"), ("w0", "turtle")]:
        path = "/resource?" + urlencode({"iri": BASE + name, "format": more})
        yield f"page of {name} {more}".strip(), "page", path
    yield from ((f"export {name}", "export", how) for name, how in _EXPORTS.items())
    yield from ((f"profile {name}", "profile", name) for name in profile_names())


def measure(catalogue: Catalogue, reply: Reply, kind: str, what: Any) -> None:
    """Reports the processor's seconds, and how many MB the process grew by at its peak."""
    client = _client(catalogue)
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _megabytes("VmRSS"), time.process_time()
    with reply.bounded(), open(os.devnull, "wb") as nowhere:
        if kind == "query":
            name, arguments = what
            result, _ = querying.answer(catalogue, None, name, arguments, None, 0)
            output.write_result(result, "tsv" if output.is_table(result) else "ntriples", nowhere)
        elif kind == "page":
            response = client.get(what, headers={"Accept": "text/html"})
            if response.status_code != 200 or not sum(map(len, response.iter_encoded())):
                raise RuntimeError(f"{what} answered {response.status}.")
        elif kind == "engine":
            engine = catalogue.view().snapshot.data.engine
            engine.dump(nowhere, ox.RdfFormat.N_TRIPLES, from_graph=ox.DefaultGraph())
        elif kind == "export":
            catalogue.export(nowhere, **what)
        else:
            catalogue.validate(profiles=[what]).close()
    reply.facts.update(seconds=time.process_time() - started, mb=_megabytes("VmHWM") - before)


@cache
def _client(catalogue: Catalogue) -> Any:
    catalogue.view().open()
    return with_routes(Site(catalogue.settings, catalogue, InPlace(catalogue))).test_client()


def _megabytes(measure: str) -> float:
    found = re.findall(rf"{measure}:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(found[0]) / 1024
