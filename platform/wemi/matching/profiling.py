"""From what was gathered to a profile of each work."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from stdnum import isbn

from wemi.description.record import Agent
from wemi.formats.entries.meanings import no_agency
from wemi.matching import music, names, titles
from wemi.matching.gathering import Gathered, Said
from wemi.matching.lexicon import EVENT, FILM, KINDS, MUSIC
from wemi.matching.profiles import Edition, Extent, Person, Profile
from wemi.matching.titles import Title
from wemi.search.words import folded

_MOST_BELOW = 200
_MOST_TITLES = 20
_MOST_PEOPLE = 20
_SCHEMES = ("OCLC number", "LCCN")
_ISBN = re.compile(r"(?i)(?:urn:isbn:|isbn:? ?)?([\d-]{9,16}[\dX])(?: .*)?")
_GLOBAL = re.compile(r"(https?://|urn:)\S+|10\.\d{4,}/\S+|T-?[\d.]{9,11}-?\d")
# Codes for two spellings of one language, of which catalogues use either.
_MACROLANGUAGES = {"nb": "no", "nn": "no"}


class Profiler:
    def __init__(self, gathered: Gathered) -> None:
        self._known, self._lexicon = gathered, gathered.lexicon
        self._title = lru_cache(maxsize=1 << 12)(lambda text: titles.parsed(text, self._lexicon))
        self.people: dict[Agent, Person] = {}
        self._parts = defaultdict(list)
        for whole, part in gathered.pairs("dct:hasPart"):
            self._parts[whole].append(part)
        self._contained = {part for parts in self._parts.values() for part in parts}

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
            if "Work" in said.levels or is_top:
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
        mine, its = (self._keys(said[each].titles) for each in (work, node))
        is_whole = works <= set(self._parts.get(work, ()))
        return is_whole or (not mine.isdisjoint(its) and work not in self._contained)

    def _titles(self, texts: Iterable[str]) -> list[Title]:
        return list(dict.fromkeys(filter(None, map(self._title, texts))))[:_MOST_TITLES]

    def _keys(self, texts: Iterable[str]) -> set[str]:
        return {title.key for title in self._titles(texts)}

    def _facts(self, aspect: str, nodes: Iterable[str]) -> list[str]:
        facts = self._known.facts[aspect]
        return sorted(value for node in nodes for value in facts.get(node, ())) if facts else []

    def _profile(self, node: str, stack: list[str]) -> Profile:
        said = [self._known.said[each] for each in stack]
        work, lexicon = said[0], self._lexicon
        kinds = {
            lexicon.kind_called(name.strip("<>")) for name in self._facts("content type", stack)
        }
        profile = Profile(node, work.sources, (), kind=next((k for k in KINDS if k in kinds), ""))
        dated = next((s for s in said[: 1 if work.titles else 2] if s.year), None)
        if dated and dated.levels[:1] in (("Work",), ("Expression",)):
            profile.date, profile.year = dated.date, dated.year
        spoken = [each.languages for each in said[1:] if each.languages] or [work.languages]
        profile.languages = _languages(frozenset().union(*spoken))
        profile.editions = tuple(
            self._edition(n, s) for n, s in zip(stack, said, strict=True) if _is_edition(s)
        )
        profile.identifiers = frozenset(
            ("identifier", code) for code in work.identifiers if _GLOBAL.fullmatch(code)
        )
        self._add_titles(profile, stack, said)
        self._add_people(profile, said)
        self._add_form(profile, stack, said)
        return profile

    def _add_titles(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        own = next((each.titles for each in said if each.titles), ())
        lower = [text for each in said[1:] for text in each.titles if text not in own]
        numbers = self._stated_numbers(stack)
        is_musical = any(not self._lexicon.music.isdisjoint(folded(t).split()) for t in own)
        is_music = bool(numbers) or profile.kind == MUSIC or (is_musical and not profile.kind)
        if is_music:
            cited = (*own, *(code for each in said for code in each.identifiers))
            profile.is_of_a_range = any(music.cites_a_range(t, self._lexicon) for t in cited)
            parts = [music.taken_from(text, self._lexicon) for text in own]
            own = tuple(text for text, _ in parts)
            for _, found in parts:
                numbers = music.completed(numbers, found)
            lower = [music.taken_from(text, self._lexicon)[0] for text in lower]
        profile.numbers = numbers
        excerpts = [titles.excerpt(text, is_music, self._lexicon) for text in own]
        profile.excerpt = excerpts[0] if excerpts and all(excerpts) else frozenset()
        named, others = self._titles(own), self._titles(lower)
        originals = self._facts("original title", stack[:1])
        basis = "uniform title" * bool(self._facts("uniform title", stack[:1]))
        basis = basis or "original title" * (len(originals) == 1)
        if len(profile.editions) == 1 and others:
            named, basis = self._as_the_edition_has_it(named, basis, others, stack)
        parallel = self._titles(self._facts("parallel title", stack))
        part_names = self._titles(map(titles.part_name, (*own, *lower)))
        if basis or len(profile.editions) > 1:
            others += parallel + part_names
        elif not any(title.is_omnibus for title in named):
            named += [title for title in parallel if not title.is_generic]
        keys = {title.key for title in named}
        if len(originals) > 1 and not basis:
            named = [title._replace(is_omnibus=True) for title in named]
        profile.titles, profile.basis = tuple(named), basis
        profile.aliases = tuple(t for t in others if t.key not in keys and not t.is_omnibus)
        variants = self._titles(text for each in said for text in each.other_titles)
        profile.variants = tuple(title for title in variants + part_names if title.key not in keys)

    def _as_the_edition_has_it(
        self, named: list[Title], basis: str, others: list[Title], stack: list[str]
    ) -> tuple[list[Title], str]:
        """A record's edition may have the subtitle, or show that its uniform title is too wide."""
        series = self._keys(name.partition(" ; ")[0] for name in self._facts("series", stack))
        is_retitled = all(title.key != other.key for title in named for other in others)
        is_wide = all(title.is_generic or title.key in series for title in named)
        if not basis or (is_retitled and (is_wide or others[0].is_omnibus)):
            fuller = [o for o in others if any(o.key.startswith(title.key) for title in named)]
            return (others if basis else fuller or named), ""
        if (numbers := others[0].numbers) and len(numbers[-1]) < 4 and not named[0].numbers:
            part = f"{numbers[-1]}."
            if others[0].key.endswith(part):
                named = [
                    t._replace(
                        key=t.key + part,
                        whole_key=t.whole_key + part,
                        words=(*t.words, numbers[-1]),
                    )
                    for t in named
                ]
        return named, basis

    def _stated_numbers(self, stack: list[str]) -> music.Numbers:
        found, lexicon = music.NONE, self._lexicon
        for statement in self._facts("statement", stack):
            named, numbers, opus, parts = (
                self._known.values(aspect, statement)
                for aspect in ("catalogue", "catalogue number", "opus", "opus part")
            )
            found |= music.catalogued(named, numbers, lexicon)
            for number in opus:
                within = f" no. {parts[0]}" if parts else ""
                cited = number if number[:1].isalpha() else f"op. {number}{within}"
                found |= music.taken_from(cited, lexicon)[1]
        for given in self._facts("order number", stack):
            found |= music.taken_from(f"no. {given}" if given[:1].isdigit() else given, lexicon)[1]
        for given in (*self._facts("music number", stack), *self._facts("key", stack)):
            is_iri = given.startswith("<")
            key = music.Numbers(keys=frozenset([(given.rpartition("/")[0], given)]))
            found |= key if is_iri else music.taken_from(given, lexicon)[1]
        return found

    def person(self, agent: Agent) -> Person:
        if agent not in self.people:
            dates = self._known.values("life dates", agent.node)
            name = names.parsed(agent.name, dates[0] if dates else "", self._lexicon)
            is_leading = not self._lexicon.leading_roles.isdisjoint(agent.role.split())
            self.people[agent] = Person(agent.key, name, is_leading)
        return self.people[agent]

    def _add_people(self, profile: Profile, said: list[Said]) -> None:
        creators = next((each.creators for each in said if each.creators), ())
        profile.creators = tuple(map(self.person, creators[:_MOST_PEOPLE]))
        everyone = {agent: self.person(agent) for each in said for agent in each.contributors}
        profile.contributors = tuple(
            person
            for agent, person in everyone.items()
            if person.name and self._lexicon.version_roles.isdisjoint(agent.role.split())
        )[:_MOST_PEOPLE]

    def _add_form(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        lexicon = self._lexicon
        tails = [
            re.split(r" ?: | \(|\. (?=\w+$)", text, maxsplit=1)[1:]
            for s in said
            for text in s.titles
        ]
        subtitles = set(folded(" ".join(tail[0] for tail in tails if tail)).split())
        if len(profile.editions) < 2 and profile.kind not in (FILM, MUSIC):
            credits = [
                *self._facts("responsibility", stack),
                *(a.role for s in said for a in s.contributors),
            ]
            words = subtitles.union(folded(" ".join(credits)).split())
            profile.is_adaptation = any(map(lexicon.marks_an_adaptation, words))
            forms = {lexicon.forms[word] for word in subtitles & lexicon.forms.keys()}
            profile.form = forms.pop() if len(forms) == 1 else ""
        keys = {title.key for title in profile.titles}
        parts = [self._known.said.get(part) for part in self._parts.get(profile.node, ())]
        listed = [e for toc in self._facts("contents", stack) for e in re.split(r" ?-- ?| ; ", toc)]
        if any(part and not keys.isdisjoint(self._keys(part.titles)) for part in parts):
            profile.extent = Extent.NAMED_AFTER_A_PART
        elif profile.node in self._contained or (
            not profile.editions and self._is_in_a_volume(stack)
        ):
            profile.extent = Extent.PART
        elif not lexicon.collections.isdisjoint(subtitles) or (
            len(listed) > 2 and not keys.isdisjoint(self._keys(listed))
        ):
            profile.extent = Extent.COLLECTION

    def _is_in_a_volume(self, stack: Sequence[str]) -> bool:
        below = (lower for node in stack for lower in self._known.below.get(node, ()))
        return any(_is_edition(self._known.said[lower]) for lower in below)

    def _edition(self, node: str, said: Said) -> Edition:
        values = self._known.values
        numbers = {(scheme, number) for scheme in _SCHEMES for number in values(scheme, node)}
        own = values("control number", node)
        others = {number for _, number in numbers}.union(own)
        numbers.update(
            ("ISBN", n) for code in said.identifiers if code not in others and (n := _isbn(code))
        )
        coded = [f"({source}){n}" for source in values("control number source", node) for n in own]
        coded += values("other control number", node)
        numbers.update(("control number", code) for code in coded if _names_a_catalogue(code))
        title = self._titles(said.titles[:1])
        publisher = [word for word in folded(said.publisher).split() if word[2:]]
        return Edition(
            node,
            frozenset(numbers),
            title[0].key if title else "",
            said.year,
            " ".join(publisher),
            _languages(said.languages),
            "".join(re.findall(r"\d", said.statement)),
            said.format,
            said.sources,
        )


def _names_a_catalogue(code: str) -> bool:
    """A system's own name, as in (Sirsi), says nothing of whose number it is."""
    return code[1:].partition(")")[0].casefold() not in no_agency()


def _is_edition(said: Said) -> bool:
    return "Manifestation" in said.levels or not said.levels


@lru_cache(maxsize=1024)
def _languages(tags: frozenset[str]) -> frozenset[str]:
    return frozenset(_MACROLANGUAGES.get(tag, tag) for tag in tags)


def _isbn(code: str) -> str:
    found = _ISBN.fullmatch(code)
    return str(isbn.to_isbn13(isbn.compact(found[1]))) if found and isbn.is_valid(found[1]) else ""
