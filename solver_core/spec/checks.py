"""Everything about a study that can be refused before it is solved. One function per rule."""

import math
from collections.abc import Hashable, Iterator, Sequence

from solver_core.errors import Problem
from solver_core.outage_curves import curve_points
from solver_core.spec.resources import MOST_UNITS, Storage, Thermal
from solver_core.spec.study import Study
from solver_core.spec.weather_checks import check_weather
from solver_core.summary import ScenarioSetSummary

# Energy could in principle pass through every store in turn, but a rule compounded over hundreds of
# units would refuse every real fleet.
_LONGEST_CHAIN_OF_STORES = 10
# One worker holds the whole result, at a few kB a row.
_MOST_RESULT_ROWS = 2_500_000


def check_study(
    study: Study, summary: ScenarioSetSummary, out_of_sample_summary: ScenarioSetSummary | None = None
) -> list[Problem]:
    return [*check_spec(study), *check_weather(study, summary, out_of_sample_summary), *_check_size(study, summary)]


def check_spec(study: Study) -> Iterator[Problem]:
    """The rules that need no weather."""
    yield from _check_unique_names(study)
    yield from _check_price_cap(study)
    yield from _check_shedding_is_dearest(study)
    yield from _check_flat_rates(study)
    yield from _check_equilibrium_is_defined(study)
    yield from _check_credit_sets(study)
    yield from _check_units(study)
    yield from _check_extras(study)


def _repeats(values: Sequence[Hashable]) -> Iterator[int]:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            yield index
        seen.add(value)


def _check_unique_names(study: Study) -> Iterator[Problem]:
    names = [resource.name for resource in study.resources]
    for index in _repeats(names):
        yield Problem(("resources", index, "name"), f"Duplicate resource name {names[index]!r}.")
    lists: dict[tuple[str, ...], Sequence[Hashable]] = {
        ("methods",): study.methods,
        ("assessment", "credit_rules"): study.assessed_rules,
        **{("seasons", name): months for name, months in study.seasons.items()},
    }
    for place, values in lists.items():
        for index in _repeats(values):
            yield Problem((*place, index), f"{values[index]!r} is listed twice.")


def _check_price_cap(study: Study) -> Iterator[Problem]:
    market = study.market
    if market.price_cap >= market.voll:
        yield Problem(
            ("market", "price_cap"), f"price_cap is {market.price_cap:.10g}; it must be below voll, {market.voll:.10g}."
        )


def _check_shedding_is_dearest(study: Study) -> Iterator[Problem]:
    """Only then does least-cost dispatch also shed the least, at the cap as at VOLL."""
    cap = study.market.price_cap
    generators = [(i, resource) for i, resource in enumerate(study.resources) if not isinstance(resource, Storage)]
    for index, resource in generators:
        if resource.variable_cost >= cap:
            yield Problem(
                ("resources", index, "variable_cost"),
                f"The variable_cost of {resource.name!r} is {resource.variable_cost:.10g}; it must be below "
                f"market.price_cap, {cap:.10g}, or shedding load would be cheaper than running it.",
            )
    if not (study.has_costs or study.assessment or study.export_model):
        return
    stores = {resource.kind: resource for resource in study.resources if isinstance(resource, Storage)}.values()
    dearest = max((resource.variable_cost for _, resource in generators), default=0.0)
    delivered = dearest
    chain = sorted(stores, key=lambda store: -_through(store, dearest))[:_LONGEST_CHAIN_OF_STORES]
    for store in sorted(chain, key=_loss_per_fee):
        delivered = _through(store, delivered)
    if dearest < cap <= delivered:
        yield Problem(
            ("market", "price_cap"),
            f"price_cap is {cap:.10g}, but energy at the highest variable_cost, {dearest:.10g}, costs "
            f"{delivered:.6g} after storage losses. Shedding load must be dearer than that: raise the cap.",
        )


def _through(store: Storage, price: float) -> float:
    """The cost of a MWh delivered from a store that was charged at this price."""
    return (price + store.variable_cost) / (store.charge_efficiency * store.discharge_efficiency) + store.variable_cost


def _loss_per_fee(store: Storage) -> float:
    """The dearest route takes stores in this order: fees first, so that later losses multiply them."""
    fee = _through(store, 0.0)
    return (1 / (store.charge_efficiency * store.discharge_efficiency) - 1) / fee if fee else math.inf


