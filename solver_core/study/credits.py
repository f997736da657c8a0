"""From changes in EUE to credits: CC = (EUE0 - EUEg) / (EUE0 - EUEpc)."""

import math
from dataclasses import dataclass
from typing import Any

from solver_core.rating.types import EueChange, PeriodRating
from solver_core.spec import CreditRule
from solver_core.study.solutions import EueSlopes

NO_SHORTFALL = "There is no shortfall for capacity to relieve. Calibrate the system to a reliability target."
NONE_LEFT_BY_CALIBRATION = "Calibration left no shortfall for capacity to relieve. Calibrate on neue_ppm instead."
NO_RISK_IN_SEASON = "This season has no shortfall for capacity to relieve."
NOT_INSTALLED = "Less than one step is installed, so none can be taken away."
NOT_ALWAYS_INSTALLED = "In at least one dcc case less than one step is installed, so none can be taken away."
NO_SEASONAL_EQUILIBRIUM = "The equilibrium credit belongs to the whole year; see credit_up and credit_down."


@dataclass(frozen=True)
class Credit:
    """A value, or the reason there is none."""

    value: float | None = None
    stderr: float | None = None
    reason: str | None = None


def ratio(change: EueChange, perfect: EueChange, no_risk: str) -> Credit:
    """The standard error is the delta method's, for two means taken over the same draws.

    A unit that was never out in n draws with a loss shows no spread at all, yet its credit may be 3 / n too high
    (the rule of three). So the error is at least one over the effective number of those draws.
    """
    if perfect.mwh <= 0:
        return Credit(reason=no_risk)
    value = change.mwh / perfect.mwh
    if change.variance is None or change.covariance is None or perfect.variance is None:
        return Credit(value)
    variance = change.variance - 2 * value * change.covariance + value**2 * perfect.variance
    least = (change.unseen_variance or 0.0) / perfect.mwh**2
    return Credit(value, max(math.sqrt(max(variance, 0.0)) / perfect.mwh, least))


def equilibrium_credits(slopes: EueSlopes | None, count: int, why_undefined: str | None) -> list[Credit]:
    if slopes is None:
        return [Credit(reason=why_undefined)] * count
    # Below this the blend of cuts holds nothing but the rounding in its weights.
    if slopes.perfect_hours < 1e-12:
        return [Credit(reason="At the optimum, more capacity would save no unserved energy.")] * count
    return [Credit(hours / slopes.perfect_hours) for hours in slopes.resource_hours]


def credit_fields(
    period: PeriodRating, index: int, rule: CreditRule, equilibrium: Credit, no_risk: str, not_installed: str
) -> dict[str, Any]:
    """One resource's fields of `Credits`."""
    gain, loss = period.up.resources[index], period.down.resources[index]
    assert gain is not None, "a step can always be added"
    up = ratio(gain, period.up.perfect, no_risk)
    down = Credit(reason=not_installed) if loss is None else ratio(loss, period.down.perfect, no_risk)
    named = {"credit": {"up": up, "down": down, "equilibrium": equilibrium}[rule], "credit_up": up, "credit_down": down}
    return {
        **{field: credit.value for field, credit in named.items()},
        **{f"{field}_stderr": credit.stderr for field, credit in named.items()},
        "eue_up_mwh": period.eue_mwh - gain.mwh,
        "eue_down_mwh": None if loss is None else period.eue_mwh + loss.mwh,
        "null_reasons": reasons(named),
    }


def perfect_fields(period: PeriodRating) -> dict[str, float]:
    return {
        "eue_perfect_up_mwh": period.eue_mwh - period.up.perfect.mwh,
        "eue_perfect_down_mwh": period.eue_mwh + period.down.perfect.mwh,
    }


def reasons(named: dict[str, Credit]) -> dict[str, str]:
    return {field: credit.reason for field, credit in named.items() if credit.reason is not None}


def percent_change(value: float | None, base: float | None) -> float | None:
    if value is None or base is None:
        return None
    if base == 0:
        return 0.0 if value == 0 else None
    return 100 * (value - base) / base
