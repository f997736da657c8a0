"""Capacity credits with no service: arrays and a spec in, a result out.

The names here are the package's public ones. Importing it loads no solver; `accredit` does, on first use.
"""

from importlib import import_module

from solver_core.errors import Cancelled, InputError, Problem, SolveError
from solver_core.results import StudyResult
from solver_core.runtime import ProgressCallback
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.spec import (
    Assessment,
    Calibration,
    Market,
    OutageCurve,
    Outages,
    Renewable,
    Storage,
    Study,
    Thermal,
)
from solver_core.synthetic import synthetic_weather

__all__ = [
    "Assessment",
    "Calibration",
    "Cancelled",
    "InputError",
    "Market",
    "OutageCurve",
    "Outages",
    "Problem",
    "Renewable",
    "Scenario",
    "ScenarioSet",
    "SolveError",
    "Storage",
    "Study",
    "StudyResult",
    "Thermal",
    "accredit",
    "synthetic_weather",
]


def accredit(
    study: Study,
    scenarios: ScenarioSet,
    out_of_sample: ScenarioSet | None = None,
    *,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> StudyResult:
    """Solve a study. `out_of_sample` goes with `study.assessment`; `threads` defaults to every core.

    `progress(share, label)` is called often, and stops the study by raising `Cancelled`. Bad input raises
    `InputError` with every problem in it; a study with no trustworthy answer raises `SolveError`.
    """
    runner = import_module("solver_core.study.runner").StudyRunner(study, scenarios, out_of_sample)
    result: StudyResult = runner.run(threads=threads, progress=progress)
    return result
