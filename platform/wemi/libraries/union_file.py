"""The YAML file that lists a union's libraries. A mistake is named by its line."""

import difflib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import yaml

from wemi import ntriples
from wemi.errors import InputError
from wemi.formats.entries.stack_writer import as_base
from wemi.formats.files.document import check_encoding, detect_encoding
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import character_sets
from wemi.formats.marc.layouts import system_called
from wemi.formats.reading.checking import check_tables
from wemi.libraries.updating import Wishes
from wemi.store.ledger import check_key

FULL, CHANGES, DELETED = FILE_KINDS = ("full", "changes", "deleted")
_KEYS = (
    *("name", "record page", *FILE_KINDS, "oai", "holders", "fields", "columns"),
    *("system", "encoding", "base"),
)
_LONGEST = 4 << 20

_Value = TypeVar("_Value")


class Provider(NamedTuple):
    url: str
    set: str = ""
    prefix: str = ""


class Listed(NamedTuple):
    wishes: Wishes
    # For each kind of file, its patterns and URLs.
    files: dict[str, list[str]]
    provider: Provider | None
    encoding: str | None


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def read(path: Path) -> list[Listed]:
    try:
        with path.open("rb") as file:
            data = file.read(_LONGEST + 1)
        if len(data) > _LONGEST:
            raise InputError(f"{path} is over the limit of {_LONGEST >> 20} MB for a list.")
        top = yaml.compose(data.decode(detect_encoding(data, None)), yaml.BaseLoader)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        # Its own message would quote the line, which may hold a password.
        mark = error.problem_mark or error.context_mark
        advice = "Indent with spaces, and put a value with * at its start or {…} in it in quotes."
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: is not YAML: {error.problem}. {advice}") from None
    except (yaml.YAMLError, UnicodeError, RecursionError):
        raise InputError(f"{path} is not YAML in UTF-8.") from None
    if not isinstance(top, yaml.MappingNode) or not top.value:
        raise InputError(f"{path}, line 1: Start with a library's key, such as `north:`.")
    return _Reader(path).libraries(top)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path

    def _mistake(self, node: yaml.Node, cause: object) -> InputError:
        return InputError(f"{self._path}, line {node.start_mark.line + 1}: {cause}")

    def _checked(self, node: yaml.Node, check: Callable[[str], _Value]) -> _Value:
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            raise self._mistake(node, "One value belongs here, as plain text.")
        try:
            return check(node.value.strip())
        except InputError as error:
            raise self._mistake(node, error) from None

    def _entries(
        self, node: yaml.Node, known: Collection[str] = ()
    ) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        if not isinstance(node, yaml.MappingNode):
            raise self._mistake(node, "Lines of `key: value` belong here.")
        found = {}
        for key, value in node.value:
            name = self._checked(key, str)
            if known and (name := name.lower().replace("_", " ").replace("-", " ")) not in known:
                close = difflib.get_close_matches(name, known, n=1)
                hint = (
                    f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(known)}."
                )
                raise self._mistake(key, f"{name[:40]!r} is not a key. {hint}")
            if name in found:
                raise self._mistake(key, f"{name!r} is given twice.")
            found[name] = key, value
        return found

    def libraries(self, top: yaml.Node) -> list[Listed]:
        return [self._library(*nodes) for nodes in self._entries(top).values()]

    def _library(self, start: yaml.Node, node: yaml.Node) -> Listed:
        key = self._checked(start, check_key)
        entries = self._entries(node, _KEYS)
        given = {name: value for name, (_, value) in entries.items()}

        def one(name: str, check: Callable[[str], str] = str) -> str:
            return self._checked(given[name], check) if name in given else ""

        files = {kind: self._patterns(given[kind]) for kind in FILE_KINDS if kind in given}
        if "oai" in given and files:
            raise self._mistake(entries["oai"][0], "A library has either a provider or files.")
        if given.keys().isdisjoint(("oai", FULL, CHANGES)):
            raise self._mistake(start, f"{key} needs a source of records: full, changes or oai.")
        holders = self._entries(given["holders"]) if "holders" in given else {}
        rules = {
            "system": one("system", system_called),
            "base": one("base", lambda iri: as_base(ntriples.plain(ntriples.resource(iri)))),
            "holders": {code: self._checked(v, str) for code, (_, v) in holders.items()},
            **{name: self._table(name, given.get(name)) for name in ("fields", "columns")},
        }
        wishes = Wishes(key, one("name") or key, one("record page", _record_page), rules)
        provider = self._provider(given["oai"]) if "oai" in given else None
        return Listed(wishes, files, provider, one("encoding", _encoding) or None)

    def _patterns(self, node: yaml.Node) -> list[str]:
        nodes = node.value if isinstance(node, yaml.SequenceNode) and node.value else [node]
        return [self._checked(n, lambda text: _url(text) if "://" in text else text) for n in nodes]

    def _provider(self, node: yaml.Node) -> Provider:
        if isinstance(node, yaml.ScalarNode):
            return Provider(self._checked(node, _url))
        given = {name: value for name, (_, value) in self._entries(node, Provider._fields).items()}
        if "url" not in given:
            raise self._mistake(node, "A provider needs its url.")
        return Provider(
            **{n: self._checked(v, _url if n == "url" else str) for n, v in given.items()}
        )

    def _table(self, name: str, node: yaml.Node | None) -> Any:
        """A file of its own, or its lines right here."""

        def checked(table: OwnTable) -> Any:
            check_tables(*((table, None) if name == "fields" else (None, table)))
            return table.entries

        if node is None or isinstance(node, yaml.ScalarNode):
            return node and self._checked(
                node, lambda p: checked(OwnTable.read(self._path.parent / p))
            )
        whole: dict[str, Any] = {}
        for key, (start, value) in self._entries(node).items():
            try:
                entry = yaml.BaseLoader("").construct_object(value, deep=True)
                whole |= checked(OwnTable(name, {key: entry}))
            except (InputError, yaml.YAMLError) as error:
                raise self._mistake(start, error) from None
        return whole


def _url(text: str) -> str:
    try:
        parts = urlsplit(text)
        is_sound = is_url(text) and parts.hostname and parts.port != 0 and text.isprintable()
    except ValueError:
        is_sound = False
    if not is_sound:
        raise InputError("That is no address of the form https://host/path.")
    return text


def _record_page(text: str) -> str:
    if "{number}" not in _url(text) or "@" in urlsplit(text).netloc:
        raise InputError("A record page has {number} in its address, and no password.")
    return text


def _encoding(name: str) -> str:
    if not character_sets.called(name):
        check_encoding(name)
    return name
