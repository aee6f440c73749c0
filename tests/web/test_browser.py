"""A walk through the site in Chromium."""

import re

import pytest
from flask import template_rendered
from playwright.sync_api import expect, sync_playwright

from support import servers
from support.matching import entry, stored_clusters, work
from support.needs import missing, node_module, program
from support.pages import BROWSER
from support.records import as_iso
from wemi.bundled_files import TEMPLATES

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def site(demo):
    with servers.wemi(demo.folder.path) as server:
        yield server.url


@pytest.fixture(scope="module")
def browser():
    executable = program("chromium")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser, site):
    trouble, contexts, sites = [], [], [site]

    def guard(route):
        if route.request.url.startswith(tuple(sites)):
            route.continue_()
        else:
            trouble.append(f"a request to {route.request.url}")
            route.abort()

    def open_page(path, site=site, **options):
        sites.append(site)
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.route("**/*", guard)
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.goto(site + path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert trouble == []


def check(page):
    """No finding from axe, and nothing wider than the window."""
    page.evaluate(node_module("axe-core/axe.min.js").read_text() + "; null")
    violations = page.evaluate("axe.run().then(result => result.violations)")
    found = [f"{v['id']}: {node['html'][:150]}" for v in violations for node in v["nodes"][:4]]
    assert not found, "\n".join([page.url, *found])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (375, "dark")])
def test_from_a_search_down_to_a_copy_and_across_a_cluster(open_page, width, scheme):
    page = open_page("/", viewport={"width": width, "height": 800}, color_scheme=scheme)
    check(page)
    page.get_by_label("Title or creator").press_sequentially("hamlte")
    expect(page.locator("datalist option").first).to_have_attribute("value", "Hamlet")
    page.get_by_role("button", name="Search").click()
    page.wait_for_url("**/search?*")
    check(page)
    for link in [
        "Hamlet",
        "First Folio",
        "Clusters",
        "Let It Be",
    ]:
        with page.expect_navigation():
            page.get_by_role("link", name=link, exact=True).first.click()
        check(page)
    for link in [
        "Works",
        "Sources",
        "Vocabulary",
        "Validation",
        "Queries",
        "Every copy of a work, and where it is held",
    ]:
        with page.expect_navigation():
            page.get_by_role("link", name=link, exact=True).first.click()
        check(page)
    page.get_by_role("combobox", name="work").fill("")
    page.get_by_role("combobox", name="work").press_sequentially("macb")
    expect(page.locator("main datalist option").first).to_have_attribute("value", "Macbeth")
    page.get_by_role("combobox", name="work").fill("Hamlet")
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("link", name="Prompt book")).to_be_visible()


DEMO = "https://demo.wemi.example/"
PAGES = [
    *"/ /works /clusters /matches /suspects /sources /vocabulary /validation /queries".split(),
    *"/subjects /search /sparql /nowhere /works?medium=book&not_language=English".split(),
    *("/search?q=hamlet", "/search?q=hamlet+zzzzzz", "/search?q=zzzzzz", "/sparql?query=ASK{}"),
    *("/libraries", "/resource?iri=wemi://library/north/manifestation/n1"),
    *("/subjects?name=Epic+poetry,+Finnish", "/series?name=Everyman's+library"),
    *(f"/resource?iri={DEMO}{name}" for name in ("hamlet/work", "kalevala/work", "act/work")),
    *(f"/resource?iri={DEMO}hamlet/{name}" for name in ("shakespeare", "first-folio", "q1-copy")),
    *(f"/resource?iri={DEMO}hamlet/work&{more}" for more in ("show=record", "show=copies", "out=")),
    *(f"/cluster?iri={DEMO}let-it-be/song", f"/reconcile/preview?id={DEMO}hamlet/work"),
    *(f"/queries/copies-of-work{given}" for given in ("", f"?work={DEMO}hamlet/work")),
]


def test_every_template_of_a_page_is_among_those_checked(client_for, demo):
    client, rendered = client_for(demo.folder.path), set()
    with template_rendered.connected_to(lambda _, template, **__: rendered.add(template.name)):
        for path in PAGES:
            client.get(path, headers=BROWSER)
    pages = (
        path for path in TEMPLATES.glob("*.html") if re.search("extends|<html", path.read_text())
    )
    assert {path.name for path in pages} - rendered == {"base.html"}


@pytest.mark.parametrize(("width", "scheme"), [(1280, "dark"), (375, "light")])
def test_axe_finds_nothing_on_any_kind_of_page(browser, site, width, scheme):
    page = browser.new_page(viewport={"width": width, "height": 800}, color_scheme=scheme)
    faults = []
    for path in PAGES:
        page.goto(site + path, wait_until="networkidle" if "/sparql" in path else "load")
        try:
            check(page)
        except AssertionError as fault:
            faults.append(str(fault).partition("\nassert")[0])
    page.close()
    assert not faults, "\n".join(faults)


