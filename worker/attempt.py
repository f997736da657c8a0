"""One attempt at one task, inside the solver process: load, solve, record."""

import gzip
import logging
import shutil
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from solver_core.errors import InputError, SolveError
from solver_core.study.plan import Part
from solver_core.study.runner import StudyRunner
from store import tasks
from store.database import Database
from store.errors import UnreadableData
from store.job_spec import JobSpec
from store.jobs import WHOLE_STUDY, get_job
from store.scenario_sets import load_scenarios
from store.tasks import Lease
from worker.batches import plan_tasks
from worker.database_retry import once_database_is_back

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

logger = logging.getLogger(__name__)


@lru_cache(maxsize=1)
def load_study(database: Database, job_id: str) -> tuple[JobSpec, StudyRunner]:
    """Cached, as a spread study's tasks tend to follow each other."""
    load_study.cache_clear()
    spec = get_job(database, job_id).spec
    set_ids = {spec.scenario_set_id, spec.out_of_sample_set_id or spec.scenario_set_id}
    weather = {set_id: load_scenarios(database, set_id) for set_id in set_ids}
    out_of_sample = weather[spec.out_of_sample_set_id] if spec.out_of_sample_set_id else None
    return spec, StudyRunner(spec.study(), weather[spec.scenario_set_id], out_of_sample)


@dataclass(frozen=True)
class Attempt:
    """Both callbacks raise `Cancelled` once the worker wants the attempt stopped."""

    database: Database
    lease: Lease
    scratch: Path
    report: Callable[[float, str], None]
    check_stop: Callable[[], None]

    def run(self) -> None:
        try:
            spec, runner = self._ask(load_study, self.lease.job_id)
            if self.lease.number == WHOLE_STUDY:
                self._run_study(spec, runner)
            else:
                self._solve(runner, self.lease.part_keys)
                self._ask(tasks.finish_parts, self.lease)
        except (InputError, SolveError, UnreadableData) as error:
            code = "invalid_input" if isinstance(error, InputError) else error.code
            self._ask(tasks.fail, self.lease, code, str(error))
            logger.info("Job failed", extra={"code": code})

    def _run_study(self, spec: JobSpec, runner: StudyRunner) -> None:
        threshold = self.database.settings.spread_above_seconds
        if not self.lease.is_spread and (new_tasks := plan_tasks(runner.parts, threshold)):
            self._ask(tasks.spread, self.lease, new_tasks)
            logger.info("Job spread", extra={"tasks": len(new_tasks)})
            return
        result = runner.assemble(self._solve(runner, [part.key for part in runner.parts]))
        if spec.export_model is None:
            self._ask(tasks.succeed, self.lease, result, spec.credit_rule, None)
        else:
            with self._write_model(runner, spec.export_model).open("rb") as model:
                self._ask(tasks.succeed, self.lease, result, spec.credit_rule, model)
        load_study.cache_clear()
        logger.info("Job succeeded")

    def _solve(self, runner: StudyRunner, keys: Collection[str]) -> dict[str, str]:
        """Solve those of the parts, and of what they need, that no earlier task or attempt has saved."""
        finished: dict[str, str] = {}
        missing: set[str] = set()
        wanted = set(keys)
        while wanted:
            if self.lease.is_spread:
                finished |= self._ask(tasks.saved_parts, self.lease.job_id, wanted)
            missing |= wanted - finished.keys()
            wanted = {key for part in runner.parts if part.key in missing for key in part.needs}
            wanted -= missing | finished.keys()
        parts = [part for part in runner.parts if part.key in missing]
        total_seconds, done_seconds = sum(part.seconds for part in parts) or 1.0, 0.0
        for part in parts:
            span = done_seconds / total_seconds, part.seconds / total_seconds
            finished[part.key] = self._solve_part(runner, part, finished, *span)
            done_seconds += part.seconds
        return finished

    def _solve_part(self, runner: StudyRunner, part: Part, finished: dict[str, str], start: float, width: float) -> str:
        def report(share: float, label: str) -> None:
            self.report(start + width * share, label or part.label)

        report(0.0, part.label)
        answer = runner.solve(part.key, finished, threads=self.database.settings.solver_threads, progress=report)
        if self.lease.is_spread:
            self._ask(tasks.save_part, self.lease, part.key, answer)
            logger.info("Part saved", extra={"part": part.key})
        return answer

    def _write_model(self, runner: StudyRunner, suffix: str) -> Path:
        self.report(1.0, "Writing the model file")
        self.scratch.mkdir(mode=0o700)
        plain, packed = self.scratch / f"model.{suffix}", self.scratch / "model.gz"
        runner.write_model(plain)
        with plain.open("rb") as source, gzip.open(packed, "wb", compresslevel=3) as target:
            shutil.copyfileobj(source, target)
        return packed

    def _ask(
        self,
        query: Callable[Concatenate[Database, Arguments], Answer],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Answer:
        return once_database_is_back(lambda: query(self.database, *arguments, **options), self.check_stop)
