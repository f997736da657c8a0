"""A study's result, put together from its solved parts."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

from solver_core.results import Case, Provenance, StudyResult
from solver_core.scenarios import ScenarioSet
from solver_core.spec import Assessment, Study
from solver_core.study.assessment_result import assessment_result
from solver_core.study.case_result import case_result, with_changes_against, with_ranges
from solver_core.study.plan import Part, equivalence_market, outcome_markets
from solver_core.study.result_warnings import (
    assessment_warnings,
    average_year_warnings,
    credit_warnings,
    input_warnings,
    shared_year_warnings,
)
from solver_core.study.solutions import CaseSolution, NoMarket, PartSolution
from solver_core.study.solved_parts import SolvedParts
from solver_core.study.sources import BENCHMARK_SOURCE, SCC_SOURCE, Source, left_out_tasks, method_sources, yearly_only


def assemble_result(
    study: Study, weather: dict[str, ScenarioSet], parts: Sequence[Part], solved: SolvedParts
) -> StudyResult:
    """`weather` holds the `in_sample` set, and any `out_of_sample` one."""
    names = [scenario.name for scenario in weather["in_sample"].scenarios]
    methods = method_sources(study, names)
    sources = [*methods, BENCHMARK_SOURCE] if study.assessment else methods
    cases = _cases(study, sources, names, solved)
    assessments = tuple(
        assessment_result(
            study,
            rule,
            [(market, solved.market(market)) for market in outcome_markets(study, methods, rule)],
            solved.market(equivalence_market(rule)),
            solved.case(SCC_SOURCE),
        )
        for rule in study.assessed_rules
    )
    ratings = [solved.solution(source).rating for source in sources]
    warnings = (
        *credit_warnings(study, list(zip(cases, ratings, strict=True))),
        *assessment_warnings(cases, assessments),
        *(shared_year_warnings(study, weather["in_sample"], weather["out_of_sample"]) if assessments else ()),
        *average_year_warnings(study, weather["in_sample"]),
        *input_warnings(study, [scenario for each in weather.values() for scenario in each.scenarios]),
    )
    provenance = _provenance(study, weather, [solved.part(part.key) for part in parts])
    return StudyResult(cases=cases, assessments=assessments, warnings=warnings, provenance=provenance)


def _cases(study: Study, sources: list[Source], names: list[str], solved: SolvedParts) -> tuple[Case, ...]:
    scc = solved.case(SCC_SOURCE) if SCC_SOURCE in sources or study.assessment else None
    without = {
        name: case_result(yearly_only(study), SCC_SOURCE, solved.expansion(task))
        for name, task in left_out_tasks(study, names).items()
    }
    cases = (with_changes_against(solved.case(source), scc) for source in sources)
    return tuple(with_ranges(case, without) if without and case.method == "scc" else case for case in cases)


def _provenance(study: Study, weather: dict[str, ScenarioSet], parts: Sequence[PartSolution]) -> Provenance:
    answers = [part.solution if isinstance(part.solution, CaseSolution) else part.solution.answer for part in parts]
    return Provenance(
        firmcap_version=_version("firmcap"),
        solver_versions={name: _version(name) for name in ("highspy", "numba", "numpy", "pyomo")},
        engine=study.engine_used,
        input_hashes={"study": _study_hash(study), **{name: each.content_hash for name, each in weather.items()}},
        optimality_gap=max(answer.optimality_gap for answer in answers if not isinstance(answer, NoMarket)),
        seconds=sum(part.seconds for part in parts),
    )


@cache
def _version(distribution: str) -> str:
    return version(distribution)


def _study_hash(study: Study) -> str:
    """Of the study's own fields: a job's ids and labels do not change the answer."""
    fields = study.model_dump(mode="json", include=set(Study.model_fields))
    if study.assessment is not None:
        fields["assessment"] = study.assessment.model_dump(mode="json", include=set(Assessment.model_fields))
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()
