SELECT, XML = "SELECT (1 AS ?n) {}", "application/sparql-results+xml"


def get(client, query):
    return client.get("/sparql", query_string={"query": query})


def test_etags_follow_the_snapshot_and_the_format(client, load):
    tag = get(client, SELECT).headers["ETag"]

    def status(**headers):
        return client.get(
            "/sparql", query_string={"query": SELECT}, headers={"If-None-Match": tag, **headers}
        ).status_code

    assert (status(), status(Accept=XML)) == (304, 200)
    load(":a :n 1 .")
    assert status() == 200
    first, second = (get(client, "SELECT (STRUUID() AS ?u) {}") for _ in range(2))
    assert first.data != second.data
    assert "ETag" not in first.headers