def test_a_reader_filters_a_work_s_editions(open_page):
    page = open_page(f"/resource?iri={DEMO}kalevala/work", java_script_enabled=False)
    page.get_by_label("Language").select_option("en")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator(".edition")).to_have_count(1)
    expect(page.locator(".edition")).to_contain_text("Translated by Kirby, W. F.")


def test_on_a_phone_the_table_the_diagram_and_the_facets_are_within_reach(open_page):
    phone = {"viewport": {"width": 375, "height": 700}}
    page = open_page("/resource?iri=https://demo.wemi.example/hamlet/work&show=copies", **phone)
    work = page.locator(".diagram .box.current").bounding_box()
    assert 0 <= work["x"] <= 375 - work["width"]
    page.get_by_label("Year").select_option("1623")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("#table tbody tr")).to_have_count(2)
    check(page)
    page = open_page("/works", **phone)
    expect(page.get_by_text("Narrow the list")).to_be_in_viewport()
    page.get_by_text("Narrow the list").click()
    page.get_by_role("link", name="William Shakespeare").first.click()
    expect(page.get_by_text("Narrow the list: William Shakespeare")).to_be_visible()
    check(page)


def test_without_javascript_and_by_keyboard(open_page):
    page = open_page(
        "/resource?iri=https://demo.wemi.example/act/work&show=record", java_script_enabled=False
    )
    copy = page.locator(".tree").get_by_role("link", name="The page on the Senate")
    expect(copy).to_be_visible()
    page.locator(".tree summary").first.press("Enter")
    expect(copy).to_be_hidden()
    page.get_by_role("link", name="SPARQL", exact=True).press("Enter")
    page.get_by_role("button", name="Run").press("Enter")
    expect(page.get_by_role("cell", name="First Folio").first).to_be_visible()


def test_the_editor_runs_examples_and_completes_the_catalogues_terms(open_page):
    if not (TEMPLATES / "static/vendor/yasgui.min.js").exists():
        missing("YASGUI, which npm fetches at install time,")
    page = open_page("/sparql?example=items-of-work", color_scheme="dark")
    page.locator(".yasqe_queryButton").last.click()
    result = page.locator(".yasr_results a", has_text="prompt-book")
    expect(result).to_have_attribute("data-page", "")
    assert result.get_attribute("href").startswith("/resource?iri=")
    check(page)

    def write(text):
        page.locator(".tabPanel.active .CodeMirror").first.click()
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(text)

    write("SELECT ('=1+1' AS ?cell) {}")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".yasr_results").last).to_contain_text("=1+1")
    with page.expect_download() as download:
        page.locator(".yasr_downloadIcon").last.click()
    assert download.value.path().read_text() == '"cell"\n"\'=1+1"\n'

    write("PREFIX m: <https://demo.wemi.example/recorded-music/>\nSELECT * { ?s ")
    page.keyboard.type("m:rel")
    expect(page.locator(".CodeMirror-hints")).to_contain_text("m:releaseOf")
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.tagName") == "TEXTAREA"
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.tagName") != "TEXTAREA"


def test_a_person_accepts_rejects_and_splits(open_page, catalogue, load, store):
    titles = ["Poems", "Poems", "Letters", "Letters", "Low tide", "Low tide", "Low tide"]
    load(as_iso(*(entry(n, "Ek, <b>Al</b>", t) for n, t in enumerate(titles))), "a.mrc", match=True)
    with servers.wemi(store) as server:
        page = open_page("/matches", server.url, viewport={"width": 375, "height": 800})
        check(page)
        pairs = page.locator(".pair")
        expect(pairs.first).to_contain_text("Ek, <b>Al</b>")
        accept = pairs.filter(has_text="Poems").get_by_role("button", name="Accept")
        accept.click()
        expect(page.get_by_role("alert")).to_have_text("Enter the write token first.")
        page.get_by_label("Write token").fill(servers.TOKEN)
        with page.expect_navigation():
            accept.click()
        with page.expect_navigation():
            page.get_by_role("button", name="Reject").click()
        expect(pairs).to_have_count(0)
        page.goto(f"{server.url}/resource?iri={work(4)}")
        with page.expect_navigation():
            page.get_by_role("link", name="why they are one work").click()
        check(page)
        with page.expect_navigation():
            page.get_by_role("button", name="Split off").last.click()
        expect(pairs).to_have_count(2)
    catalogue.match(apply=True)
    assert stored_clusters(catalogue) == {frozenset("01"), frozenset("45")}
