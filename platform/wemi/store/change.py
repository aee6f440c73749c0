"""One step of a write, in terms of the sources alone."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wemi.ntriples import Triple
from wemi.store.incoming_triples import Statements

if TYPE_CHECKING:
    from wemi.store.head_start import HeadStart


@dataclass
class Change:
    """Applied in the order of its fields. A graph both dropped and added is replaced."""

    dropped: set[str] = field(default_factory=set)
    removed: dict[str, set[Triple]] = field(default_factory=dict)
    added: dict[str, Statements] = field(default_factory=dict)
    head_start: "HeadStart | None" = None

    @property
    def graphs(self) -> set[str]:
        return self.dropped | self.removed.keys() | self.added.keys()
