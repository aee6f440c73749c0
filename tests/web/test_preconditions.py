from concurrent.futures import ThreadPoolExecutor

from support.servers import AUTHORISED

GRAPH = "/store?graph=a:g"


def send(client, method, value=1, path=GRAPH, **conditions):
    headers = AUTHORISED | {name.replace("_", "-"): tag for name, tag in conditions.items()}
    body = f"<a:s> <a:p> {value} ." if method in ("PUT", "POST") else None
    return client.open(path, method=method, data=body, headers=headers).status_code


def tag_of(client, accept="text/turtle"):
    return client.get(GRAPH, headers={"Accept": accept}).headers["ETag"]


def test_a_write_goes_on_only_if_its_condition_holds(client):
    assert [send(client, method, If_Match="*") for method in ("PUT", "POST", "DELETE")] == [
        412,
        412,
        404,
    ]
    assert [send(client, "PUT", If_None_Match="*") for _ in range(2)] == [201, 412]
    tag = tag_of(client, "application/ld+json")
    for method in ("PUT", "POST", "DELETE"):
        for unmet in ({"If_None_Match": tag}, {"If_Match": f"W/{tag}"}, {"If_Match": '"other"'}):
            assert send(client, method, 9, **unmet) == 412
    assert send(client, "PUT", 2, If_Match=f'"other", {tag}') == 204
    assert [send(client, method, 9, If_Match=tag) for method in ("GET", "PUT", "DELETE")] == [
        412
    ] * 3
    assert "2" in client.get(GRAPH).text
    assert send(client, "GET", If_Match=tag_of(client)) == 200
    assert send(client, "GET", If_None_Match="*") == 304
    assert send(client, "POST", 3, If_None_Match=tag) == 204
    assert send(client, "DELETE", If_Match=tag_of(client)) == 204
    assert send(client, "GET", If_None_Match="*") == 404


def test_of_two_writes_with_one_tag_just_one_goes_on(client):
    send(client, "PUT")
    tag = tag_of(client)
    with ThreadPoolExecutor() as pool:
        statuses = pool.map(
            lambda n: send(client.application.test_client(), "PUT", n, If_Match=tag), (2, 3)
        )
    assert sorted(statuses) == [204, 412]
