"""The pool by itself, as code below the web layer uses it."""

from contextlib import closing

import pytest

from support import capped_jobs as jobs
from support.needs import ROOT
from wemi.capped.pool import Pool
from wemi.errors import InputError, LimitError
from wemi.settings import Settings


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=":")
    settings = Settings("a-store", token="a-secret", query_timeout=1, query_memory=64)
    with closing(Pool(settings, jobs.context)) as pool:
        yield lambda job, **arguments: list(pool.run(job, arguments, None))


def facts_of(messages):
    return messages[-1][1]


def test_a_worker_keeps_its_context_and_knows_neither_the_token_nor_the_layers_above(run):
    first = facts_of(run(jobs.introduce))
    with pytest.raises(InputError, match="Not this"):
        run(jobs.refuse)
    second = facts_of(run(jobs.introduce))
    assert (second["pid"], second["calls"]) == (first["pid"], 2)
    assert (second["store"], second["token"]) == ("a-store", None)
    assert not second["modules"] & {"flask", "wemi.web", "wemi.catalogue"}


def test_a_long_answer_comes_in_parts(run):
    messages = run(jobs.repeat, piece=b"0123456789" * 1000, times=300)
    assert [last for last, _, _ in messages] == [False, False, True]
    assert b"".join(data for _, _, data in messages) == b"0123456789" * 300_000


@pytest.mark.parametrize(
    ("job", "arguments", "limit"),
    [(jobs.sleep, {}, "time limit of 1 s"), (jobs.hoard, {"megabytes": 200}, "memory limit of 64")],
    ids=["time", "memory"],
)
def test_a_job_past_a_limit_costs_only_its_worker(run, job, arguments, limit):
    with pytest.raises(LimitError, match=limit):
        run(job, **arguments)
    assert facts_of(run(jobs.hoard, megabytes=8))["held"] == 8
