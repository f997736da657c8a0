"""Submitting, listing, waiting for, cancelling and deleting jobs."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from store.keys import create_key
from tests.api.serving import GAS, JOBS, JSON, created, faults, job_body, problem, store_weather, submit, until


def test_a_job_is_accepted_with_its_defaults_filled_in(http, set_id):
    response = http.post(JOBS, json=job_body(set_id))
    assert response.status_code == 202
    job = response.json()
    assert (job["status"], job["progress"]["fraction"], job["error"], job["started_at"]) == ("queued", 0, None, None)
    defaults = {"methods": ["scc"], "market": {"voll": 15000, "price_cap": 5000}, "step_mw": 1, "engine": "auto"}
    assert job["spec"].items() >= defaults.items()
    assert job["spec"]["resources"][0]["variable_cost"] == 0
    assert http.get(response.headers["location"]).json() == job


def test_a_jobs_spec_can_be_submitted_again(http, set_id):
    resources = [GAS | {"investment_cost": 1000}]
    body = job_body(set_id, resources=resources, assessment={"scenario_set_id": set_id}, labels={"run": "1"})
    spec = created(http.post(JOBS, json=body))["spec"]
    assert spec["assessment"]["credit_rules"] == ["up", "equilibrium"]
    assert created(http.post(JOBS, json=spec))["spec"] == spec


def test_a_time_limit_above_the_services_is_refused(http, set_id):
    assert faults(http.post(JOBS, json=job_body(set_id, time_limit_seconds=1e9))).keys() == {"body.time_limit_seconds"}


def test_concurrent_retries_make_one_job(http, set_id):
    body, headers = job_body(set_id, step_mw=2), {"Idempotency-Key": set_id}
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: created(http.post(JOBS, json=body, headers=headers))["id"], range(8)))
    laid_out_otherwise = json.dumps(body | {"step_mw": 2.0}, indent=4, sort_keys=True)
    ids.add(created(http.post(JOBS, content=laid_out_otherwise, headers=headers | JSON))["id"])
    assert [job["id"] for job in http.get(JOBS, params={"scenario_set_id": set_id}).json()["items"]] == list(ids)

    refused = problem(http.post(JOBS, json=body | {"step_mw": 3}, headers=headers), 422, "idempotency_key_reused")
    assert refused["errors"][0]["loc"] == ["header", "Idempotency-Key"]


def test_each_api_key_has_its_own_idempotency_keys(start_api):
    api = start_api()
    body = job_body(store_weather(api.http))
    callers = [{"Authorization": f"Bearer {create_key(api.database, name)}", "Idempotency-Key": "1"} for name in "ab"]
    assert len({created(api.http.post(JOBS, json=body, headers=caller))["id"] for caller in callers}) == 2


def test_lists_filter_and_page(start_api):
    http = start_api().http
    one_set, other_set = store_weather(http), store_weather(http)
    first = submit(http, one_set, labels={"auction": "2027", "note": "a=b:c"})
    second = submit(http, one_set, labels={"auction": "2028"})
    third = submit(http, other_set, labels={"auction": "2027"})
    http.post(f"{JOBS}/{second}/cancel")

    def listed(**params):
        page = http.get(JOBS, params={"limit": 1, **params}).json()
        rest = listed(**params | {"cursor": page["next_cursor"]}) if page["next_cursor"] else []
        return [job["id"] for job in page["items"]] + rest

    assert listed() == listed(status=["queued", "cancelled"]) == [third, second, first]
    assert listed(status="cancelled") == [second]
    assert listed(scenario_set_id=one_set) == [second, first]
    assert listed(label="auction=2027") == [third, first]
    assert listed(label=["auction=2027", "note=a=b:c"]) == [first]
    assert listed(label="auction=%") == listed(label="auction=\x00") == []


def test_cancel_then_delete(http, set_id):
    job = f"{JOBS}/{submit(http, set_id)}"
    problem(http.delete(job), 409, "job_unfinished")
    cancelled = http.post(f"{job}/cancel").json()
    assert cancelled["status"] == "cancelled"
    assert http.post(f"{job}/cancel").json() == cancelled
    problem(http.get(f"{job}/result"), 409)
    assert http.delete(job).status_code == 204
    for response in (http.get(job), http.delete(job), http.post(f"{job}/cancel")):
        problem(response, 404)


@pytest.mark.parametrize("output", ["result", "report", "workbook", "tables/credits", "model"])
def test_outputs_are_a_409_until_the_job_has_succeeded(http, set_id, output):
    job_id = submit(http, set_id, resources=[GAS | {"investment_cost": 1000}], export_model="lp")
    assert "queued" in problem(http.get(f"{JOBS}/{job_id}/{output}"), 409, "job_not_succeeded")["detail"]


def test_a_wait_runs_out(http, set_id):
    job_id = submit(http, set_id)
    started = time.monotonic()
    assert http.get(f"{JOBS}/{job_id}", params={"wait": 0.3}).json()["status"] == "queued"
    assert time.monotonic() - started >= 0.3


def test_more_waiters_than_threads_block_nobody_and_all_hear_of_the_end(start_api):
    api, waiters = start_api(), 60
    http, backend = api.http, api.app.state.backend
    set_id = store_weather(http)
    job_id = submit(http, set_id)
    with ThreadPoolExecutor(waiters) as pool:
        waits = [pool.submit(http.get, f"{JOBS}/{job_id}", params={"wait": 60}) for _ in range(waiters)]
        until(lambda: len(backend.watcher._waiters) == waiters)
        assert backend.database.engine.pool.checkedout() <= 1
        http.post(f"{JOBS}/{submit(http, set_id)}/cancel")
        assert not any(wait.done() for wait in waits)

        http.post(f"{JOBS}/{job_id}/cancel")
        assert {wait.result(timeout=30).json()["status"] for wait in waits} == {"cancelled"}
