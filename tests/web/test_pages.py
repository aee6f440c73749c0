DEMO = "https://demo.wemi.example/"


def test_the_home_page_leads_to_a_works_tree(client_for, demo):
    client = client_for(demo.folder.path)
    assert f"/resource?iri={DEMO}hamlet/work" in client.get("/").text
    page = client.get(f"/resource?iri={DEMO}hamlet/work").text
    assert page.index("Hamlet, Folio text") < page.index("First Folio, copy 1")


def test_an_empty_store_says_how_to_load(client):
    assert "wemi load" in client.get("/").text
