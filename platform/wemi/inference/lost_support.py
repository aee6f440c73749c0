"""Which triples of the catalogue have lost their last reason to be there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from wemi.inference.schema import Schema
from wemi.ntriples import TYPE, Triple, is_resource
from wemi.store.database import Database

# A node with more statements than this is probed, not read whole: it may have millions.
_CROWDED = 100

_Pattern = tuple[str | None, str | None, str | None]


def unsupported(doubtful: Iterable[Triple], schema: Schema, data: Database) -> Iterator[Triple]:
    """A consequence always comes from an asserted triple that mentions its subject."""
    by_subject = defaultdict(list)
    for triple in doubtful:
        by_subject[triple[0]].append(triple)
    for subject, triples in by_subject.items():
        outgoing = list(islice(data.asserted(subject, None, None), _CROWDED))
        incoming = list(islice(data.asserted(None, None, subject), _CROWDED))
        crowded = _CROWDED in (len(outgoing), len(incoming))
        supported = {t for given, _ in outgoing + incoming for t in schema.consequences(given)}
        for triple in triples:
            if triple not in supported and not (crowded and _probe(triple, schema, data)):
                yield triple


def causes(triple: Triple, schema: Schema, data: Database) -> Iterator[tuple[Triple, str]]:
    """Asserted triples from which it follows, each with its graph. They may repeat."""
    near = (data.asserted(triple[0], None, None), data.asserted(None, None, triple[0]))
    farther = (data.asserted(*pattern) for pattern in _places_to_look(triple, schema))
    candidates = chain(*(islice(found, _CROWDED) for found in near), chain.from_iterable(farther))
    return ((given, graph) for given, graph in candidates if triple in schema.consequences(given))


def _probe(triple: Triple, schema: Schema, data: Database) -> bool:
    return any(
        triple in schema.consequences(given)
        for pattern in _places_to_look(triple, schema)
        for given, _ in data.asserted(*pattern)
    )


def _places_to_look(triple: Triple, schema: Schema) -> Iterator[_Pattern]:
    s, p, o = triple
    yield s, None, o
    if is_resource(o):
        yield o, None, s
    for c, values in schema.values.items():
        if (p, o) in values:
            yield from _places_to_look((s, TYPE, c), schema)
    for q in schema.properties:
        if q[0] == "<":
            rule = schema.rule(q)
            if p in rule.reading_iris:
                yield s, q, None
            if p == TYPE and (o in rule.subject_classes or TYPE in rule.forward):
                yield s, q, None
            if p == TYPE and (o in rule.object_classes or TYPE in rule.backward):
                yield None, q, s
