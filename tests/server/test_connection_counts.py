import multiprocessing
from types import SimpleNamespace

import pytest

from wemi.server import connection_counts
from wemi.server.connection_counts import ConnectionCounts


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(connection_counts, "time", clock)
    return clock


@pytest.fixture
def counts(clock):
    """Another process has one connection."""
    counts = ConnectionCounts()
    other = multiprocessing.get_context("fork").Process(target=counts.report, args=(2, 1))
    other.start()
    other.join()
    return counts


def test_a_process_gives_way_to_one_with_two_connections_fewer(counts):
    assert [counts.should_leave_to_another(own) for own in range(4)] == [False] * 3 + [True]


def test_it_waits_only_briefly_and_never_for_one_that_is_gone(counts, clock):
    given_way = []
    for clock.now in (100, 100.005, 100.02, 100.1, 100.3, 100.4, 103):
        given_way.append(counts.should_leave_to_another(5))
    assert given_way == [True, True, False, False, True, False, False]
