"""Which of a library's files a sync has yet to take, and in what order."""

import glob
import hashlib
import heapq
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.formats.files.inputs import MAX_EXPANSION, Found, Place, find_inputs, open_stream
from wemi.libraries import fetching
from wemi.libraries.fetching import Fetcher
from wemi.libraries.union_file import CHANGES, DELETED, FULL, is_url

_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?([0-3]\d))?")
_ONLY_NEW_FILES = (
    "Warning: some files that were taken are gone, so none is read again. The new encoding, and "
    "any new column of numbers, count from the next file on."
)
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class File(NamedTuple):
    kind: str
    # As the union's file has it, or a URL without its secrets.
    name: str
    # None for a URL whose server says that it has not changed.
    path: Path | None
    # Its digest, and what shows without reading it that it is the same.
    marks: dict[str, Any]
    id: str

    @property
    def date(self) -> str:
        found = _DATE.findall(self.name)
        return "".join(found[-1]) if found else ""

    def inputs(self, scratch: Path) -> Iterator[Found]:
        assert self.path
        if not is_url(self.name):
            yield from find_inputs(self.path, MAX_EXPANSION, scratch)
            return
        with self.path.open("rb") as file:
            yield from open_stream(Place(self.name, None), file, MAX_EXPANSION, scratch)


class NewFiles(NamedTuple):
    # The files of a full export go together.
    steps: list[list[File]]
    notes: list[str]
    progress: dict[str, Any]


class Finder:
    def __init__(
        self, home: Path, before: Mapping[str, Any], fetcher: Fetcher, scratch: Path
    ) -> None:
        self._home, self._fetcher, self._scratch = home, fetcher, scratch
        self._full, self._seen = before.get("full", {}), before.get("seen", {})
        self._cutting, self._present = before.get("cutting"), set[str]()

    def find(self, patterns: Mapping[str, list[str]], cutting: Any) -> NewFiles:
        """`cutting` says how files are cut into records. If it is new, all are read again."""
        found = self._find(patterns)
        if self._cutting not in (None, cutting):
            if found.progress["seen"].keys() <= self._present:
                self._full, self._seen = {}, {}
                found = self._find(patterns)
            else:
                found.notes.append(_ONLY_NEW_FILES)
        found.progress["cutting"] = cutting
        return found

    def _find(self, patterns: Mapping[str, list[str]]) -> NewFiles:
        full = [self._last(pattern) for pattern in patterns.get(FULL, ())]
        digests = sorted(marks["digest"] for marks in self._full.values())
        is_new = bool(full) and sorted(file.marks["digest"] for file in full) != digests
        if is_new:
            full = [
                f if f.path else self._fetched(FULL, p, {})
                for f, p in zip(full, patterns[FULL], strict=True)
            ]
        steps, notes, day = [full] * is_new, [], max((file.date for file in full), default="")
        lists = (self._all(kind, patterns.get(kind, [])) for kind in (CHANGES, DELETED))
        later, is_behind = list(heapq.merge(*lists, key=_place)), False
        for file in later:
            is_unseen = self._seen.get(file.id, {}).get("digest") != file.marks["digest"]
            own, export = file.date[: len(day)], day[: len(file.date)]
            if own < export:
                notes += [f"Passed over {file.name}, which is older than the export."] * is_unseen
            elif file.path and (is_unseen or is_behind or (is_new and "" < day < file.date)):
                steps.append([file])
                # What comes late, or is corrected, must not undo what followed it.
                is_behind = is_behind or file.id not in self._seen or bool(is_unseen and file.date)
        self._present = {file.id for file in later}
        seen = self._seen | {file.id: file.marks for file in later}
        return NewFiles(steps, notes, {"full": {f.id: f.marks for f in full}, "seen": seen})

    def _names(self, pattern: str) -> list[str]:
        """Only * and ? are wild, so a folder may have brackets in its name."""
        found = glob.glob(os.path.expanduser(pattern).replace("[", "[[]"), root_dir=self._home)
        return sorted(name for name in found if (self._home / name).is_file())

    def _last(self, pattern: str) -> File:
        if is_url(pattern):
            return self._fetched(FULL, pattern, self._full)
        if not (names := self._names(pattern)):
            raise InputError(f"No file matches {pattern}.")
        return self._local(FULL, names[-1], self._full)

    def _all(self, kind: str, patterns: list[str]) -> list[File]:
        names = sorted({name for p in patterns if not is_url(p) for name in self._names(p)})
        fetched = [self._fetched(kind, url, self._seen) for url in filter(is_url, patterns)]
        return [self._local(kind, name, self._seen) for name in names] + fetched

    def _local(self, kind: str, name: str, known: Mapping[str, Any]) -> File:
        path, id = self._home / name, f"{kind} {name}"
        try:
            status = path.stat()
            marks = {"stat": [status.st_size, status.st_mtime_ns, status.st_ctime_ns]}
            if known.get(id, {}).get("stat") == marks["stat"]:
                return File(kind, name, path, known[id], id)
            return File(kind, name, path, {**marks, "digest": _digest_of(path)}, id)
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}") from None

    def _fetched(self, kind: str, url: str, known: Mapping[str, Any]) -> File:
        name, id = fetching.shown(url), hashlib.sha256(f"{kind} {url}".encode()).hexdigest()[:8]
        before, path = known.get(id, {}), self._scratch / id
        headers = {
            asking: before[given] for given, asking in _CONDITIONS.items() if given in before
        }
        self._fetcher.progress(f"Fetching {name}")
        with path.open("wb") as file:
            response = self._fetcher.get(url, file, headers=headers)
        if response.status == 304 and before:
            return File(kind, name, None, before, id)
        marks = {
            given: response.headers[given] for given in _CONDITIONS if given in response.headers
        }
        return File(kind, name, path, marks | {"digest": _digest_of(path)}, id)


def _place(file: File) -> tuple[str, list[int]]:
    """Changes and deletions take turns by the date or the numbers in their names."""
    stem = os.path.basename(file.name).partition(".")[0]
    return file.date, [] if file.date else [int(n[:30]) for n in re.findall("[0-9]+", stem)]


def _digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
