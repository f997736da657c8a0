"""What a study returns. These models are the API's response schema too."""

from solver_core.results.assessment import AssessmentResult, Equivalence, MarketResource, Outcome
from solver_core.results.case import CalibrationResult, Case, CaseMethod, ClassResult, SeasonResult
from solver_core.results.credits import CreditRange, Credits, ResourceResult, SeasonalCredit
from solver_core.results.reliability import EventHour, LossEvent, Reliability, ScenarioEue
from solver_core.results.study import Provenance, StudyResult, StudyWarning

__all__ = [
    "AssessmentResult",
    "CalibrationResult",
    "Case",
    "CaseMethod",
    "ClassResult",
    "CreditRange",
    "Credits",
    "Equivalence",
    "EventHour",
    "LossEvent",
    "MarketResource",
    "Outcome",
    "Provenance",
    "Reliability",
    "ResourceResult",
    "ScenarioEue",
    "SeasonResult",
    "SeasonalCredit",
    "StudyResult",
    "StudyWarning",
]
