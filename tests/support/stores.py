"""What a store holds, in a form that two stores can be compared by."""

import shutil

from wemi.description import partitions
from wemi.description.record import Description
from wemi.formats.marc import converting
from wemi.inference import rules
from wemi.search.facets import FACETS
from wemi.search.searching import Asked
from wemi.store import new_database
from wemi.store.snapshot import SEARCH
from wemi.workers import Workers
from wemi.writing import conclude_stage, describe_stage, stages
from wemi.writing.writer import Writer


def in_small_partitions(patch=setattr):
    """So that a few dozen records take every path of a large load."""
    patch(converting, "_RECORDS_A_PARTITION", 7)
    patch(conclude_stage, "_BYTES_A_PARTITION", 20_000)
    patch(partitions, "_RESOURCES_A_BATCH", 10)
    patch(describe_stage, "_AGENTS_A_PARTITION", 5)
    patch(new_database, "_LARGE", 500)


def name_of(work):
    """Of the function that a stage shares out."""
    return name_of(work.args[0]) if work.func.__name__ == "_once" else work.func.__name__


def contents(catalogue):
    view = catalogue.view()
    finder = view.finder
    asked = Asked(50, facets=tuple(FACETS), facet_size=50)
    listings = [finder.search(word, asked) for word in ("red", "green", "fr")]
    listings += [finder.works(asked._replace(order="title")), finder.clusters(50, 0)]
    hits = [*finder.people(None, 50), *(hit for found in listings[:4] for hit in found.hits)]
    copies = {hit.node: Description.from_json(hit.node, hit.record) for hit in hits if hit.record}
    assert {node: found.as_json() for node, found in copies.items()} == {
        node: found.as_json() for node, found in view.descriptions(copies).items()
    }
    briefs = [hit.brief for found in listings[:4] for hit in found.hits]
    assert all(view.works.work(brief.key).brief == brief for brief in briefs if brief.key)
    return (
        (set(view.snapshot.descriptions.match(None, None, None)), sorted(finder.all_records())),
        [(len(found.hits), {k: sorted(v) for k, v in found.facets.items()}) for found in listings],
        [sorted(found.hits) for found in listings[3:]],
        sorted(finder.people(None, 50)),
        catalogue.report(),
    )


def described_afresh(catalogue):
    with catalogue.folder.write("rebuild", print) as draft:
        shutil.rmtree(draft.path / SEARCH)
        draft.manifest.built_with = "an earlier release"
        stages.install_built_ins(Writer(draft, lambda: Workers(1), lambda _: None))
    return contents(catalogue)


def outdated_conclusions(catalogue):
    """A change to what the rules know has them all drawn again."""
    knowledge = ("<a:s>", "<urn:wemi:term:statesLink>", "<a:o>")
    return rules.outdated(catalogue.view().snapshot, [knowledge]).graphs


def whole(catalogue):
    snapshot = catalogue.view().snapshot
    manifest = snapshot.manifest
    return (
        set(map(str, snapshot.data.engine)),
        (manifest.asserted, manifest.properties, manifest.classes),
        [(graph.iri, graph.name, graph.triples) for graph in catalogue.graphs()],
        contents(catalogue),
    )
