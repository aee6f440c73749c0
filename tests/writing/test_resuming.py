import os
import pickle
import random
from collections import Counter

import pytest

from support.matching import varied_records
from support.records import as_iso
from support.stores import in_small_partitions, whole
from wemi import Catalogue, WemiError
from wemi.inference import maintenance
from wemi.settings import Settings
from wemi.writing import conclude_stage, describe_stage, match_stage, means

WORK = {
    "Inferring": (conclude_stage, "_of_partition"),
    "Matching": (match_stage, "_profiled"),
    "Describing": (describe_stage, "_of_resources"),
}


@pytest.fixture
def done(monkeypatch):
    """How many partitions each stage has worked out."""
    monkeypatch.setattr(maintenance, "SMALL_CHANGE", 10)
    in_small_partitions(monkeypatch.setattr)
    counts = Counter()
    for stage, (module, name) in WORK.items():

        def counting(*given, stage=stage, work=getattr(module, name)):  # noqa: B008
            counts[stage] += 1
            return work(*given)

        monkeypatch.setattr(module, name, counting)
    return counts


def build(store, path, stop_if=lambda: False, **how):
    said = []

    def progress(message):
        said.append(message)
        if stop_if():
            raise KeyboardInterrupt

    with Catalogue.configured(Settings(str(store), jobs=1), progress) as catalogue:
        catalogue.load(path, match=True, **how)
        return whole(catalogue), any(message.startswith("Resuming") for message in said)


def interrupt(store, path, done, stage, **how):
    done.clear()
    with pytest.raises(KeyboardInterrupt):
        build(store, path, lambda: done[stage] == 3, **how)


@pytest.mark.parametrize("how", [{}, {"library": "north"}], ids=["file", "library"])
@pytest.mark.parametrize("stage", WORK)
def test_no_partition_is_done_twice(new_store, write, done, stage, how):
    path, one, other = write(as_iso(*varied_records(90)), "a.mrc"), new_store(), new_store()
    expected, _ = build(one, path, **how)
    needed = done.copy()
    interrupt(other, path, done, stage, **how)
    assert build(other, path, **how) == (expected, True)
    assert done == needed
    assert not (other / ".wemi-unfinished").exists()


@pytest.mark.parametrize("seed", range(3))
def test_what_a_power_cut_damaged_is_done_again(new_store, store, write, done, seed):
    path, chance = write(as_iso(*varied_records(90)), "a.mrc"), random.Random(seed)
    expected, _ = build(new_store(), path)
    interrupt(store, path, done, "Describing")
    files = sorted(filter(os.path.isfile, (store / ".wemi-unfinished").rglob("*")))
    for file in chance.sample(files, len(files) // (4, 10, 30)[seed]):
        data = file.read_bytes()
        file.unlink()
        if damaged := chance.choice([None, data[: len(data) // 2], bytes(len(data))]):
            file.write_bytes(damaged)
    assert build(store, path)[0] == expected


def test_another_input_takes_only_what_is_still_right(new_store, store, write, done):
    records = as_iso(*varied_records(90))
    path = write(records, "a.mrc")
    interrupt(store, path, done, "Describing", library="north")
    title = records.rindex(b"\x1e10\x1fa") + 5
    path.write_bytes(records[:title] + b"Q" + records[title + 1 :])
    assert build(store, path, library="north") == (
        build(new_store(), path, library="north")[0],
        True,
    )


def test_a_kept_result_cannot_run_code(store, write, done, tmp_path):
    class Running:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    path = write(as_iso(*varied_records(90)), "a.mrc")
    interrupt(store, path, done, "Inferring")
    for mark in filter(os.path.isfile, (store / ".wemi-unfinished").iterdir()):
        folder = mark.with_name(mark.read_text().split()[0])
        (folder / "result").write_bytes(pickle.dumps(Running()))
        mark.write_text(f"{folder.name} {means._checksum(folder)}")
    with pytest.raises(WemiError, match="does not belong"):
        build(store, path)
    assert not (tmp_path / "ran").exists()
    assert build(store, path)[1] is False
