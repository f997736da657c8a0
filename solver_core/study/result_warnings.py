"""A result's warnings. Codes are released names; messages say what to do."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from solver_core.leap_days import place_in_year
from solver_core.outage_curves import curve_points, whole_degrees
from solver_core.rating.types import FleetRating
from solver_core.results import AssessmentResult, Case, StudyWarning
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.spec import Study, Thermal
from solver_core.study.market_credits import takes_up_for_down
from solver_core.study.sources import case_label

_LARGEST_QUIET_SPREAD = 0.05
_FEW_HOURS = 20
_FEW_DRAWS = 30
_MOST_EUE_SAVED = 0.25
_LEAST_STEP_SHARE = 1e-7
# Smaller ones show as 0.000.
_NEGATIVE_CREDIT = -5e-4
_YEAR_LENGTHS = range(8760, 8785)
_NAMES_SHOWN = 8


def _listed(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - _NAMES_SHOWN} more" if len(unique) > _NAMES_SHOWN else ""
    return ", ".join(unique[:_NAMES_SHOWN]) + more


def _label(case: Case) -> str:
    return case_label(case.method, case.scenario)


def input_warnings(study: Study, scenarios: Sequence[Scenario]) -> Iterator[StudyWarning]:
    yield from _temperatures_beyond_curves(study, scenarios)
    odd = [f"{scenario.name!r} ({scenario.hours} h)" for scenario in scenarios if scenario.hours not in _YEAR_LENGTHS]
    if odd and study.can_build:
        yield StudyWarning(
            code="horizon_not_a_year",
            message=f"Investment costs are taken as given, but these scenarios are not a year long: {_listed(odd)}. "
            "Use whole years, or scale investment_cost to the horizon.",
        )
    if unpriced := [repr(r.name) for r in study.resources if r.max_build_mw and r.investment_cost is None]:
        yield StudyWarning(
            code="build_limit_without_cost",
            message=f"None of {_listed(unpriced)} can be built, despite max_build_mw. Give an investment_cost.",
        )
    if free := [repr(r.name) for r in study.resources if r.investment_cost == 0 and r.max_build_mw is None]:
        yield StudyWarning(
            code="free_unlimited_capacity",
            message=f"Building {_listed(free)} is free and unlimited, so the amount built is arbitrary. "
            "Give a cost or a max_build_mw, or use existing_mw.",
        )
    if study.assessment is not None and (study.outages or study.calibration):
        yield StudyWarning(
            code="assessment_uses_derating",
            message="The credits come from sampled outages or a calibrated system, but the capacity markets and "
            "their EUE use smooth derating and the load as given. Compare outcomes with each other, not with cases.",
        )


def average_year_warnings(study: Study, in_sample: ScenarioSet) -> Iterator[StudyWarning]:
    starts = {place_in_year(each.start): each.name for each in in_sample.scenarios if each.start is not None}
    if "evcc" in study.methods and len(starts) > 1:
        yield StudyWarning(
            code="evcc_starts_differ",
            message=f"evcc averages scenarios hour by hour, but {_listed(map(repr, starts.values()))} "
            "start on different days or hours. That blurs the daily and seasonal peaks; align the starts.",
        )


def shared_year_warnings(study: Study, in_sample: ScenarioSet, out_of_sample: ScenarioSet) -> Iterator[StudyWarning]:
    """A year counts as shared if it has the same load and start; wildcards in file names make that easy."""

    def identity(scenario: Scenario) -> tuple[object, ...]:
        return scenario.start, hashlib.sha256(scenario.series[study.load_series].tobytes()).digest()

    seen = {identity(scenario) for scenario in in_sample.scenarios}
    if shared := [repr(scenario.name) for scenario in out_of_sample.scenarios if identity(scenario) in seen]:
        yield StudyWarning(
            code="assessed_in_sample",
            message=f"The out-of-sample set repeats in-sample weather: {_listed(shared)}. That flatters the "
            "credits; assess them on other years.",
        )


def _temperatures_beyond_curves(study: Study, scenarios: Sequence[Scenario]) -> Iterator[StudyWarning]:
    readers: dict[tuple[str, float, float], list[str]] = {}
    for resource in study.resources:
        if isinstance(resource, Thermal) and resource.outage_curve is not None:
            curve = curve_points(resource.outage_curve)
            span = (resource.temperature_series, curve.temperature_c[0], curve.temperature_c[-1])
            readers.setdefault(span, []).append(repr(resource.name))
    found = []
    for (series, coldest, hottest), names in readers.items():
        degrees = np.concatenate([whole_degrees(scenario.series[series]) for scenario in scenarios])
        if hours := int(np.count_nonzero((degrees < coldest) | (degrees > hottest))):
            found.append(
                f"{hours} h of {series!r} ({degrees.min():g} to {degrees.max():g} °C) lie beyond the "
                f"{coldest:g} to {hottest:g} °C curve of {_listed(names)}"
            )
    if found:
        yield StudyWarning(
            code="temperature_beyond_curve",
            message=f"{_listed(found)}. The curve's end rates are used there, which may understate outages in "
            "extreme weather. Give an outage_curve that covers those temperatures.",
        )


def credit_warnings(study: Study, rated: Sequence[tuple[Case, FleetRating]]) -> Iterator[StudyWarning]:
    cases = [case for case, _ in rated]
    if riskless := [_label(case) for case in cases if case.resources[0].credit_up is None]:
        yield StudyWarning(
            code="no_shortfall",
            message=f"No load is shed in {_listed(riskless)}, so more capacity saves nothing and credit_up is "
            f"undefined. {_how_to_find_risk(study)}",
        )
    if few := [found for case, rating in rated for found in _thin_evidence(case, rating)]:
        remedy = "Take more draws" if study.outages else "Add weather years"
        yield StudyWarning(
            code="few_shortfall_hours",
            message=f"Credits rest on very few shortfalls: {_listed(few)}. {remedy}, and see how far "
            "they move with leave_one_out.",
        )
    yield from _step_out_of_scale(study, cases)
    yield from _negative_credits(cases)
    yield from _directions_differ(study, cases)


def _how_to_find_risk(study: Study) -> str:
    """A target in days or hours is met by no loss at all, unless there are years or draws enough to resolve it."""
    by_energy = '"calibration": {"metric": "neue_ppm", "target": 20}'
    if study.calibration is not None:
        more = "take more draws" if study.outages else 'sample "outages"'
        return f"A single loss would exceed the calibration's target: raise it, {more}, or use {by_energy}."
    if study.outages is None:
        return f'Rate the fleet at a reliability target, such as {by_energy}, and consider sampling "outages".'
    by_days = '"calibration": {"metric": "lole_days", "target": 0.1}'
    return f"Rate the fleet at a reliability target, such as {by_days}, or take more draws."


def _thin_evidence(case: Case, rating: FleetRating) -> Iterator[str]:
    """Sampled loss hours come in runs from the same outages, so there it is the draws with any loss that count."""
    periods = {_label(case): rating.year} | {
        f"{name!r} in {_label(case)}": each for name, each in rating.seasons.items()
    }
    for label, period in periods.items():
        if period.loss_draws_seen is None and 0 < period.loss_hours_seen < _FEW_HOURS:
            yield f"{label} on {period.loss_hours_seen} h"
        elif 0 < (period.loss_draws_seen or 0) < _FEW_DRAWS:
            yield f"{label} on {period.loss_draws_seen} of the draws"


def _step_out_of_scale(study: Study, cases: Sequence[Case]) -> Iterator[StudyWarning]:
    saved = {_label(case): 1 - (case.eue_perfect_up_mwh or 0.0) / case.eue_mwh for case in cases if case.eue_mwh}
    if coarse := [f"{share:.0%} of the EUE in {label}" for label, share in saved.items() if share > _MOST_EUE_SAVED]:
        yield StudyWarning(
            code="step_too_large",
            message=f"One step of {study.step_mw:g} MW removes {_listed(coarse)}. Credits are then not marginal, and "
            "credit_up flatters weak resources. Lower step_mw.",
        )
    least_mw = _LEAST_STEP_SHARE * max(case.peak_demand_mw for case in cases)
    if study.step_mw < least_mw:
        yield StudyWarning(
            code="step_too_small",
            message=f"A step of {study.step_mw:g} MW is so small beside the load that rounding may move the credits. "
            f"Raise step_mw above {least_mw:.3g}.",
        )


def _negative_credits(cases: Sequence[Case]) -> Iterator[StudyWarning]:
    negative = [
        repr(resource.name)
        for case in cases
        for resource in (*case.resources, *(each for season in case.seasons for each in season.resources))
        if min(resource.credit_up or 0.0, resource.credit_down or 0.0) < _NEGATIVE_CREDIT
    ]
    if negative:
        yield StudyWarning(
            code="negative_credit",
            message=f"A credit of {_listed(negative)} is below 0. That comes from the rule for dispatching stores, "
            "which can move a loss into another season or, under sampling, use a lossy store before a better one. "
            "Capacity that may stand idle does no harm: read it as 0.",
        )


def _directions_differ(study: Study, cases: Sequence[Case]) -> Iterator[StudyWarning]:
    first_seen: dict[str, str] = {}
    for case in cases:
        for resource in case.resources:
            up, down = resource.credit_up, resource.credit_down
            if up is not None and down is not None and abs(up - down) > _LARGEST_QUIET_SPREAD:
                first_seen.setdefault(resource.name, f"{resource.name!r} ({up:.2f} and {down:.2f} in {_label(case)})")
    if first_seen:
        remedy = (
            "credit_equilibrium is the value under which a capacity market returns this mix: "
            'report it with "credit_rule": "equilibrium".'
            if study.why_no_equilibrium is None
            else f"Report both, or see whether another step_mw narrows them. {study.why_no_equilibrium}"
        )
        yield StudyWarning(
            code="credit_directions_differ",
            message=f"Up and down credits differ by more than {_LARGEST_QUIET_SPREAD} for "
            f"{_listed(first_seen.values())}, as the fleet sits on a kink of EUE. {remedy}",
        )


def assessment_warnings(cases: Sequence[Case], assessments: Sequence[AssessmentResult]) -> Iterator[StudyWarning]:
    replaced = [repr(resource.name) for case in cases for resource in case.resources if takes_up_for_down(resource)]
    if replaced and any(assessment.credit_rule == "down" for assessment in assessments):
        yield StudyWarning(
            code="down_credit_replaced_by_up",
            message=f"Under the down rule, {_listed(replaced)} took credit_up in the cases where they are unbuilt. "
            "Assess the equilibrium rule for one that rates every resource alike.",
        )
    undefined = [
        f"{outcome.credit_set or case_label(outcome.method, outcome.scenario)} under {assessment.credit_rule}"
        for assessment in assessments
        for outcome in assessment.outcomes
        if outcome.eue_mwh is None
    ]
    if undefined:
        yield StudyWarning(
            code="outcome_undefined",
            message=f"No capacity market clears for {_listed(undefined)}. See each outcome's null_reasons.",
        )
