"""Whether the disk has room for a build, before it starts."""

import shutil
from pathlib import Path

from wemi.errors import StoreError
from wemi.progress import Progress

# Bytes for each triple of the sources, with the working files: for bare RDF, and for full records.
_LEAST, _USUAL = 500, 2200
# A smaller build fails as soon as a check would.
_FEWEST_CHECKED = 100_000


def check(folder: Path, triples: int, progress: Progress) -> None:
    if triples < _FEWEST_CHECKED or (free := shutil.disk_usage(folder).free) >= _USUAL * triples:
        return
    lack = (
        f"building from {triples:,} triples takes {_megabytes(_LEAST * triples)} to "
        f"{_megabytes(_USUAL * triples)} MB, and the store's disk has {_megabytes(free)} MB free."
    )
    if free < _LEAST * triples:
        raise StoreError(f"There is too little room: {lack} Nothing was changed.")
    progress(f"Warning: {lack}")


def _megabytes(size: int) -> str:
    return f"{size // 1_000_000:,}"
