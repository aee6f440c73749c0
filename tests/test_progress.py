from types import SimpleNamespace

import pytest

from wemi import progress


@pytest.mark.parametrize(
    ("spent", "share", "end"),
    [
        (1, 0.5, ""),
        (10, 0, ""),
        (10, 1, ""),
        (12, 0.25, ", 25%, about 40 s left"),
        (600, 0.666, ", 66%, about 5 min left"),
        (600, 0.05, ", 5%, about 3.2 h left"),
    ],
)
def test_time_left_is_given_once_there_is_a_pace(monkeypatch, spent, share, end):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=iter([7, 7 + spent]).__next__))
    said = []
    progress.Meter(said.append, "Reading", "records").show(1200, share)
    assert said == [f"Reading: 1,200 records{end}"]
