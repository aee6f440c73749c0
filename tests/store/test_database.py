import os
from contextlib import closing, suppress
from pathlib import Path

from wemi.store import bulk, database, new_database
from wemi.store.database import Database
from wemi.store.new_database import QuadFile


def quads(count, graph=""):
    return "".join(
        f"<a:s> <a:p> <a:{n}> {graph} .\n_:b <a:p> <a:{n}> {graph} .\n" for n in range(count)
    )


def test_only_a_large_batch_goes_in_as_index_files(tmp_path, monkeypatch):
    """Small bulk loads in a row can crash the engine, though only now and then."""
    monkeypatch.setattr(bulk, "FEWEST_IN_BULK", 10)
    data = Database(tmp_path / "data", writable=True)
    at_first = data.file_count()
    for count, makes_files in ((5, False), (40, True)):
        bulk.load(data.engine, [(False, quads(count).encode())], 2 * count, 2)
        assert (data.file_count() > at_first) == makes_files
        assert len(data.values("<a:s>", "<a:p>")) == len(data.values("_:b", "<a:p>")) == count


def test_a_long_file_goes_in_whole_and_in_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(new_database, "_BYTES_A_PIECE", 100)
    monkeypatch.setattr(bulk, "_SMALLEST_BATCH", 30)
    (tmp_path / "file").write_text(quads(100))
    batches = list(bulk._batches(QuadFile(tmp_path / "file", 200).pieces(), 200))
    assert max(size for _, size, _ in batches) < 40
    assert all(
        (b"_:" in line) == is_blank for text, _, is_blank in batches for line in text.splitlines()
    )
    assert sorted(b"".join(text for text, _, _ in batches).decode().splitlines()) == sorted(
        quads(100).splitlines()
    )


def test_many_nodes_are_looked_up_as_one_is(tmp_path):
    values = ['"a\\tb .\\n"@en', '"7"^^<http://www.w3.org/2001/XMLSchema#integer>', "_:far"]
    values += ["<a:far>", "<<( <a:s> <a:p> <a:o> )>>"]
    nodes = ["_:b", *(f"<a:{n}>" for n in range(600))]
    with closing(Database(tmp_path / "data", writable=True)) as data:
        data.insert((node, "<a:p>", value) for node in nodes for value in values)
        data.insert([("<a:named>", "<a:p>", "_:named")], "<a:g>")
        singly = [triple for node in nodes for triple in data.match(node, None, None)]
        assert sorted(data.about(nodes)) == sorted(singly) and len(singly) == 601 * 5
        assert data.about(["<a:named>", "<a:1>"], "<a:g>") == [("<a:named>", "<a:p>", "_:named")]
        there = {*nodes, "_:far", "<a:far>"}
        assert data.mentioned([*there, "<a:named>", "_:named", "<a:p>"]) == there


def test_the_engines_merging_gives_way_to_the_write(tmp_path):
    with closing(Database(tmp_path / "data", writable=True)):
        niceness = {}
        for thread in Path("/proc/self/task").iterdir():
            # Those that opened its files may be ending.
            with suppress(OSError):
                name = (thread / "comm").read_text()[:11]
                niceness[name] = os.getpriority(os.PRIO_PROCESS, int(thread.name))
    assert niceness["rocksdb:low"] >= database._YIELDING
    assert niceness["rocksdb:hig"] == os.getpriority(os.PRIO_PROCESS, 0)
