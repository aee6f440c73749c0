def test_forwarded_headers_count_only_when_the_operator_says_so(client_for, store):
    headers = {
        "X-Forwarded-Proto": "https",
        "X-Forwarded-Host": "library.example",
        "X-Forwarded-Prefix": "/wemi",
    }

    def root(path="", **settings):
        return (
            client_for(store, **settings)
            .get(f"{path}/openapi.json", headers=headers)
            .json["servers"][0]["url"]
        )

    assert root() == "http://localhost"
    assert root(proxies=1) == "https://library.example/wemi"
    assert root(path_prefix="/cat") == root("/cat", path_prefix="/cat/") == "http://localhost/cat"
