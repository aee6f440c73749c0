import html
import re
from html.parser import HTMLParser
from urllib.parse import parse_qs, quote, urlsplit

from support.rdf import EX

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.links, self.tags, self.texts, self.scripts = [], [], [], []
        self.source = response.text
        self.feed(self.source)
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.links += [value for name, value in attributes if name in ("href", "src", "action")]

    def handle_data(self, data):
        (self.scripts if self.cdata_elem == "script" else self.texts).append(data)

    @property
    def textarea(self):
        return html.unescape(re.search(r"<textarea[^>]*>(.*)</textarea>", self.source, re.S)[1])

    def link(self, **wanted):
        return next((a["href"] for _, a in self.tags if wanted.items() <= a.items()), None)

    def resources(self):
        asked = (parse_qs(urlsplit(link).query).get("iri", [""])[0] for link in self.links)
        return {iri.removeprefix(EX) for iri in asked}


def visit(client, path, status=200, **headers):
    response = client.get(path, headers=BROWSER | headers)
    assert response.status_code == status, path
    return Page(response)


def page_of(name):
    return f"/resource?iri={quote(name if ':' in name else EX + name)}"
