"""The forms in which titles are compared, and in which one record cites another's work."""

import re
from functools import lru_cache

from wemi.folding import folded
from wemi.word_lists import listed

_QUALIFIER = re.compile(r" \(([^()]*)\)$")
_MOST_STOPS = 6


def main_part(title: str) -> str:
    return title.partition(" : ")[0] if not title.endswith(")") or " (" not in title else title


@lru_cache(maxsize=1 << 12)
def key_of(title: str) -> str:
    """Without the subtitle, a leading article, spaces or punctuation."""
    words = folded(main_part(title).replace("&", " and ")).split()
    if len(words) > 1 and words[0] in listed("articles") and title[1:2] != ".":
        del words[0]
    return "".join(words) or title


@lru_cache(maxsize=1 << 12)
def is_conventional(title: str) -> bool:
    """As `Works`, `Novels. Selections` and `Poems. 1920` are."""
    words = [word for word in folded(title).split() if not (word.isdigit() and len(word) == 4)]
    return bool(words) and listed("conventionalWords").issuperset(words)


def names_a_part(title: str, uniform: str) -> bool:
    """Each volume of a census has the uniform title of them all, and its own title goes on."""
    title = main_part(title)
    own, whole = (set(folded(text).split()) - listed("smallWords") for text in (title, uniform))
    goes_on = len(own - whole) > 1 and (". " in title or ", " in title)
    return goes_on and len(whole) > 2 and 2 * len(own & whole) > len(whole)


def without_medium(title: str) -> str:
    """`Monthly review (Online)` names an edition."""
    found = _QUALIFIER.search(title)
    is_medium = found and listed("mediumWords").issuperset(folded(found[1]).split())
    return title[: found.start()] if found and is_medium else title


def surname_and_rest(name: str) -> tuple[str, str]:
    """The surname is folded into one word."""
    surname, comma, rest = name.partition(",")
    if not comma:
        rest, _, surname = name.rpartition(" ")
    return "".join(folded(surname).split()), rest


def citation(name: str, title: str) -> str:
    """Without an author, a title needs its qualifier."""
    key = key_of(_QUALIFIER.sub("", title) if name else title)
    return f"{surname_and_rest(name)[0]}|{key}"


@lru_cache(maxsize=1 << 14)
def citations_in(heading: str) -> frozenset[str]:
    """What `Austen, Jane, 1775-1817. Emma. French` may cite, wherever the name ends."""
    pieces = re.split(r"(?<=[.)-])\.? ", heading, maxsplit=_MOST_STOPS)
    ends = (t for n in range(1, len(pieces)) for t in (pieces[n], " ".join(pieces[n:])))
    return frozenset([citation("", heading), *(citation(pieces[0], title) for title in ends)])
