"""The sweep, which every worker runs: take back dead workers' tasks, and send again what the broker lost."""

import logging
import time
from typing import NoReturn

from store import stranded
from store.database import Database
from store.errors import DatabaseUnavailable
from worker.enqueue import JobQueue

logger = logging.getLogger(__name__)


def send_unsent(database: Database, queue: JobQueue) -> None:
    if unsent := stranded.take_unsent(database):
        queue.send(unsent)


def sweep_for_ever(database: Database, queue: JobQueue) -> NoReturn:
    suspects: set[str] = set()
    while True:
        try:
            suspects = _sweep(database, queue, suspects)
        except DatabaseUnavailable as error:
            suspects = set()
            logger.warning("The sweep cannot reach the database: %s", error.reason)
        except Exception:
            logger.exception("The sweep failed, and will run again")
        time.sleep(database.settings.sweep_seconds)


def _sweep(database: Database, queue: JobQueue, suspects: set[str]) -> set[str]:
    suspects, taken = stranded.expire_leases(database, suspects)
    for task in taken:
        logger.warning("Lease expired", extra={"job_id": task.job_id, "task": task.number})
    if (waiting := queue.messages_waiting()) is not None:
        if lost := stranded.take_lost(database, waiting):
            logger.info("Sending tasks that have no message", extra={"tasks": len(lost)})
            queue.send(lost)
        send_unsent(database, queue)
        if health_file := database.settings.worker_health_file:
            health_file.touch()
    return suspects
