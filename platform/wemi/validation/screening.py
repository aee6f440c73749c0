"""A quick first look at a focus node, so that pySHACL sees only those that may fail.

A test gives True or False where it is sure, and None where the shape has a constraint that it
does not know. Only True spares a node: every finding still comes from pySHACL.
"""

from collections.abc import Callable, Collection, Iterable
from functools import cache, lru_cache
from typing import Any

import rdflib
from rdflib.namespace import RDF, SH, XSD

from wemi.validation import patterns
from wemi.validation.data_graph import Statements
from wemi.validation.literals import from_rdflib, to_rdflib

Verdict = bool | None
Test = Callable[[str], Verdict]
_Path = Callable[[str], Collection[str]]
_Constraint = Callable[[Collection[str]], Verdict]

_NO_CONSTRAINTS = {
    *"name description message severity order group defaultValue deactivated path flags".split(),
    *"target targetClass targetNode targetSubjectsOf targetObjectsOf rule".split(),
}
# These say something of each value, and so hold where there is none.
_OF_VALUES = {
    *"minLength maxLength minInclusive maxInclusive minExclusive maxExclusive in".split(),
    *"languageIn uniqueLang closed ignoredProperties disjoint lessThan lessThanOrEquals".split(),
}
_KINDS = {"<": "IRI", "_": "BlankNode", '"': "Literal"}


class Screen:
    def __init__(self, shapes: rdflib.Graph, data: Statements) -> None:
        self._shapes, self._data = shapes, data
        self._tests: dict[Any, Test] = {}
        self._own_parameters = {
            shapes.value(parameter, SH.path) for parameter in shapes.objects(None, SH.parameter)
        }
        self._classes_of = lru_cache(1 << 12)(data.classes_of)
        self._classes_below = cache(data.classes_below)

    def test(self, shape: Any) -> Test:
        if shape not in self._tests:
            # A shape that comes round to itself is left to pySHACL.
            self._tests[shape] = _unsure
            self._tests[shape] = self._compiled(shape)
        return self._tests[shape]

    def _compiled(self, shape: Any) -> Test:
        if (switch := self._shapes.value(shape, SH.deactivated)) is not None and switch.toPython():
            return lambda _: True
        given = self._shapes.value(shape, SH.path)
        path = (lambda node: [node]) if given is None else self._path(given, False)
        if path is None:
            return _unsure
        pairs = self._shapes.predicate_objects(shape)
        constraints = [found for p, o in pairs if (found := self._constraint(shape, p, o))]

        def test(node: str) -> Verdict:
            values = path(node)
            return _all(constraint(values) for constraint in constraints)

        return test

    def _constraint(self, shape: Any, parameter: Any, value: Any) -> _Constraint | None:
        name = parameter.removeprefix(str(SH))
        if parameter in self._own_parameters:
            return _unsure
        if name == str(parameter) or name in _NO_CONSTRAINTS:
            return None
        if name in ("minCount", "maxCount") and isinstance(count := value.toPython(), int):
            return lambda values: (
                len(values) >= count if name == "minCount" else len(values) <= count
            )
        if test := self._of_one_value(shape, name, value):
            return lambda values: _all(map(test, values))
        return (lambda values: None if values else True) if name in _OF_VALUES else _unsure

    def _of_one_value(self, shape: Any, name: str, value: Any) -> Test | None:
        match name:
            case "class":
                wanted = self._classes_below(from_rdflib(value))
                return lambda node: not wanted.isdisjoint(self._classes_of(node))
            case "nodeKind":
                kinds = value.removeprefix(str(SH)).split("Or")
                return lambda node: None if node[:2] == "<<" else _KINDS[node[0]] in kinds
            case "datatype":
                return lambda node: _has_datatype(node, value)
            case "pattern":
                flags = self._shapes.value(shape, SH.flags, default=rdflib.Literal(""))
                search = patterns.compiled(str(value), str(flags)).search
                return lambda node: node[0] != "_" and bool(search(str(to_rdflib(node))))
            case "node" | "property":
                return self.test(value)
            case "not":
                inner = self.test(value)
                return lambda node: _not(inner(node))
            case "and" | "or" | "xone":
                members = list(self._shapes.items(value))
                if members and len(set(members)) == len(members):
                    tests, combined = list(map(self.test, members)), _COMBINATIONS[name]
                    return lambda node: combined(test(node) for test in tests)
        return None

    def _path(self, path: Any, is_inverse: bool) -> _Path | None:
        match, shapes = self._data.match, self._shapes
        if isinstance(path, rdflib.URIRef):
            predicate = from_rdflib(path)
            if is_inverse:
                return lambda node: {s for s, _, _ in self._data.leading_to(predicate, node)}
            return lambda node: {o for _, _, o in match(node, predicate, None)}
        if isinstance(inverse := shapes.value(path, SH.inversePath), rdflib.URIRef):
            return self._path(inverse, True)
        alternatives = shapes.value(path, SH.alternativePath)
        members = list(shapes.items(alternatives or path))
        steps = [step for member in members if (step := self._path(member, False))]
        if not steps or len(steps) < len(members):
            return None
        if alternatives:
            return lambda node: {value for step in steps for value in step(node)}

        def sequence(node: str) -> Collection[str]:
            reached = {node}
            for step in steps:
                reached = {value for start in reached for value in step(start)}
            return reached

        return sequence


def _has_datatype(node: str, datatype: Any) -> Verdict:
    if node[0] != '"':
        return None if node[:2] == "<<" else False
    literal = to_rdflib(node)
    own = literal.datatype or (RDF.langString if literal.language else XSD.string)
    if own == datatype:
        return not literal.ill_typed
    return False if datatype.startswith(str(XSD)) or datatype == RDF.langString else None


def _unsure(_: object) -> Verdict:
    return None


def _not(verdict: Verdict) -> Verdict:
    return None if verdict is None else not verdict


def _all(verdicts: Iterable[Verdict]) -> Verdict:
    result: Verdict = True
    for verdict in verdicts:
        if verdict is False:
            return False
        result = result and verdict
    return result


def _one(verdicts: Iterable[Verdict]) -> Verdict:
    found = list(verdicts)
    return None if None in found else found.count(True) == 1


_COMBINATIONS: dict[str, Callable[[Iterable[Verdict]], Verdict]] = {
    "and": _all,
    "or": lambda verdicts: _not(_all(map(_not, verdicts))),
    "xone": _one,
}
