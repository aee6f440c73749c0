"""Run the matching, and keep its links in a source of their own."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from wemi import ntriples
from wemi.actions import decisions
from wemi.actions.open_store import OpenStore
from wemi.errors import RefusedError, StoreError
from wemi.matching import unseen
from wemi.matching.joining import best_first
from wemi.matching.results import Results
from wemi.memory import without_collecting
from wemi.progress import counted
from wemi.store.change import Change
from wemi.store.ledger import MATCHES
from wemi.store.snapshot import State
from wemi.views.cards import Cards
from wemi.views.view import View
from wemi.writing import match_stage
from wemi.writing.conclude_stage import of_stored
from wemi.writing.means import Means

_LABELS_AT_ONCE = 2000


@dataclass(frozen=True, slots=True)
class Suggestion:
    resource: str
    other: str
    score: float
    evidence: str
    sure: bool


class MatchReport(list[Suggestion]):
    """The sure suggestions for works, best first, and then the doubts, largest first."""

    def __init__(self, results: Results, is_applied: bool, changed: bool) -> None:
        self.results, self.is_applied, self.changed = results, is_applied, changed
        for links, is_sure in ((results.works, True), (results.doubtful, False)):
            for link in sorted(links, key=best_first):
                one, other = ntriples.plain(link.one), ntriples.plain(link.other)
                self.append(Suggestion(one, other, link.score, link.evidence, is_sure))

    def __str__(self) -> str:
        return summary(self.results, self.is_applied, self.changed)


def summary(found: Results, is_applied: bool, changed: bool) -> str:
    around = " around what changed" * found.is_partial
    lines = [
        f"Compared {counted(found.compared, 'work')}{around}, and found "
        f"{counted(len(found.works), 'link')} in {counted(found.clusters, 'cluster')}. "
        "Also the same: "
        f"{counted(len(found.editions), 'pair')} of editions and "
        f"{counted(len(found.people), 'form')} of names."
    ]
    if found.doubtful:
        lines.append(f"{counted(len(found.doubtful), 'pair')} in doubt, for /matches to show.")
    if found.doubts_waiting:
        waiting = counted(found.doubts_waiting, "smaller pair")
        lines.append(f"{waiting} will be in doubt once those are decided, at a later run.")
    lines += [
        f"Not joined, since that would undo a rejection: {one} and {other}."
        for one, other in found.overruled[:10]
    ]
    if not is_applied:
        lines.append("Nothing was stored. `wemi match --apply` stores the sure ones.")
    elif changed:
        lines.append("Stored as the source `matches`, which `wemi unload matches` removes.")
    else:
        lines.append("Nothing changed: these were stored already.")
    return "\n  ".join(lines)


def match(store: OpenStore, apply: bool, decided: str | Path | None = None) -> MatchReport:
    view = store.view()
    if store.settings.backend:
        raise RefusedError("Matching needs the store itself. Match there, and publish it again.")
    if not view.has_reports:
        raise StoreError("This store cannot be matched until a write upgrades it.")
    if not apply and decided is None:
        return MatchReport(_found_in(view.snapshot, store), False, False)
    given = decisions.read(decided, view) if decided is not None else []
    with store.drafting("match") as writer:
        decisions.record(writer, given)
        # Its report has every link.
        unseen.forget_all(writer.draft)
        matched = store.finish(writer, Change(), matches=True)
    assert matched
    return MatchReport(matched.results, True, writer.draft.changed)


def _found_in(snapshot: State, store: OpenStore) -> Results:
    with (
        store.folder.working_folder() as folder,
        closing(store.workers()) as workers,
        without_collecting(),
    ):
        means = Means(folder, workers, store.progress, folder)
        entries = match_stage.profile(of_stored(snapshot, means, but=[MATCHES]), means)
        with match_stage.laid_out(entries, means) as table:
            return match_stage.suggest(table, means)


def labelled(
    view: View, suggestions: Iterable[Suggestion]
) -> Iterable[tuple[Suggestion, str, str]]:
    """Each with the titles of its two works."""
    remaining = iter(suggestions)
    while some := list(islice(remaining, _LABELS_AT_ONCE)):
        cards = Cards(view, [])
        pairs = [[ntriples.node(ntriples.resource(n)) for n in (s.resource, s.other)] for s in some]
        cards.fetch(node for pair in pairs for node in pair)
        yield from (
            (s, cards[a].label, cards[b].label) for s, (a, b) in zip(some, pairs, strict=True)
        )
