"""What must be known of a scenario set to check a study against it without loading its hours."""

from datetime import datetime

from solver_core.scenarios import ScenarioSet
from solver_core.schema import Schema


class Extreme(Schema):
    value: float
    scenario: str
    hour: int


class SeriesSummary(Schema):
    minimum: Extreme
    maximum: Extreme
    lowest_peak: Extreme
    mean: float


class ScenarioSummary(Schema):
    name: str
    probability: float
    hours: int
    start: datetime | None


class ScenarioSetSummary(Schema):
    scenarios: tuple[ScenarioSummary, ...]
    series: dict[str, SeriesSummary]

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios]

    @property
    def total_hours(self) -> int:
        return sum(scenario.hours for scenario in self.scenarios)


def summarise(scenario_set: ScenarioSet) -> ScenarioSetSummary:
    return ScenarioSetSummary(
        scenarios=tuple(
            ScenarioSummary(name=scenario.name, probability=probability, hours=scenario.hours, start=scenario.start)
            for scenario, probability in zip(scenario_set.scenarios, scenario_set.probabilities, strict=True)
        ),
        series={name: _summarise_series(scenario_set, name) for name in scenario_set.series_names},
    )


def _summarise_series(scenario_set: ScenarioSet, name: str) -> SeriesSummary:
    lows, highs, mean = [], [], 0.0
    total_hours = sum(scenario.hours for scenario in scenario_set.scenarios)
    for scenario in scenario_set.scenarios:
        values = scenario.series[name]
        low, high = int(values.argmin()), int(values.argmax())
        lows.append(Extreme(value=values[low], scenario=scenario.name, hour=low))
        highs.append(Extreme(value=values[high], scenario=scenario.name, hour=high))
        # Dividing first keeps the sum finite for any finite values.
        mean += float((values / total_hours).sum())
    minimum = min(lows, key=lambda extreme: extreme.value)
    maximum = max(highs, key=lambda extreme: extreme.value)
    return SeriesSummary(
        minimum=minimum,
        maximum=maximum,
        lowest_peak=min(highs, key=lambda extreme: extreme.value),
        mean=min(max(mean, minimum.value), maximum.value),
    )
