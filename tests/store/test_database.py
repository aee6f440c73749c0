import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from support import servers
from wemi.store import bulk
from wemi.store.bulk import Filling, as_it_is
from wemi.store.bulk_process import FillingApart
from wemi.store.database import Database


def fill(filling, count, graph=None):
    with closing(filling):
        for n in range(count):
            filling.add(graph, f"<a:s> <a:p> <a:{n}> .\n_:b <a:p> <a:{n}> .\n")
        filling.finish()


def test_only_a_large_batch_goes_in_as_index_files(tmp_path, monkeypatch):
    """Small bulk loads in a row can crash the engine, though only now and then."""
    monkeypatch.setattr(bulk, "_FEWEST_IN_BULK", 10)
    data = Database(tmp_path / "data", writable=True)
    at_first = data.file_count()
    for count, makes_files in ((5, False), (40, True)):
        fill(Filling(data, as_it_is, 1000), count)
        assert (data.file_count() > at_first) == makes_files
        assert len(data.values("<a:s>", "<a:p>")) == len(data.values("_:b", "<a:p>")) == count


def test_a_long_text_goes_in_whole_and_in_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "_LONGEST_CUT", 100)
    data = Database(tmp_path / "data", writable=True)
    with closing(Filling(data, as_it_is, 30, only_in_bulk=True)) as filling:
        filling.add(None, "".join(f"<a:s> <a:p> <a:{n}> .\n" for n in range(100)))
        assert filling._running
        assert 0 < sum(filling._sizes.values()) < 30
        filling.finish()
    assert len(data.values("<a:s>", "<a:p>")) == 100


def test_a_process_of_its_own_fills_a_database_and_keeps_blank_nodes(tmp_path):
    data = Database(tmp_path / "data", writable=True)
    data.insert([("<a:s>", "<a:was>", "_:b")])
    fill(FillingApart(data, as_it_is, 20_000), 25_000, "<a:g>")
    assert data.tally("property", "<a:g>") == {"<a:p>": 50_000}
    assert len(list(data.match("_:b", None, None, "<a:g>"))) == 25_000
    assert data.values("<a:s>", "<a:was>") == {"_:b"}
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


def test_the_death_of_that_process_is_an_error(tmp_path):
    filling = FillingApart(Database(tmp_path / "data", writable=True), as_it_is, 1000)
    filling._process.send_signal(signal.SIGKILL)
    with pytest.raises(OSError, match="ended with status -9"):
        fill(filling, 5)


def test_after_one_crash_that_process_starts_again(tmp_path):
    data = Database(tmp_path / "data", writable=True)
    filling = FillingApart(data, as_it_is, 10)
    at_first = len(list(filling._folder.glob("*.sst")))
    for n in range(40):
        filling.add(None, f"_:early <a:p> <a:{n}> .\n")
    servers.wait_until(lambda: len(list(filling._folder.glob("0*.sst"))) > at_first)
    filling._process.send_signal(signal.SIGABRT)
    fill(filling, 5)
    assert data.tally("property") == {"<a:p>": 50}
    assert not list(data.path.glob("bulk-*"))


def test_a_second_crash_is_an_error(tmp_path):
    filling = FillingApart(Database(tmp_path / "data", writable=True), as_it_is, 10)
    with closing(filling), pytest.raises(OSError, match="ended with status -6"):
        for _ in range(2):
            filling._process.send_signal(signal.SIGABRT)
            filling._process.wait()
            filling.add(None, "<a:s> <a:p> <a:o> .\n")


def test_that_process_ends_with_a_killed_writer(tmp_path):
    script = f"""
from pathlib import Path
from wemi.store.bulk_process import *
from wemi.store.bulk import as_it_is
filling = FillingApart(Database(Path({str(tmp_path / "data")!r}), writable=True), as_it_is, 9)
print(filling._process.pid, flush=True)
os.kill(os.getpid(), {signal.SIGKILL:d})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    folder = Path(f"/proc/{int(done.stdout)}")
    servers.wait_until(lambda: servers.process_facts(folder)[0] in (None, "Z"))
