"""Submit a job and follow it to its end. An interrupt cancels it."""

import uuid
from contextlib import suppress

from cli.client import Client, Refused, Unavailable
from cli.display.progress import progress_display
from cli.display.text import messages, say, warn
from cli.errors import CommandError
from cli.job_files import Fields

_POLL_SECONDS = 1


def run_to_success(client: Client, body: Fields) -> str:
    """The id of the job, once it has succeeded."""
    idempotency_key = str(uuid.uuid4())
    job_id = None
    try:
        job = client.submit(body, idempotency_key)
        job_id = job["id"]
        say(messages, f"Submitted job {job_id}.")
        with progress_display() as show:
            while job["status"] in ("queued", "running"):
                doing = "Waiting for a worker" if job["status"] == "queued" else job["progress"]["message"]
                show(job["progress"]["fraction"], doing or "Solving")
                job = client.job(job_id, _POLL_SECONDS)
    except KeyboardInterrupt:
        client.patience_seconds = 0
        try:
            # The submit may have arrived although its answer did not; the same key then finds the same job.
            _cancel(client, job_id or client.submit(body, idempotency_key)["id"])
        except CommandError as error:
            warn(f"The job could not be cancelled, and may still run. {error}")
        raise
    except Unavailable as error:
        where = f"follow it at {client.job_url(job_id)}" if job_id else "look for it in the list of jobs"
        raise CommandError(str(error), [f"The job may still run: {where}"]) from None

    if job["status"] == "cancelled":
        raise CommandError(f"Job {job_id} was cancelled on the service.")
    if job["status"] != "succeeded":
        raise CommandError(f"The job failed ({job['error']['code']}): {job['error']['message']}")
    return str(job_id)


def _cancel(client: Client, job_id: str) -> None:
    try:
        status = client.cancel(job_id)["status"]
    except Refused as refusal:
        if refusal.status != 409:
            raise
        status = client.job(job_id)["status"]
    # After a hang-up there is no terminal left to tell.
    with suppress(OSError):
        say(messages, f"Cancelled job {job_id}." if status == "cancelled" else f"Job {job_id} had already {status}.")
