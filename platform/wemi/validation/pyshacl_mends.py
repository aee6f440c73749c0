"""Where pySHACL departs from the standard, or does work that nobody reads.

A mend that changes a verdict applies only to wemi's own literals, so that a program that also uses
pySHACL itself gets what it did before.
"""

import re
from functools import cache
from typing import Any

import rdflib
from pyshacl.constraints.constraint_component import ConstraintComponent
from pyshacl.constraints.core.string_based_constraints import PatternConstraintComponent
from pyshacl.constraints.core.value_constraints import DatatypeConstraintComponent
from pyshacl.helper.sparql_query_helper import SPARQLQueryHelper
from rdflib.namespace import SH

from wemi.bundled_files import shorten
from wemi.validation import patterns
from wemi.validation.data_graph import DataGraph
from wemi.validation.literals import AsWritten


@cache
def install() -> None:
    every, pattern, datatype = map(
        _untyped, (ConstraintComponent, PatternConstraintComponent, DatatypeConstraintComponent)
    )
    start, has_value, describe = (
        pattern.__init__,
        datatype._assert_actual_datatype,
        every.make_v_result_description,
    )

    helper = _untyped(SPARQLQueryHelper)
    check_query, checked = helper.check_invalid_sparql, set()

    def start_with_xpath(self: Any, shape: Any) -> None:
        given = list(shape.objects(SH.pattern))
        if not any(isinstance(text, AsWritten) for text in given):
            start(self, shape)
            return
        super(PatternConstraintComponent, self).__init__(shape)
        self.string_rules, self.flags = given, next(iter(shape.objects(SH.flags)), "")
        self.compiled_cache = {p: patterns.compiled(str(p), str(self.flags)) for p in given}

    def is_of_datatype(self: Any, value: Any, rule: Any) -> bool:
        """Python has no date for 44 BC, which is well-formed all the same."""
        return isinstance(value, AsWritten) or has_value(self, value, rule)

    def describe_unless_ours(self: Any, graph: Any, *details: Any, **more: Any) -> Any:
        return "" if isinstance(graph, DataGraph) else describe(self, graph, *details, **more)

    def check_once(self: Any, text: str, valuenode: Any = None, extravars: Any = None) -> bool:
        """pySHACL would search a constraint's query for forbidden parts for every focus node."""
        key = text, valuenode is None, frozenset(extravars or ())
        if key not in checked:
            check_query(self, text, valuenode, extravars)
            checked.add(key)
        return True

    helper.check_invalid_sparql = check_once
    pattern.__init__ = start_with_xpath
    datatype._assert_actual_datatype = is_of_datatype
    every.make_v_result_description = describe_unless_ours
    every._format_sparql_based_result_message = _fill_message


def _untyped(component: type) -> Any:
    return component


def _fill_message(_: Any, message: str, bound: Any) -> str:
    """pySHACL uses values as regular expression templates, so a backslash would crash it."""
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
