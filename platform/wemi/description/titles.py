"""The titles and names that a node's own facts give."""

from collections.abc import Iterable, Iterator, Sequence

from wemi.description import text
from wemi.description.facts import Facts, Neighbourhood
from wemi.description.record import Title, in_language
from wemi.description.text import is_node

MOST_TITLES = 100
_DEEPEST = 3
# Where a node's words are, best first.
_WORDING = ("text", "name", "title", "code", "standsFor")
_PARTS = (("partNumber", ". "), ("partName", ". "), ("subtitle", " : "))
_ABOUT_TITLES = frozenset({"otherTitle", "nonSortingLength", *dict(_PARTS)})


def in_order(cells: Sequence[str]) -> Sequence[str]:
    """Without repeats. Blank nodes are labelled in the order of their file, and keep it."""
    if len(cells) < 2:
        return cells
    return sorted(set(cells), key=lambda cell: (len(cell) if cell[0] == "_" else 0, cell))


def by_preference(titles: Iterable[Title]) -> list[Title]:
    """No language, then English, then always the same one."""
    return sorted(
        dict.fromkeys(titles), key=lambda t: (bool(t.language), t.language[:2] != "en", t.language)
    )


class TitleReader:
    def __init__(self, around: Neighbourhood) -> None:
        self._around = around

    def words(self, cells: Sequence[str], depth: int = 0) -> list[Title]:
        """What values say: a literal itself, a node through its own text or name."""
        found = []
        for cell in in_order(cells):
            if not is_node(cell):
                if (read := text.title(*text.literal(cell))).text:
                    found.append(read)
            elif depth < _DEEPEST:
                found += self._words_of(self._around[cell], depth + 1)
        return found

    def _words_of(self, facts: Facts, depth: int) -> list[Title]:
        for aspect in _WORDING:
            if aspect in facts and (found := self.words(facts[aspect], depth)):
                if aspect == "code" and "codeEnding" in facts:
                    ending = self.first(facts["codeEnding"])
                    return [Title(f"{found[0].text} {ending}".strip())]
                return found
        return self.words(facts.get("note", ()), _DEEPEST)

    def first(self, cells: Sequence[str]) -> str:
        found = by_preference(self.words(cells))
        return found[0].text if found else ""

    def titles(self, facts: Facts) -> tuple[list[Title], list[Title]]:
        """The titles proper, best first, and the other ones."""
        cells = facts.get("title", ())
        if len(cells) == 1 and cells[0][0] == '"' and _ABOUT_TITLES.isdisjoint(facts):
            return self.words(cells), []
        lesser = [*facts.get("otherTitle", ()), *facts.get("subtitle", ())]
        if lesser:
            # A loaded ontology may call a subtitle or a variant a kind of title.
            is_named = set(facts.get("name", ())).__contains__
            lesser_cells = set(lesser)
            cells = [cell for cell in cells if cell not in lesser_cells or is_named(cell)]
        preferred = set(facts.get("preferredTitle", ()))
        best: list[Title] = []
        good: list[Title] = []
        other = list(self._composed(facts["otherTitle"])) if "otherTitle" in facts else []
        for cell in in_order(cells):
            is_other = is_node(cell) and "OtherTitle" in self._around[cell].get("is", ())
            (other if is_other else best if cell in preferred else good).extend(
                self._composed([cell])
            )
        proper = best + good if len(best) + len(good) < 2 else _ranked(best, good)
        return self.with_parts(proper, facts), other

    def _composed(self, cells: Sequence[str]) -> Iterator[Title]:
        for cell in in_order(cells):
            found = self.words([cell])
            yield from self.with_parts(found, self._around[cell]) if is_node(cell) else found

    def with_parts(self, titles: list[Title], facts: Facts) -> list[Title]:
        if "nonSortingLength" in facts:
            length = text.literal(min(facts["nonSortingLength"]))[0]
            if length.isdecimal() and len(length) < 3:
                titles = [_skipping(title, int(length)) for title in titles]
        for aspect, mark in _PARTS:
            if aspect in facts and (parts := self.words(facts[aspect])[:MOST_TITLES]):
                mark = ", " if aspect == "partName" and "partNumber" in facts else mark
                titles = [_extended(title, mark, parts) for title in titles[:MOST_TITLES]]
        return titles

    def names(self, facts: Facts) -> list[Title]:
        """Identifiers and shelfmarks are often given as names, and are left out."""
        cells = facts.get("name", ())
        if cells and ("identifier" in facts or "shelfmark" in facts):
            marks = {*facts.get("identifier", ()), *facts.get("shelfmark", ())}
            cells = [cell for cell in cells if cell not in marks]
        found = self.words([cell for cell in cells if not self.is_identifier(cell)])
        if not found and ("familyName" in facts or "givenName" in facts):
            parts = (self.first(facts.get(part, ())) for part in ("givenName", "familyName"))
            return [Title(name) for name in [" ".join(parts).strip()] if name]
        if len(found) < 2:
            return found
        # "Family, Given" is the form that catalogues agree on.
        return by_preference(sorted(found, key=lambda n: (", " not in n.text, n.text.isupper())))

    def is_identifier(self, cell: str) -> bool:
        marks = self._around[cell].get("is", ()) if is_node(cell) else ()
        return "Identifier" in marks or "Shelfmark" in marks


def _ranked(best: list[Title], good: list[Title]) -> list[Title]:
    return list(dict.fromkeys(by_preference(best) + by_preference(good)))[:MOST_TITLES]


def _skipping(title: Title, length: int) -> Title:
    """The count is for one form of the title, and ends where an article does."""
    fits = 0 < length < len(title.text) and not title.text[length - 1].isalnum()
    return title._replace(skipped=length) if fits else title


def _holds(title: str, part: str) -> bool:
    """Converters often repeat a part in the title. A short one may be there by chance."""
    return f" {title}".endswith(f" {part}") or (len(part) > 4 and f" {part}" in title)


def _extended(title: Title, mark: str, parts: list[Title]) -> Title:
    """A title takes the parts that are in its own language or script."""
    fitting = [part for part in parts if part.language == title.language]
    if not fitting:
        near = in_language(parts, [title.language]) if title.language else None
        fitting = [near] if near else [p for p in parts if not (p.language and title.language)]
    whole = title.text
    for part in fitting[:3]:
        if not _holds(whole.casefold(), part.text.casefold()):
            whole += (" " if mark == ". " and whole[-1] in ".?!" else mark) + part.text
    return title._replace(text=whole)
