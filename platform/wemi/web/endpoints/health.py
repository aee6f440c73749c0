"""What an operator watches: health, and metrics across web processes."""

import os
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import prometheus_client as prometheus
from flask import Blueprint, Response, jsonify
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector

from wemi.errors import WemiError
from wemi.libraries import status
from wemi.middleware import METRICS_FOLDER
from wemi.web.site import site, view

blueprint = Blueprint("operations", __name__)


@blueprint.get("/healthz")
def health() -> Response:
    view().rows("description", 1, resource="urn:wemi:term:")
    response = jsonify(status="ok", snapshot=view().id)
    response.headers["Cache-Control"] = "no-store"
    return response


@blueprint.get("/metrics")
def metrics() -> Response:
    registry = prometheus.REGISTRY
    if METRICS_FOLDER in os.environ:
        MultiProcessCollector(registry := prometheus.CollectorRegistry())  # type: ignore[no-untyped-call]
    text = prometheus.generate_latest(registry) + _catalogue_metrics()
    return Response(
        text, content_type=prometheus.CONTENT_TYPE_LATEST, headers={"Cache-Control": "no-store"}
    )


def _catalogue_metrics() -> bytes:
    class Figures:
        def collect(self) -> Iterable[Any]:
            try:
                manifest = view().manifest
            except WemiError:
                yield GaugeMetricFamily("wemi_up", "Whether the store can be read.", 0)
                return
            yield GaugeMetricFamily("wemi_up", "Whether the store can be read.", 1)
            yield GaugeMetricFamily(
                "wemi_snapshot", "The current snapshot's number.", manifest.number
            )
            yield GaugeMetricFamily(
                "wemi_triples", "The triples in all sources.", manifest.asserted
            )
            yield from _of_libraries()

    return prometheus.generate_latest(Figures())


def _of_libraries() -> Iterator[GaugeMetricFamily]:
    failed, synced, rejected = (
        GaugeMetricFamily(f"wemi_library_{name}", help, labels=["library"])
        for name, help in (
            ("sync_failed", "Whether its last sync failed."),
            ("synced_timestamp_seconds", "When a sync last left it up to date."),
            ("rejected_records", "The records set aside by the last sync that read any."),
        )
    )
    for key, last in status.read(site().catalogue.folder).items():
        failed.add_metric([key], bool(last.error))
        synced.add_metric(
            [key], datetime.fromisoformat(last.synced).timestamp() if last.synced else 0
        )
        rejected.add_metric([key], last.rejected)
    yield from (failed, synced, rejected)
