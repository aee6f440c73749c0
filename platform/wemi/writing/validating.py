"""Validate a whole snapshot, or what one write touches."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice

from wemi import ntriples
from wemi.bundled_files import term
from wemi.errors import NonConformingError
from wemi.inference.maintenance import SMALL_CHANGE
from wemi.progress import Progress
from wemi.store import touched
from wemi.store.folder import now
from wemi.store.incoming_triples import Statements
from wemi.store.snapshot import State
from wemi.store.touched import Touched
from wemi.validation import checking, rendering
from wemi.validation.report import Finding, Report
from wemi.validation.shapes import Shapes
from wemi.views.cards import Cards
from wemi.views.view import View
from wemi.writing.writer import Writer

# The profiles follow these any number of steps, and so does a title that is borrowed.
_FOLLOWED = "w:expresses w:manifests w:instantiates w:commonWork dct:hasPart owl:sameAs".split()


def validate(view: View, shapes: Shapes, inference: bool, progress: Progress) -> Report:
    return _report(view, shapes, checking.check(view.snapshot, shapes, inference, None, progress))


def again(
    view: View, shapes: Shapes, earlier: Report | None, changed: Touched | None, progress: Progress
) -> Report:
    """Only what the change can reach is checked, where that is known."""
    is_alike = earlier and shapes.stamp and earlier.about.get("shapes") == shapes.stamp
    among = _all_affected(view.snapshot, changed) if is_alike and changed else None
    findings = checking.check(view.snapshot, shapes, True, among, progress)
    kept = (f for f in earlier if f.focus not in among) if earlier and among is not None else ()
    return _report(view, shapes, findings, kept)


def _all_affected(state: State, changed: Touched) -> set[str] | None:
    """Every focus whose findings or their labels may differ. None if that is too many, or any."""
    manifest, match = state.manifest, state.data.match
    if not changed.subjects.isdisjoint(chain(manifest.properties, manifest.classes)):
        return None
    links = [p for name in _FOLLOWED if manifest.properties[p := str(term(name))]]
    reached = frontier = _neighbourhood(state, changed)
    while frontier:
        if len(reached) > max(SMALL_CHANGE, manifest.asserted // 50):
            return None
        ends = (
            t for n in frontier for p in links for t in (*match(n, p, None), *match(None, p, n))
        )
        frontier = {
            end for s, _, o in ends for end in (s, o) if ntriples.is_resource(end)
        } - reached
        reached |= frontier
    return reached


def refuse_violations(
    writer: Writer, loaded: Mapping[str, Statements], shapes: Shapes, draft: View, before: State
) -> None:
    """A violation that was there before stops a write only if it is in a graph being loaded."""
    progress, among = writer.progress, None
    is_small = sum(statements.count for statements in loaded.values()) <= SMALL_CHANGE
    if is_small and writer.touched is not None:
        triples = [*writer.touched, *chain(*loaded.values())]
        among = _neighbourhood(draft.snapshot, touched.of(triples)).union(o for _, _, o in triples)
    findings = checking.check(draft.snapshot, shapes, True, among, progress)
    violations = (finding for finding in findings if finding.level == "Violation")

    def to_blame() -> Iterator[Finding]:
        while batch := list(islice(violations, 1000)):
            nodes = {finding.focus for finding in batch}
            old = {f.identity for f in checking.check(before, shapes, True, nodes, progress)}
            yield from (f for f in batch if f.identity not in old or set(f.sources) & {*loaded})

    report = _report(draft, shapes, to_blame())
    if report.violations:
        raise NonConformingError(f"{rendering.as_text(report)}\nNothing was stored.")


def _neighbourhood(state: State, changed: Touched) -> set[str]:
    """With what points to the subjects: its shapes may look there."""
    pointing = {s for node in changed.subjects for s, _, _ in state.data.match(None, None, node)}
    return pointing.union(*changed)


def _report(
    view: View, shapes: Shapes, findings: Iterator[Finding], kept: Iterable[Finding] = ()
) -> Report:
    name_of = cache(view.source_name)

    def labelled() -> Iterator[Finding]:
        labels: dict[str, str] = {}
        while batch := list(islice(findings, 500)):
            cards = Cards(view, [])
            terms = {t for f in batch for t in (f.focus, f.value) if t and ntriples.is_resource(t)}
            # What every batch mentions, such as a work with all these copies, is read once.
            labels = {term: labels[term] for term in terms & labels.keys()}
            cards.fetch(map(ntriples.node, terms - labels.keys()))
            labels |= {str(node): card.label * card.titled for node, card in cards.items()}
            for finding in batch:
                finding.label = labels.get(finding.focus, "")
                finding.value_label = labels.get(finding.value or "", "")
                finding.source_names = list(map(name_of, finding.sources))
                yield finding

    about = {"profiles": shapes.names, "shapes": shapes.stamp, "snapshot": view.id, "made": now()}
    return Report.of(chain(kept, labelled()), **about)
