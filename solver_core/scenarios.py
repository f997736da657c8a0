"""Weather scenarios: hourly series with a probability, checked as they are built."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from pydantic import TypeAdapter, ValidationError

from solver_core.arrays import Floats
from solver_core.errors import InputError, Problem
from solver_core.schema import Name

PROBABILITY_TOLERANCE = 1e-6
_NAME = TypeAdapter(Name)


@dataclass(frozen=True, init=False, eq=False)
class Scenario:
    """One weather year, or any other run of hours.

    `start` is the beginning of the first hour. Days, months and hours of the day are counted on its
    clock, with no daylight saving; it need not have a UTC offset.
    """

    name: str
    series: Mapping[str, Floats]
    probability: float | None
    start: datetime | None

    def __init__(
        self,
        name: str,
        series: Mapping[str, ArrayLike],
        probability: float | None = None,
        start: datetime | None = None,
    ) -> None:
        if start is not None and (offset := start.utcoffset()) is not None:
            start = start.replace(tzinfo=timezone(offset))
        arrays = {key: np.asarray(values, dtype=np.float64) for key, values in series.items()}
        vars(self).update(name=name, series=arrays, probability=probability, start=start)

    @property
    def hours(self) -> int:
        return max((values.size for values in self.series.values()), default=0)


class ScenarioSet:
    """Scenarios with the same series. Raises `InputError` with every problem in them."""

    def __init__(self, scenarios: Iterable[Scenario]) -> None:
        given = tuple(scenarios)
        if problems := list(_problems(given)):
            raise InputError(problems)
        self.probabilities = tuple(scenario.probability or 1 / len(given) for scenario in given)
        self.scenarios = given

    @property
    def series_names(self) -> tuple[str, ...]:
        return tuple(self.scenarios[0].series)

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of names, probabilities, starts and values; the same however they are stored."""
        digest = hashlib.sha256()
        names = sorted(self.series_names)
        for scenario, probability in zip(self.scenarios, self.probabilities, strict=True):
            start = scenario.start.isoformat() if scenario.start else None
            digest.update(json.dumps([scenario.name, float(probability), start, scenario.hours, names]).encode())
            for name in names:
                digest.update(np.ascontiguousarray(scenario.series[name], dtype="<f8").data)
        return digest.hexdigest()


def _problems(scenarios: Sequence[Scenario]) -> Iterator[Problem]:
    if not scenarios:
        yield Problem(("scenarios",), "Give at least one scenario.")
        return
    yield from _check_names(scenarios)
    yield from _check_probabilities(scenarios)
    for index, scenario in enumerate(scenarios):
        place = ("scenarios", index, "series")
        yield from _check_same_series(scenario, scenarios[0], place)
        yield from _check_values(scenario, place)
        yield from _check_start(scenario, index)


def _is_name(text: str) -> bool:
    try:
        _NAME.validate_python(text)
    except ValidationError:
        return False
    return True


def _check_names(scenarios: Sequence[Scenario]) -> Iterator[Problem]:
    rule = "must be text of 1 to 200 characters, with no control characters"
    seen: set[str] = set()
    for index, scenario in enumerate(scenarios):
        place = ("scenarios", index, "name")
        if not _is_name(scenario.name):
            yield Problem(place, f"The name {scenario.name!r:.250} {rule}.")
        elif scenario.name in seen:
            yield Problem(place, f"Duplicate scenario name {scenario.name!r}.")
        seen.add(scenario.name)
    for name in scenarios[0].series:
        if not _is_name(name):
            yield Problem(("scenarios", 0, "series"), f"The series name {name!r:.250} {rule}.")


def _check_probabilities(scenarios: Sequence[Scenario]) -> Iterator[Problem]:
    given = [scenario.probability for scenario in scenarios if scenario.probability is not None]
    if not given:
        return
    for index, scenario in enumerate(scenarios):
        place = ("scenarios", index, "probability")
        if scenario.probability is None:
            yield Problem(place, f"Scenario {scenario.name!r} has no probability; give one for all or for none.")
        elif not 0 < scenario.probability <= 1:
            yield Problem(place, f"The probability is {scenario.probability}; it must be above 0 and at most 1.")
    total = sum(given)
    if len(given) == len(scenarios) and math.isfinite(total) and abs(total - 1) > PROBABILITY_TOLERANCE:
        yield Problem(("scenarios",), f"The probability values sum to {total:.9g}; they must sum to 1.")


def _check_same_series(scenario: Scenario, first: Scenario, place: tuple[str | int, ...]) -> Iterator[Problem]:
    if not scenario.series:
        yield Problem(place, f"Scenario {scenario.name!r} has no series.")
        return
    for lacking, holding in ((scenario, first), (first, scenario)):
        for name in sorted(holding.series.keys() - lacking.series.keys()):
            yield Problem(
                (*place, name),
                f"Series {name!r} is in scenario {holding.name!r} but missing from {lacking.name!r}; "
                "every scenario needs the same series.",
            )


def _check_values(scenario: Scenario, place: tuple[str | int, ...]) -> Iterator[Problem]:
    lengths = Counter(values.size for values in scenario.series.values())
    for name, values in scenario.series.items():
        usual = lengths.most_common(1)[0][0]
        where = f"Series {name!r} of scenario {scenario.name!r}"
        if values.ndim != 1 or values.size == 0:
            yield Problem((*place, name), f"{where} must be a flat list of at least one value.")
            continue
        if values.size != usual:
            other = next(key for key, series in scenario.series.items() if series.size == usual)
            yield Problem(
                (*place, name),
                f"{where} has {values.size} hours but {other!r} has {usual}; their lengths must be equal.",
            )
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            value = json.dumps(float(values[bad[0]]))
            more = f" ({bad.size} such hours in all)" if bad.size > 1 else ""
            yield Problem(
                (*place, name, int(bad[0])),
                f"{where} is {value} at hour {bad[0]}{more}; values must be finite.",
            )


def _check_start(scenario: Scenario, index: int) -> Iterator[Problem]:
    start = scenario.start
    if start is not None and not 1000 <= start.year <= 9997 - scenario.hours // 8760:
        yield Problem(
            ("scenarios", index, "start"),
            f"The start is {start.isoformat()}; a scenario must lie within the years 1000 to 9998.",
        )
