"""Merge freshly loaded databases into one, whose files are compressed.

Oxigraph's own merge leaves an index of under 512 MB uncompressed, and takes one core. It has no
setting for either, so RocksDB's Python binding does this. That moves keys without reading them.
It has the older RocksDB, which reads the files of Oxigraph's bulk loader but not of its merge.
"""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import rocksdict as rocks

# Each is open while it is merged, and a process may often have only 1,024.
_MOST_FILES = 800
_FILE_NUMBER = re.compile(r"^ (\d+):\d+\[", re.M)
# It has only the engine's version, which the engine writes again.
_NOT_MERGED = "default"
_STRINGS = "id2str"


def merge(parts: list[Path], target: Path, threads: int) -> None:
    """Each part has had one bulk load and nothing else. Their files are used up."""
    try:
        _merge(parts, target, threads)
    except Exception as error:
        # The library has no class of its own for a full disk, or for anything else.
        raise (OSError(str(error)) if type(error) is Exception else error) from None
    (target / "rocksdict-config.json").unlink()


def _merge(parts: list[Path], target: Path, threads: int) -> None:
    options = {name: _options(name, threads) for name in rocks.Rdict.list_cf(str(parts[0]))}
    files: dict[str, list[Path]] = {name: [] for name in options if name != _NOT_MERGED}
    for part in parts:
        for name, path in _files_of(part, options):
            files[name].append(path)
    moving, step = rocks.IngestExternalFileOptions(), _MOST_FILES // threads
    moving.set_move_files(True)

    def merge_index(name: str) -> None:
        with closing(database.get_column_family(name)) as index:
            for start in range(0, len(files[name]), step):
                index.ingest_external_file(list(map(str, files[name][start:][:step])), moving)
                index.compact_range(None, None)
                # It does not say why.
                if index.property_int_value("rocksdb.num-files-at-level0"):
                    raise OSError("its indexes could not be merged. The disk may be full")

    with (
        closing(rocks.Rdict(str(target), options[_NOT_MERGED], options)) as database,
        ThreadPoolExecutor(threads) as pool,
    ):
        largest_first = sorted(files, key=lambda name: -sum(f.stat().st_size for f in files[name]))
        list(pool.map(merge_index, largest_first))


def _files_of(part: Path, options: dict[str, rocks.Options]) -> Iterator[tuple[str, Path]]:
    """Each after the name of its index."""
    reading = rocks.AccessType.read_only(False)
    with closing(rocks.Rdict(str(part), options[_NOT_MERGED], options, reading)) as database:
        found = 0
        for name in options:
            with closing(database.get_column_family(name)) as index:
                numbers = _FILE_NUMBER.findall(index.property_value("rocksdb.sstables") or "")
            found += len(numbers)
            yield from ((name, part / f"{int(n):06}.sst") for n in numbers if name != _NOT_MERGED)
        if found != len(database.live_files()):
            raise OSError("this version of rocksdict lists a database's files in another way")


def _options(index: str, threads: int) -> rocks.Options:
    """The files are laid out as Oxigraph's own."""
    options = rocks.Options(raw_mode=True)
    options.create_missing_column_families(True)
    options.set_compression_type(rocks.DBCompressionType.lz4())
    options.set_disable_auto_compactions(True)
    options.set_level_compaction_dynamic_level_bytes(True)
    options.set_max_background_jobs(2 * threads)
    options.set_max_file_opening_threads(1)
    options.set_max_open_files(_MOST_FILES)
    if index == _STRINGS:
        options.optimize_for_point_lookup(8)
    else:
        (blocks := rocks.BlockBasedOptions()).set_index_block_restart_interval(16)
        options.set_block_based_table_factory(blocks)
    return options
