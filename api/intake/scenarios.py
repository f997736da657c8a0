"""Scenario sets sent as JSON."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from hashlib import sha256

import numpy as np
from pydantic import ValidationError

from api.bodies.receiving import Body
from api.bodies.strict_json import read_json
from api.refusals import MOST_FAULTS_LISTED, input_at, too_large
from api.schemas.scenario_sets import ScenarioSet
from api.schemas.uploads import NewScenario, NewScenarioSet
from api.validation import Location, drop_field, quote, validated
from solver_core import scenarios as core
from solver_core.arrays import Floats
from solver_core.errors import InputError, Problem
from solver_core.schema import Schema
from store.database import Database
from store.scenario_sets import create_scenario_set
from store.settings import Settings
from store.submissions import Submission

_NUMBERS = {int, float}


def accept_scenario_json(database: Database, body: Body, sender: Submission) -> ScenarioSet:
    with input_at("body"):
        name, scenarios = _read(body, database.settings)
    return store_scenarios(database, name, scenarios, sender)


def store_scenarios(
    database: Database, name: str | None, scenarios: core.ScenarioSet, sender: Submission, report: Schema | None = None
) -> ScenarioSet:
    # By content, since a retried form has another multipart boundary.
    request_hash = sha256(f"{scenarios.content_hash} {name or ''}".encode()).hexdigest()
    stored = create_scenario_set(
        database,
        name,
        scenarios,
        import_report=report.model_dump(mode="json") if report else None,
        submission=replace(sender, request_hash=request_hash),
    )
    return ScenarioSet.of(stored)


def _read(body: Body, settings: Settings) -> tuple[str | None, core.ScenarioSet]:
    document = read_json(body.path.read_bytes(), settings.max_json_depth, settings.max_values)
    try:
        given = validated(NewScenarioSet, document)
    except InputError as error:
        raise InputError([*error.problems, *_hidden_problems(document, error.problems, settings)]) from None
    del document
    return given.name, _scenario_set(given, settings)


def _hidden_problems(document: object, found: Sequence[Problem], settings: Settings) -> list[Problem]:
    """Faults of the values in a set that has refused fields, so that one 422 can list them with the rest."""
    if len(found) >= MOST_FAULTS_LISTED or any(problem.location[2:3] == ("series",) for problem in found):
        return []
    for problem in found:
        drop_field(document, problem.location)
    try:
        _scenario_set(NewScenarioSet.model_validate(document), settings)
    except ValidationError:
        pass
    except InputError as error:
        lost_probability = any(problem.location[2:] == ("probability",) for problem in found)
        return [each for each in error.problems if not (lost_probability and each.location[2:] == ("probability",))]
    return []


def _scenario_set(given: NewScenarioSet, settings: Settings) -> core.ScenarioSet:
    _check_size(given.scenarios, settings)
    problems: list[Problem] = []
    scenarios = [_scenario(each, ("scenarios", index), problems) for index, each in enumerate(given.scenarios)]
    try:
        scenario_set = core.ScenarioSet(scenarios)
    except InputError as error:
        not_lists = {problem.location for problem in problems}
        raise InputError([*problems, *(each for each in error.problems if each.location not in not_lists)]) from None
    if problems:
        raise InputError(problems)
    return scenario_set


def _check_size(scenarios: tuple[NewScenario, ...], settings: Settings) -> None:
    lengths = [len(values) for each in scenarios for values in each.series.values() if isinstance(values, list)]
    for count, what, setting in (
        (len(scenarios), "scenarios", "max_scenarios"),
        (max(lengths, default=0), "hours in one scenario", "max_hours"),
        (sum(lengths), "values", "max_values"),
    ):
        if count > (limit := getattr(settings, setting)):
            raise too_large(f"The set has {count:,} {what}; the limit is {limit:,} (FIRMCAP_{setting.upper()}).")


def _scenario(given: NewScenario, place: Location, problems: list[Problem]) -> core.Scenario:
    series = {name: _numbers(values, (*place, "series", name), problems) for name, values in given.series.items()}
    start = datetime.fromisoformat(given.start) if given.start else None
    return core.Scenario(given.name, series, given.probability, start)


def _numbers(values: object, place: Location, problems: list[Problem]) -> Floats:
    """After a fault this gives a stand-in, only so that the other checks can still be made."""
    if not isinstance(values, list):
        problems.append(Problem(place, f"Input should be a list of numbers; got {quote(values)}."))
        return np.zeros(0)
    if _NUMBERS.issuperset(map(type, values)):
        return np.array(values, dtype=np.float64)
    is_bad = np.fromiter((type(value) not in _NUMBERS for value in values), bool)
    first, count = int(is_bad.argmax()), int(is_bad.sum())
    more = f" ({count} such hours in all)" if count > 1 else ""
    problems.append(Problem((*place, first), f"Input should be a number; got {quote(values[first])}{more}."))
    return np.fromiter((value if type(value) in _NUMBERS else 0 for value in values), np.float64)
