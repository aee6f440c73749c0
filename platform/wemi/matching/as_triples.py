"""What matching found, as the triples of its source."""

from collections.abc import Iterator

from wemi.bundled_files import term
from wemi.formats.entries.entry import key_of
from wemi.formats.entries.stack_writer import literal
from wemi.matching.finding import Findings
from wemi.matching.profiles import Link
from wemi.ntriples import TYPE, XSD, Triple

COMMON_WORK = str(term("w:commonWork"))
_MATCH, _DOUBTFUL, _OF, _WITH, _SCORE, _EVIDENCE, _SAME_PERSON = (
    str(term(f"wemi:{name}"))
    for name in "Match DoubtfulMatch matchOf matchWith score evidence samePerson".split()
)


def of_findings(findings: Findings) -> Iterator[Triple]:
    for links, predicate in (
        (findings.works, COMMON_WORK),
        (findings.editions, str(term("w:commonManifestation"))),
        (findings.people, _SAME_PERSON),
        (findings.doubtful, None),
    ):
        for link in sorted(links):
            yield from of_link(link, predicate)


def node_of(one: str, other: str, predicate: str | None) -> str:
    return f"<urn:wemi:match:{key_of(predicate or '', *sorted((one, other)))}>"


def of_link(link: Link, predicate: str | None) -> Iterator[Triple]:
    """Without a predicate, the link is in doubt, and is only described."""
    node = node_of(link.one, link.other, predicate)
    if predicate:
        yield link.one, predicate, link.other
    yield node, TYPE, _MATCH if predicate else _DOUBTFUL
    yield node, _OF, link.one
    yield node, _WITH, link.other
    yield node, _SCORE, f'"{round(link.score, 2):g}"^^<{XSD}decimal>'
    yield node, _EVIDENCE, literal(link.evidence)
