"""Solving a study part by part, in one process or shared among many."""

import time
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from solver_core.errors import InputError
from solver_core.results import StudyResult
from solver_core.runtime import ProgressCallback, Runtime, open_runtime
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.spec import Study
from solver_core.spec.checks import check_study
from solver_core.study.assembly import assemble_result
from solver_core.study.average_year import average_year
from solver_core.study.plan import MarketTask, plan_parts
from solver_core.study.solutions import CaseSolution, MarketSolution, PartSolution
from solver_core.study.solve_case import solve_case
from solver_core.study.solve_market import solve_market
from solver_core.study.solved_parts import SolvedParts
from solver_core.study.sources import BENCHMARK_SOURCE, SCC, SCC_SOURCE, CaseTask, yearly_only
from solver_core.summary import summarise
from solver_core.system import System, build_system


class StudyRunner:
    """A part's answer depends only on the inputs and on the parts it needs, never on where it ran."""

    def __init__(self, study: Study, in_sample: ScenarioSet, out_of_sample: ScenarioSet | None = None) -> None:
        summaries = summarise(in_sample), summarise(out_of_sample) if out_of_sample else None
        if problems := check_study(study, *summaries):
            raise InputError(problems)
        self.parts = plan_parts(study, *summaries)
        self._study = study
        self._weather = {"in_sample": in_sample} | ({"out_of_sample": out_of_sample} if out_of_sample else {})
        self._parts_by_key = {part.key: part for part in self.parts}

    def solve(
        self,
        key: str,
        finished: Mapping[str, str],
        *,
        threads: int | None = None,
        progress: ProgressCallback | None = None,
    ) -> str:
        """One part's solution as JSON. `finished` holds those of the parts it needs."""
        part, started = self._parts_by_key[key], time.perf_counter()
        with open_runtime(threads, progress, part.label) as runtime:
            solution: CaseSolution | MarketSolution
            if isinstance(part.task, CaseTask):
                solution = self._solve_case(part.task, self._solved(finished), runtime)
            else:
                solution = self._solve_market(part.task, self._solved(finished), runtime)
        return PartSolution(solution=solution, seconds=time.perf_counter() - started).model_dump_json()

    def assemble(self, finished: Mapping[str, str]) -> StudyResult:
        return assemble_result(self._study, self._weather, self.parts, self._solved(finished))

    def run(self, *, threads: int | None = None, progress: ProgressCallback | None = None) -> StudyResult:
        """Every part in turn, with progress over the whole study."""
        ends = np.cumsum([0.0, *(part.seconds + 1e-3 for part in self.parts)])
        shares = (ends / ends[-1]).tolist()
        finished: dict[str, str] = {}
        for index, part in enumerate(self.parts):
            span = Runtime(callback=progress, label=part.label).within(shares[index], shares[index + 1])
            finished[part.key] = self.solve(part.key, finished, threads=threads, progress=_reporting_to(span))
            span.report(1.0)
        return self.assemble(finished)

    def write_model(self, path: Path) -> None:
        """The in-sample energy-only expansion, whose optimum is the scc case's `total_cost`."""
        # Pyomo takes a second to load, and most studies never need it.
        from solver_core.engines.paper_model import build_model, write_model

        model = build_model(self._in_sample, self._study.market.voll, None, Runtime())
        write_model(model, path, self._study.export_model or "lp")

    @cached_property
    def _in_sample(self) -> System:
        return build_system(self._study, self._weather["in_sample"])

    @cached_property
    def _out_of_sample(self) -> System:
        return build_system(self._study, self._weather["out_of_sample"])

    def _solved(self, finished: Mapping[str, str]) -> SolvedParts:
        return SolvedParts(self._study, self._weather["in_sample"].probabilities, finished)

    def _solve_case(self, task: CaseTask, solved: SolvedParts, runtime: Runtime) -> CaseSolution:
        if task.kind != "without":
            return solve_case(self._study, self._system(task), runtime)
        first_guess_mw = np.array(solved.expansion(SCC).built_mw)
        return solve_case(yearly_only(self._study), self._system(task), runtime, first_guess_mw)

    def _system(self, task: CaseTask) -> System:
        match task.kind:
            case "scc":
                return self._in_sample
            case "scc_no_tdf":
                return build_system(self._study, self._weather["in_sample"], temperature_derating=False)
            case "evcc":
                return average_year(self._in_sample)
            case "benchmark":
                return self._out_of_sample
            case "dcc" | "without":
                keep = task.kind == "dcc"
                years = [year for index, year in enumerate(self._in_sample.years) if (index == task.scenario) == keep]
                return self._in_sample.with_years(years)

    def _solve_market(self, task: MarketTask, solved: SolvedParts, runtime: Runtime) -> MarketSolution:
        assessment = self._study.assessment
        assert assessment is not None
        return solve_market(
            self._study,
            self._in_sample if task.in_sample else self._out_of_sample,
            task.rule,
            credits=assessment.credit_sets[task.credits]
            if isinstance(task.credits, str)
            else solved.case(task.credits),
            reference=solved.case(SCC_SOURCE if task.in_sample else BENCHMARK_SOURCE),
            imposed_margin=None if task.in_sample else assessment.reserve_margin,
            runtime=runtime,
        )


def _reporting_to(span: Runtime) -> ProgressCallback:
    return lambda share, _label: span.report(share)


def warm_up() -> None:
    """Load the main job's kernels, or compile them on a first start, by solving a tiny study."""
    store = {"duration_hours": 1, "charge_efficiency": 0.9, "discharge_efficiency": 0.9, "investment_cost": 900}
    resources = [
        {"name": "firm", "type": "thermal", "investment_cost": 20_000},
        {"name": "store", "type": "storage", **store},
    ]
    weather = ScenarioSet([Scenario("day", {"load_mw": [60, 100, 90, 50]})])
    StudyRunner(Study.model_validate({"resources": resources}), weather).run(threads=1)
