"""What a worker does with a message: claim the task, and watch over its attempt."""

import contextlib
import logging
import shutil
import tempfile
import time
from pathlib import Path

from solver_core.errors import Cancelled
from store import tasks
from store.database import Database
from store.errors import DatabaseUnavailable
from store.logs import log_context
from store.tasks import Lease, LeaseLost
from worker.database_retry import once_database_is_back
from worker.enqueue import JobQueue
from worker.solver_process import Ended, Progress, Run, SolverProcess
from worker.sweep import send_unsent

_HEARTBEAT_SECONDS = 0.5
_RESTART_PAUSE_SECONDS = 1.0

logger = logging.getLogger(__name__)


class Slot:
    """Runs one task at a time. Set `stopping`, even from a signal handler, to have the task handed back."""

    def __init__(self, database: Database, queue: JobQueue) -> None:
        self.stopping = False
        self._database = database
        self._queue = queue
        self._solver = SolverProcess(database.settings)

    def run(self, job_id: str, number: int) -> None:
        with log_context(job_id=job_id, task=number), contextlib.suppress(Cancelled):
            self._wait_for_solver()
            lease = once_database_is_back(lambda: tasks.claim(self._database, job_id, number), self._check_stop)
            if lease is None:
                logger.info("Message ignored: its task is not ready, or no longer is")
                return
            with log_context(request_id=lease.request_id):
                self._attempt(lease)
            with contextlib.suppress(DatabaseUnavailable):
                send_unsent(self._database, self._queue)
            self._replace_dead_solver()

    def close(self) -> None:
        self._solver.kill()

    def _wait_for_solver(self) -> None:
        """Before the claim, so that compiling kernels costs no job its lease, its time limit or an attempt."""
        while True:
            self._replace_dead_solver()
            if self._solver.is_ready:
                return
            if isinstance(message := self._solver.receive(_HEARTBEAT_SECONDS), Ended):
                logger.error("The solver did not start: %s", message.fault)
                time.sleep(_RESTART_PAUSE_SECONDS)

    def _replace_dead_solver(self) -> None:
        self._check_stop()
        if not self._solver.is_alive:
            self._solver.kill()
            self._solver = SolverProcess(self._database.settings)

    def _attempt(self, lease: Lease) -> None:
        logger.info("Task claimed", extra={"attempt": lease.attempt})
        scratch = Path(tempfile.gettempdir(), f"firmcap-{lease.token}")
        self._solver.send(Run(lease, scratch))
        try:
            fault = self._watch(lease)
        except LeaseLost:
            self._solver.stop_attempt()
        except Cancelled:
            self._solver.kill()
            with contextlib.suppress(LeaseLost, DatabaseUnavailable):
                tasks.hand_back(self._database, lease)
                logger.info("Task handed back")
        except BaseException:
            # Left running, it would answer for the next task.
            self._solver.kill()
            raise
        else:
            if fault is not None:
                self._solver.kill()
                logger.warning("Attempt lost: %s", fault)
                with contextlib.suppress(LeaseLost):
                    once_database_is_back(lambda: tasks.lose_attempt(self._database, lease, fault), self._check_stop)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _watch(self, lease: Lease) -> str | None:
        """Renew the lease until the attempt ends, and return its fault, if any."""
        progress = Progress(0.0, None)
        while True:
            beat_at = time.monotonic() + _HEARTBEAT_SECONDS
            while (remaining := beat_at - time.monotonic()) > 0:
                message = self._solver.receive(remaining)
                if isinstance(message, Ended):
                    return message.fault
                if isinstance(message, Progress):
                    progress = message
            self._check_stop()
            try:
                tasks.renew(self._database, lease, progress.fraction, progress.message)
            except DatabaseUnavailable as error:
                logger.warning("Solving on, though the lease could not be renewed: %s", error.reason)

    def _check_stop(self) -> None:
        if self.stopping:
            raise Cancelled