def _check_flat_rates(study: Study) -> Iterator[Problem]:
    if "scc_no_tdf" not in study.methods:
        return
    for index, resource in enumerate(study.resources):
        if isinstance(resource, Thermal) and resource.forced_outage_rate is None:
            yield Problem(
                ("resources", index, "forced_outage_rate"),
                f"{resource.name!r} has an outage_curve but no forced_outage_rate, which scc_no_tdf uses instead.",
            )


def _check_equilibrium_is_defined(study: Study) -> Iterator[Problem]:
    if (reason := study.why_no_equilibrium) is None:
        return
    message = f"{reason} Choose 'up' or 'down' instead of 'equilibrium'."
    if study.credit_rule == "equilibrium":
        yield Problem(("credit_rule",), message)
    if "equilibrium" in study.assessed_rules:
        yield Problem(("assessment", "credit_rules", study.assessed_rules.index("equilibrium")), message)


def _check_credit_sets(study: Study) -> Iterator[Problem]:
    names = dict.fromkeys(resource.name for resource in study.resources)
    for set_name, credits in study.assessment.credit_sets.items() if study.assessment else ():
        place = ("assessment", "credit_sets", set_name)
        for name in credits:
            if name not in names:
                yield Problem((*place, name), f"Credit set {set_name!r} rates {name!r}, which is not a resource.")
        for name in names:
            if name not in credits:
                yield Problem((*place, name), f"Credit set {set_name!r} has no credit for resource {name!r}.")


def _check_units(study: Study) -> Iterator[Problem]:
    if study.outages is None:
        return
    for index, resource in enumerate(study.resources):
        if not (isinstance(resource, Thermal) and resource.can_fail):
            continue
        for field in ("unit_size_mw", "mean_repair_hours"):
            if getattr(resource, field) is None:
                yield Problem(("resources", index, field), f"{resource.name!r} needs {field} for sampled outages.")
        yield from _check_repair_time(resource, index)
    units = sum(r.existing_mw / r.unit_size_mw for r in study.resources if isinstance(r, Thermal) and r.unit_size_mw)
    if units > MOST_UNITS:
        yield Problem(("outages",), f"unit_size_mw gives {units:,.0f} units; at most {MOST_UNITS:,} can be sampled.")


def _check_repair_time(resource: Thermal, index: int) -> Iterator[Problem]:
    """A unit runs for at least an hour between outages, which limits its outage rate to m / (m + 1)."""
    curve_rates = curve_points(resource.outage_curve).outage_rate if resource.outage_curve else ()
    rate = max((rate for rate in (resource.forced_outage_rate or 0.0, *curve_rates) if rate < 1), default=0.0)
    hours = resource.mean_repair_hours
    if hours is not None and rate > hours / (hours + 1):
        yield Problem(
            ("resources", index, "mean_repair_hours"),
            f"{resource.name!r} cannot be out {rate:g} of the time with repairs of {hours:g} h; "
            f"that takes at least {rate / (1 - rate):.4g} h.",
        )


def _check_size(study: Study, summary: ScenarioSetSummary) -> Iterator[Problem]:
    per_scenario = any(method in study.methods for method in ("dcc", "avgcc")) + study.leave_one_out
    cases = len(study.methods) + per_scenario * len(summary.scenarios)
    rows = cases * len(study.resources) * (1 + len(study.seasons) + len(study.assessed_rules))
    if rows > _MOST_RESULT_ROWS:
        yield Problem(
            ("methods",),
            f"{cases:,} cases of {len(study.resources):,} resources make {rows:,} credits, with their seasons and "
            f"markets; a study can hold {_MOST_RESULT_ROWS:,}. Leave out dcc, avgcc or leave_one_out, or split it.",
        )


def _check_extras(study: Study) -> Iterator[Problem]:
    if study.average_elcc and not any(resource.resource_class for resource in study.resources):
        yield Problem(("average_elcc",), "average_elcc rates classes, and no resource names a resource_class.")
    if study.leave_one_out and "scc" not in study.methods:
        yield Problem(("leave_one_out",), "leave_one_out gives the range of SCC; add 'scc' to methods.")
