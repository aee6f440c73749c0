"""The vocabulary and alignments that ship with the package, one graph a file."""

import hashlib
import io
from contextlib import closing
from functools import cache

from wemi.bundled_files import DATA
from wemi.formats.files.inputs import Input, Place
from wemi.formats.reading.reader import Reader, ReadOptions
from wemi.inference import rules
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import BUILT_IN

# Raise this when the code derives something else from the same sources. Stores then rebuild.
_DERIVATION = 8


@cache
def _files() -> dict[str, bytes]:
    paths = [*(DATA / "vocabulary").glob("*.ttl"), *(DATA / "alignments").glob("*.ttl")]
    return {f"{path.parent.name}/{path.stem}": path.read_bytes() for path in sorted(paths)}


@cache
def digest() -> str:
    return hashlib.sha256(repr((_DERIVATION, _files(), rules.texts())).encode()).hexdigest()[:32]


@cache
def graphs() -> dict[str, Statements]:
    found = {}
    for name, text in _files().items():
        with closing(Reader(ReadOptions(format="turtle"))) as reader:
            reader.read([Input(Place(name, None), io.BytesIO(text))])
            found[f"<{BUILT_IN}{name}>"] = Statements(reader.parts[0].statements)
    return found
