"""JSON-LD, read offline, with everything that the standard would drop turned into a fault."""

import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from wemi.bundled_files import DATA
from wemi.formats.faults import Fault
from wemi.formats.parsing import MAX_NESTING, Job, checked

# As the outermost vocabulary, this catches the keys that no context defines.
_UNDEFINED = "urn:wemi:undefined:"
_KEYWORDS = set(
    "@base @container @context @direction @graph @id @import @included @index @json @language "
    "@list @nest @none @prefix @propagate @protected @reverse @set @type @value @version "
    "@vocab".split()
)


def parse(job: Job) -> Iterator[ox.Quad]:
    document = job.document
    data = _Preparer(job).document(_load(job, document.open().read(), document.name))
    try:
        text = json.dumps(data, allow_nan=False)
        quads = ox.parse(text, ox.RdfFormat.JSON_LD, base_iri=job.base, lenient=True)
        yield from checked(_defined(quads, job), job)
    except (SyntaxError, ValueError) as error:
        cause = str(getattr(error, "msg", error))
        raise document.fault_at(re.findall(r"'([^']+)'|$", cause), cause) from None


def _load(job: Job, data: bytes, name: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            key = next(key for key in found if keys.count(key) > 1)
            cause = f"the key {key!r} occurs twice in one object, and one value would be lost"
            raise job.document.fault_at([f'"{key}"'], cause, "Put the values in one array.")
        return found

    try:
        return json.loads(data, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        text = error.doc.split("\n")[error.lineno - 1]
        advice = "" if error.doc[error.pos :].strip() else "The file may be truncated."
        raise Fault(
            name, f"not JSON: {error.msg}", advice, error.lineno, error.colno, text
        ) from None
    except RecursionError:
        raise _too_deep(job) from None
    except ValueError as error:
        raise Fault(name, f"not JSON: {error}") from None


def _too_deep(job: Job) -> Fault:
    return job.document.fault(f"the JSON is nested over the limit of {MAX_NESTING} deep")


def _defined(quads: Iterator[ox.Quad], job: Job) -> Iterator[ox.Quad]:
    for quad in quads:
        if _UNDEFINED not in str(quad):
            yield quad
            continue
        value = quad.object
        named = value.datatype if isinstance(value, ox.Literal) else value
        terms = [t.value for t in (quad.predicate, named) if isinstance(t, ox.NamedNode)]
        word = next((t.removeprefix(_UNDEFINED) for t in terms if t.startswith(_UNDEFINED)), None)
        if word is None:
            yield quad
        elif word.startswith(("#", "/", ".")) and str(value) == f"<{_UNDEFINED}{word}>":
            resolved = ox.parse(f"<{word}> a <a:b> .", ox.RdfFormat.TURTLE, base_iri=job.base)
            yield ox.Quad(quad.subject, quad.predicate, next(resolved).subject, quad.graph_name)
        else:
            fault = job.document.fault_at(
                [f'"{word}"'],
                f"no @context defines {word!r}, so it has no meaning as RDF",
                'Define it in a JSON-LD "@context", or give the context an "@vocab".',
            )
            fault.statement = f"{quad} .".replace(_UNDEFINED, "")
            job.report(fault)


class _Preparer:
    """Puts local copies in place of remote contexts, and checks what the parser would not."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def document(self, data: Any) -> Any:
        nodes = data if isinstance(data, list) else [data]
        self._check_nodes(nodes)
        prepared = [self._value({"@context": [], **node}, 1) for node in nodes]
        for node in prepared:
            node["@context"].insert(0, {"@vocab": _UNDEFINED})
        return prepared if isinstance(data, list) else prepared[0]

    def _check_nodes(self, nodes: list[Any]) -> None:
        for node in nodes:
            if not isinstance(node, dict) or "@value" in node or "@list" in node:
                shown = json.dumps(node, ensure_ascii=False)[:60]
                cause = f"the value {shown} belongs to no node, and would be dropped"
                advice = 'JSON-LD describes nodes in objects, under an "@context".'
                raise self.job.document.fault_at([shown], cause, advice)

    def _value(self, value: Any, depth: int) -> Any:
        if depth > MAX_NESTING and isinstance(value, dict | list):
            raise _too_deep(self.job)
        if isinstance(value, list):
            return [self._value(entry, depth + 1) for entry in value]
        if not isinstance(value, dict):
            return value
        prepared = {}
        for key, entry in value.items():
            if key not in _KEYWORDS and re.fullmatch("@[A-Za-z]+", key):
                cause = f"{key} is not a JSON-LD keyword, and would be dropped"
                fault = self.job.document.fault_at([f'"{key}"'], cause, "Correct its spelling.")
                fault.statement = json.dumps({key: entry}, ensure_ascii=False)
                self.job.report(fault)
            elif key == "@context":
                prepared[key] = self._context(entry, depth + 1)
            else:
                if key == "@graph":
                    self._check_nodes(entry if isinstance(entry, list) else [entry])
                prepared[key] = self._value(entry, depth + 1)
        return prepared

    def _context(self, context: Any, depth: int) -> list[Any]:
        if depth > MAX_NESTING:
            raise _too_deep(self.job)
        resolved: list[Any] = []
        for entry in context if isinstance(context, list) else [context]:
            if isinstance(entry, str):
                resolved += self._context(self._local_copy(entry), depth + 1)
            elif isinstance(entry, dict):
                entry = dict(entry)
                if isinstance(entry.get("@import"), str):
                    resolved += self._context(entry.pop("@import"), depth + 1)
                if "@vocab" in entry and entry["@vocab"] is None:
                    entry["@vocab"] = _UNDEFINED
                elif re.fullmatch("[^:]*", str(entry.get("@vocab", ":"))):
                    # A relative vocabulary is relative to the base, not to our own.
                    resolved.append({"@vocab": None})
                resolved.append({k: self._value(v, depth + 1) for k, v in entry.items()})
            else:
                resolved += [entry, {"@vocab": _UNDEFINED}]
        return resolved

    def _local_copy(self, url: str) -> Any:
        path = self.job.contexts.get(url)
        if path is None and (bundled := _bundled_context(url)) is not None:
            return bundled
        if path is None:
            raise self.job.document.fault_at(
                [url],
                f"the remote context {url} is not fetched",
                f"Save it to a file, and give --context {url}=FILE.",
            )
        try:
            data = _load(self.job, path.read_bytes(), str(path))
        except OSError as error:
            raise Fault(str(path), f"cannot be read: {error.strerror}") from None
        return data.get("@context", data) if isinstance(data, dict) else data


def _bundled_context(url: str) -> Any:
    for path in sorted((DATA / "contexts").glob("*.jsonld")):
        bundled = _read_bundled(path)
        if re.fullmatch(bundled["standsFor"], url, re.I):
            return bundled["@context"]
    return None


@cache
def _read_bundled(path: Path) -> Any:
    return json.loads(path.read_bytes())
