"""Terms as N-Triples text: the cheapest form to compare, hash and stream in Python."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import TypeAlias

import pyoxigraph as ox

from wemi.errors import InputError

Triple: TypeAlias = tuple[str, str, str]
# Many triples are quicker to work on as the subjects and objects of each property.
ByProperty: TypeAlias = Mapping[str, Collection[tuple[str, str]]]
Term: TypeAlias = ox.NamedNode | ox.BlankNode | ox.Literal | ox.Triple

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
TYPE = f"<{RDF}type>"


def split(text: str) -> list[Triple]:
    """The triples of N-Triples text as the engine writes it: one a line, single spaces."""
    return [tuple(line.split(" ", 2)) for line in text.split(" .\n")[:-1]]  # type: ignore[misc]


def join(triples: Iterable[Triple]) -> str:
    return "".join([f"{s} {p} {o} .\n" for s, p, o in triples])


def by_property(triples: Iterable[Sequence[str]]) -> ByProperty:
    found = defaultdict(list)
    for s, p, o in triples:
        found[p].append((s, o))
    return found


def split_by_property(text: str) -> ByProperty:
    return by_property(map(str.split, text.split(" .\n")[:-1], repeat(" "), repeat(2)))


def join_pairs(p: str, pairs: Collection[tuple[str, str]]) -> str:
    """The triples of one property, in half the time that `join` takes."""
    return " .\n".join([*map(f" {p} ".join, pairs), ""])


def in_graph(text: str, graph: str | None) -> str:
    """N-Triples text as N-Quads. Line ends in literals are escaped, so they cannot match."""
    return text.replace(" .\n", f" {graph} .\n") if graph else text


def quads(text: str | bytes) -> Iterator[ox.Quad]:
    """Parse N-Quads text that has been checked already."""
    return ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True)


def is_resource(text: str) -> bool:
    """Whether the term can be a subject: an IRI or a blank node."""
    return text[0] != '"' and text[1] != "<"


def node(text: str) -> ox.NamedNode | ox.BlankNode:
    return ox.BlankNode(text[2:]) if text[0] == "_" else ox.NamedNode(text[1:-1])


def term(text: str) -> Term:
    return node(text) if is_resource(text) else next(quads(f"<a:s> <a:p> {text} .")).object


def spell(value: Term) -> str:
    return f"<<( {value} )>>" if isinstance(value, ox.Triple) else str(value)


def plain(text: str) -> str:
    """A resource as users write it: an IRI without its brackets, or `_:label`."""
    return text[1:-1] if text[0] == "<" else text


def resource(name: str) -> str:
    """The reverse of `plain`, for a name that a user gave."""
    try:
        return str(ox.BlankNode(name[2:]) if name.startswith("_:") else ox.NamedNode(name))
    except ValueError as error:
        raise InputError(f"{name!r} is not an absolute IRI: {error}") from None
