"""A study as parts that can be solved apart, in any process. Planning loads no solver."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver_core.spec import CreditRule, Study
from solver_core.study.effort import expansion_seconds, export_seconds, rating_seconds, result_seconds
from solver_core.study.sources import (
    BENCHMARK,
    BENCHMARK_SOURCE,
    SCC,
    SCC_SOURCE,
    CaseTask,
    Source,
    case_label,
    left_out_tasks,
    method_sources,
)
from solver_core.summary import ScenarioSetSummary


@dataclass(frozen=True)
class MarketTask:
    """A capacity market under one set of credits: a method's, or the user's set of that name."""

    rule: CreditRule
    credits: Source | str
    in_sample: bool = False

    @property
    def key(self) -> str:
        """Sources that share their tasks share their credits, and so their market."""
        if isinstance(self.credits, str):
            return f"market/{self.rule}/user/{self.credits}"
        tasks = self.credits.tasks
        name = tasks[0].key.removeprefix("case/") if len(tasks) == 1 else "avgcc"
        return f"market/{self.rule}/{'equivalence' if self.in_sample else name}"


@dataclass(frozen=True)
class Part:
    """`needs` holds the keys of earlier parts. `seconds` is a rough guess at its time on one core."""

    key: str
    label: str
    needs: tuple[str, ...]
    seconds: float
    task: CaseTask | MarketTask


def outcome_markets(study: Study, sources: list[Source], rule: CreditRule) -> list[MarketTask]:
    """In the order of a result's outcomes."""
    user_sets = study.assessment.credit_sets if study.assessment else {}
    every: list[Source | str] = [*sources, *user_sets, BENCHMARK_SOURCE]
    return [MarketTask(rule, credits) for credits in every]


def equivalence_market(rule: CreditRule) -> MarketTask:
    return MarketTask(rule, SCC_SOURCE, in_sample=True)


def plan_parts(
    study: Study, summary: ScenarioSetSummary, out_of_sample_summary: ScenarioSetSummary | None = None
) -> tuple[Part, ...]:
    names = summary.scenario_names
    sources = method_sources(study, names)
    tasks = [task for source in sources for task in source.tasks]
    if study.assessment is not None:
        tasks += [SCC, BENCHMARK]
    tasks += left_out_tasks(study, names).values()
    hours = summary.total_hours
    out_of_sample_hours = out_of_sample_summary.total_hours if out_of_sample_summary else 0
    parts = [*_case_parts(study, summary, out_of_sample_hours, tasks)]
    seconds = {True: expansion_seconds(study, hours), False: expansion_seconds(study, out_of_sample_hours)}
    for rule in study.assessed_rules:
        for market in (*outcome_markets(study, sources, rule), equivalence_market(rule)):
            parts.append(_market_part(market, seconds[market.in_sample] + result_seconds(study)))
    unique: dict[str, Part] = {}
    for part in parts:
        unique.setdefault(part.key, part)
    return tuple(unique.values())


def _case_parts(
    study: Study, summary: ScenarioSetSummary, out_of_sample_hours: int, tasks: list[CaseTask]
) -> Iterator[Part]:
    total_hours = summary.total_hours
    # Writing the model is no part, but its time must count towards the study's.
    export = export_seconds(study, total_hours)
    seconds: dict[int, float] = {}
    for task in dict.fromkeys(tasks):
        scenario = summary.scenarios[task.scenario or 0]
        hours = {
            "dcc": scenario.hours,
            "evcc": scenario.hours,
            "benchmark": out_of_sample_hours,
            "without": total_hours - scenario.hours,
        }.get(task.kind, total_hours)
        if hours not in seconds:
            seconds[hours] = expansion_seconds(study, hours) + rating_seconds(study, hours) + result_seconds(study)
        name = None if task.scenario is None else scenario.name
        label = f"scc without {name}" if task.kind == "without" else case_label(task.kind, name)
        needs = (SCC.key,) if task.kind == "without" else ()
        yield Part(task.key, f"Solving {label}", needs, seconds[hours] + export, task)
        export = 0.0


def _market_part(market: MarketTask, seconds: float) -> Part:
    if isinstance(market.credits, str):
        label, tasks = market.credits, [BENCHMARK]
    elif market.in_sample:
        label, tasks = "scc in sample", [SCC]
    else:
        label, tasks = market.credits.label, [*market.credits.tasks, BENCHMARK]
    needs = tuple(dict.fromkeys(task.key for task in tasks))
    return Part(market.key, f"Clearing the capacity market: {label}, {market.rule} credits", needs, seconds, market)
