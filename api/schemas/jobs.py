"""A job as clients see it."""

from datetime import datetime
from typing import Annotated, Self

from api.schemas.fields import EXAMPLE_TIME, KeyName, NextCursor
from solver_core.schema import Schema, about
from store.job_spec import EXAMPLE_ID, JobSpec, JobStatus
from store.jobs import StoredJob

EXAMPLE_SPEC = {
    "scenario_set_id": EXAMPLE_ID,
    "resources": [
        {"name": "gas", "type": "thermal", "investment_cost": 104472, "variable_cost": 30, "forced_outage_rate": 0.05},
        {"name": "wind", "type": "renewable", "existing_mw": 50, "profile": "wind"},
    ],
}


class JobProgress(Schema):
    """How far a job has come."""

    fraction: Annotated[float, about("The share done, 0 to 1.", 0.4, "share")]
    message: Annotated[str, about("What is happening now, for people.", "Waiting for a worker")]


class JobError(Schema):
    """Why a job failed."""

    code: Annotated[str, about("Stable, for programs to match on.", "time_limit")]
    message: Annotated[str, about("What happened, and what to do.", "The job reached its time limit of 600 s.")]


class Job(Schema):
    """A study that was accepted, and how it stands."""

    id: Annotated[str, about("The job's id.", EXAMPLE_ID)]
    status: Annotated[JobStatus, about("succeeded, failed and cancelled are final.", "running")]
    progress: Annotated[JobProgress, about("How far it has come.", {"fraction": 0, "message": "Waiting for a worker"})]
    error: Annotated[JobError | None, about("Null unless it failed.", {"code": "time_limit", "message": "Too slow."})]
    labels: Annotated[dict[str, str], about("The labels that it was given.", {"auction": "2027-28"})]
    key_name: KeyName
    created_at: Annotated[datetime, about("When it was accepted.", EXAMPLE_TIME)]
    started_at: Annotated[datetime | None, about("When a worker first took it.", EXAMPLE_TIME)]
    finished_at: Annotated[datetime | None, about("When it reached its final status.", EXAMPLE_TIME)]
    attempts: Annotated[int, about("How often it was started; more than once if a worker was lost.", 1, "attempts")]
    spec: Annotated[JobSpec, about("The request with its defaults filled in. It can be submitted again.", EXAMPLE_SPEC)]

    @classmethod
    def of(cls, stored: StoredJob) -> Self:
        return cls(
            id=stored.id,
            status=stored.status,
            progress=JobProgress(fraction=stored.progress_fraction, message=stored.progress_message),
            error=JobError(code=stored.error_code, message=stored.error_message or "") if stored.error_code else None,
            labels=stored.spec.labels,
            key_name=stored.key_name,
            created_at=stored.created_at,
            started_at=stored.started_at,
            finished_at=stored.finished_at,
            attempts=stored.attempts,
            spec=stored.spec,
        )


class JobPage(Schema):
    """A page of jobs."""

    items: Annotated[tuple[Job, ...], about("Newest first.", [])]
    next_cursor: NextCursor
