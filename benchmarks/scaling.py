"""A large study on one single-core worker and on two, and what the service adds to a small one.

On PostgreSQL and Redis, with synthetic weather. Run: python -m benchmarks.scaling
"""

import argparse
import statistics
import time
from typing import Any

import httpx
import psutil

from benchmarks.deployment import JOBS, Command, Deployment, job_result, on_throwaway_servers, post, upload
from solver_core.synthetic import synthetic_weather

RESOURCES = [
    {"name": "ngct", "type": "thermal", "investment_cost": 104_000, "variable_cost": 30, "outage_curve": "steam"},
    {"name": "ngcc", "type": "thermal", "investment_cost": 130_000, "variable_cost": 21, "forced_outage_rate": 0.03},
    {"name": "wind", "type": "renewable", "investment_cost": 95_000, "profile": "wind1"},
    {"name": "solar", "type": "renewable", "investment_cost": 55_000, "profile": "solar1"},
    {
        "name": "storage",
        "type": "storage",
        "investment_cost": 70_000,
        "duration_hours": 4,
        "charge_efficiency": 0.92,
        "discharge_efficiency": 0.92,
    },
]


def study_on(client: httpx.Client, years: int, **fields: Any) -> dict[str, Any]:
    set_id = upload(client, synthetic_weather(range(2001, 2001 + years)))
    return {"scenario_set_id": set_id, "resources": RESOURCES, "peak_load_mw": 10_000, **fields}


def timed(client: httpx.Client, body: dict[str, Any]) -> tuple[float, float, dict[str, Any]]:
    """Seconds from submit to result, seconds in the solver, and the result less its timing."""
    started = time.perf_counter()
    result = job_result(client, post(client, JOBS, json=body))
    return time.perf_counter() - started, result["provenance"].pop("seconds"), result


def start_worker_on_core(deployment: Deployment, core: int) -> Command:
    worker = deployment.start("worker")
    worker.wait_for_log("Solver ready")
    for process in (psutil.Process(worker.process.pid), *worker.descendants()):
        process.cpu_affinity([core])
    return worker


def compare(deployment: Deployment, years: int) -> None:
    deployment.serve("--no-worker")
    client, cores = deployment.client, psutil.Process().cpu_affinity()
    small, large = study_on(client, 5), study_on(client, years, methods=["scc", "dcc"], leave_one_out=True)

    first = start_worker_on_core(deployment, cores[0])
    runs = [timed(client, small) for _ in range(7)]
    overhead = statistics.median(seconds - solving for seconds, solving, _ in runs)
    memory = sum(each.memory_info().rss for each in (psutil.Process(first.process.pid), *first.descendants()))
    print(f"small study, 5 years   {statistics.median(run[0] for run in runs):6.2f} s, {overhead:.2f} s of it service")
    print(f"worker and its solver  {memory / 1e6:6.0f} MB resident")

    one, solving, alone = timed(client, large)
    tasks = sum(line["tasks"] for line in first.logged("Job spread")) or 1
    print(f"large study, 1 worker  {one:6.2f} s, {one - solving:.2f} s of it service ({years} years, {tasks} tasks)")
    start_worker_on_core(deployment, cores[-1])
    two, _, shared = timed(client, large)
    print(f"large study, 2 workers {two:6.2f} s, {one / two:.2f} times as fast")
    if shared != alone:
        raise SystemExit("The results of one worker and of two differ.")
    print("results                identical")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=50)
    options = parser.parse_args()
    with on_throwaway_servers(solver_threads=1) as deployment:
        compare(deployment, options.years)


if __name__ == "__main__":
    main()
