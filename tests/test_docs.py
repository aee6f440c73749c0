import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

from support.rdf import column
from support.records import Converted, as_iso, book
from wemi import Catalogue
from wemi.cli import commands
from wemi.formats.entries.meanings import meanings
from wemi.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
MANUAL = "\n".join(PAGES.values())


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", PAGES[page], re.S)[1]


@pytest.mark.parametrize("setting", fields(Settings), ids=lambda setting: setting.name)
def test_a_setting_is_documented(setting):
    row = re.search(rf"\| `--{setting.name.replace('_', '-')}\b(?!-).*", PAGES["settings.md"])[0]
    assert setting.metadata["help"] in row
    if setting.default:
        assert f"`{str(setting.default).removesuffix('.0')}`" in row


def test_every_route_command_and_query_is_documented(client, catalogue):
    routes = {rule.rule.partition("<")[0] for rule in client.application.url_map.iter_rules()}
    queries = [query.name for query in catalogue.library if query.group not in ("pages", "edm")]
    names = [*(f"`{route}" for route in routes - {"/static/"}), *(f"`{name}`" for name in queries)]
    names += [f"wemi {name}" for name in commands.list_commands(None)]
    assert [name for name in names if name not in MANUAL] == []


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", text):
            path = ROOT / ("" if name == "README.md" else "docs") / target
            assert path.exists(), (name, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in path.read_text().lower()


def test_the_listed_api_exists():
    calls = re.findall(r"`(\w+)\(([^)]*)\)`", PAGES["python.md"])
    assert len(calls) > 10
    for method, arguments in calls:
        listed = set(re.findall(r"(\w+)(?:=\w+)?", arguments))
        assert listed <= inspect.signature(getattr(Catalogue, method)).parameters.keys(), method


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(example("python.md", "python"))
    assert capsys.readouterr().out == "urn:isbn:1\n"


def test_the_example_model_works(catalogue, load):
    load(example("models.md", "turtle") + ":print art:pulledFrom <urn:design> .")
    assert column(catalogue.query("items-of-work", work="urn:design")) == ["print"]


def test_the_query_on_descriptions_works(demo):
    rows = demo.query(example("descriptions.md", "sparql"))
    assert ("Hamlet", "1603") in [(row["title"].value, row["year"].value) for row in rows]


def test_the_queries_on_planning_work(demo):
    for text in re.findall(r"```sparql\n(.*?)```", PAGES["sparql.md"], re.S):
        assert demo.query(text) and demo.explain(text).startswith("# Planned.")


def test_the_example_query_works(demo, tmp_path):
    (tmp_path / "works-by.rq").write_text(example("queries.md", "sparql"))
    with Catalogue(demo.folder.path, queries=tmp_path) as catalogue:
        rows = catalogue.query("works-by", **catalogue.library["works-by"].table("examples"))
    assert "https://demo.wemi.example/hamlet/work" in [row["work"].value for row in rows]


def test_every_meaning_is_documented():
    assert [name for name in meanings() if f"`{name}`" not in PAGES["spreadsheets.md"]] == []


def test_the_example_mappings_work():
    local = as_iso(book(1, "X", "949 __$aF$b1$mMAIN", "590 __$aGift"))
    found = Converted(local, fields=example("marc.md", "yaml"))
    assert found.values("Item", "wemi:shelfmark") == ["F 1"]
    assert found.values("Work", "https://library.example/gift") == ["Gift"]
    found = Converted("Style,Size\nParka,S\nParka,M\n", columns=example("spreadsheets.md", "yaml"))
    assert found.values("Manifestation", "schema:size") == ["M", "S"]
