import os
import signal
from contextlib import closing
from functools import partial

import pytest

from support import dying
from wemi.store import bulk, new_database
from wemi.store.database import Database
from wemi.store.new_database import NewDatabase, QuadFile
from wemi.workers import Workers


def quads(count, graph=""):
    return "".join(
        f"<a:s> <a:p> <a:{n}> {graph} .\n_:b <a:p> <a:{n}> {graph} .\n" for n in range(count)
    )


def test_only_a_large_batch_goes_in_as_index_files(tmp_path):
    """Small bulk loads in a row can crash the engine, though only now and then."""
    data = Database(tmp_path / "data", writable=True)
    at_first = data.file_count()
    for count, makes_files in ((5, False), (40, True)):
        bulk.load(data.engine, [(False, quads(count).encode())], 2 * count, 2, fewest_in_bulk=10)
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


@pytest.fixture
def made(tmp_path, monkeypatch):
    """Makes a database in other processes, and gives its counts."""
    monkeypatch.setattr(new_database, "_LARGE", 0)
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(dying.__file__) + "/..", prepend=":")

    def made(*counts):
        with closing(Workers(2)) as workers, closing(NewDatabase(tmp_path, workers)) as database:
            for count in counts:
                (path := tmp_path / str(count)).write_text(quads(count, "<a:g>"))
                database.add([QuadFile(path, 2 * count, is_named=True)])
            return database.finish(["<a:g>", "<a:empty>"]).result(), Database(database.path)

    return made


def test_a_process_of_its_own_fills_a_database_and_keeps_blank_nodes(made):
    counts, data = made(10, 2500)
    assert (counts["<a:g>"].properties, counts["<a:empty>"].properties) == ({"<a:p>": 5000}, {})
    assert len(list(data.match("_:b", None, None, "<a:g>"))) == 2500
    assert sorted(data.graphs()) == ["<a:empty>", "<a:g>"]


@pytest.mark.parametrize(("cause", "times"), [(signal.SIGKILL, 1), (signal.SIGABRT, 2)])
def test_its_death_or_a_second_crash_is_an_error(made, monkeypatch, cause, times):
    monkeypatch.setattr(new_database, "_fill", partial(dying.fill_and_die, cause, times))
    with pytest.raises(OSError, match=f"ended with status -{cause:d}"):
        made(5)


def test_after_one_crash_it_starts_again(made, monkeypatch):
    monkeypatch.setattr(new_database, "_fill", partial(dying.fill_and_die, signal.SIGABRT, 1))
    counts, data = made(5)
    assert counts["<a:g>"].properties == {"<a:p>": 10}
    assert not list(data.path.glob("bulk-*"))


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
