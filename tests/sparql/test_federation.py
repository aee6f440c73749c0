import json
import time

import pytest

from support.rdf import EX, column, table
from support.servers import mock_endpoint
from testbed.servers import reserve_port
from wemi import Catalogue
from wemi.errors import RefusedError, RemoteError
from wemi.settings import Settings


def results(*rows):
    names = sorted({name for row in rows for name in row})
    return json.dumps({"head": {"vars": names}, "results": {"bindings": rows}}).encode()


def federated(store, *urls):
    settings = Settings(str(store), allow_service=urls, service_timeout=0.5, service_size=1)
    return Catalogue.configured(settings)


def trickle(handler):
    handler.reply(b" ")
    for _ in range(200):
        handler.wfile.write(b" ")
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("respond", "message"),
    [
        (lambda h: h.rfile.read(1), "time limit of 0.5 s"),
        (trickle, "time limit of 0.5 s"),
        (lambda h: h.reply(b" " * (2 << 20)), "size limit of 1 MB"),
        (lambda h: h.reply(b"broken", 500), "answered 500: broken"),
        (lambda h: h.reply(b"<html>Log in</html>"), "did not send SPARQL results"),
        (lambda h: h.reply(results({}, {})[:-4]), "did not send SPARQL results"),
        (lambda h: h.reply(X_SPARQL_MaxRows="1"), "cut its answer short"),
        (lambda h: h.reply(b"", 307, Location="/elsewhere"), "redirects to /elsewhere"),
    ],
)
def test_a_failing_remote_is_named_unless_silent(store, respond, message):
    with mock_endpoint(respond) as remote, federated(store, remote.url) as catalogue:
        with pytest.raises(RemoteError, match=message):
            catalogue.query(f"SELECT * {{ SERVICE <{remote.url}> {{ ?s ?p ?o }} }}")
        rows = catalogue.query(f"SELECT ?x {{ BIND(1 AS ?x) SERVICE SILENT <{remote.url}> {{}} }}")
        assert column(rows) == ["1"]
        assert remote.connections == 2


def test_a_remote_that_is_down_is_named(store):
    url = f"http://127.0.0.1:{reserve_port()}/sparql"
    with federated(store, url) as catalogue, pytest.raises(RemoteError, match="cannot be reached"):
        catalogue.query(f"ASK {{ SERVICE <{url}> {{}} }}")


def test_a_redirect_is_followed_to_a_listed_endpoint(store):
    with (
        mock_endpoint() as target,
        mock_endpoint(lambda h: h.reply(b"", 301, Location=target.url)) as moved,
        federated(store, moved.url, target.url) as catalogue,
    ):
        assert catalogue.query(f"ASK {{ SERVICE <{moved.url}> {{}} }}")
        assert target.queries == moved.queries


def test_remote_blank_nodes_keep_their_identity(store):
    node = {"type": "bnode", "value": "nodeID://b10001"}
    with (
        mock_endpoint(lambda h: h.reply(results({"a": node, "b": node}))) as remote,
        federated(store, remote.url) as catalogue,
    ):
        assert catalogue.query(
            f"ASK {{ SERVICE <{remote.url}> {{ ?a ?p ?b }} FILTER(isBlank(?a) && ?a = ?b) }}"
        )


def test_a_variable_target_is_checked_value_by_value(store):
    with (
        mock_endpoint() as listed,
        mock_endpoint() as other,
        federated(store, listed.url) as catalogue,
    ):
        both = f"VALUES ?at {{ <{listed.url}> <{other.url}> }}"
        with pytest.raises(RefusedError, match=other.url):
            catalogue.query(f"SELECT * {{ {both} SERVICE ?at {{}} }}")
        with pytest.raises(RefusedError, match="bind it"):
            catalogue.query("SELECT * { SERVICE ?at {} }")
        assert listed.connections == other.connections == 0
        query = (
            f"SELECT * {{ {both} FILTER(?at != <{other.url}>) OPTIONAL {{ SERVICE ?at {{}} }} }}"
        )
        assert column(catalogue.query(query)) == [listed.url]
        assert (listed.connections, other.connections) == (1, 0)


def test_the_remote_cluster_query_sends_the_local_members(store, load):
    load(":work w:commonWork :record, [] . :unrelated w:commonWork :other .")
    row = {
        name: {"type": "uri", "value": EX + value}
        for name, value in [("known", "record"), ("next", "far")]
    }
    with (
        mock_endpoint(lambda h: h.reply(results(row))) as remote,
        federated(store, remote.url) as catalogue,
    ):
        rows = catalogue.query(
            "remote-common-work-cluster", resource=EX + "work", endpoint=remote.url
        )
    assert table(rows) == [
        ("_", "local"),
        ("far", "remote"),
        ("record", "local"),
        ("work", "local"),
    ]
    sent, then = remote.queries
    assert f"<{EX}far>" in then
    assert f"<{EX}work>" in sent
    assert f"<{EX}record>" in sent
    assert "unrelated" not in sent
    assert "UNDEF" not in sent
