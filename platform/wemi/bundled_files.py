"""The queries, shapes, templates and data that ship with the package."""

import hashlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyoxigraph import NamedNode

_PACKAGE = Path(__file__).parent
# A wheel carries the folders inside the package; a checkout has them at its top.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent.parent

DATA = _ROOT / "data"
QUERIES = _ROOT / "queries"
INTERNAL_QUERIES = QUERIES / "internal"
SHAPES = _ROOT / "shapes"
TEMPLATES = _ROOT / "templates"


@cache
def internal_query(name: str) -> str:
    """A query that the package itself needs. These are not named queries."""
    return (INTERNAL_QUERIES / f"{name}.rq").read_text(encoding="utf-8")


@cache
def digest_of(*folders: str) -> str:
    """Of the package's own code and of its `data/`. It changes when a release changes them."""
    digest = hashlib.sha256()
    for name in folders:
        folder = (_ROOT if name.startswith("data/") else _PACKAGE) / name
        for path in sorted(p for p in folder.rglob("*") if p.suffix in (".py", ".yaml")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def digest_of_the_release() -> str:
    return digest_of(".", "data/records", "data/matching")


@cache
def prefixes() -> dict[str, str]:
    """The prefixes that every query may use without declaring them."""
    from pyoxigraph import parse

    parser = parse(path=DATA / "prefixes.ttl")
    list(parser)
    return dict(parser.prefixes)


def term(name: str) -> "NamedNode":
    """The IRI that a prefixed name stands for."""
    from pyoxigraph import NamedNode

    prefix, _, local = name.partition(":")
    return NamedNode(prefixes()[prefix] + local)


def shorten(iri: str) -> str:
    """The IRI as a prefixed name, where a known prefix fits."""
    for prefix, namespace in prefixes().items():
        local = iri.removeprefix(namespace)
        if local != iri and local and not set(local) & {"/", "#", ":"}:
            return f"{prefix}:{local}"
    return iri
