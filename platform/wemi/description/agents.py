"""Who had a part in a resource, and which part: through contributions, roles and events."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from wemi.bundled_files import term
from wemi.description import text
from wemi.description.facts import EVENTS, Facts, Neighbourhood
from wemi.description.record import Agent, agent_called, name_in
from wemi.description.text import is_node
from wemi.description.titles import TitleReader, by_preference, in_order

CREATOR, CONTRIBUTOR, PUBLISHER, HOLDER = "creator", "contributor", "publisher", "holder"
_KIND_OF_ROLE = {"CreatorRole": CREATOR, "PublisherRole": PUBLISHER, "HolderRole": HOLDER}
ROLE_CLASSES = {str(term(f"wemi:{name}")): kind for name, kind in _KIND_OF_ROLE.items()}
# A contribution with no role makes a creator only where nobody else is one.
_UNSPECIFIED = "unspecified"
CREDITING = frozenset({CREATOR, CONTRIBUTOR, PUBLISHER, HOLDER, "publication", "location", *EVENTS})

_NOBODY = agent_called("")

Credits = defaultdict[str, list[Agent]]


class AgentReader:
    def __init__(self, around: Neighbourhood, titles: TitleReader) -> None:
        self._around, self._titles = around, titles
        self._agents: dict[str, Agent] = {}
        self._forms: dict[str, list[str]] = {}

    def credits(self, facts: Facts, is_physical: bool) -> Credits:
        """Agents by kind. Whoever printed or bound a physical thing did not create its content."""
        found: Credits = defaultdict(list)
        for kind in (CREATOR, CONTRIBUTOR, PUBLISHER, HOLDER):
            for cell in in_order(facts[kind]) if kind in facts else ():
                self._credit(found, cell, kind)
        for cell in in_order(facts.get("publication", ())):
            provision = self._around[cell] if is_node(cell) else {}
            if "OtherProvision" not in provision.get("is", ()):
                cells = [*provision.get("standsFor", ()), *provision.get("carriedOutBy", ())]
                found[PUBLISHER] += map(self.agent, in_order(cells))
        published = set(facts.get("publishedIn", ()))
        for event in in_order([e for a in EVENTS if a != "realisedIn" for e in facts.get(a, ())]):
            usual = PUBLISHER if event in published else CONTRIBUTOR if is_physical else CREATOR
            self._credit_event(found, event, usual)
        if unspecified := found.pop(_UNSPECIFIED, None):
            found[CONTRIBUTOR if found[CREATOR] else CREATOR] += unspecified
        if not found[HOLDER] and "location" in facts:
            found[HOLDER] = [self.agent(cell) for cell in in_order(facts["location"])]
        return found

    def _credit(self, found: Credits, cell: str, usual: str) -> None:
        between = self._around[cell] if is_node(cell) else {}
        if "standsFor" not in between:
            found[usual].append(self.agent(cell))
            return
        agents = [self.agent(agent) for agent in in_order(between["standsFor"])]
        if "PrimaryContribution" in between.get("is", ()):
            found[CREATOR][:0] = agents
        else:
            roles = between.get("role", ())
            self._by_role(found, agents, roles, _UNSPECIFIED if usual == CREATOR else usual)

    def _credit_event(self, found: Credits, event: str, usual: str) -> None:
        whole = self._around[event]
        parts = (self._around[part] for part in in_order(whole.get("hasPart", ())) if is_node(part))
        for activity in (whole, *parts):
            roles = activity.get("role", ())
            # The type of a whole event, such as "concert", is nobody's role.
            roles = roles or (activity.get("hasType", ()) if activity is not whole else ())
            for cell in in_order(activity.get("carriedOutBy", ())):
                # Authors and editors take part in publishing too.
                is_person = is_node(cell) and "Person" in self._around[cell].get("is", ())
                kind = CONTRIBUTOR if usual == PUBLISHER and is_person else usual
                self._by_role(found, [self.agent(cell)], roles, kind)

    def _by_role(
        self, found: Credits, agents: list[Agent], roles: Sequence[str], usual: str
    ) -> None:
        kinds = {kind for role in roles for kind in self._kinds_of(role)}
        if roles and not kinds:
            named = self._titles.first(roles).lower()
            found[CONTRIBUTOR] += [agent._replace(role=named) for agent in agents]
        for kind in kinds if roles else [usual]:
            found[kind] += agents

    def _kinds_of(self, role: str) -> Iterator[str]:
        spellings = [title.text for title in self._titles.words([role])]
        if is_node(role):
            marks = self._around[role].get("is", ())
            yield from (_KIND_OF_ROLE[mark] for mark in marks if mark in _KIND_OF_ROLE)
            spellings.append(text.local_name(role[1:-1]))
        for spelling in spellings:
            if kind := self._keywords.get(spelling.casefold().rstrip(".")):
                yield kind

    @cached_property
    def _keywords(self) -> dict[str, str]:
        self._around.read(ROLE_CLASSES)
        return {
            text.literal(keyword)[0].casefold(): kind
            for role, kind in ROLE_CLASSES.items()
            for keyword in self._around[role].get("keyword", ())
        }

    def agent(self, cell: str) -> Agent:
        if cell not in self._agents:
            self._agents[cell] = self._agent(cell)
        return self._agents[cell]

    def _agent(self, cell: str) -> Agent:
        if not is_node(cell) or name_in(cell):
            name = name_in(cell) or _without_brackets(text.title(text.literal(cell)[0]).text)
            return Agent(name, agent_called(name))
        aliases = sorted(self._around.joined_to([cell], ["same"]))
        named = [(alias, name) for alias in aliases if (name := self._name(alias))]
        node, name = named[0] if named else (aliases[0], "")
        node = aliases[0] if node[0] == "_" else node
        name = name or next(
            filter(None, (text.words_in(a[1:-1]) for a in aliases if a[0] == "<")), ""
        )
        self._agents.update(dict.fromkeys(aliases, agent := Agent(name, node)))
        self._forms[node] = aliases
        return agent

    def _name(self, node: str) -> str:
        facts = self._around[node]
        found = self._titles.names(facts)
        for aspect in ("text", "title", "otherTitle", "code"):
            found = found or by_preference(self._titles.words(facts.get(aspect, ())))
        return found[0].text if found else ""

    def spellings(self, agent: Agent) -> list[str]:
        """Every form of the agent's name."""
        cells = [
            cell
            for alias in self._forms.get(agent.node, ())
            for aspect in ("name", "otherTitle", "givenName", "familyName")
            for cell in self._around[alias].get(aspect, ())
            if not self._titles.is_identifier(cell)
        ]
        return [agent.name, *(title.text for title in self._titles.words(cells)[:50])]


def _without_brackets(name: str) -> str:
    """Brackets that span several parts of an imprint are left unpaired when it is split."""
    return re.sub(r"[][]", "", name).strip() if ("[" in name) != ("]" in name) else name


def distinct(agents: Sequence[Agent]) -> list[Agent]:
    """Each once, and those with a name first."""
    if len(agents) < 2:
        return [agent for agent in agents if agent.node != _NOBODY]
    first: dict[str, Agent] = {}
    for agent in agents:
        first.setdefault(agent.key, agent)
    first.pop(_NOBODY, None)
    return sorted(first.values(), key=lambda agent: not agent.name)
