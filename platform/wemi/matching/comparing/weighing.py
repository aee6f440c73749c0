"""All the evidence on two works, and what it comes to."""

from wemi.matching.comparing import authors, issues, natures, pieces, wordings
from wemi.matching.comparing.wordings import Bridge
from wemi.matching.counting import Counts
from wemi.matching.evidence import DOUBT, SURE, Evidence, Link, total
from wemi.matching.profiles import Profile

# Nothing that speaks for a pair makes up for this.
_HOPELESS = -50


def evidence_on(
    one: Profile, other: Profile, counts: Counts, bridge: Bridge | None = None
) -> list[Evidence]:
    against = [*natures.compared(one, other), *pieces.differences(one, other)]
    if against and total(against) < _HOPELESS:
        return against
    numbers = issues.shared_numbers(one, other, counts)
    called = wordings.compared(one, other, counts, bridge, bool(numbers))
    return [
        *numbers,
        *authors.compared(one, other, counts),
        *pieces.compared(one, other, counts, called),
        *issues.compared(one, other, counts, bool(numbers)),
        *against,
    ]


def link(one: Profile, other: Profile, counts: Counts, bridge: Bridge | None = None) -> Link | None:
    """None where they are probably different."""
    found = evidence_on(one, other, counts, bridge)
    return Link.of(one.node, other.node, found) if total(found) >= DOUBT else None


def are_known_to_differ(one: Profile, other: Profile, counts: Counts) -> bool:
    found = evidence_on(one, other, counts)
    return any(each.effect == "apart" for each in found) and total(found) < SURE
