"""Jobs: submit, watch, list, cancel, delete."""

import re
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, BackgroundTasks, Query, Request, Response
from pydantic import AfterValidator

from api.backend import SMALL_BYTES, ScratchFolder, TheBackend
from api.bodies.receiving import receive_json
from api.intake.jobs import accept_job
from api.parameters import MOST_FILTER_VALUES, Cursor, JobId, Limit, Sender
from api.refusals import BODY_REFUSALS, refusals
from api.schemas.jobs import EXAMPLE_SPEC, Job, JobPage
from api.schemas.raw_bodies import LOCATION, json_request
from api.validation import quote
from store import jobs
from store.job_spec import EXAMPLE_ID, UNFINISHED, JobSpec, JobStatus

router = APIRouter(prefix="/v1/accreditation-jobs", tags=["jobs"])

_LABEL_SEPARATOR = re.compile("[=:]")


def _check_label_filter(text: str) -> str:
    if not _LABEL_SEPARATOR.search(text):
        raise ValueError(f"Write a label as name=value; got {quote(text)}")
    return text


@router.post(
    "",
    status_code=202,
    responses={202: {"description": "The job, accepted.", "headers": LOCATION}, **BODY_REFUSALS, **refusals(429)},
    openapi_extra=json_request(JobSpec, EXAMPLE_SPEC),
)
async def submit_job(
    request: Request,
    response: Response,
    afterwards: BackgroundTasks,
    backend: TheBackend,
    scratch: ScratchFolder,
    sender: Sender,
) -> Job:
    """Queue a study. Once accepted, it ends in exactly one final status."""
    body = await receive_json(request, scratch, backend.settings)
    job = await backend.readers(body).run(accept_job, body, sender, small=body.size < SMALL_BYTES)
    request.state.job_id = job.id
    if job.status == "queued":
        afterwards.add_task(backend.queue.enqueue, job.id)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return job


@router.get("", response_description="A page of jobs.")
def list_jobs(
    backend: TheBackend,
    status: Annotated[
        tuple[JobStatus, ...],
        Query(description="Only jobs in one of these statuses.", examples=[["running"]], max_length=MOST_FILTER_VALUES),
    ] = (),
    label: Annotated[
        tuple[Annotated[str, AfterValidator(_check_label_filter)], ...],
        Query(
            description="Only jobs with all of these labels, each as name=value.",
            examples=[["auction=2027-28"]],
            max_length=MOST_FILTER_VALUES,
        ),
    ] = (),
    scenario_set_id: Annotated[
        str | None, Query(description="Only jobs that use this set, in or out of sample.", examples=[EXAMPLE_ID])
    ] = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> JobPage:
    """List jobs, newest first."""
    labels = [(name, value) for name, value in (_LABEL_SEPARATOR.split(text, maxsplit=1) for text in label)]
    found = jobs.list_jobs(
        backend.database, statuses=status, labels=labels, scenario_set_id=scenario_set_id, limit=limit, cursor=cursor
    )
    return JobPage(items=tuple(map(Job.of, found.items)), next_cursor=found.next_cursor)


@router.get("/{id}", response_description="The job.", responses=refusals(404))
async def get_job(
    request: Request,
    backend: TheBackend,
    job_id: JobId,
    wait: Annotated[
        float,
        Query(
            description="Hold the answer until the job is final, for at most this long. Unit: s.",
            examples=[0],
            ge=0,
            le=60,
            allow_inf_nan=False,
        ),
    ] = 0,
) -> Job:
    """Get a job's status, progress and spec."""
    stored = await to_thread.run_sync(jobs.get_job, backend.database, job_id)
    if wait and stored.status in UNFINISHED:
        request.state.long_poll = True
        await backend.watcher.wait(job_id, wait)
        stored = await to_thread.run_sync(jobs.get_job, backend.database, job_id)
    return Job.of(stored)


@router.post("/{id}/cancel", response_description="The job, cancelled.", responses=refusals(404, 409))
def cancel_job(backend: TheBackend, job_id: JobId) -> Job:
    """Stop a job. Cancelling twice is harmless; a job that has succeeded or failed is a 409."""
    return Job.of(jobs.cancel_job(backend.database, job_id))


@router.delete("/{id}", status_code=204, response_description="Deleted.", responses=refusals(404, 409))
def delete_job(backend: TheBackend, job_id: JobId) -> None:
    """Delete a job and its result. A job that is not yet final is a 409: cancel it first."""
    jobs.delete_job(backend.database, job_id)
