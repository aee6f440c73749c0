"""Read the terms and property paths of a query, one token at a time."""

from wemi.bundled_files import prefixes
from wemi.sparql.lexer import Syntax
from wemi.sparql.planning.patterns import Path, UnplannedError

# The planner's own variables start so.
OWN_VARIABLE = "?wemi_"


class Cursor:
    def __init__(self, syntax: Syntax) -> None:
        self.syntax, self.index = syntax, 0
        # Variables are spelled with `?`, and keywords in capitals.
        self.words = [
            "?" + text[1:] if kind == "variable" else text.upper() if kind == "word" else text
            for kind, text, _ in syntax.tokens
        ]
        self.words += ["", "", ""]
        self.kinds = [token.kind for token in syntax.tokens] + ["end"] * 3
        self.prefixes = {
            self.words[n + 1][:-1]: self.words[n + 2][1:-1]
            for n in range(syntax.after_prologue())
            if self.words[n] == "PREFIX"
        }
        self._blank_nodes: dict[str | int, str] = {}

    @property
    def word(self) -> str:
        return self.words[self.index]

    def take(self, word: str) -> bool:
        is_next = self.words[self.index] == word
        self.index += is_next
        return is_next

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise self.unexpected()

    def unexpected(self) -> UnplannedError:
        return UnplannedError(f"it has {self.syntax.at(self.index).text[:40]!r}")

    def since(self, first: int) -> str:
        return self.syntax.span(first, self.index - 1)

    def variables_in(self, first: int, end: int) -> frozenset[str]:
        return frozenset([self.words[n] for n in range(first, end) if self.kinds[n] == "variable"])

    def unnamed(self, label: str | None = None) -> str:
        """A variable for a blank node, since a label may not be used in two groups."""
        count = len(self._blank_nodes)
        return self._blank_nodes.setdefault(label or count, f"{OWN_VARIABLE}{count}")

    def term(self) -> str:
        first, word, kind = self.index, self.word, self.kinds[self.index]
        if kind in ("iri", "name") and not word.startswith("_:"):
            return self.iri()
        self.index += 1
        if kind == "variable":
            return word
        if kind == "name":
            return self.unnamed(word)
        if kind == "string":
            if self.word[:1] == "@":
                self.index += 1
            elif self.take("^"):
                self.expect("^")
                self.iri()
        elif word in ("+", "-") and self.word[:1].isdigit():
            self.index += 1
        elif not (word[:1].isdigit() or word in ("TRUE", "FALSE")):
            self.index = first
            raise self.unexpected()
        return self.since(first)

    def iri(self) -> str:
        word, kind = self.word, self.kinds[self.index]
        prefix = word.partition(":")[0]
        if kind != "iri" and not (
            kind == "name" and (prefix in self.prefixes or prefix in prefixes())
        ):
            raise self.unexpected()
        self.index += 1
        return word

    def verb(self) -> Path:
        return Path("", self.term()) if self.kinds[self.index] == "variable" else self._path("|")

    def _path(self, operator: str) -> Path:
        first, parts = self.index, list[Path]()
        while not parts or self.take(operator):
            parts.append(self._path("/") if operator == "|" else self._step())
        return Path(operator, self.since(first), tuple(parts)) if parts[1:] else parts[0]

    def _step(self) -> Path:
        first, is_inverse = self.index, self.take("^")
        path = self._primary()
        if (operator := self.word) in ("*", "+", "?"):
            self.index += 1
            path = Path(operator, self.since(first + is_inverse), (path,))
        return Path("^", self.since(first), (path,)) if is_inverse else path

    def _primary(self) -> Path:
        first = self.index
        if self.take("("):
            path = self._path("|")
            self.expect(")")
            return path
        if self.take("!"):
            self.take("^")
            self._primary()
            return Path("!", self.since(first))
        return Path("", "a" if self.take("A") else self.iri())
