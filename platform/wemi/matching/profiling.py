"""From what was gathered to a profile of each work."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, reduce

from wemi.description.record import Agent
from wemi.matching import names
from wemi.matching.gathering import Gathered, Pair, Said
from wemi.matching.imprints import Imprints
from wemi.matching.lexicon import EVENT, KINDS
from wemi.matching.profiles import Person, Profile
from wemi.matching.work_forms import WorkForms
from wemi.matching.work_titles import WorkTitles

_MOST_BELOW = 200
_MOST_PEOPLE = 20
_MOST_NAMES = 10
_GLOBAL = re.compile(r"(https?://|urn:)\S+|10\.\d{4,}/\S+|T-?[\d.]{9,11}-?\d")


@dataclass
class Profiled:
    works: list[Profile] = field(default_factory=list)
    # What the data and people's decisions say of pairs, by property.
    pairs: defaultdict[str, set[Pair]] = field(default_factory=lambda: defaultdict(set))
    # All who have a part in each work, translators too.
    people: dict[str, list[Person]] = field(default_factory=dict)


def profiled(known: Gathered) -> Profiled:
    profiler, pairs = _Profiler(known), defaultdict(set, known.pairs)
    accepted = pairs["wemi:acceptedMatch"]
    pairs["wemi:acceptedMatch"] = {pair for pair in accepted if all(map(known.is_loaded, pair))}
    return Profiled(list(profiler.profiles()), pairs, profiler.people_of)


class _Profiler:
    def __init__(self, gathered: Gathered) -> None:
        self._known, self._lexicon = gathered, gathered.lexicon
        self._kind_called = cache(lambda name: gathered.lexicon.kind_called(name.strip("<>")))
        self._imprints, self._titles = Imprints(gathered), WorkTitles(gathered)
        self._forms = WorkForms(gathered, self._titles)
        self.people: dict[Agent, Person] = {}
        self.people_of: dict[str, list[Person]] = {}

    def profiles(self) -> Iterator[Profile]:
        for node, *twins in self._works():
            profile = self._profile(node, self._stack(node))
            if profile.kind != EVENT and (profile.titles or profile.numbers):
                profile.twins = tuple(twins)
                yield profile

    def _works(self) -> Iterable[list[str]]:
        """Untitled works above one and the same version are one. A stack's top may stand in."""
        known, groups = self._known, defaultdict(list)
        for node, said in sorted(known.said.items()):
            is_credited = said.levels or said.creators or said.identifiers
            is_top = said.lacks_work and said.titles and is_credited and node not in known.above
            if ("Work" in said.levels or is_top) and (known.works is None or node in known.works):
                below = known.below.get(node, ())
                groups[
                    below[0] if len(below) == 1 and not said.titles else node, bool(said.titles)
                ].append(node)
        return groups.values()

    def _stack(self, work: str) -> list[str]:
        """What is below it and is no other work's as well, the work first."""
        known, stack = self._known, [work]
        for upper in stack:
            for lower in known.below.get(upper, ()) if len(stack) < _MOST_BELOW else ():
                if lower not in stack[:_MOST_BELOW] and self._is_own(lower, work):
                    stack.append(lower)
        return stack[:_MOST_BELOW]

    def _is_own(self, node: str, work: str) -> bool:
        said = self._known.said
        if "Work" in said[node].levels:
            return False
        if "Manifestation" not in said[node].levels or len(self._known.above[node]) == 1:
            return True
        # An anthology's title and ISBN are the collection's, and not those of each work in it.
        parents = self._known.above[node]
        works = {w for p in parents for w in self._known.above.get(p, [p])[:3]} - {work}
        mine, its = (self._titles.keys(said[each].titles) for each in (work, node))
        is_whole = works <= set(self._forms.parts.get(work, ()))
        return is_whole or (not mine.isdisjoint(its) and work not in self._forms.contained)

    def _profile(self, node: str, stack: list[str]) -> Profile:
        said = [self._known.said[each] for each in stack]
        work = said[0]
        kinds = set(map(self._kind_called, self._known.all_values("content type", stack)))
        profile = Profile(node, work.sources, (), kind=next((k for k in KINDS if k in kinds), ""))
        dated = next((s for s in said[: 1 if work.titles else 2] if s.year), None)
        if self._known.values("reprinted date", node):
            # Reprints of one work reproduce editions of different years.
            dated = None
        if dated and dated.levels[:1] in (("Work",), ("Expression",)) and not _is_vague(dated):
            profile.date, profile.year = dated.date, dated.year
        languages = [each.languages for each in said[1:] if each.languages] or [work.languages]
        profile.languages = reduce(
            lambda some, more: some if some >= more else some | more, languages
        )
        self._add_editions(profile, stack, said)
        self._add_people(profile, said)
        self._titles.add_to(profile, stack, said)
        self._forms.add_to(profile, stack, said)
        return profile

    def _add_editions(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        profile.editions = tuple(
            self._imprints.edition(node, min(self._titles.keys(each.titles[:1]), default=""))
            for node, each in zip(stack, said, strict=True)
            if each.is_edition
        )
        numbers = [("identifier", code) for code in said[0].identifiers if _GLOBAL.fullmatch(code)]
        numbers += self._imprints.issns(stack)
        known = profile.edition.numbers if profile.edition else frozenset()
        if numbers or not profile.edition:
            known = known.union(numbers, *(edition.numbers for edition in profile.editions))
        profile.standard_numbers = known
        if others := frozenset(self._imprints.other_formats(stack)) - known:
            profile.other_formats = others

    def person(self, agent: Agent) -> Person:
        if agent not in self.people:
            dates = self._known.values("life dates", agent.node)
            is_body = agent.node in self._known.facts["body"]
            forms = [agent.name, *self._known.values("other name", agent.node)[:_MOST_NAMES]]
            name, *others = (
                names.parsed(form, dates[0] if dates else "", self._lexicon, is_body)
                for form in forms
            )
            is_leading = not self._lexicon.leading_roles.isdisjoint(agent.role.split())
            self.people[agent] = Person(agent.key, name, tuple(filter(None, others)), is_leading)
        return self.people[agent]

    def _add_people(self, profile: Profile, said: list[Said]) -> None:
        creators = next((each.creators for each in said if each.creators), ())
        # A work is counted under its first creator, whatever order a record has them in.
        found = map(self.person, creators[:_MOST_PEOPLE])
        profile.creators = tuple(sorted(found, key=lambda p: (not p.name, p.is_body, p.key)))
        profile.is_personal = bool(creators) and not profile.creators[0].is_body
        profile.is_anonymous = not any(person.name for person in profile.creators)
        everyone = {agent: self.person(agent) for each in said for agent in each.contributors}
        self.people_of[profile.node] = [*profile.creators, *everyone.values()]
        profile.contributors = tuple(
            person
            for agent, person in everyone.items()
            if person.name and self._lexicon.version_roles.isdisjoint(agent.role.split())
        )[:_MOST_PEOPLE]


def _is_vague(said: Said) -> bool:
    """Catalogues give a century as its first year."""
    return bool(said.year and said.year % 100 == 0 and said.year < 2000 and said.date[7:8] != "-")
