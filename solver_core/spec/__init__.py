"""What a user asks for. These models are the API's request schema too."""

from solver_core.spec.options import Assessment, Calibration, CreditRule, Market, Metric, Outages
from solver_core.spec.resources import OutageCurve, Renewable, Resource, Storage, Thermal
from solver_core.spec.study import Method, Study

__all__ = [
    "Assessment",
    "Calibration",
    "CreditRule",
    "Market",
    "Method",
    "Metric",
    "OutageCurve",
    "Outages",
    "Renewable",
    "Resource",
    "Storage",
    "Study",
    "Thermal",
]
