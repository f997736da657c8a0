"""AVGCC: the dcc cases pooled by probability. Its credits are ratios of means, not means of ratios."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solver_core.rating.types import CLASS_NOT_INSTALLED, Direction, EueChange, FleetRating, PeriodRating
from solver_core.results import Reliability
from solver_core.results.reliability import WORST_EVENTS
from solver_core.study.solutions import CaseSolution, EueSlopes

_EXPECTATIONS = ("eue_mwh", "lolh_hours", "lole_days", "events_per_year")


class _Pool:
    def __init__(self, probabilities: Sequence[float]) -> None:
        self.weights = np.array(probabilities) / sum(probabilities)

    def mean(self, values: Sequence[Any]) -> Any:
        """Of numbers or of equal arrays; None if any is missing."""
        if any(value is None for value in values):
            return None
        return np.tensordot(self.weights, np.array(values, dtype=np.float64), axes=1).tolist()

    def variance(self, values: Sequence[float | None]) -> float | None:
        """Of the mean, from each case's own. Each scenario has its own draws, so they are independent."""
        return None if None in values else float(self.weights**2 @ np.array(values))

    def change(self, changes: Sequence[EueChange | None]) -> EueChange | None:
        given = [change for change in changes if change is not None]
        if len(given) < len(changes):
            return None
        return EueChange(
            mwh=self.mean([change.mwh for change in given]),
            variance=self.variance([change.variance for change in given]),
            covariance=self.variance([change.covariance for change in given]),
            unseen_variance=self.variance([change.unseen_variance for change in given]),
        )

    def direction(self, directions: Sequence[Direction]) -> Direction:
        by_class = {
            name: self.change([each.classes.get(name) for each in directions]) for name in directions[0].classes
        }
        return Direction.model_validate(
            {
                "perfect": self.change([each.perfect for each in directions]),
                "resources": [self.change(row) for row in zip(*(each.resources for each in directions), strict=True)],
                "classes": {name: change for name, change in by_class.items() if change is not None},
            }
        )

    def period(self, periods: Sequence[PeriodRating]) -> PeriodRating:
        draws = [period.loss_draws_seen for period in periods if period.loss_draws_seen is not None]
        return PeriodRating(
            eue_mwh=self.mean([period.eue_mwh for period in periods]),
            up=self.direction([period.up for period in periods]),
            down=self.direction([period.down for period in periods]),
            loss_hours_seen=sum(period.loss_hours_seen for period in periods),
            loss_draws_seen=sum(draws) if draws else None,
        )

    def reliability(self, cases: Sequence[Reliability], demand_mwh: float) -> Reliability:
        fields: dict[str, Any] = {}
        for name in _EXPECTATIONS:
            errors = [getattr(case, f"{name}_stderr") for case in cases]
            variance = self.variance([None if error is None else error**2 for error in errors])
            fields[name] = self.mean([getattr(case, name) for case in cases])
            fields[f"{name}_stderr"] = None if variance is None else math.sqrt(variance)
        ppm = 1e6 / demand_mwh if demand_mwh else 0.0
        events = sorted((event for case in cases for event in case.worst_events), key=lambda e: -e.unserved_mwh)
        worst = next((case for case in cases if events and events[0] in case.worst_events), cases[0])
        return Reliability(
            **fields,
            neue_ppm=fields["eue_mwh"] * ppm,
            neue_ppm_stderr=None if fields["eue_mwh_stderr"] is None else fields["eue_mwh_stderr"] * ppm,
            longest_event_hours=max(case.longest_event_hours for case in cases),
            deepest_event_mw=max(case.deepest_event_mw for case in cases),
            eue_by_scenario=tuple(
                case.eue_by_scenario[0].model_copy(update={"probability": float(weight)})
                for case, weight in zip(cases, self.weights, strict=True)
            ),
            eue_by_month_hour=self.mean([case.eue_by_month_hour for case in cases]),
            worst_events=tuple(events[:WORST_EVENTS]),
            worst_event_hours=worst.worst_event_hours,
        )

    def elcc(self, values: Sequence[float | str]) -> float | str:
        if all(value == CLASS_NOT_INSTALLED for value in values):
            return CLASS_NOT_INSTALLED
        # A year that builds none of the class adds nothing to its mean capacity, nor to the load it carries.
        values = [0.0 if value == CLASS_NOT_INSTALLED else value for value in values]
        reason = next((value for value in values if isinstance(value, str)), None)
        return f"It is undefined in a dcc case. {reason}" if reason else float(self.mean(values))

    def rating(self, ratings: Sequence[FleetRating], demand_mwh: float) -> FleetRating:
        first = ratings[0]
        return FleetRating(
            reliability=self.reliability([rating.reliability for rating in ratings], demand_mwh),
            year=self.period([rating.year for rating in ratings]),
            seasons={name: self.period([rating.seasons[name] for rating in ratings]) for name in first.seasons},
            elcc_mw={name: self.elcc([rating.elcc_mw[name] for rating in ratings]) for name in first.elcc_mw},
        )

    def slopes(self, slopes: Sequence[EueSlopes | None]) -> EueSlopes | None:
        if not (given := [each for each in slopes if each is not None]):
            return None
        return EueSlopes(
            perfect_hours=self.mean([each.perfect_hours for each in given]),
            resource_hours=self.mean([each.resource_hours for each in given]),
        )


def pooled(cases: Sequence[CaseSolution], probabilities: Sequence[float]) -> CaseSolution:
    pool = _Pool(probabilities)
    scales = [case.rating.calibration.load_scale if case.rating.calibration else 1.0 for case in cases]
    demand_mwh = pool.mean([case.demand_mwh * scale for case, scale in zip(cases, scales, strict=True)])
    return CaseSolution(
        built_mw=pool.mean([case.built_mw for case in cases]),
        total_cost=pool.mean([case.total_cost for case in cases]),
        peak_demand_mw=pool.mean([case.peak_demand_mw for case in cases]),
        demand_mwh=demand_mwh,
        rating=pool.rating([case.rating for case in cases], demand_mwh),
        slopes=pool.slopes([case.slopes for case in cases]),
        optimality_gap=max(case.optimality_gap for case in cases),
    )
