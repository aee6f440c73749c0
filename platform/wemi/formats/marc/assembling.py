"""From what a record's fields make to its names and works."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from urllib.parse import quote

from wemi.formats.entries.entry import Content, Entry, Name, Values, folded, key_of
from wemi.formats.entries.identifiers import CODED
from wemi.formats.entries.meanings import terms
from wemi.formats.entries.stack_writer import as_iri
from wemi.formats.marc.reading import Group, Reading
from wemi.formats.marc.values import compiled
from wemi.isbd import unpunctuated

# A library may send back the addresses that an export gave it. They name no record's own work.
_OWN_ADDRESS = "urn:wemi:work:"
_WORD = re.compile(r"\w+")


def entry_of(key: str, agency: str, reading: Reading, copies: dict[str, Values]) -> Entry:
    values, made = reading.values, by_kind(reading.groups)
    names = _names([g for g in reading.groups if g.makes in ("creator", "contributor")])
    if "work identifier" in values and _is_a_part(values, names):
        wholes = _identifiers(values.pop("work identifier"), agency)
        values["see also"] = [*values.get("see also", ()), *filter(as_iri, wholes)]
    own = Content(key, key, values, names, _identifiers(values.get("work identifier", ()), agency))
    if "original title" in values:
        values["original title"] = _originals(values["original title"])
    entry = Entry(key, own, copies)
    if made.keys() & {"contained work", "contained title", "work link"}:
        _add_works(entry, made, agency)
    if own.work_identifiers:
        # A system that links only people puts the author's identifier on the title too.
        people = {identifier for name in names for identifier in name.identifiers}
        own.work_identifiers = [each for each in own.work_identifiers if each not in people]
    return entry


def _is_a_part(values: Values, names: list[Name]) -> bool:
    """Each volume of a census has the uniform title of them all, and its own title goes on."""
    if any(name.is_main and name.kind == "person" for name in names):
        return False
    uniform, title, subtitle = (
        values.get(meaning, [""])[0].casefold()
        for meaning in ("uniform title", "title", "subtitle")
    )
    # After a title that needs no qualifier, a subtitle is only an edition's.
    whole, _, part = (f"{title}. {subtitle}" if "(" in uniform and subtitle else title).rpartition(
        ". "
    )
    named, before, after = (set(_WORD.findall(text)) for text in (uniform, whole, part))
    return 2 * len(named & before) > len(named) and not after <= named


def _originals(given: list[str]) -> list[str]:
    """Each once. A semicolon parts the titles of a collection's contents."""
    found: dict[str, str] = {}
    for text in given:
        for title in text.split("; ") if "; " in text or text[0] == ":" else [text]:
            found.setdefault(folded(title), title if title is text else title.strip(" :"))
    return list(filter(None, found.values()))


def by_kind(groups: list[Group]) -> dict[str, list[Values]]:
    made: dict[str, list[Values]] = {}
    for group in groups:
        made.setdefault(group.makes, []).append(group.values)
    return made


def _identifiers(texts: Iterable[str], agency: str) -> list[str]:
    return [found for text in texts if (found := _identifier(text, agency))]


@lru_cache(maxsize=4096)
def _identifier(text: str, agency: str) -> str:
    """An IRI, or a key. A bare number means something only in the catalogue that gave it."""
    text = text.removeprefix("(uri)").strip()
    if text.startswith(_OWN_ADDRESS):
        return ""
    if as_iri(text):
        return text.rstrip(".")
    source, number = found.groups() if (found := CODED.fullmatch(text)) else (agency, text)
    return f"{quote(source, safe='')}/{quote(number.rstrip('.'), safe='')}" if source else ""


def _names(groups: list[Group]) -> list[Name]:
    names: dict[object, Name] = {}
    for group in groups:
        if name := _name(group.values, group.makes == "creator"):
            link = (group.tag, group.occurrence) if group.occurrence else len(names)
            if group.is_twin and link in names:
                names[link].other_forms.append(name.text)
            else:
                names[link if link not in names else len(names)] = name
    return list(names.values())


