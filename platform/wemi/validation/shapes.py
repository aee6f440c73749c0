"""Read profiles and users' shapes, and refuse those that are ill-formed."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import rdflib
from pyparsing import ParseBaseException
from pyshacl import ShapesGraph
from pyshacl.entrypoints import meta_validate
from pyshacl.errors import ReportableRuntimeError
from pyshacl.helper.sparql_query_helper import SPARQLQueryHelper
from rdflib.namespace import SH, XSD

from wemi.bundled_files import SHAPES, shorten
from wemi.errors import InputError, WemiError
from wemi.formats.reading.reader import Reader, ReadOptions
from wemi.validation import patterns, pyshacl_mends
from wemi.validation.data_graph import prepared
from wemi.validation.literals import to_rdflib

DEFAULT_PROFILE = "openwemi"
WEMI = rdflib.Namespace("urn:wemi:term:")

# The standard turns these on with the term `true` alone, and pySHACL with any spelling of it.
_SWITCHES = {
    f"<{SH[name]}>"
    for name in ("uniqueLang", "closed", "deactivated", "qualifiedValueShapesDisjoint")
}
_ONE, _FALSE = (f'"{text}"^^<{XSD.boolean}>' for text in ("1", "false"))
_QUIET = logging.Logger("pyshacl", logging.CRITICAL)


def profile_names() -> list[str]:
    return sorted(path.stem for path in SHAPES.glob("*.ttl"))


class Shapes:
    """Users' shapes, given alone, replace the default profile."""

    def __init__(self, profiles: Iterable[str], files: Iterable[str | Path]) -> None:
        pyshacl_mends.install()
        files = list(files)
        profiles = list(dict.fromkeys(profiles)) or [DEFAULT_PROFILE] * (not files)
        self.names = [*profiles, *(Path(file).name for file in files)]
        self.graph = rdflib.Graph(bind_namespaces="core")
        for profile in profiles:
            if profile not in profile_names():
                choices = ", ".join(profile_names())
                raise InputError(f"There is no profile {profile!r}. Choose from {choices}.")
            self.graph += _read([SHAPES / f"{profile}.ttl"])
        if files:
            own, name = _read(files), ", ".join(map(str, files))
            with ill_formed(name):
                _check(frozenset(own))
            self.graph += own
        # Only of the profiles is it known how far a shape looks. This tells theirs apart.
        texts = [(SHAPES / f"{profile}.ttl").read_bytes() for profile in profiles]
        self.stamp = "" if files else sha256(b"".join(texts)).hexdigest()[:16]
        with ill_formed(", ".join(self.names)):
            self.targeted = _with_targets(self.graph)


def _read(paths: Iterable[str | Path]) -> rdflib.Graph:
    graph = rdflib.Graph(bind_namespaces="core")
    with closing(Reader(ReadOptions())) as reader:
        reader.read_paths(paths)
        for part in reader.parts:
            for s, p, o in part.statements:
                value = _FALSE if p in _SWITCHES and o == _ONE else o
                graph.add((to_rdflib(s), to_rdflib(p), to_rdflib(value)))
    return graph


def loaded(graph: rdflib.Graph) -> dict[Any, Any]:
    """Each shape as pySHACL reads it, by its node."""
    return {shape.node: shape for shape in ShapesGraph(graph, logger=_QUIET).shapes}


def _with_targets(graph: rdflib.Graph) -> list[Any]:
    def has_target(shape: Any) -> bool:
        others = (graph.value(shape.node, p) for p in (SH.target, WEMI.suspects))
        return any(list(kind) for kind in shape.target()) or any(others)

    return sorted(filter(has_target, loaded(graph).values()), key=lambda s: s.node)


@lru_cache(maxsize=4)
def _check(triples: frozenset[Any]) -> None:
    """pySHACL meets most faults only when some node reaches them, so look for them first.

    That takes most of a second, and a server that validates reads its shapes for every write.
    """
    graph = rdflib.Graph(bind_namespaces="core")
    graph += triples
    conforms, report, _ = meta_validate(graph, inference=None)
    if not conforms:
        faults = sorted(
            {_describe(report, result) for result in report.subjects(SH.focusNode, None)}
        )
        raise ValueError("; ".join(faults[:5]))
    for shape, pattern in graph.subject_objects(SH.pattern):
        try:
            patterns.compiled(str(pattern), "".join(map(str, graph.objects(shape, SH.flags))))
        except ValueError as error:
            raise ValueError(f"the sh:pattern {str(pattern)!r} is not valid: {error}") from None
    for shape in list(loaded(graph).values())[:1]:
        for kind in (SH.select, SH.ask):
            for holder, text in graph.subject_objects(kind):
                helper: Any = SPARQLQueryHelper(shape, holder, str(text))  # type: ignore[no-untyped-call]
                helper.collect_prefixes()
                prepared(helper.apply_prefixes(re.sub(r"[$?]PATH\b", "<a:path>", str(text))))
    if not _with_targets(graph):
        raise ValueError("no shape has a target, so nothing would be checked")


def _describe(report: rdflib.Graph, result: Any) -> str:
    path, value = report.value(result, SH.resultPath), report.value(result, SH.value)
    focus = report.value(result, SH.focusNode)
    where = shorten(str(focus)) if isinstance(focus, rdflib.URIRef) else "a shape"
    if isinstance(path, rdflib.URIRef):
        where += f", {shorten(str(path))}"
    shown = f" {str(value)!r}" if isinstance(value, rdflib.Literal | rdflib.URIRef) else ""
    return f"in {where}{shown}: {str(report.value(result, SH.resultMessage))[:200]}"


@contextmanager
def ill_formed(name: str) -> Iterator[None]:
    try:
        yield
    except (WemiError, OSError, MemoryError):
        raise
    except Exception as error:
        # rdflib raises bare exceptions for an undeclared prefix, among others.
        known = isinstance(error, ReportableRuntimeError | ParseBaseException | ValueError)
        if not known and type(error) not in (Exception, NotImplementedError, RecursionError):
            raise
        reason = getattr(error, "message", error)
        raise InputError(f"The shapes in {name} are ill-formed: {reason}") from None
