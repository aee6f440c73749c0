import os
import random
from contextlib import closing

import pyoxigraph as ox
import pytest

from support import dying
from wemi import ntriples
from wemi.store import bulk, merging, new_database
from wemi.store.database import Database
from wemi.store.new_database import NewDatabase, QuadFile
from wemi.workers import Workers

XSD = "http://www.w3.org/2001/XMLSchema#"
GRAPHS = ["", "<a:g>", "<a:h>", "_:graph"]
VALUES = ['"short"', f'"{"long " * 9}"@en', f'"7"^^<{XSD}integer>', "<<( <a:s> <a:p> _:1 )>>"]


def random_lines(seed, count):
    """With repeats, and with every kind of term."""
    chance = random.Random(seed)
    nodes = [form.format(n) for n in range(count // 10) for form in ("<a:node{}>", "_:{}")]
    ends = nodes + VALUES * 10
    return [
        f"{chance.choice(nodes)} <a:p{chance.randrange(5)}> {chance.choice(ends)} {chance.choice(GRAPHS)} .\n"
        for _ in range(count)
    ] * 2


def size_of(folder):
    return sum(file.stat().st_size for file in folder.glob("*.sst"))


def merged(lines, folder, lines_a_part):
    (folder / "parts").mkdir()
    for start in range(0, len(lines), lines_a_part):
        text = "".join(lines[start : start + lines_a_part]).encode()
        bulk.load_in_parts(folder / "parts", [(True, text)], lines_a_part, 2)
    merging.merge(list((folder / "parts").iterdir()), folder / "whole", 2)
    return Database(folder / "whole", writable=True)


@pytest.mark.parametrize(("seed", "most_files"), [(1, 800), (2, 800), (3, 6)])
def test_merged_parts_answer_as_one_load_does(tmp_path, monkeypatch, seed, most_files):
    monkeypatch.setattr(merging, "_MOST_FILES", most_files)
    lines, plain = random_lines(seed, 600), ox.Store()
    plain.extend(ntriples.quads("".join(lines)))
    with closing(merged(lines, tmp_path, 250)) as data:
        assert set(data.engine) == set(plain) and len(data.engine) == len(plain) > 500
        assert set(data.graphs()) == set(GRAPHS[1:])
        for quad in random.Random(seed).sample(sorted(plain, key=str), 10):
            # Each choice of known terms reads another index.
            for known in range(1, 16):
                pattern = [term if known >> n & 1 else None for n, term in enumerate(quad)]
                found = set(data.engine.quads_for_pattern(*pattern))
                assert found == set(plain.quads_for_pattern(*pattern))


def test_it_is_smaller_than_the_engines_own_merge_and_takes_writes(tmp_path):
    lines = [f"<a:node{n // 9}> <a:p{n % 9}> <a:node{n % 77}> <a:g> .\n" for n in range(9000)]
    with closing(Database(tmp_path / "own", writable=True)) as own:
        for half in (lines[::2], lines[1::2]):
            own.engine.bulk_extend(ntriples.quads("".join(half)))
        own.engine.optimize()
    with closing(merged(lines, tmp_path, 3000)) as data:
        assert size_of(data.path) < 0.7 * size_of(own.path)
        assert data.delete([("<a:node0>", "<a:p0>", "<a:node0>")], "<a:g>")
        assert data.insert([("<a:new>", "<a:p0>", "<a:node0>")] * 2, "<a:g>")
        data.flush()
        data.engine.optimize()
    assert Database(data.path).tally("property", "<a:g>") == {f"<a:p{n}>": 1000 for n in range(9)}


def test_a_part_that_cannot_be_read_is_an_error(tmp_path):
    bulk.load_in_parts(tmp_path, [(False, b"<a:s> <a:p> <a:o> .\n")], 1, 1)
    (part,) = tmp_path.iterdir()
    max(part.glob("*.sst")).write_bytes(b"")
    with pytest.raises(OSError, match="Corruption"):
        merging.merge([part], tmp_path / "whole", 1)


@pytest.fixture
def made(tmp_path, monkeypatch):
    """Makes a database from files of so many lines, and gives its counts."""
    monkeypatch.setattr(new_database, "_LARGE", 100)
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(dying.__file__) + "/..", prepend=":")

    def made(*counts):
        with closing(Workers(2)) as workers, closing(NewDatabase(tmp_path, workers)) as database:
            for count in counts:
                lines = (f"_:b <a:p> <a:{count}-{n}> <a:g> .\n" for n in range(count))
                (path := tmp_path / str(count)).write_text("".join(lines))
                database.add([QuadFile(path, count, is_named=True)] * 2)
            return database.finish(["<a:g>", "<a:empty>"]).result(), Database(database.path)

    return made


@pytest.mark.parametrize("counts", [(10, 20), (10, 0, 2500), (2500, 10), (60, 70)])
def test_small_files_and_large_go_in_whole_and_keep_blank_nodes(made, counts):
    found, data = made(*counts)
    assert [found[g].properties for g in ("<a:g>", "<a:empty>")] == [{"<a:p>": sum(counts)}, {}]
    assert len(list(data.match("_:b", None, None, "<a:g>"))) == sum(counts)
    assert sorted(data.graphs()) == ["<a:empty>", "<a:g>"]


@pytest.mark.parametrize("step", ["_in_parts", "_merged"])
def test_the_death_of_one_of_its_processes_is_an_error(made, monkeypatch, step):
    monkeypatch.setattr(new_database, step, dying.at_once)
    with pytest.raises(OSError, match="ended with status -9"):
        made(200)
