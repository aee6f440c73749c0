"""One input as checked UTF-8 text that can be read more than once."""

import codecs
import hashlib
import io
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from wemi.errors import InputError
from wemi.formats.files.faults import Fault
from wemi.formats.files.inputs import Place

HEAD_BYTES = 1 << 16
_PIECE_BYTES = 1 << 20
_STEP, _LONGEST_MATCH = 1 << 14, 200
_LONGEST_LINE_SHOWN = 1 << 20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_SIGNATURES = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"\xef\xbb\xbf": "utf-8-sig",
    rb"([\t-~]\0){3}": "utf-16-le",
    rb"(\0[\t-~]){3}": "utf-16-be",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_REPLACEMENT = "\ufffd".encode()
# In UTF-8, each character beyond ASCII has one of these.
_LEADING_BYTES = bytes(range(0xC2, 0xF5))
_CONTROL_BYTES = bytes(set(range(0x20)) - set(b"\t\n\r"))
_CONTROL = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]"
    rb"|&#(?:x0*(?:[0-8bcef]|1[\da-f])|0*(?:[0-8]|1[124-9]|2\d|3[01]));",
    re.I,
)


def _has_control(text: bytes) -> bool:
    """Many times quicker than the pattern, where there is none."""
    return b"&#" in text or b"\xef\xbf" in text or text.translate(None, _CONTROL_BYTES) != text


def check_encoding(name: str) -> None:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not a known text encoding.") from None


def detect_encoding(head: bytes, given: str | None) -> str:
    """A byte-order mark cannot be mistaken, so it outranks even the user's word."""
    marked = next((name for mark, name in _SIGNATURES.items() if re.match(mark, head)), None)
    if marked or given:
        return marked or given or ""
    declared = _DECLARATION.match(head)
    name = declared[1].decode() if declared else "utf-8"
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return "utf-8" if name.lower().startswith(("utf-16", "utf-32")) else name


class Document:
    def __init__(self, place: Place, scratch: Path | None) -> None:
        self.place, self.name = place, place.name
        self.digest = ""
        self.size = 0
        self._scratch = scratch
        folder = str(scratch) if scratch else None
        self._file = tempfile.SpooledTemporaryFile(4 << 20, dir=folder)  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    def another(self) -> "Document":
        """An empty one, for a part of this."""
        return Document(self.place, self._scratch)

    def fill(self, head: bytes, rest: IO[bytes], encoding: str | None, mends: bool = False) -> None:
        """Without an encoding it keeps the bytes as they are, and has no `lines`.

        If it `mends`, a stray byte or control character becomes U+FFFD. Many such bytes are
        another encoding, and still a fault.
        """
        decoder, digest = codecs.getincrementaldecoder(encoding or "ascii")(), hashlib.sha256()
        data, first, strays, sound = head, None, 0, 0
        while True:
            text, state = data, decoder.getstate()
            try:
                text = decoder.decode(data, final=not data).encode() if encoding else data
            except UnicodeDecodeError as error:
                first = first or self._undecodable(error, encoding or "")
                if not mends:
                    raise first from None
                decoder.setstate(state)
                decoder.errors = "replace"
                text, decoder.errors = decoder.decode(data, final=not data).encode(), "strict"
                strays += text.count(_REPLACEMENT)
            except UnicodeError as error:
                raise Fault(self.name, f"is not {encoding} text: {error}") from None
            if mends and encoding:
                sound += len(text) - len(text.translate(None, _LEADING_BYTES))
                text = _CONTROL.sub(_REPLACEMENT, text) if _has_control(text) else text
            self._file.write(text)
            digest.update(text)
            if not data:
                break
            data = rest.read(1 << 20)
        if first and strays > max(1, sound - strays):
            raise first
        self.digest, self.size = digest.hexdigest(), self._file.tell()

    def _undecodable(self, error: UnicodeDecodeError, encoding: str) -> Fault:
        good, bad = error.object[: error.start], error.object[error.start :]
        size = self._file.tell()
        self._file.write(
            good.decode(error.encoding.replace("charmap", encoding), "replace").encode()
        )
        line, before = 1, ""
        for text in self.lines():
            line, before = (line + 1, "") if text.endswith(("\n", "\r")) else (line, text)
        self._file.truncate(size)
        self._file.seek(size)
        after = (bad[:200].decode(encoding, "replace").splitlines() or [""])[0]
        return Fault(
            self.name,
            f"byte 0x{bad[0]:02X} is not valid {encoding.removesuffix('-sig').upper()}",
            "Name the file's encoding, for example --encoding windows-1252, or save it as UTF-8.",
            line,
            len(before) + 1,
            before + after,
        )

    def open(self) -> IO[bytes]:
        self._file.seek(0)
        return self._file

    @property
    def share_read(self) -> float:
        """Going by the last read."""
        return self._file.tell() / (self.size or 1)

    def pieces(self) -> Iterator[bytes]:
        """Each call reads from the start, whatever others have read."""
        for offset in range(0, self.size, _PIECE_BYTES):
            self._file.seek(offset)
            yield self._file.read(_PIECE_BYTES)

    def part(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def find(self, pattern: re.Pattern[bytes], offset: int) -> int | None:
        """Where a short match next starts."""
        for start in range(offset, self.size, _STEP):
            if found := pattern.search(self.part(start, _STEP + _LONGEST_MATCH)):
                return start + found.start()
        return None

    def lines(self) -> Iterator[str]:
        """The lines with their own line ends, of whichever kind."""
        text = io.TextIOWrapper(self.open(), encoding="utf-8", newline="")
        try:
            # Not `yield from`: that would close the file when the caller stops early.
            for line in text:  # noqa: UP028
                yield line
        finally:
            if not self._file.closed:
                text.detach()

    def fault(
        self, cause: str, advice: str = "", line: int | None = None, column: int | None = None
    ) -> Fault:
        """A fault with the text of its line."""
        numbered = enumerate(self.lines(), 1) if line else ()
        text = next((text for number, text in numbered if number == line), "")
        return Fault(self.name, cause, advice, line, column, text[:_LONGEST_LINE_SHOWN])

    def fault_at(self, needles: list[str], cause: str, advice: str = "") -> Fault:
        """A fault placed where one of the needles first occurs, for parsers that give no place."""
        for needle in filter(None, needles):
            for number, text in enumerate(self.lines(), 1):
                if needle in text:
                    return self.fault(cause, advice, number, text.index(needle) + 1)
        return self.fault(cause, advice)
