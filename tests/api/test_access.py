"""Keys, and keyless use on loopback."""

import json
import logging
import re

import anyio
import httpx
import pytest

from api.openapi import openapi_json
from store.keys import create_key, revoke_key
from store.logs import JsonFormatter
from tests.api.serving import JOBS, SETS, WEATHER, created, job_body, problem, until

OPERATIONS = [
    (method.upper(), re.sub(r"\{\w+\}", "credits", path))
    for path, methods in json.loads(openapi_json())["paths"].items()
    for method in methods
    if path not in ("/healthz", "/readyz")
]


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_once_a_key_exists_every_route_needs_one(start_api):
    api = start_api()
    reader = create_key(api.database, "reader", read_only=True)
    assert len(OPERATIONS) >= 20
    for method, path in OPERATIONS:
        for headers in ({}, bearer("firmcap_wrong"), {"Authorization": "Basic !"}):
            response = api.http.request(method, path, headers=headers)
            problem(response, 401, "unauthorized")
            assert response.headers["www-authenticate"].startswith("Bearer")
        response = api.http.request(method, path, headers=bearer(reader))
        if method == "GET":
            assert response.status_code in (200, 404)
        else:
            problem(response, 403, "read_only_key")
    for path in ("/healthz", "/readyz", "/openapi.json", "/docs"):
        assert api.http.get(path).status_code == 200


def test_what_a_key_sends_records_its_name(start_api):
    api = start_api()
    api.http.headers.update(bearer(create_key(api.database, "planning")))
    stored = created(api.http.post(SETS, json=WEATHER))
    job = created(api.http.post(JOBS, json=job_body(stored["id"])))
    assert stored["key_name"] == job["key_name"] == "planning"


def test_revoking_the_last_key_closes_the_service(start_api):
    api = start_api()
    key = create_key(api.database, "only")
    assert api.http.get(JOBS, headers=bearer(key)).status_code == 200
    revoke_key(api.database, "only")
    problem(api.http.get(JOBS, headers=bearer(key)), 401)
    problem(api.http.get(JOBS), 401)


def test_a_browser_gives_the_key_as_a_password_but_only_to_read(start_api):
    api = start_api()
    key = create_key(api.database, "writer")
    assert api.http.get("/", headers={"Accept": "text/html"}).headers["www-authenticate"].startswith("Basic")
    assert api.http.get("/", auth=("anyone", key)).status_code == 200
    problem(api.http.get("/", auth=("anyone", "wrong")), 401)
    problem(api.http.post(SETS, json=WEATHER, auth=("anyone", key)), 401)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example"},
        {"Host": "127.0.0.1.example:80"},
        {"Host": "rebound.example@localhost"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Host": "localhost:8000", "Origin": "http://localhost:3000"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
    ids=str,
)
def test_keyless_use_is_refused_to_other_sites(http, headers):
    problem(http.get(JOBS, headers=headers), 403, "not_local")
    problem(http.post(SETS, json=WEATHER, headers=headers), 403, "not_local")


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:8000", "[::1]:8000"])
def test_keyless_use_on_loopback(http, host):
    assert http.get(JOBS, headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


@pytest.mark.parametrize(("peer", "status"), [("192.0.2.1", 403), ("::ffff:192.0.2.1", 403), ("::ffff:127.0.0.1", 200)])
def test_keyless_use_goes_by_the_peers_address(shared_api, peer, status):
    async def get():
        transport = httpx.ASGITransport(shared_api.app, client=(peer, 50000))
        async with httpx.AsyncClient(transport=transport) as client:
            return await client.get(f"http://localhost{JOBS}")

    assert anyio.run(get).status_code == status


def test_a_key_holder_may_come_by_any_name(start_api):
    api = start_api()
    headers = bearer(create_key(api.database, "remote")) | {"Host": "credits.example", "X-Forwarded-For": "192.0.2.1"}
    assert api.http.get(JOBS, headers=headers).status_code == 200


def test_a_key_is_in_no_log_or_error(start_api, caplog):
    api = start_api()
    caplog.set_level(logging.DEBUG, "api")
    caplog.handler.setFormatter(JsonFormatter(api.database.settings))
    key = create_key(api.database, "careless")
    responses = [
        api.http.get(JOBS, headers=bearer(key + "x")),
        api.http.get(JOBS, params={"api_key": key}, headers=bearer(key)),
        api.http.get(JOBS, headers={"X-Request-ID": key}),
        api.http.get(f"/{key}"),
    ]
    until(lambda: caplog.text.count("Answered GET") >= len(responses))
    assert '"key_name": "careless"' in caplog.text
    assert key not in caplog.text + "".join(f"{response.text} {response.headers}" for response in responses)
