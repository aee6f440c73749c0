"""A write, stage by stage. Before these it reads its files, and after them it is published.

A small write concludes in place and describes around what it touched. A large one goes through
files, a partition at a time, and the engine stores each stage's files during the next.
"""

from typing import TYPE_CHECKING

from wemi import ntriples
from wemi.matching import unseen
from wemi.store import touched
from wemi.store.change import Change
from wemi.store.ledger import BUILT_IN, MATCHES, Source, is_built_in
from wemi.writing import built_in, conclude_stage, describe_stage, redescribing, store_stage
from wemi.writing.reach import Reach
from wemi.writing.writer import Records, Writer

if TYPE_CHECKING:
    from wemi.writing.match_stage import Matched


def run(
    writer: Writer, change: Change, records: Records, matches: bool = False
) -> "Matched | None":
    """`change` is the write's last. There is new `data` only if the catalogue is built afresh."""
    draft, data, concluded, matched = writer.draft, None, None, None
    if draft.manifest.built_with == built_in.digest() and writer.patch(change, records):
        writer.derive()
    else:
        concluded, data = writer.rebuilt(change, records, without=[MATCHES] * matches)

    reach = Reach(draft, writer.arrivals)
    is_small = reach.takes_in(writer.touched, writer.schema)

    if matches:
        # Most writes do not match, and so are spared its imports.
        from wemi.writing import match_stage, rematching

        if changed := is_small and rematching.profile(draft, reach):
            with match_stage.laid_out(changed[0], writer.means) as table:
                matched = match_stage.match(draft, table, changed[1], writer.means)
        else:
            concluded = concluded or conclude_stage.of_stored(draft, writer.means, but=[MATCHES])
            entries = match_stage.profile(concluded, writer.means)
            with match_stage.laid_out(entries, writer.means) as table:
                if data:
                    # The engine has the cores that the next step leaves idle.
                    data.add(concluded.files)
                matched = match_stage.match(draft, table, None, writer.means)
            concluded = conclude_stage.with_more(matched.links.pieces(), concluded, writer.means)
        if data:
            writer.note(matched.links, matched.records)
        elif matched.changed:
            writer.apply(matched.links, matched.records)
            is_small = is_small and reach.takes_in(writer.touched, writer.schema)
    elif writer.touched != []:
        unseen.add(draft, reach.to_match if is_small else lambda: None)

    if is_small and writer.touched and (batch := reach.batch()):
        redescribing.store(draft, batch, writer.arrivals.nodes)
    elif writer.touched != []:
        concluded = concluded or conclude_stage.of_stored(draft, writer.means)
        with store_stage.storing(draft, concluded, data):
            described = describe_stage.describe(concluded, draft.ledger, writer.means)
            store_stage.descriptions(draft, described, writer.means)
    if writer.touched is not None and draft.base_id and writer.schema is writer.first_schema:
        touched.write(draft, draft.base_id, writer.touched)
    return matched


def install_built_ins(writer: Writer) -> None:
    """A store of another release is built again from its sources."""
    draft, added = writer.draft, built_in.graphs()
    if draft.manifest.built_with != built_in.digest():
        if draft.manifest.built_with:
            writer.progress("Updating the catalogue to the installed vocabulary")
        change = Change(set(filter(is_built_in, draft.data.graphs())), added=added)
        run(writer, change, {g: Source(g, ntriples.plain(g).removeprefix(BUILT_IN)) for g in added})
        draft.manifest.built_with = built_in.digest()
