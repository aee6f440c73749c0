"""Questions as an analyst writes them, beside the same questions written for the engine."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from string import Template

from benchmarks.client import Client, rows
from benchmarks.datasets import Dataset
from benchmarks.measures import QUERIES, Line

_TURNS = 16
_TUNED = "# The same, written for the engine.\n"
_PROLOGUE = (QUERIES / "prologue.rq").read_text()


def _forms(file: Path) -> list[Template]:
    return [Template(_PROLOGUE + text) for text in file.read_text().split(_TUNED)]


def natural_and_tuned(client: Client, dataset: Dataset) -> Iterator[Line]:
    """No text comes twice, and the tuned one does not pay for the planner."""
    ratios = {}
    for file in sorted((QUERIES / "natural").glob("*.rq")):
        times, (natural, tuned), found = defaultdict(list), _forms(file), 0
        for turn in range(1, _TURNS + 1):
            work = 1 + turn * 7919 % (dataset.works - 2)
            values = {"n": work, "next": work + 1, "person": work // 4, "year": 1500 + turn}
            texts = {
                "natural": natural.substitute(values),
                "tuned": "#+ planner: off\n" + tuned.substitute(values),
            }
            answers = []
            # The first to ask finds the engine's cache cold, so they take turns at that.
            for kind in sorted(texts, reverse=turn % 2 == 0):
                milliseconds, body = client.get(
                    client.path_of(f"{texts[kind]}# {file.stem} {turn}")
                )
                times[kind].append(milliseconds)
                answers.append(rows(body))
            if answers[0] != answers[1]:
                raise RuntimeError(f"The two forms of {file.stem} disagree for {values}.")
            found += len(answers[0])
        if not found:
            raise RuntimeError(f"{file.stem} never has a row.")
        ratios[file.stem] = median(times["natural"]) / median(times["tuned"])
        yield f"natural: {file.stem}, ms", {"wemi": median(times["natural"])}
    yield f"natural over tuned, the median of {len(ratios)}", {"wemi": median(ratios.values())}
    worst = max(ratios, key=ratios.__getitem__)
    yield f"natural over tuned, the worst: {worst}", {"wemi": ratios[worst]}


def counts_and_titles(clients: dict[str, Client]) -> Iterator[Line]:
    """Virtuoso holds no inferences, so wemi's counts are checked against its own engine's."""
    ours, theirs = clients["wemi"], clients["Virtuoso"]

    def timed(client: Client, text: str) -> tuple[float, list[tuple[str, ...]]]:
        answers = [client.get(client.path_of(f"{text}# {turn}")) for turn in range(5)]
        return median(milliseconds for milliseconds, _ in answers), rows(answers[0][1])

    for name in ("triples", "classes"):
        text = _forms(QUERIES / "counts" / f"{name}.rq")[0].template
        milliseconds, found = timed(ours, text)
        if name == "classes" and found != rows(
            ours.get(ours.path_of(f"#+ planner: off\n{text}"))[1]
        ):
            raise RuntimeError("The counts of classes are wrong.")
        yield f"count of {name}, ms", {"wemi": milliseconds, "Virtuoso": timed(theirs, text)[0]}
    contains, indexed = (form.template for form in _forms(QUERIES / "title-word.rq"))
    (our_time, found), (their_time, right) = timed(ours, indexed), timed(theirs, contains)
    if not right or found != right:
        raise RuntimeError("The engines disagree on the titles.")
    yield (
        "a word in titles, by the index or CONTAINS, ms",
        {"wemi": our_time, "Virtuoso": their_time},
    )
