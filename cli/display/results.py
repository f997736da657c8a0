"""A study's result as tables. The report and the workbook hold what these leave out."""

from collections.abc import Iterable, Sequence

from cli.display.tables import Row, print_table
from cli.display.text import NULL, answers, figure, heading, metric, say
from solver_core.results import AssessmentResult, Case, Credits, Outcome, ResourceResult, StudyResult

MOST_ROWS = 40
MOST_SCENARIOS = 12
_MOST_REASONS = 6


def print_result(result: StudyResult, *, everything: bool = False) -> None:
    """Unless `everything`, a large fleet is cut to its largest resources, and many dcc cases to the first few."""
    lead = next((case for case in result.cases if case.method == "scc"), result.cases[0])
    by_size = sorted(range(len(lead.resources)), key=lambda index: -lead.resources[index].capacity_mw)
    shown = sorted(by_size if everything else by_size[:MOST_ROWS])
    yearly = [case for case in result.cases if case.method == "dcc"]
    left_out = set() if everything else {case.scenario for case in yearly[MOST_SCENARIOS:]}
    cases = [case for case in result.cases if case.scenario not in left_out]

    _print_credits(lead, shown)
    _print_credits_by_method(cases, lead, shown)
    _print_leave_one_out([lead.resources[index] for index in shown])
    _print_classes(lead)
    _print_seasons(lead, shown)
    _print_calibration(cases)
    _print_reliability(cases)
    for assessment in result.assessments:
        _print_assessment(assessment, [outcome for outcome in assessment.outcomes if outcome.scenario not in left_out])
    if left_out:
        answers.print()
        say(answers, f"These are the first {MOST_SCENARIOS} of {len(yearly):,} dcc cases; --all prints every one.")
    if result.warnings:
        heading("Warnings")
        for warning in result.warnings:
            say(answers, f"{warning.message} ({warning.code})", "yellow", bullet="- ")


def _label(case: Case | Outcome) -> str:
    name = case.credit_set if isinstance(case, Outcome) and case.credit_set else case.scenario
    return f"{case.method} {name}" if name else case.method


def _credit(credits: Credits) -> str:
    return figure(credits.credit, 3, credits.credit_stderr)


def _print_reasons(reasons: Iterable[str]) -> None:
    distinct = list(dict.fromkeys(reasons))
    for reason in distinct[:_MOST_REASONS]:
        say(answers, reason, "dim", bullet=f"{NULL}: ")
    if len(distinct) > _MOST_REASONS:
        say(answers, f"--json has {len(distinct) - _MOST_REASONS:,} more reasons.", "dim", bullet=f"{NULL}: ")


def _reasons(holders: Iterable[Credits], *fields: str) -> Iterable[str]:
    return (holder.null_reasons[field] for holder in holders for field in fields if field in holder.null_reasons)


def _print_credits(case: Case, shown: Sequence[int]) -> None:
    resources = [case.resources[index] for index in shown]
    any_built = any(resource.built_mw for resource in resources)
    any_equilibrium = any(resource.credit_equilibrium is not None for resource in resources)
    heading(f"Capacity credits: {_label(case)}")
    print_table(
        [
            {
                "Resource": resource.name,
                "Capacity\nMW": figure(resource.capacity_mw, 1),
                **({"Built\nMW": figure(resource.built_mw, 1)} if any_built else {}),
                "Credit": _credit(resource),
                "Accredited\nMW": figure(resource.accredited_mw, 1),
                "Up": figure(resource.credit_up, 3),
                "Down": figure(resource.credit_down, 3),
                **({"Equilibrium": figure(resource.credit_equilibrium, 3)} if any_equilibrium else {}),
            }
            for resource in resources
        ]
    )
    if any(resource.credit_stderr is not None for resource in resources):
        say(answers, "± is one standard error of the outage sampling.", "dim")
    equilibrium = ["credit_equilibrium"] if any_equilibrium else []
    _print_reasons(_reasons(resources, "credit", "credit_up", "credit_down", *equilibrium))
    if len(shown) < len(case.resources):
        say(answers, f"These are the {len(shown)} largest of {len(case.resources):,} resources; --all prints them all.")


def _print_credits_by_method(cases: Sequence[Case], lead: Case, shown: Sequence[int]) -> None:
    pooled = {_label(case): case for case in cases if case.method != "dcc"}
    yearly = {_label(case): case for case in cases if case.method == "dcc"}
    for title, columns in (("Credits by method", pooled), ("Credits from one scenario at a time", yearly)):
        if columns and list(columns) != [_label(lead)]:
            heading(title)
            print_table(
                [
                    {"Resource": lead.resources[index].name}
                    | {label: _credit(case.resources[index]) for label, case in columns.items()}
                    for index in shown
                ]
            )
            _print_reasons(_reasons((case.resources[index] for case in columns.values() for index in shown), "credit"))


