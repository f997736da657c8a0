"""A solved case as the user reads it."""

from solver_core.results import Case, ClassResult, CreditRange, ResourceResult, SeasonalCredit, SeasonResult
from solver_core.spec import Study
from solver_core.study import credits
from solver_core.study.credits import Credit
from solver_core.study.solutions import CaseSolution
from solver_core.study.sources import Source

_NO_COST = "Sampling measures reliability, and with nothing to build no least-cost dispatch is solved."
_NO_POOLED_CALIBRATION = "Each dcc case is calibrated on its own; ask for dcc to see the adjustments."


def case_result(study: Study, source: Source, solution: CaseSolution) -> Case:
    rating = solution.rating
    not_installed = credits.NOT_ALWAYS_INSTALLED if len(source.tasks) > 1 else credits.NOT_INSTALLED
    equilibrium = credits.equilibrium_credits(solution.slopes, len(study.resources), study.why_no_equilibrium)
    resources = [_resource(study, solution, index, credit, not_installed) for index, credit in enumerate(equilibrium)]
    classes = _classes(study, solution, resources)
    null_reasons = {}
    if solution.total_cost is None:
        null_reasons["total_cost"] = _NO_COST
    if study.calibration is not None and rating.calibration is None:
        null_reasons["calibration"] = _NO_POOLED_CALIBRATION
    return Case.model_validate(
        {
            **dict(rating.reliability),
            **credits.perfect_fields(rating.year),
            "method": source.method,
            "scenario": source.scenario,
            "total_cost": solution.total_cost,
            "peak_demand_mw": solution.peak_demand_mw,
            "eue_perfect_slope_hours": solution.slopes and solution.slopes.perfect_hours,
            "resources": [
                resource.model_copy(update={"class_credit": classes[resource.resource_class].credit})
                if resource.resource_class
                else resource
                for resource in resources
            ],
            "classes": list(classes.values()),
            "seasons": [_season(study, solution, name, not_installed) for name in study.seasons],
            "calibration": rating.calibration,
            "null_reasons": null_reasons,
        }
    )


def with_changes_against(case: Case, scc: Case | None) -> Case:
    resources = []
    for index, resource in enumerate(case.resources):
        base = scc.resources[index].credit if scc else None
        reason = "The scc credit is 0, or one of the two is undefined." if scc else "scc is not among the methods."
        resources.append(_with(resource, "credit_change_pct", credits.percent_change(resource.credit, base), reason))
    return case.model_copy(update={"resources": tuple(resources)})


def with_ranges(scc: Case, without: dict[str, Case]) -> Case:
    resources = []
    for index, resource in enumerate(scc.resources):
        results = {name: case.resources[index] for name, case in without.items()}
        found = {name: result.credit for name, result in results.items() if result.credit is not None}
        # A range over the other years alone would hide that one year carries all of the risk.
        if (lacking := next((name for name in results if name not in found), None)) is not None:
            reason = f"Without scenario {lacking!r} the credit is undefined. {results[lacking].null_reasons['credit']}"
            resources.append(_with(resource, "leave_one_out", None, reason))
            continue
        low, high = min(found, key=found.__getitem__), max(found, key=found.__getitem__)
        span = CreditRange(low=found[low], low_without=low, high=found[high], high_without=high)
        resources.append(resource.model_copy(update={"leave_one_out": span}))
    return scc.model_copy(update={"resources": tuple(resources)})


def _with(resource: ResourceResult, field: str, value: float | None, reason: str) -> ResourceResult:
    update = {"null_reasons": {**resource.null_reasons, field: reason}} if value is None else {field: value}
    return resource.model_copy(update=update)


def _resource(
    study: Study, solution: CaseSolution, index: int, equilibrium: Credit, not_installed: str
) -> ResourceResult:
    resource, built_mw = study.resources[index], solution.built_mw[index]
    no_risk = credits.NONE_LEFT_BY_CALIBRATION if study.calibration else credits.NO_SHORTFALL
    fields = credits.credit_fields(solution.rating.year, index, study.credit_rule, equilibrium, no_risk, not_installed)
    fields["null_reasons"] |= credits.reasons({"credit_equilibrium": equilibrium})
    capacity_mw = resource.existing_mw + built_mw
    return ResourceResult(
        name=resource.name,
        type=resource.type,
        resource_class=resource.resource_class,
        capacity_mw=capacity_mw,
        built_mw=built_mw,
        accredited_mw=None if fields["credit"] is None else fields["credit"] * capacity_mw,
        credit_equilibrium=equilibrium.value,
        eue_slope_hours=solution.slopes.resource_hours[index] if solution.slopes else None,
        **fields,
    )


def _season(study: Study, solution: CaseSolution, name: str, not_installed: str) -> SeasonResult:
    period, equilibrium = solution.rating.seasons[name], Credit(reason=credits.NO_SEASONAL_EQUILIBRIUM)
    resources = tuple(
        SeasonalCredit(
            name=resource.name,
            **credits.credit_fields(
                period, index, study.credit_rule, equilibrium, credits.NO_RISK_IN_SEASON, not_installed
            ),
        )
        for index, resource in enumerate(study.resources)
    )
    return SeasonResult(
        name=name,
        months=study.seasons[name],
        eue_mwh=period.eue_mwh,
        resources=resources,
        **credits.perfect_fields(period),
    )


def _classes(study: Study, solution: CaseSolution, resources: list[ResourceResult]) -> dict[str, ClassResult]:
    members: dict[str, list[ResourceResult]] = {}
    for resource in resources:
        if resource.resource_class is not None:
            members.setdefault(resource.resource_class, []).append(resource)
    return {name: _class(study, solution, name, group) for name, group in members.items()}


def _class(study: Study, solution: CaseSolution, name: str, members: list[ResourceResult]) -> ClassResult:
    capacity_mw = sum(member.capacity_mw for member in members)
    rating = _class_credit(study, solution, name, [member for member in members if member.capacity_mw > 0])
    null_reasons = credits.reasons({"credit": rating})
    elcc_mw = solution.rating.elcc_mw.get(name)
    if isinstance(elcc_mw, str):
        null_reasons["average_elcc"], elcc_mw = elcc_mw, None
    return ClassResult(
        name=name,
        capacity_mw=capacity_mw,
        credit=rating.value,
        credit_stderr=rating.stderr,
        accredited_mw=None if rating.value is None else rating.value * capacity_mw,
        elcc_mw=elcc_mw,
        average_elcc=elcc_mw / capacity_mw if elcc_mw is not None and capacity_mw else None,
        null_reasons=null_reasons,
    )


def _class_credit(study: Study, solution: CaseSolution, name: str, installed: list[ResourceResult]) -> Credit:
    if not installed:
        return Credit(reason="The class has no capacity to weigh its members' credits by.")
    accredited_mw = 0.0
    for member in installed:
        if member.accredited_mw is None:
            return Credit(reason=f"{member.name!r} has no credit. {member.null_reasons['credit']}")
        accredited_mw += member.accredited_mw
    direction = solution.rating.year.down if study.credit_rule == "down" else solution.rating.year.up
    capacity_mw, stderr = sum(member.capacity_mw for member in installed), None
    if change := direction.classes.get(name):
        stderr = credits.ratio(change, direction.perfect, credits.NO_SHORTFALL).stderr
    elif study.outages:
        # In avgcc, where some year built none of the class. The mean of the members' errors is an upper bound.
        stderr = sum(member.capacity_mw * (member.credit_stderr or 0.0) for member in installed) / capacity_mw
    return Credit(accredited_mw / capacity_mw, stderr)
