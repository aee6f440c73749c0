"""What every stage works with: folders, workers, and what an interrupted write had finished.

A partition's result is found by a digest of all that it was made from, so none can be out of date.
It has a folder of its own, with a checksum, since nothing here is synced to the disk.
"""

import hashlib
import marshal
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from wemi.bundled_files import digest_of_the_release
from wemi.progress import Progress
from wemi.unpickling import Unpickling
from wemi.workers import Workers

_Partition = TypeVar("_Partition")
_Result = TypeVar("_Result")
_RESULT = "result"
# Later versions of marshal write equal values differently where one object occurs twice.
_BY_VALUE = 2


class Means(NamedTuple):
    folder: Path
    workers: Workers
    progress: Progress
    # Where the finished partitions are.
    unfinished: Path

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def resumed(
        self,
        work: Callable[[Path, _Partition], _Result],
        partitions: Iterable[_Partition],
        depends_on: str,
        classes: Iterable[type] = (),
    ) -> Iterator[_Result]:
        """As `Workers.map`, but `work` also gets a new folder for its files.

        `depends_on` stands for the work, and for all that it reads beside the partition, which
        is made of plain values. A result may have paths and `classes` too.
        """
        self.unfinished.mkdir(exist_ok=True)
        given = f"{digest_of_the_release()} {self.unfinished} {depends_on}"
        unpickled, has_told = Unpickling(type(self.folder), *classes), False
        for folder, was_there in self.workers.map(
            partial(_once, work, self.unfinished, given), partitions
        ):
            if was_there and not has_told:
                self.progress("Resuming from the partitions that were finished")
                has_told = True
            yield unpickled((folder / _RESULT).read_bytes())


def _once(
    work: Callable[[Path, Any], Any], home: Path, given: str, partition: Any
) -> tuple[Path, bool]:
    mark = home / hashlib.sha256(marshal.dumps((given, partition), _BY_VALUE)).hexdigest()
    with suppress(OSError, ValueError):
        name, checksum = mark.read_text().split()
        if _checksum(home / name) == checksum:
            return home / name, True
    # A worker that has been given up for lost may still be writing into its own.
    folder = Path(tempfile.mkdtemp(dir=home))
    (folder / _RESULT).write_bytes(pickle.dumps(work(folder, partition), 5))
    mark.write_text(f"{folder.name} {_checksum(folder)}")
    return folder, False


def _checksum(folder: Path) -> str:
    found = 0
    for path in sorted(folder.iterdir()):
        with path.open("rb") as file:
            while data := file.read(1 << 20):
                found = zlib.crc32(data, found)
    return str(found)
