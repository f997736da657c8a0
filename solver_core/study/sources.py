"""Which cases a study reports, and which solves stand behind each."""

from dataclasses import dataclass
from typing import Literal

from solver_core.results import CaseMethod
from solver_core.spec import Study, Thermal


@dataclass(frozen=True)
class CaseTask:
    """An energy-only expansion with its rating. `scenario` is the one kept by dcc, or dropped by without."""

    kind: Literal["scc", "scc_no_tdf", "dcc", "evcc", "benchmark", "without"]
    scenario: int | None = None

    @property
    def key(self) -> str:
        return f"case/{self.kind}" if self.scenario is None else f"case/{self.kind}/{self.scenario}"


SCC = CaseTask("scc")
BENCHMARK = CaseTask("benchmark")


@dataclass(frozen=True)
class Source:
    """A method's case: somewhere that credits come from. Only avgcc has several tasks."""

    method: CaseMethod
    scenario: str | None
    tasks: tuple[CaseTask, ...]

    @property
    def label(self) -> str:
        return case_label(self.method, self.scenario)


SCC_SOURCE = Source("scc", None, (SCC,))
BENCHMARK_SOURCE = Source("benchmark", None, (BENCHMARK,))


def case_label(method: str, scenario: str | None) -> str:
    return method if scenario is None else f"{method} ({scenario})"


def method_sources(study: Study, scenario_names: list[str]) -> list[Source]:
    """In the order of `methods`. Methods that pose the same problem share a task, so it is solved once."""
    alone = len(scenario_names) == 1
    yearly = tuple(SCC if alone else CaseTask("dcc", index) for index in range(len(scenario_names)))
    has_curves = any(isinstance(resource, Thermal) and resource.outage_curve for resource in study.resources)
    sources = {
        "scc": [SCC_SOURCE],
        "scc_no_tdf": [Source("scc_no_tdf", None, (CaseTask("scc_no_tdf") if has_curves else SCC,))],
        "dcc": [Source("dcc", name, (task,)) for name, task in zip(scenario_names, yearly, strict=True)],
        "avgcc": [Source("avgcc", None, yearly)],
        "evcc": [Source("evcc", None, (SCC if alone else CaseTask("evcc"),))],
    }
    return [source for method in study.methods for source in sources[method]]


def left_out_tasks(study: Study, scenario_names: list[str]) -> dict[str, CaseTask]:
    """By the scenario left out."""
    if not study.leave_one_out:
        return {}
    if len(scenario_names) == 2:
        return {name: CaseTask("dcc", 1 - index) for index, name in enumerate(scenario_names)}
    return {name: CaseTask("without", index) for index, name in enumerate(scenario_names)}


def yearly_only(study: Study) -> Study:
    """The study less the extras that a leave-one-out case has no use for."""
    return study.model_copy(update={"seasons": {}, "average_elcc": False})
