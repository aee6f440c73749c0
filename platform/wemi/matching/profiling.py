"""From what was gathered to a profile of each work."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from rapidfuzz.distance import OSA

from wemi.description.record import Agent
from wemi.matching import music, names, titles
from wemi.matching.gathering import Gathered, Said
from wemi.matching.imprints import Imprints, spoken
from wemi.matching.lexicon import EVENT, FILM, KINDS, MUSIC
from wemi.matching.profiles import ORIGINAL, UNIFORM, Edition, Extent, Person, Profile
from wemi.matching.titles import Title
from wemi.search.words import folded

_MOST_BELOW = 200
_MOST_TITLES = 20
_MOST_PEOPLE = 20
_MOST_NAMES = 10
# A longer subtitle speaks of essays or stories that come with the work.
_MOST_WORDS_OF_A_FORM = 6
_GLOBAL = re.compile(r"(https?://|urn:)\S+|10\.\d{4,}/\S+|T-?[\d.]{9,11}-?\d")


class Profiler:
    def __init__(self, gathered: Gathered) -> None:
        self._known, self._lexicon = gathered, gathered.lexicon
        self._title = lru_cache(maxsize=1 << 12)(lambda text: titles.parsed(text, self._lexicon))
        self._imprints = Imprints(gathered)
        self.people: dict[Agent, Person] = {}
        self._parts = defaultdict(list)
        for whole, part in gathered.pairs["dct:hasPart"]:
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
        mine, its = (self._keys(said[each].titles) for each in (work, node))
        is_whole = works <= set(self._parts.get(work, ()))
        return is_whole or (not mine.isdisjoint(its) and work not in self._contained)

    def _titles(self, texts: Iterable[str]) -> list[Title]:
        return list(dict.fromkeys(filter(None, map(self._title, texts))))[:_MOST_TITLES]

    def _keys(self, texts: Iterable[str]) -> set[str]:
        return {title.key for title in self._titles(texts)}

    def _profile(self, node: str, stack: list[str]) -> Profile:
        said = [self._known.said[each] for each in stack]
        work, lexicon = said[0], self._lexicon
        kinds = {
            lexicon.kind_called(name.strip("<>"))
            for name in self._known.all_values("content type", stack)
        }
        profile = Profile(node, work.sources, (), kind=next((k for k in KINDS if k in kinds), ""))
        dated = next((s for s in said[: 1 if work.titles else 2] if s.year), None)
        if dated and dated.levels[:1] in (("Work",), ("Expression",)) and not _is_vague(dated):
            profile.date, profile.year = dated.date, dated.year
        languages = [each.languages for each in said[1:] if each.languages] or [work.languages]
        profile.languages = spoken(frozenset().union(*languages))
        self._add_editions(profile, stack, said)
        self._add_titles(profile, stack, said)
        self._add_people(profile, said)
        self._add_form(profile, stack, said)
        return profile

    def _add_editions(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        profile.editions = tuple(
            self._imprints.edition(node, min(self._keys(each.titles[:1]), default=""))
            for node, each in zip(stack, said, strict=True)
            if _is_edition(each)
        )
        numbers = [("identifier", code) for code in said[0].identifiers if _GLOBAL.fullmatch(code)]
        numbers += self._imprints.issns(stack)
        known = profile.edition.numbers if profile.edition else frozenset()
        if numbers or not profile.edition:
            known = known.union(numbers, *(edition.numbers for edition in profile.editions))
        profile.standard_numbers = known
        if others := frozenset(self._imprints.other_formats(stack)) - known:
            profile.other_formats = others

    def _add_titles(self, profile: Profile, stack: list[str], said: list[Said]) -> None:
        own = next((each.titles for each in said if each.titles), ())
        originals = self._originals(stack[0])
        is_uniform = bool(self._known.values("uniform title", stack[0]))
        if len(originals) == 1 and not is_uniform and originals[0] not in own:
            own = (originals[0],)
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
        basis = UNIFORM if is_uniform else ORIGINAL * (len(originals) == 1)
        if profile.edition:
            profile.transcribed = tuple(others or named)
            if others:
                named, basis = _as_the_edition_has_it(named, basis, others, profile.edition)
        parallel = self._titles(self._known.all_values("parallel title", stack))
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

    def _originals(self, work: str) -> list[str]:
        """Two notes may give one title, with a slip or with more words."""
        found: dict[str, str] = {}
        for text in sorted(self._known.values("original title", work), key=len)[:_MOST_TITLES]:
            if title := self._title(text):
                key = title.key
                if not any(key.startswith(k) or OSA.distance(key, k) < 2 for k in found):
                    found[key] = text
        return list(found.values())

    def _stated_numbers(self, stack: list[str]) -> music.Numbers:
        found, lexicon = music.NONE, self._lexicon
        for statement in self._known.all_values("statement", stack):
            named, numbers, opus, parts = (
                self._known.values(aspect, statement)
                for aspect in ("catalogue", "catalogue number", "opus", "opus part")
            )
            found |= music.catalogued(named, numbers, lexicon)
            for number in opus:
                within = f" no. {parts[0]}" if parts else ""
                cited = number if number[:1].isalpha() else f"op. {number}{within}"
                found |= music.taken_from(cited, lexicon)[1]
        for given in self._known.all_values("order number", stack):
            found |= music.taken_from(f"no. {given}" if given[:1].isdigit() else given, lexicon)[1]
        for given in (
            *self._known.all_values("music number", stack),
            *self._known.all_values("key", stack),
        ):
            is_iri = given.startswith("<")
            key = music.Numbers(keys=frozenset([(given.rpartition("/")[0], given)]))
            found |= key if is_iri else music.taken_from(given, lexicon)[1]
        return found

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
        profile.creators = tuple(map(self.person, creators[:_MOST_PEOPLE]))
        profile.is_personal = bool(creators) and not profile.creators[0].is_body
        profile.is_anonymous = not any(person.name for person in profile.creators)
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
            genres = set(folded(" ".join(self._known.all_values("genre", stack))).split())
            credits = [
                *self._known.all_values("responsibility", stack),
                *(a.role for s in said for a in s.contributors),
            ]
            words = subtitles.union(genres, folded(" ".join(credits)).split())
            is_stated = bool(self._known.all_values("adaptation of", stack))
            profile.is_adaptation = is_stated or any(map(lexicon.marks_an_adaptation, words))
            statements = folded(" ".join(each.statement for each in said)).split()
            wording = (word for title in profile.transcribed for word in title.wording)
            if companions := lexicon.companions.intersection([*wording, *statements]):
                profile.companions = companions
            forms = {lexicon.forms[word] for word in subtitles & lexicon.forms.keys()}
            forms = forms or {lexicon.forms[word] for word in genres & lexicon.forms.keys()}
            profile.form = forms.pop() if len(forms) == 1 else ""
        keys = {title.key for title in profile.titles}
        parts = [self._known.said.get(part) for part in self._parts.get(profile.node, ())]
        listed = [
            e
            for toc in self._known.all_values("contents", stack)
            for e in re.split(r" ?-- ?| ; ", toc)
        ]
        if any(part and not keys.isdisjoint(self._keys(part.titles)) for part in parts):
            profile.extent = Extent.NAMED_AFTER_A_PART
        elif profile.node in self._contained or (
            not profile.editions and self._is_in_a_volume(stack)
        ):
            profile.extent = Extent.PART
        elif (len(subtitles) <= _MOST_WORDS_OF_A_FORM and lexicon.collections & subtitles) or (
            len(listed) > 2 and not keys.isdisjoint(self._keys(listed))
        ):
            profile.extent = Extent.COLLECTION

    def _is_in_a_volume(self, stack: Sequence[str]) -> bool:
        below = (lower for node in stack for lower in self._known.below.get(node, ()))
        return any(_is_edition(self._known.said[lower]) for lower in below)


def _as_the_edition_has_it(
    named: list[Title], basis: str, others: list[Title], edition: Edition
) -> tuple[list[Title], str]:
    """A record's edition may have the subtitle, or show that its uniform title is too wide."""
    series = {each.key for each in edition.series}
    is_retitled = all(title.key != other.key for title in named for other in others)
    is_wide = all(title.is_generic or title.key in series for title in named)
    if not basis or (is_retitled and (is_wide or others[0].is_omnibus)):
        fuller = [o for o in others if any(o.key.startswith(title.key) for title in named)]
        return (others if basis else fuller or named), ""
    if not is_retitled:
        return [_with_subtitle(title, others) for title in named], basis
    last = others[0].words[-1]
    if last.isdigit() and len(last) < 4 and not named[0].numbers:
        named = [titles.with_part(title, last) for title in named]
    return named, basis


def _with_subtitle(uniform: Title, others: list[Title]) -> Title:
    same = next((other for other in others if other.key == uniform.key), None)
    if not same or uniform.whole_subtitle:
        return uniform
    return same._replace(asides=uniform.asides or same.asides)


def _is_vague(said: Said) -> bool:
    """Catalogues give a century as its first year."""
    return bool(said.year and said.year % 100 == 0 and said.year < 2000 and said.date[7:8] != "-")


def _is_edition(said: Said) -> bool:
    return "Manifestation" in said.levels or not said.levels
