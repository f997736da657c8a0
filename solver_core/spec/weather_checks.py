"""The rules that a study's weather must meet, checked on its summary alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from solver_core.errors import Problem
from solver_core.leap_days import on_leap_day, place_in_year
from solver_core.schema import LARGEST_MW
from solver_core.spec.resources import Renewable, Thermal
from solver_core.spec.study import Study
from solver_core.summary import ScenarioSetSummary

_NAMES_SHOWN = 20


@dataclass(frozen=True)
class _Role:
    meaning: str
    lowest: float
    highest: float
    rule: str


_LOAD = _Role("load", 0, LARGEST_MW, f"load cannot be negative, or above {LARGEST_MW:g} MW")
_AVAILABILITY = _Role("availability", 0, 1, "availability must lie between 0 and 1")
_TEMPERATURE = _Role("temperature", -273.15, math.inf, "a temperature in °C cannot be below -273.15")


def check_weather(
    study: Study, in_sample: ScenarioSetSummary, out_of_sample: ScenarioSetSummary | None
) -> Iterator[Problem]:
    yield from _check_set(study, in_sample, "scenario set")
    yield from _check_years_can_be_averaged(study, in_sample)
    if study.leave_one_out and len(in_sample.scenarios) < 2:
        yield Problem(("leave_one_out",), "leave_one_out needs at least two scenarios, and there is one.")
    if study.assessment is not None and out_of_sample is not None:
        yield from _check_set(study, out_of_sample, "out-of-sample scenario set")
    elif study.assessment is not None:
        yield Problem(("assessment",), "An assessment needs out-of-sample scenarios.")
    elif out_of_sample is not None:
        yield Problem(("assessment",), "Out-of-sample scenarios were given, but no assessment to use them.")


def _check_set(study: Study, summary: ScenarioSetSummary, which: str) -> Iterator[Problem]:
    yield from _check_series(summary, which, study.load_series, _LOAD, ("load_series",))
    yield from _check_peak_can_be_scaled(study, summary, which)
    yield from _check_months_are_known(study, summary, which)
    for index, resource in enumerate(study.resources):
        if isinstance(resource, Renewable):
            yield from _check_series(summary, which, resource.profile, _AVAILABILITY, ("resources", index, "profile"))
        elif isinstance(resource, Thermal) and resource.outage_curve is not None:
            place = ("resources", index, "temperature_series")
            yield from _check_series(summary, which, resource.temperature_series, _TEMPERATURE, place)


def _check_series(
    summary: ScenarioSetSummary, which: str, name: str, role: _Role, place: tuple[str | int, ...]
) -> Iterator[Problem]:
    if (series := summary.series.get(name)) is None:
        names = list(summary.series)
        listed = ", ".join(map(repr, names[:_NAMES_SHOWN])) + (", ..." if len(names) > _NAMES_SHOWN else "")
        yield Problem(place, f"The {role.meaning} series {name!r} is missing from the {which}, which has {listed}.")
        return
    for extreme in dict.fromkeys([series.minimum, series.maximum]):
        if not role.lowest <= extreme.value <= role.highest:
            yield Problem(
                place,
                f"Series {name!r} is {extreme.value!r} at hour {extreme.hour} of scenario {extreme.scenario!r} "
                f"in the {which}; {role.rule}.",
            )


def _check_peak_can_be_scaled(study: Study, summary: ScenarioSetSummary, which: str) -> Iterator[Problem]:
    load = summary.series.get(study.load_series)
    if study.peak_load_mw is not None and load is not None and load.lowest_peak.value == 0:
        yield Problem(
            ("peak_load_mw",),
            f"Scenario {load.lowest_peak.scenario!r} in the {which} has a peak load of 0, which cannot be scaled.",
        )


def _check_months_are_known(study: Study, summary: ScenarioSetSummary, which: str) -> Iterator[Problem]:
    undated = next((scenario for scenario in summary.scenarios if scenario.start is None), None)
    if study.seasons and undated is not None:
        yield Problem(("seasons",), f"Seasons need months, and scenario {undated.name!r} in the {which} has no start.")


def _check_years_can_be_averaged(study: Study, summary: ScenarioSetSummary) -> Iterator[Problem]:
    if "evcc" not in study.methods:
        return
    place = ("methods", study.methods.index("evcc"))
    starts = [scenario.start for scenario in summary.scenarios if scenario.start is not None]
    if study.seasons and len({place_in_year(start) for start in starts}) > 1:
        yield Problem(place, "evcc has no seasons here: the scenarios it averages start on different days or hours.")
    by_length = {scenario.hours: scenario.name for scenario in summary.scenarios}
    if len(by_length) == 1:
        return
    shortest, longest = min(by_length), max(by_length)
    unequal = (
        f"evcc averages scenarios hour by hour, but {by_length[shortest]!r} has {shortest} hours "
        f"and {by_length[longest]!r} has {longest}"
    )
    if len(starts) < len(summary.scenarios):
        yield Problem(place, f"{unequal}. Give every scenario a start, so that 29 February can be left out.")
        return
    spans = zip(starts, (scenario.hours for scenario in summary.scenarios), strict=True)
    kept = {hours - int(on_leap_day(start, hours).sum()) for start, hours in spans}
    if len(kept) > 1 or kept == {0}:
        yield Problem(place, f"{unequal}, and leaving out 29 February does not make the lengths equal.")
