"""Whole jobs over HTTP to a real worker: on SQLite with the embedded broker, and on PostgreSQL with Redis."""

import highspy
import httpx
import pytest

from benchmarks import kink
from benchmarks.deployment import JOBS, job_result, post
from tests import ercot


@pytest.fixture(params=["service_url", "production_url"])
def client(request):
    with httpx.Client(base_url=request.getfixturevalue(request.param), timeout=120, trust_env=False) as client:
        yield client


def import_years(client, years):
    files = [("files", (path.name, path.read_bytes())) for path in ercot.year_files(years)]
    return post(client, "/v1/scenario-sets/import", files=files)


def test_the_ercot_study_matches_the_independent_answers(client):
    body = ercot.job() | {"scenario_set_id": import_years(client, ercot.IN_SAMPLE)}
    body["assessment"] = {"scenario_set_id": import_years(client, ercot.OUT_OF_SAMPLE)}
    ercot.assert_matches_expected(job_result(client, post(client, JOBS, json=body)))


def test_the_extensive_form_runs_in_a_worker_and_its_model_file_solves_elsewhere(client, tmp_path):
    body = kink.job_body(kink.post_weather(client, [3]), engine="extensive_form", export_model="mps")
    job_id = post(client, JOBS, json=body)
    assert kink.is_correct(job_result(client, job_id), [3])
    path = tmp_path / "model.mps"
    path.write_bytes(client.get(f"{JOBS}/{job_id}/model").raise_for_status().content)
    auditor = highspy.Highs()
    auditor.readModel(str(path))
    auditor.run()
    assert auditor.getObjectiveValue() == pytest.approx(3 * 230_000)
