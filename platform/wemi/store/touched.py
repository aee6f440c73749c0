"""The resources that a snapshot's own write touched, for whatever is kept current beside it."""

from collections.abc import Collection
from typing import NamedTuple

import orjson

from wemi.ntriples import Triple, is_resource
from wemi.store.snapshot import TOUCHED, State


class Touched(NamedTuple):
    subjects: set[str]
    # Properties, and objects that are resources.
    others: set[str]


def of(triples: Collection[Triple]) -> Touched:
    others = {end for _, p, o in triples for end in (p, o)}
    return Touched({s for s, _, _ in triples}, set(filter(is_resource, others)))


def write(draft: State, base: str, triples: Collection[Triple]) -> None:
    (draft.path / TOUCHED).write_bytes(orjson.dumps([base, *map(list, of(triples))]))


def since(snapshot: State, earlier: str) -> Touched | None:
    """None where a write on the way kept no list, or its snapshot has gone."""
    found, id = Touched(set(), set()), snapshot.id
    while id != earlier:
        try:
            base, subjects, others = orjson.loads(
                snapshot.path.with_name(id).joinpath(TOUCHED).read_bytes()
            )
        except (OSError, ValueError):
            return None
        # Ids start with their numbers, and a damaged file must not lead round in a circle.
        if not base < id:
            return None
        found.subjects.update(subjects)
        found.others.update(others)
        id = base
    return found
