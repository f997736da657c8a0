"""Jobs as their users see them: submit, look, list, cancel, delete."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property

from sqlalchemy import Connection, RowMapping, delete, exists, func, insert, or_, select, update

from solver_core.errors import InputError, Problem
from store.database import Database, equals, lock, now
from store.errors import Conflict, NotFound, QueueFull, check_format
from store.job_spec import UNFINISHED, JobSpec, JobStatus
from store.pagination import Page, fetch_page
from store.submissions import ANONYMOUS, Submission, earlier_id, new_id, submission_columns
from store.tables import job, job_label, job_part, job_task, scenario_set

FORMAT_VERSION = 1
WHOLE_STUDY = 0
"""The number of the task that every job starts and ends with."""
WAITING = "Waiting for a worker"


@dataclass(frozen=True)
class StoredJob:
    id: str
    status: JobStatus
    scenario_set_id: str
    out_of_sample_set_id: str | None
    key_name: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    attempts: int
    solving_seconds: float
    progress_fraction: float
    progress_message: str
    error_code: str | None
    error_message: str | None
    format_version: int
    spec_json: str

    @cached_property
    def spec(self) -> JobSpec:
        check_format(f"Job {self.id}", self.format_version, FORMAT_VERSION)
        return JobSpec.model_validate_json(self.spec_json)


_JOBS = select(*(job.c[field.name] for field in fields(StoredJob)))


def submit_job(database: Database, spec: JobSpec, submission: Submission = ANONYMOUS) -> StoredJob:
    """Queue a job, or return the one that the same Idempotency-Key made before.

    Raises `InputError` for a scenario set that is gone or a time limit that is too high, `QueueFull`, and
    `IdempotencyMismatch`.
    """
    settings = database.settings
    time_limit = spec.time_limit_seconds or settings.default_time_limit_seconds
    job_id = new_id()
    columns = {
        "id": job_id,
        "format_version": FORMAT_VERSION,
        "status": "queued",
        "scenario_set_id": spec.scenario_set_id,
        "out_of_sample_set_id": spec.out_of_sample_set_id,
        "request_id": submission.request_id,
        "progress_message": WAITING,
        "time_limit_seconds": time_limit,
        "spec_json": spec.model_copy(update={"time_limit_seconds": time_limit}).model_dump_json(),
    }
    with database.write() as connection:
        if earlier := earlier_id(connection, job, submission):
            return _get(connection, earlier)
        problems = _hold_scenario_sets(connection, spec)
        if time_limit > settings.max_time_limit_seconds:
            message = (
                f"The time limit is {time_limit:g} s; the most allowed is {settings.max_time_limit_seconds:g} s "
                "(FIRMCAP_MAX_TIME_LIMIT_SECONDS)."
            )
            problems.append(Problem(("time_limit_seconds",), message))
        if problems:
            raise InputError(problems)
        lock(connection, "queue")
        queued = connection.execute(select(func.count()).where(job.c.status == "queued")).scalar_one()
        if queued >= settings.max_queued_jobs:
            raise QueueFull(settings.max_queued_jobs)
        columns |= submission_columns(connection, submission)
        connection.execute(insert(job), columns)
        task = {"job_id": job_id, "number": WHOLE_STUDY, "state": "ready", "sent_at": columns["created_at"]}
        connection.execute(insert(job_task), task)
        if labels := [{"job_id": job_id, "name": name, "value": value} for name, value in spec.labels.items()]:
            connection.execute(insert(job_label), labels)
        return _get(connection, job_id)


def get_job(database: Database, job_id: str) -> StoredJob:
    with database.read() as connection:
        return _get(connection, job_id)


def job_statuses(database: Database, job_ids: Iterable[str]) -> dict[str, JobStatus]:
    """A cheap look for long polling. Jobs that do not exist are left out."""
    query = select(job.c.id, job.c.status).where(job.c.id.in_([each for each in job_ids if each.isprintable()]))
    with database.read() as connection:
        return {row.id: row.status for row in connection.execute(query)}


def list_jobs(
    database: Database,
    *,
    statuses: Sequence[JobStatus] = (),
    labels: Iterable[tuple[str, str]] = (),
    scenario_set_id: str | None = None,
    limit: int = 50,
    cursor: str | None = None,
) -> Page[StoredJob]:
    """Newest first: jobs in any of the statuses, with all of the labels, that use the set in or out of sample."""
    query = _JOBS.where(job.c.status.in_(statuses)) if statuses else _JOBS
    for name, value in labels:
        label = equals(job_label.c.name, name), equals(job_label.c.value, value)
        query = query.where(exists(job_label).where(job_label.c.job_id == job.c.id, *label))
    if scenario_set_id is not None:
        uses = (equals(column, scenario_set_id) for column in (job.c.scenario_set_id, job.c.out_of_sample_set_id))
        query = query.where(or_(*uses))
    with database.read() as connection:
        return fetch_page(connection, query, job.c.serial, _build, limit=limit, cursor=cursor)


def cancel_job(database: Database, job_id: str) -> StoredJob:
    """Final at once. Workers stop when they next try to renew their leases. Cancelling again changes nothing."""
    with database.write() as connection:
        status = _locked_status(connection, job_id)
        if status in UNFINISHED:
            end_job(connection, job_id, "cancelled")
        elif status != "cancelled":
            raise Conflict("job_finished", f"The job has already {status}, so it cannot be cancelled.")
        return _get(connection, job_id)


def delete_job(database: Database, job_id: str) -> None:
    with database.write() as connection:
        if (status := _locked_status(connection, job_id)) in UNFINISHED:
            raise Conflict("job_unfinished", f"The job is {status}. Cancel it before deleting it.")
        connection.execute(delete(job).where(job.c.id == job_id))


def end_job(connection: Connection, job_id: str, status: JobStatus, **columns: object) -> None:
    """The only way into a final state. The caller holds the job's row lock. Every lease ends with it."""
    ending = {"status": status, "finished_at": now(connection), "progress_message": status.capitalize()}
    connection.execute(update(job).where(job.c.id == job_id).values(ending | columns))
    connection.execute(delete(job_task).where(job_task.c.job_id == job_id))
    connection.execute(delete(job_part).where(job_part.c.job_id == job_id))


def _hold_scenario_sets(connection: Connection, spec: JobSpec) -> list[Problem]:
    """Keep the job's sets from being deleted until this transaction ends, and name those that are gone."""
    problems = []
    for place, set_id in (((), spec.scenario_set_id), (("assessment",), spec.out_of_sample_set_id)):
        query = select(scenario_set.c.id).where(scenario_set.c.id == set_id).with_for_update(read=True, key_share=True)
        if set_id is not None and connection.scalar(query) is None:
            problems.append(Problem((*place, "scenario_set_id"), str(NotFound("scenario set", set_id))))
    return problems


def _locked_status(connection: Connection, job_id: str) -> str:
    status = connection.scalar(select(job.c.status).where(equals(job.c.id, job_id)).with_for_update())
    if status is None:
        raise NotFound("job", job_id)
    return str(status)


def _get(connection: Connection, job_id: str) -> StoredJob:
    row = connection.execute(_JOBS.where(equals(job.c.id, job_id))).mappings().first()
    if row is None:
        raise NotFound("job", job_id)
    return _build(row)


def _build(row: RowMapping) -> StoredJob:
    return StoredJob(**{field.name: row[field.name] for field in fields(StoredJob)})
