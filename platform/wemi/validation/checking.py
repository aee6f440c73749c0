"""Run pySHACL over a store a batch of focus nodes at a time, so that memory stays flat."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import rdflib
from pyshacl.constraints.constraint_component import ConstraintComponent
from pyshacl.pytypes import SHACLExecutor
from rdflib.namespace import SH

from wemi import ntriples
from wemi.bundled_files import shorten
from wemi.progress import Progress
from wemi.store.snapshot import State
from wemi.validation import focus
from wemi.validation.data_graph import DataGraph, Statements, from_rdflib, to_rdflib
from wemi.validation.report import Finding
from wemi.validation.shapes import Shapes, ill_formed

_BATCH = 300


def _fill_message(_: Any, message: str, bound: Any) -> str:
    values = (
        bound
        if isinstance(bound, dict)
        else dict(zip(("this", "path", "value"), bound or (), strict=False))
    )
    values = {**(bound[3] if isinstance(bound, tuple) and len(bound) == 4 else {}), **values}

    def spelled(found: re.Match[str]) -> str:
        value = values.get(found[1])
        if isinstance(value, rdflib.URIRef):
            return short if (short := shorten(value)) != value else f"<{value}>"
        return found[0] if value is None else str(value)

    return re.sub(r"\{[?$](\w+)\}", spelled, message)


# pySHACL uses values as regular expression templates, so a backslash in the data would crash it.
ConstraintComponent._format_sparql_based_result_message = _fill_message  # type: ignore[method-assign]


def check(
    state: State, shapes: Shapes, inference: bool, among: Collection[str] | None, progress: Progress
) -> Iterator[Finding]:
    """The findings for the whole store, or for the focus nodes `among` alone."""
    data = Statements(state, inference)
    graph = DataGraph(data)
    executor = SHACLExecutor()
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
                chosen = list(map(to_rdflib, batch) if graph.answers is None else graph.answers)
                _, results = shape.validate(executor, graph, focus=chosen)
            for _, node, triples in results:
                yield _finding(node, triples, shapes.graph, data)


def _finding(node: Any, triples: list[Any], shapes: rdflib.Graph, data: Statements) -> Finding:
    facts = defaultdict(list)
    for s, p, o in triples:
        if s == node:
            facts[p].append(o[1] if isinstance(o, tuple) else o)

    def one(predicate: Any) -> Any:
        return next(iter(facts[predicate]), None)

    def text(predicate: Any) -> str | None:
        return None if one(predicate) is None else from_rdflib(one(predicate))

    shape, path = one(SH.sourceShape), one(SH.resultPath)
    where = _path_text(path, shapes) if path is not None else ""
    messages = sorted(
        facts[SH.resultMessage], key=lambda m: (m.language not in (None, "en"), str(m))
    )
    focus_node, value = from_rdflib(one(SH.focusNode)), text(SH.value)
    return Finding(
        severity=str(one(SH.resultSeverity)),
        problem=_problem(shape, one(SH.sourceConstraintComponent), where, shapes),
        message=str(messages[0]) if messages else "",
        focus=focus_node,
        path=text(SH.resultPath),
        path_text=where,
        value=value,
        shape=from_rdflib(shape),
        component=from_rdflib(one(SH.sourceConstraintComponent)),
        constraint=text(SH.sourceConstraint),
        sources=_sources(data, focus_node, value),
        path_triples=ntriples.join(
            (from_rdflib(s), from_rdflib(p), from_rdflib(o))
            for s, p, o in (shapes.cbd(path) if isinstance(path, rdflib.BNode) else ())
        ),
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
