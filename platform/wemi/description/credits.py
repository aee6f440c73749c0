"""Which works stand on each person's page."""

from collections.abc import Iterator, Mapping, Sequence

from wemi.description.record import Agent
from wemi.description.stacks import Entity


def credited(
    entities: list[Entity], heads: Mapping[Entity, list[Entity]]
) -> Iterator[tuple[Entity, str, Agent]]:
    """A work is credited to whoever had a part in it on any level, short of an anthology."""
    for head, members in heads.items():
        creators = head.description.creators
        yield from ((head, "createdBy", agent) for agent in creators)
        known = {agent.key for agent in creators}
        for member in members:
            own = member.own
            if (own.creators or own.contributors) and (member is head or not member.is_shared):
                others = _unless(known, [*own.creators, *own.contributors])
                yield from ((head, "contributedBy", agent) for agent in others)
    for entity in entities:
        own = entity.own
        if own.publishers:
            yield from ((entity, "publishedBy", agent) for agent in own.publishers)
        if entity.is_shared and (own.creators or own.contributors) and entity not in heads:
            known = {agent.key for upper in entity.above for agent in upper.description.creators}
            yield from ((entity, "createdBy", a) for a in _unless(known, own.creators))
            yield from ((entity, "contributedBy", a) for a in _unless(known, own.contributors))


def _unless(known: set[str], agents: Sequence[Agent]) -> Iterator[Agent]:
    for agent in agents:
        if agent.key not in known:
            known.add(agent.key)
            yield agent
