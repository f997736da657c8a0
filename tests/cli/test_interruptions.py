"""Signals, outages and lost answers."""

import json
import os
import re
import signal
from contextlib import closing

import httpx
import psutil
import pytest

from benchmarks.deployment import JOBS, Deployment
from benchmarks.servers import wait_for
from cli.client import Client
from cli.errors import CommandError
from cli.jobs import run_to_success
from store.database import Database
from store.jobs import get_job
from store.settings import Settings
from tests.cli.commands import KINK_JOB, SLOW_JOB, firmcap, running, write_kink

RUN = ("run", "job.json", "--data", "2021.csv")


def submitted_id(said):
    return re.search(r"Submitted job (\S+)\.", said("% "))[1]


def test_ctrl_c_cancels_the_job_and_stops_the_embedded_service(tmp_path):
    write_kink(tmp_path, SLOW_JOB)
    with running(tmp_path, *RUN, "--data-dir", "data") as (process, said):
        job_id = submitted_id(said)
        with closing(Database(Settings(data_dir=tmp_path / "data", database_url=None))) as database:
            wait_for(lambda: get_job(database, job_id).status == "running", "the job to start")
            started = psutil.Process(process.pid).children(recursive=True)
            os.killpg(process.pid, signal.SIGINT)
            assert process.wait(120) == 130
            assert get_job(database, job_id).status == "cancelled"
        assert "Traceback" not in said(f"Cancelled job {job_id}.")
    assert len(started) >= 2
    wait_for(lambda: not any(map(is_alive, started)), "the service's processes to end", seconds=30)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP, None], ids=["term", "hangup", "by someone else"])
def test_a_remote_job_ends_with_its_command(tmp_path, service_url, request, ending):
    write_kink(tmp_path, SLOW_JOB)
    with running(tmp_path, *RUN, "--url", service_url) as (process, said):
        job_url = f"{service_url}{JOBS}/{submitted_id(said)}"
        # A failure here must not leave the shared worker busy for every later test.
        request.addfinalizer(lambda: httpx.post(f"{job_url}/cancel", trust_env=False))
        if ending:
            process.send_signal(ending)
        else:
            httpx.post(f"{job_url}/cancel", trust_env=False).raise_for_status()
            said("was cancelled on the service")
        assert process.wait(120) == (128 + ending if ending else 1)
    assert httpx.get(job_url, trust_env=False).json()["status"] == "cancelled"


def test_a_run_with_a_key_outlasts_a_restart_of_the_service(tmp_path):
    write_kink(tmp_path)
    key = firmcap(tmp_path, "keys", "create", "analyst", "--data-dir", "data").stdout
    with closing(Deployment(tmp_path, database_url=None, broker_url=None)) as deployment:
        first = deployment.serve("--no-worker")
        url = deployment.client.base_url
        refusal = firmcap(tmp_path, *RUN, "--url", url, status=1, FIRMCAP_API_KEY="firmcap_hunter2").stderr
        assert "FIRMCAP_API_KEY" in refusal
        assert "hunter2" not in refusal

        with running(tmp_path, *RUN, "--json", "--url", url, FIRMCAP_API_KEY=key) as (process, said):
            said("Waiting for a worker")
            first.stop(signal.SIGKILL)
            said("Trying again")
            deployment.start("serve", "--port", str(url.port))
            printed, _ = process.communicate(timeout=600)
            assert key.strip() not in said("Saved the report")
        assert json.loads(printed)["cases"][0]["eue_mwh"] == pytest.approx(30)
        [job] = deployment.client.get(JOBS, headers={"Authorization": f"Bearer {key.strip()}"}).json()["items"]
        assert job["key_name"] == "analyst"


class LosingFirstAnswers(httpx.HTTPTransport):
    """Each POST reaches the real service, but the first answer from each route in `routes` never comes back."""

    def __init__(self, routes, failure):
        super().__init__()
        self.routes, self.failure = set(routes), failure

    def handle_request(self, request):
        response = super().handle_request(request)
        if request.method == "POST" and request.url.path in self.routes:
            self.routes.remove(request.url.path)
            response.close()
            raise self.failure
        return response


def test_an_upload_or_submit_whose_answer_is_lost_is_not_doubled(tmp_path, service_url):
    write_kink(tmp_path)
    transport = LosingFirstAnswers([JOBS, "/v1/scenario-sets/import"], httpx.ReadError("reset"))
    with httpx.Client(base_url=service_url, transport=transport) as http:
        client = Client(http, patience_seconds=60)
        set_id = client.import_files([tmp_path / "2021.csv"], {"name": "sent twice"})["id"]
        job_id = run_to_success(client, KINK_JOB | {"scenario_set_id": set_id})
        assert not transport.routes
        assert [item["name"] for item in http.get("/v1/scenario-sets").json()["items"]].count("sent twice") == 1
        assert [job["id"] for job in http.get(JOBS, params={"scenario_set_id": set_id}).json()["items"]] == [job_id]


def test_ctrl_c_before_the_submit_is_answered_still_cancels_the_job(tmp_path, service_url):
    write_kink(tmp_path)
    with httpx.Client(base_url=service_url, transport=LosingFirstAnswers([JOBS], KeyboardInterrupt())) as http:
        client = Client(http, patience_seconds=60)
        set_id = client.import_files([tmp_path / "2021.csv"], {})["id"]
        with pytest.raises(KeyboardInterrupt):
            run_to_success(client, SLOW_JOB | {"scenario_set_id": set_id})
        [job] = http.get(JOBS, params={"scenario_set_id": set_id}).json()["items"]
        assert job["status"] == "cancelled"


def mocked_client(answer):
    return Client(httpx.Client(base_url="http://127.0.0.1:1", transport=httpx.MockTransport(answer)), 0)


def test_a_long_outage_ends_with_the_jobs_address():
    def answer(request):
        queued = {"id": "abc", "status": "queued", "progress": {"fraction": 0, "message": ""}}
        return httpx.Response(202, json=queued) if request.method == "POST" else httpx.Response(502, html="<h1>")

    with pytest.raises(CommandError, match="502 Bad Gateway") as failure:
        run_to_success(mocked_client(answer), KINK_JOB)
    assert failure.value.details == [f"The job may still run: follow it at http://127.0.0.1:1{JOBS}/abc"]


@pytest.mark.parametrize(
    "response",
    [httpx.Response(200, html="Log in"), httpx.Response(404), httpx.Response(301, headers={"Location": "/elsewhere"})],
)
def test_an_address_that_is_not_firmcap_is_called_so(response):
    with pytest.raises(CommandError, match="--url"):
        mocked_client(lambda _: response).check_access()


def test_the_log_of_an_embedded_service_that_fails_outlasts_it(tmp_path):
    write_kink(tmp_path)
    (tmp_path / "uvicorn.py").write_text("raise ImportError('a broken installation')")
    with running(tmp_path, *RUN, PYTHONPATH=str(tmp_path), TMPDIR=str(tmp_path)) as (process, said):
        assert process.wait(600) == 1
        [kept] = tmp_path.glob("firmcap-*")
        said(f"The service's log is {kept}")
    assert "a broken installation" in kept.read_text()
