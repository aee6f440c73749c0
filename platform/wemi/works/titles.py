"""The forms in which titles are compared, and in which one record cites another's work."""

import re
from collections.abc import Iterator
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


def without_medium(title: str) -> str:
    """`Monthly review (Online)` names an edition."""
    found = _QUALIFIER.search(title)
    is_medium = found and listed("mediumWords").issuperset(folded(found[1]).split())
    return title[: found.start()] if found and is_medium else title


def citation(name: str, title: str) -> str:
    surname = folded(name.partition(",")[0] if "," in name else name.rpartition(" ")[2]).split()
    return f"{''.join(surname)}|{key_of(_QUALIFIER.sub('', title))}"


def citations_in(heading: str) -> Iterator[str]:
    """What `Austen, Jane, 1775-1817. Emma. French -- Criticism` cites, wherever the name ends."""
    pieces = re.split(r"(?<=[.)-])\.? ", heading.partition(" -- ")[0], maxsplit=_MOST_STOPS)
    yield citation("", " ".join(pieces))
    for place in range(1, len(pieces)):
        yield from (citation(pieces[0], t) for t in {pieces[place], " ".join(pieces[place:])})
