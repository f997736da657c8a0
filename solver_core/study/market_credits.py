"""The credits that a case brings to a capacity market."""

import numpy as np

from solver_core.arrays import Floats
from solver_core.results import Case, ResourceResult
from solver_core.spec import CreditRule
from solver_core.study.sources import case_label


class UndefinedCredit(Exception):
    """A market cannot be cleared without a credit for every resource."""


def takes_up_for_down(resource: ResourceResult) -> bool:
    """What is not installed cannot be stepped down, yet the market must be able to build it."""
    return resource.eue_down_mwh is None


def market_credits(case: Case, rule: CreditRule) -> Floats:
    credits = []
    for resource in case.resources:
        field = "credit_up" if rule == "down" and takes_up_for_down(resource) else f"credit_{rule}"
        if (credit := getattr(resource, field)) is None:
            raise UndefinedCredit(
                f"{case_label(case.method, case.scenario)} has no {field} for {resource.name!r}. "
                f"{resource.null_reasons[field]}"
            )
        credits.append(credit)
    return np.array(credits)