def _name(values: Values, is_main: bool) -> Name | None:
    kind = "person" if "person" in values else "body"
    if kind not in values or (not any(map(str.isalpha, values[kind][0])) and kind == "person"):
        return None
    text, dates = values[kind][0], values.get("life dates", [""])[0]
    fuller = [form.strip("() ") for form in values.get("fuller name", ())]
    given = values.get("role", [])
    known = [role for role in given if role in terms("role")]
    # Beside a role that is known, any other is most likely the same in another language.
    roles = list(dict.fromkeys(known or given[-1:]))
    identifiers = _identifiers(values["identifier"], "") if "identifier" in values else []
    forms = [f"{text.partition(',')[0]}, {form}" for form in fuller]
    key = key_of(folded(text), folded(dates))
    return Name(text, roles, is_main, kind, dates, forms, identifiers, key)


def is_placeholder(values: Values, made: dict[str, list[Values]]) -> bool:
    """Whether the record is there only to hold a volume that others are bound in."""
    if "title" not in values:
        return "part" in made and "uniform title" not in values
    is_a_book = "part" not in made and ("creator" in made or "publisher" in values)
    return not is_a_book and bool(_placeholder().search(values["title"][0]))


@cache
def _placeholder() -> re.Pattern[str]:
    return compiled("<placeholder>")


def parts_of_placeholder(made: dict[str, list[Values]]) -> list[Values]:
    """With no edition of its own to hold them, its contained works are editions too."""
    works = (each for each in made.get("contained work", ()) if "uniform title" in each)
    return made.get("part", []) + [each | {"title": each["uniform title"]} for each in works]


def stand_in(key: str, link: Values) -> Content:
    """A link may give a whole statement of title and responsibility."""
    whole, _, responsibility = link["title"][0].partition(" / ")
    title, _, subtitle = whole.partition(" : ")
    parts = {"title": title, "subtitle": subtitle, "responsibility": responsibility}
    values = {meaning: [unpunctuated(text)] for meaning, text in parts.items() if text}
    return Content(key, key, values, [name] if (name := _name(link, True)) else [])


def _add_works(entry: Entry, made: dict[str, list[Values]], agency: str) -> None:
    own, contained = entry.content, made.get("contained work", [])
    if len(links := made.get("work link", [])) == 1:
        own.work_identifiers += _identifiers(links[0].get("work identifier", ()), agency)
    else:
        contained = contained + links
    titles = [title for each in made.get("contained title", ()) for title in each.get("title", ())]
    main = [name for name in own.names if name.is_main]
    if contained and titles:
        # Beside entries under uniform titles, these are the same works as the edition calls them.
        own.values.setdefault("other title", []).extend(titles)
        titles = []
    parts = [_contained(entry.key, values, agency) for values in contained]
    parts += [_contained(entry.key, {"uniform title": [title]}, agency) for title in titles]
    for part in parts[len(contained) :]:
        part.values["work title"], part.names = part.values.pop("uniform title"), main
    _keep_apart(parts, {identifier for name in own.names for identifier in name.identifiers})
    own_identifiers = set(own.work_identifiers)
    for part in parts:
        if "language" not in part.values and len(spoken := own.values.get("language", [])) == 1:
            part.values["language"] = spoken
        if own_identifiers.isdisjoint(part.work_identifiers):
            entry.contained.append(part)
    # A lone entry is a second work beside the record's own, or that work under another title.
    entry.is_collection = len(entry.contained) > 1


def _contained(key: str, values: Values, agency: str) -> Content:
    name = _name(values, True)
    title = folded(values.get("uniform title", [""])[0])
    identifiers = _identifiers(values.get("work identifier", ()), agency)
    if name:
        # After a name, a code may be the person's, so it joins only works of one title.
        identifiers = [i if as_iri(i) else f"{i}/{key_of(title)}" for i in identifiers]
    own = f"{key}/{key_of(name.key if name else '', title or ' '.join(identifiers))}"
    kept = {meaning: values[meaning] for meaning in values.keys() & {"uniform title", "language"}}
    kept = dict(sorted(kept.items()))
    version = own + "".join(f"-{tag}" for tag in kept.get("language", ()))
    return Content(own, version, kept, [name] if name else [], identifiers)


def _keep_apart(parts: list[Content], people: set[str]) -> None:
    """An identifier that a person has, or two different works, is not a work's."""
    uses = Counter(i for i, _ in {(i, p.work_key) for p in parts for i in p.work_identifiers})
    for part in parts:
        part.work_identifiers = [
            each
            for each in part.work_identifiers
            if uses[each] == 1 and people.isdisjoint((each, each.rpartition("/")[0]))
        ]
