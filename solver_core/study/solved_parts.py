"""The parts solved so far, read back from JSON as they are needed."""

from collections.abc import Mapping, Sequence

from solver_core.results import Case
from solver_core.spec import Study
from solver_core.study.case_result import case_result
from solver_core.study.plan import MarketTask
from solver_core.study.pooling import pooled
from solver_core.study.solutions import CaseSolution, MarketSolution, PartSolution
from solver_core.study.sources import CaseTask, Source


class SolvedParts:
    def __init__(self, study: Study, probabilities: Sequence[float], finished: Mapping[str, str]) -> None:
        self._study, self._probabilities, self._finished = study, probabilities, finished
        self._parsed: dict[str, PartSolution] = {}

    def part(self, key: str) -> PartSolution:
        if key not in self._parsed:
            self._parsed[key] = PartSolution.model_validate_json(self._finished[key])
        return self._parsed[key]

    def market(self, task: MarketTask) -> MarketSolution:
        solution = self.part(task.key).solution
        assert isinstance(solution, MarketSolution)
        return solution

    def expansion(self, task: CaseTask) -> CaseSolution:
        solution = self.part(task.key).solution
        assert isinstance(solution, CaseSolution)
        return solution

    def solution(self, source: Source) -> CaseSolution:
        solutions = [self.expansion(task) for task in source.tasks]
        return solutions[0] if len(solutions) == 1 else pooled(solutions, self._probabilities)

    def case(self, source: Source) -> Case:
        return case_result(self._study, source, self.solution(source))
