"""/docs on a closed network, and a keyed service's pages, in real Chromium."""

import json

from api.openapi import openapi_json
from store.keys import create_key
from tests.api.serving import JOBS, SETS, WEATHER_CSV, store_weather, submit
from tests.browser import browser, tab  # noqa: F401


def try_out(page, operation, upload=None):
    """Send an operation's request as the page fills it in, and give the answer."""
    block = page.locator(f".opblock[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    block.get_by_role("button", name="Try it out").click()
    if upload:
        block.locator("input[type=file]").set_input_files(upload)
    with page.expect_response(lambda response: "/v1/" in response.url) as answer:
        block.get_by_role("button", name="Execute").click()
    return answer.value


def test_the_docs_work_with_no_network(start_api, tab):  # noqa: F811
    api = start_api()
    tab.page.goto(f"{api.url}/docs")

    stored = try_out(tab.page, "create_scenario_set")
    assert stored.status == 201
    assert "idempotency-key" not in stored.request.headers
    assert tab.page.locator(".opblock").count() == sum(map(len, json.loads(openapi_json())["paths"].values()))
    upload = {"name": "weather.csv", "mimeType": "text/csv", "buffer": WEATHER_CSV.encode()}
    imported = try_out(tab.page, "import_scenario_set", upload)
    assert imported.status == 201, imported.text()
    assert try_out(tab.page, "list_scenario_sets").json() == api.http.get(SETS).json()
    assert tab.errors == []
    assert all(url.startswith((api.url, "data:", "blob:")) for url in tab.requests)


def test_a_browser_signs_in_with_a_key_as_its_password(start_api, browser):  # noqa: F811
    api = start_api()
    job_id = submit(api.http, store_weather(api.http))
    credentials = {"username": "me", "password": create_key(api.database, "viewer", read_only=True)}
    with browser.new_context(http_credentials=credentials) as context:
        page = context.new_page()
        assert page.goto(api.url).status == 200
        assert "made up" in page.content()
        assert page.goto(f"{api.url}{JOBS}/{job_id}").json()["id"] == job_id
