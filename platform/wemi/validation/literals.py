"""Terms for rdflib, with literals as they were written and judged by XML Schema's own rules.

rdflib would respell them, and takes whatever Python can read, such as `1_000`, for well-formed.
"""

import logging
import re
from functools import lru_cache
from typing import Any

import pyoxigraph as ox
import rdflib

from wemi import ntriples
from wemi.ntriples import XSD

# An ill-typed literal is a finding, not a reason for a traceback in the log.
logging.getLogger("rdflib.term").setLevel(logging.CRITICAL)

_ANY_TEXT = {"string", "anyURI", "QName", "NOTATION", "anyAtomicType", "untypedAtomic"}


class AsWritten(rdflib.Literal):
    __slots__ = ()

    @classmethod
    def of(cls, literal: ox.Literal) -> "AsWritten":
        text, datatype = literal.value, literal.datatype.value
        is_plain = bool(literal.language) or datatype == f"{XSD}string"
        read = rdflib.Literal(text, literal.language, None if is_plain else datatype, False)
        made = str.__new__(cls, text)
        made._language, made._datatype = read.language, read.datatype
        is_valid = is_plain or _is_well_formed(text, datatype)
        made._ill_typed = read.ill_typed if is_valid is None else not is_valid
        made._value = None if made._ill_typed else read.value
        return made


def _is_well_formed(text: str, datatype: str) -> bool | None:
    """None for a datatype that is not XML Schema's."""
    name = datatype.removeprefix(XSD)
    if name == datatype:
        return None
    if name in _ANY_TEXT:
        return True
    if name == "normalizedString":
        return not re.search("[\t\n\r]", text)
    # It takes a third of a second to import, and most reports meet no typed literal.
    from elementpath.datatypes import builtin_atomic_types

    kind: Any = builtin_atomic_types.get(f"xs:{name}")
    if kind is None:
        return None
    try:
        kind.make(text, xsd_version="1.1")
    except (ValueError, TypeError, ArithmeticError):
        return False
    return bool(kind.pattern.fullmatch(text))


@lru_cache(maxsize=1 << 14)
def to_rdflib(text: str) -> Any:
    if ntriples.is_resource(text):
        return rdflib.BNode(text[2:]) if text[0] == "_" else rdflib.URIRef(text[1:-1])
    value = ntriples.term(text)
    if not isinstance(value, ox.Literal):
        return rdflib.Literal(text, datatype=rdflib.URIRef("urn:wemi:term:tripleTerm"))
    return AsWritten.of(value)


def from_rdflib(term: Any) -> str:
    if isinstance(term, rdflib.Literal):
        datatype = ox.NamedNode(term.datatype) if term.datatype else None
        return str(ox.Literal(str(term), language=term.language, datatype=datatype))
    return f"_:{term}" if isinstance(term, rdflib.BNode) else f"<{term}>"
