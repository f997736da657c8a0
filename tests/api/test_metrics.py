from prometheus_client.parser import text_string_to_metric_families

from tests.api.serving import JOBS, store_weather, submit


def test_metrics_count_jobs_and_requests_under_bounded_labels(start_api):
    http = start_api().http
    set_id = store_weather(http)
    for _ in range(3):
        job_id = submit(http, set_id)
        http.get(f"{JOBS}/{job_id}")
        http.get(f"/{job_id}")
    http.post(f"{JOBS}/{job_id}/cancel")
    http.request("BREW", JOBS)

    text = http.get("/metrics").text
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert [samples["firmcap_jobs", status] for status in ("queued", "cancelled", "failed")] == [2, 1, 0]
    assert samples["firmcap_http_requests_total", "GET", f"{JOBS}/{{id}}", "200"] == 3
    assert samples["firmcap_http_request_seconds_count", "GET", f"{JOBS}/{{id}}"] == 3
    assert samples["firmcap_http_requests_total", "GET", "unmatched", "404"] == 3
    assert job_id not in text
    assert "BREW" not in text