def _print_leave_one_out(resources: Sequence[ResourceResult]) -> None:
    rows = [
        {
            "Resource": resource.name,
            "Credit": figure(resource.credit, 3),
            "Lowest": figure(spread.low, 3),
            "Lowest\nwithout": spread.low_without,
            "Highest": figure(spread.high, 3),
            "Highest\nwithout": spread.high_without,
        }
        for resource in resources
        if (spread := resource.leave_one_out)
    ]
    if rows:
        heading("Credits with one scenario at a time left out")
        print_table(rows, text_columns=["Lowest\nwithout", "Highest\nwithout"])


def _print_classes(case: Case) -> None:
    if not case.classes:
        return
    any_elcc = any(rated.elcc_mw is not None for rated in case.classes)
    heading(f"Class ratings: {_label(case)}")
    print_table(
        [
            {
                "Class": rated.name,
                "Capacity\nMW": figure(rated.capacity_mw, 1),
                "Credit": figure(rated.credit, 3, rated.credit_stderr),
                "Accredited\nMW": figure(rated.accredited_mw, 1),
            }
            | (
                {"ELCC\nMW": figure(rated.elcc_mw, 1), "Average\nELCC": figure(rated.average_elcc, 3)}
                if any_elcc
                else {}
            )
            for rated in case.classes
        ]
    )
    fields = ("credit", "elcc_mw", "average_elcc") if any_elcc else ("credit",)
    _print_reasons(rated.null_reasons[key] for rated in case.classes for key in fields if key in rated.null_reasons)


def _print_seasons(case: Case, shown: Sequence[int]) -> None:
    if not case.seasons:
        return
    # The trailing space keeps a season that is named Resource apart from the first column.
    seasons = {f"{season.name} " if season.name == "Resource" else season.name: season for season in case.seasons}
    heading(f"Seasonal credits: {_label(case)}")
    rows: list[Row] = [
        {"Resource": case.resources[index].name}
        | {name: _credit(season.resources[index]) for name, season in seasons.items()}
        for index in shown
    ]
    rows.append({"Resource": "(EUE, MWh/year)"} | {name: metric(season.eue_mwh) for name, season in seasons.items()})
    print_table(rows)
    _print_reasons(_reasons((season.resources[index] for season in case.seasons for index in shown), "credit"))


def _print_calibration(cases: Sequence[Case]) -> None:
    calibrated = [(case, case.calibration) for case in cases if case.calibration]
    if not calibrated:
        return
    goal = calibrated[0][1]
    heading(f"Calibration to {goal.metric} = {goal.target:g}")
    print_table(
        [
            {
                "Case": _label(case),
                "Before": metric(found.before),
                "Achieved": metric(found.achieved),
                "Perfect capacity\nadded, MW": figure(found.perfect_capacity_mw, 1, found.perfect_capacity_mw_stderr),
                "Load scale": figure(found.load_scale, 4, found.load_scale_stderr),
            }
            for case, found in calibrated
        ]
    )


def _print_reliability(cases: Sequence[Case]) -> None:
    any_cost = any(case.total_cost is not None for case in cases)
    heading("Reliability, per year")
    print_table(
        [
            {
                "Case": _label(case),
                "EUE\nMWh": metric(case.eue_mwh, case.eue_mwh_stderr),
                "NEUE\nppm": metric(case.neue_ppm, case.neue_ppm_stderr),
                "LOLH\nhours": metric(case.lolh_hours, case.lolh_hours_stderr),
                "LOLE\ndays": metric(case.lole_days, case.lole_days_stderr),
                "Events": metric(case.events_per_year, case.events_per_year_stderr),
                **({"Total cost\n$": figure(case.total_cost, 0)} if any_cost else {}),
            }
            for case in cases
        ]
    )


def _print_assessment(assessment: AssessmentResult, outcomes: Sequence[Outcome]) -> None:
    margin = "" if assessment.reserve_margin is None else f", reserve margin {assessment.reserve_margin:z.1%}"
    heading(f"Capacity market out of sample: {assessment.credit_rule} credits{margin}")
    print_table(
        [
            {
                "Credits from": _label(outcome),
                "EUE\nMWh": metric(outcome.eue_mwh),
                "EUE\nchange %": figure(outcome.eue_change_pct, 1, signed=True),
                "NEUE\nppm": metric(outcome.neue_ppm),
                "Social cost\n$/year": figure(outcome.social_cost, 0),
                "Cost\nchange %": figure(outcome.social_cost_change_pct, 2, signed=True),
                "Price\n$/MW-year": figure(outcome.capacity_price, 0),
            }
            for outcome in outcomes
        ]
    )
    say(answers, "Changes are against the benchmark, whose credits know these years.", "dim")
    reasons = [assessment.null_reasons, *(outcome.null_reasons for outcome in outcomes)]
    _print_reasons(reason for by_field in reasons for reason in by_field.values())
    if (distance_mw := assessment.equivalence.max_distance_mw) is not None:
        say(answers, f"In sample, scc's market lands within {distance_mw:,.1f} MW of the energy-only mix.", "dim")
