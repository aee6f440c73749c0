"""A real OAI-PMH provider on loopback, with a proxy before it that adds faults."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pymarc
import requests
from lxml import etree
from oaipmh import common, metadata, server

from support import servers

MARC = "http://www.loc.gov/MARC21/slim"


class Repository:
    """What it has is by identifier: a record, or None once that is deleted."""

    def __init__(self, deletions="persistent", granularity="YYYY-MM-DDThh:mm:ssZ", marc=True):
        self.deletions, self.granularity, self.has_marc = deletions, granularity, marc
        self.items = {}

    def put(self, record, sets=("books",), days_ago=0):
        when = datetime.now(UTC).replace(tzinfo=None, microsecond=0) - timedelta(days_ago)
        self.items[f"oai:south.example:{record['001'].data}"] = when, list(sets), record

    def delete(self, number):
        _, sets, _ = self.items.pop(name := f"oai:south.example:{number}")
        if self.deletions == "persistent":
            self.items[name] = datetime.now(UTC).replace(tzinfo=None, microsecond=0), sets, None

    def identify(self):
        start = datetime(2000, 1, 1)
        about = "South", "http://south.example/oai", "2.0", ["it@south.example"], start
        return common.Identify(*about, self.deletions, self.granularity, ["identity"], False)

    def listMetadataFormats(self, identifier=None):
        plain = "oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd", server.NS_OAIDC
        return [plain, *[("m21", f"{MARC}.xsd", MARC)] * self.has_marc]

    def listRecords(
        self, metadataPrefix, set=None, from_=None, until=None, cursor=0, batch_size=10
    ):
        found = [
            (common.Header(None, name, when, sets, record is None), record, None)
            for name, (when, sets, record) in sorted(self.items.items())
            if (set is None or set in sets) and (from_ is None or when >= from_)
        ]
        return found[cursor : cursor + batch_size]

    def listIdentifiers(self, **asked):
        return [header for header, _, _ in self.listRecords(**asked)]


def _write_marc(element, record):
    element.append(etree.fromstring(pymarc.record_to_xml(record, namespace=True)))


def _write_dublin_core(element, record):
    said = {"title": [record["245"]["a"]], "creator": [f["a"] for f in record.get_fields("100")]}
    server.oai_dc_writer(element, common.Metadata(None, said))


@contextmanager
def provider(repository, page_size=3):
    """`fault` gets the handler, the query and the provider's reply. It answers, or returns a reply."""
    registry = metadata.MetadataRegistry()
    registry.registerWriter("m21", _write_marc)
    registry.registerWriter("oai_dc", _write_dublin_core)
    real = server.BatchingServer(repository, registry, resumption_batch_size=page_size)
    front = SimpleNamespace(asked=[], fault=lambda handler, query, reply: reply)

    def provide(handler):
        handler.reply(real.handleRequest(dict(parse_qsl(urlsplit(handler.path).query))))

    with servers.mock_endpoint(provide) as behind:

        def pass_on(handler):
            front.asked.append(query := dict(parse_qsl(urlsplit(handler.path).query)))
            own = {name: value for name, value in query.items() if name != "key"}
            reply = front.fault(handler, query, requests.get(behind.url, own).content)
            if reply is not None:
                handler.reply(reply)

        with servers.mock_endpoint(pass_on) as proxy:
            front.url = proxy.url
            yield front
