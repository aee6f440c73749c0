from wemi.store import database
from wemi.store.database import Database


def test_only_a_large_batch_goes_in_as_index_files(tmp_path, monkeypatch):
    """Small bulk loads in a row can crash the engine, though only now and then."""
    monkeypatch.setattr(database, "_FEWEST_IN_BULK", 10)
    data = Database(tmp_path / "data", writable=True)
    at_first = data.file_count()
    for count, makes_files in ((5, False), (40, True)):
        data.insert_bulk(f"<a:s> <a:p> <a:{n}> .\n_:b <a:p> <a:{n}> .\n" for n in range(count))
        assert (data.file_count() > at_first) == makes_files
        assert len(data.values("<a:s>", "<a:p>")) == len(data.values("_:b", "<a:p>")) == count
