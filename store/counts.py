"""The figures behind /metrics. They come from the database, so every API process reports the same."""

from dataclasses import dataclass
from typing import get_args

from sqlalchemy import func, select

from store.database import Database, now
from store.job_spec import JobStatus
from store.tables import job, job_task, scenario_set


@dataclass(frozen=True)
class Counts:
    jobs_by_status: dict[str, int]
    oldest_queued_seconds: float
    ready_tasks: int
    running_tasks: int
    scenario_sets: int


def count_all(database: Database) -> Counts:
    with database.read() as connection:
        jobs, tasks = (
            {value: count for value, count in connection.execute(select(column, func.count()).group_by(column))}  # noqa: C416
            for column in (job.c.status, job_task.c.state)
        )
        oldest = connection.scalar(select(func.min(job.c.created_at)).where(job.c.status == "queued"))
        return Counts(
            jobs_by_status={status: jobs.get(status, 0) for status in get_args(JobStatus)},
            oldest_queued_seconds=(now(connection) - oldest).total_seconds() if oldest else 0.0,
            ready_tasks=tasks.get("ready", 0),
            running_tasks=tasks.get("running", 0),
            scenario_sets=connection.execute(select(func.count()).select_from(scenario_set)).scalar_one(),
        )
