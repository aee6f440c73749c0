"""The validation report that a store keeps for its pages."""

from contextlib import suppress
from pathlib import Path

from wemi.actions.open_store import OpenStore
from wemi.store import touched
from wemi.validation.report import Report


def path(store: OpenStore) -> Path:
    return store.folder.path / "report.sqlite"


def save(store: OpenStore, report: Report) -> None:
    """A store on a read-only disk goes without."""
    with suppress(OSError):
        report.save(path(store))


def read(store: OpenStore) -> Report | None:
    return Report.open(path(store))


def bring_up_to_date(store: OpenStore) -> None:
    from wemi.writing import validating

    view, saved = store.view(), read(store)
    since = saved and saved.about["snapshot"]
    if since != view.id and view.manifest.asserted <= store.settings.report_limit:
        changed = touched.since(view.snapshot, since) if since else None
        save(store, validating.again(view, store.shapes(), saved, changed, store.progress))
