"""Many jobs from many clients on PostgreSQL and Redis, while workers are killed at random.

Every job has its own scale, and so its own answer known by hand. Run: python -m benchmarks.soak
"""

import argparse
import random
import signal
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass

import httpx
import numpy as np
from sqlalchemy import text

from benchmarks import kink
from benchmarks.deployment import JOBS, Command, Deployment, on_throwaway_servers, post
from store.database import Database

SCENARIOS_PER_JOB = 20
POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Ending:
    is_correct: bool
    attempts: int
    status_seconds: list[float]


def run_job(client: httpx.Client, number: int) -> Ending:
    scales = range(number + 1, number + 1 + SCENARIOS_PER_JOB)
    job_id = post(client, JOBS, json=kink.job_body(kink.post_weather(client, scales)))
    status_seconds = []
    while True:
        started = time.perf_counter()
        job = client.get(f"{JOBS}/{job_id}").raise_for_status().json()
        status_seconds.append(time.perf_counter() - started)
        if job["status"] not in ("queued", "running"):
            break
        time.sleep(POLL_SECONDS)
    if job["status"] != "succeeded":
        print(f"Job {job_id} is {job['status']}: {job['error']}")
        return Ending(False, job["attempts"], status_seconds)
    result = client.get(f"{JOBS}/{job_id}/result").raise_for_status().json()
    return Ending(kink.is_correct(result, scales), job["attempts"], status_seconds)


def kill_until_done(deployment: Deployment, workers: list[Command], jobs: list[Future[Ending]], every: float) -> int:
    chance, kills = random.Random(0), 0
    while wait(jobs, timeout=every * chance.uniform(0.5, 1.5)).not_done:
        workers.pop(chance.randrange(len(workers))).stop(signal.SIGKILL)
        workers.append(deployment.start("worker"))
        kills += 1
    return kills


def soak(deployment: Deployment, options: argparse.Namespace) -> bool:
    workers = [deployment.start("worker") for _ in range(options.workers)]
    deployment.serve("--no-worker")
    for worker in workers:
        worker.wait_for_log("Solver ready")
    started = time.perf_counter()
    with ThreadPoolExecutor(options.clients) as clients:
        jobs = [clients.submit(run_job, deployment.client, number) for number in range(options.jobs)]
        kills = kill_until_done(deployment, workers, jobs, options.kill_every)
    seconds = time.perf_counter() - started
    endings = [job.result() for job in jobs]
    with closing(Database(deployment.settings)) as database, database.read() as connection:
        stored = connection.execute(text("SELECT count(DISTINCT job_id), count(*) FROM cases")).one()
    correct = sum(ending.is_correct for ending in endings)
    latencies_ms = [1000 * each for ending in endings for each in ending.status_seconds]
    figures = {
        "correct results": f"{correct} of {options.jobs}, from {options.clients} clients",
        "stored": f"{stored[0]} results, {stored[1]} cases",
        "workers killed": f"{kills}, with {options.workers} running",
        "jobs tried again": sum(ending.attempts > 1 for ending in endings),
        "throughput": f"{options.jobs / seconds:.1f} jobs/s over {seconds:.0f} s",
        "status calls": len(latencies_ms),
        "status latency": "p50 {:.0f} ms, p95 {:.0f} ms, p99 {:.0f} ms".format(
            *np.percentile(latencies_ms, [50, 95, 99])
        ),
    }
    for name, figure in figures.items():
        print(f"{name:18}{figure}")
    return correct == options.jobs and tuple(stored) == (options.jobs, options.jobs * SCENARIOS_PER_JOB)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--kill-every", type=float, default=8, help="mean seconds between kills")
    options = parser.parse_args()
    with on_throwaway_servers(solver_threads=1) as deployment:
        if not soak(deployment, options):
            raise SystemExit("A result is missing, doubled or wrong.")


if __name__ == "__main__":
    main()
