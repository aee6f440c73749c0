"""Run pySHACL over a store a batch of focus nodes at a time, so that memory stays flat."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

import rdflib
from pyshacl.pytypes import SHACLExecutor
from rdflib.namespace import SH

from wemi import ntriples
from wemi.bundled_files import shorten
from wemi.progress import Progress
from wemi.store.snapshot import State
from wemi.validation import focus
from wemi.validation.data_graph import DataGraph, Statements
from wemi.validation.literals import from_rdflib, to_rdflib
from wemi.validation.report import Finding
from wemi.validation.screening import Screen
from wemi.validation.shapes import Shapes, ill_formed

_BATCH = 300


def check(
    state: State, shapes: Shapes, inference: bool, among: Collection[str] | None, progress: Progress
) -> Iterator[Finding]:
    """The findings for the whole store, or for the focus nodes `among` alone."""
    data = Statements(state, inference)
    graph = DataGraph(data)
    executor, screen = SHACLExecutor(), Screen(shapes.graph, data)
    about = cache(partial(_about, shapes.graph))
    for number, shape in enumerate(shapes.targeted, 1):
        nodes, done = focus.targets(shape, data, graph, among), 0
        while True:
            progress(f"Validating: shape {number} of {len(shapes.targeted)}, {done:,} resources")
            with ill_formed(", ".join(shapes.names)):
                graph.answers = None
                if not (batch := list(islice(nodes, _BATCH))):
                    break
                done += len(batch)
                graph.answers = focus.answers(shape, data, batch)
                suspects = (to_rdflib(node) for node in batch if not screen.test(shape.node)(node))
                chosen = list(suspects if graph.answers is None else graph.answers)
                _, results = shape.validate(executor, graph, focus=chosen)
            for _, node, triples in results:
                yield _finding(node, triples, about, data)


def _about(shapes: rdflib.Graph, shape: Any, component: Any, path: Any) -> tuple[str, str, str]:
    """What the findings of one constraint share: their heading, and the path as text and as RDF."""
    where = _path_text(path, shapes) if path is not None else ""
    triples = shapes.cbd(path) if isinstance(path, rdflib.BNode) else ()
    spelled = ntriples.join((from_rdflib(s), from_rdflib(p), from_rdflib(o)) for s, p, o in triples)
    return _problem(shape, component, where, shapes), where, spelled


def _finding(
    node: Any, triples: list[Any], about: Callable[..., tuple[str, str, str]], data: Statements
) -> Finding:
    facts = defaultdict(list)
    for s, p, o in triples:
        if s == node:
            facts[p].append(o[1] if isinstance(o, tuple) else o)

    def one(predicate: Any) -> Any:
        return next(iter(facts[predicate]), None)

    def text(predicate: Any) -> str | None:
        return None if one(predicate) is None else from_rdflib(one(predicate))

    shape, component = one(SH.sourceShape), one(SH.sourceConstraintComponent)
    problem, where, path_triples = about(shape, component, one(SH.resultPath))
    messages = sorted(
        facts[SH.resultMessage], key=lambda m: (m.language not in (None, "en"), str(m))
    )
    focus_node, value = from_rdflib(one(SH.focusNode)), text(SH.value)
    return Finding(
        severity=str(one(SH.resultSeverity)),
        problem=problem,
        message=str(messages[0]) if messages else "",
        focus=focus_node,
        path=text(SH.resultPath),
        path_text=where,
        value=value,
        shape=from_rdflib(shape),
        component=from_rdflib(component),
        constraint=text(SH.sourceConstraint),
        sources=_sources(data, focus_node, value),
        path_triples=path_triples,
    )


def _problem(shape: Any, component: Any, path: str, shapes: rdflib.Graph) -> str:
    """The heading that findings are grouped under. The shipped shapes name their own."""
    name = shapes.value(shape, SH.name)
    is_named = isinstance(shape, rdflib.URIRef)
    owner = shape if is_named else next(shapes.subjects(SH.property, shape), None)
    if name and str(owner).startswith("urn:wemi:profile:"):
        return str(name)
    constraint = shorten(component).removesuffix("ConstraintComponent")
    parts = [str(name or ""), path, constraint]
    if isinstance(owner, rdflib.URIRef):
        parts.append(f"in {shorten(owner)}")
    return ", ".join(filter(None, parts))


def _path_text(path: Any, shapes: rdflib.Graph) -> str:
    if not isinstance(path, rdflib.BNode):
        return shorten(str(path))
    if steps := list(shapes.items(path)):
        return "/".join(_path_text(step, shapes) for step in steps)
    if options := shapes.value(path, SH.alternativePath):
        return f"({'|'.join(_path_text(option, shapes) for option in shapes.items(options))})"
    forms = {
        SH.inversePath: "^%s",
        SH.zeroOrMorePath: "%s*",
        SH.oneOrMorePath: "%s+",
        SH.zeroOrOnePath: "%s?",
    }
    return next(
        form % _path_text(inner, shapes)
        for p, form in forms.items()
        if (inner := shapes.value(path, p))
    )


def _sources(data: Statements, node: str, value: str | None) -> list[str]:
    """The graphs that state the link at fault, or else those that describe or use the node."""
    places: list[tuple[str | None, str | None, str | None]] = [(None, None, node)]
    if ntriples.is_resource(node):
        places = [(node, None, None), *places, *[(None, node, None)] * (node[0] == "<")]
        if value and value != node:
            backward = [(value, None, node)] * ntriples.is_resource(value)
            places = [(node, None, value), *backward, *places]
    found = (sorted(set(islice(data.sources(*place), 200))) for place in places)
    return next(filter(None, found), [])
