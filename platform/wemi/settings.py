"""One table of settings. It feeds the flags, the `WEMI_*` variables and the docs."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

_Value = TypeVar("_Value")


def _setting(default: _Value, metavar: str, help: str, **extra: Any) -> _Value:
    return field(default=default, metadata={"metavar": metavar, "help": help, **extra})


@dataclass(frozen=True)
class Settings:
    store: str = _setting("wemi-store", "DIR", "The store's folder.")
    keep_snapshots: int = _setting(10, "N", "How many snapshots to keep for rollback.")
    jobs: int = _setting(
        0, "N", "How many processes share a large write. By default, one for each core.", minimum=0
    )
    scheduler: str | None = _setting(
        None,
        "ADDRESS",
        "Share a large write out on this Dask cluster.",
    )
    no_upgrade: bool = _setting(False, "", "Read an earlier release's store as it is.")
    queries: str | None = _setting(None, "DIR", "A folder of your own named queries.")
    no_planner: bool = _setting(False, "", "Give queries to the engine as they are written.")
    allow_service: tuple[str, ...] = _setting(
        (), "URL", "An endpoint that SERVICE may call. May be repeated."
    )
    service_timeout: float = _setting(10.0, "SECONDS", "The time limit of one SERVICE call.")
    service_size: int = _setting(32, "MB", "The largest answer taken from a SERVICE call.")
    contact: str | None = _setting(
        None, "ADDRESS", "Your email or web address, which other endpoints see in the User-Agent."
    )
    fetch_timeout: float = _setting(
        3600.0, "SECONDS", "The time limit of one library's downloads or harvest, in a sync."
    )
    fetch_size: int = _setting(8192, "MB", "The most that a sync fetches for one library.")
    validate: bool = _setting(False, "", "Refuse a write that has violations.")
    profile: tuple[str, ...] = _setting(
        (), "NAME", "openwemi (the default), frbr-strict, pcdm-work or edm-frbroo. May be repeated."
    )
    shapes: tuple[str, ...] = _setting(
        (), "FILE", "Your own SHACL shapes. Given alone, they replace the default profile."
    )

    bind: str = _setting("127.0.0.1:8000", "HOST:PORT", "The address to listen on.")
    workers: int = _setting(2, "N", "How many web processes to run.")
    token: str | None = _setting(
        None, "SECRET", "The bearer token for writes. Without one the server is read-only."
    )
    query_timeout: float = _setting(30.0, "SECONDS", "The time limit of a query or an update.")
    query_memory: int = _setting(2048, "MB", "The memory limit of a query or an update.")
    query_size: int = _setting(4, "MB", "The longest query accepted.")
    upload_size: int = _setting(256, "MB", "The largest upload or update accepted.")
    proxies: int = _setting(
        0, "N", "How many proxies in front of the server set X-Forwarded headers.", minimum=0
    )
    path_prefix: str = _setting("", "PATH", "The path that the site is served under.")
    report_limit: int = _setting(
        50_000_000, "TRIPLES", "The largest store that the server validates by itself.", minimum=0
    )
    base_iri: str | None = _setting(
        None, "IRI", "Where the catalogue's own IRIs start. They then lead to their descriptions."
    )
    templates: str | None = _setting(
        None, "DIR", "A folder of templates, and static files in static/, that replace wemi's own."
    )
    backend: str | None = _setting(
        None, "URL", "Serve the catalogue that was published to this SPARQL store."
    )
    backend_auth: str | None = _setting(
        None, "CREDENTIALS", "For that store: USER:PASSWORD, or an Authorization header's value."
    )
    no_access_log: bool = _setting(False, "", "Do not log each request to standard error.")
