"""A study's resources and weather as the arrays that engines and raters work on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.outage_curves import curve_points, outage_rates
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.spec import OutageCurve, Renewable, Resource, Storage, Study, Thermal

CONSTANT_SHAPE = 0
"""The row of `Year.shapes` that is 1 in every hour: perfect capacity, and plants with a flat outage rate."""

# A series as it is, a series of temperatures through a curve, or None for the constant shape.
_ShapeSource = tuple[str, OutageCurve | None] | None


@dataclass(frozen=True, eq=False)
class Year:
    """One scenario. `shapes` has a row per distinct availability pattern and a column per hour."""

    name: str
    probability: float
    load_mw: Floats
    shapes: Floats
    start: datetime | None
    # Its place in the scenario set, which picks its random numbers whichever case it appears in.
    stream: int
    # False for EVCC's average year, which has months and hours but no dates.
    dated: bool = True

    @property
    def hours(self) -> int:
        return self.load_mw.size


@dataclass(frozen=True, eq=False)
class System:
    """Generator `i` offers `capacity[i] * shape_scale[i] * shapes[shape_row[i], t]` in hour `t`.

    Sharing rows keeps a fleet of thousands as cheap as its few patterns. A store's scale is 0.
    """

    resources: tuple[Resource, ...]
    shape_row: Ints
    shape_scale: Floats
    years: tuple[Year, ...]

    @cached_property
    def stores(self) -> dict[int, Storage]:
        """The storage resources, by their place in `resources`."""
        return {index: resource for index, resource in enumerate(self.resources) if isinstance(resource, Storage)}

    @cached_property
    def probabilities(self) -> Floats:
        return np.array([year.probability for year in self.years])

    @cached_property
    def existing_mw(self) -> Floats:
        return np.array([resource.existing_mw for resource in self.resources])

    @cached_property
    def buildable_mw(self) -> Floats:
        return np.array([resource.buildable_mw for resource in self.resources])

    @cached_property
    def investment_cost(self) -> Floats:
        return np.array([resource.investment_cost or 0.0 for resource in self.resources])

    @cached_property
    def peak_demand_mw(self) -> float:
        return float(self.probabilities @ [year.load_mw.max() for year in self.years])

    @cached_property
    def size_mw(self) -> float:
        """A positive measure of the system, for scaling what a solver sees."""
        return self.peak_demand_mw or 1.0

    @property
    def unit_mw(self) -> float:
        """LPs count power in this unit, so that absolute tolerances mean the same for a village and a continent."""
        return self.size_mw / 1e4

    @cached_property
    def demand_mwh(self) -> float:
        return float(self.probabilities @ [year.load_mw.sum() for year in self.years])

    def availability(self, index: int, year: Year) -> Floats:
        """Output per MW of a generator in each hour. For a thermal plant it is 1 less the outage rate."""
        return np.asarray(self.shape_scale[index] * year.shapes[self.shape_row[index]])

    def with_years(self, years: Sequence[Year]) -> "System":
        """The same resources on other years, whose probabilities are rescaled to sum to 1."""
        total = sum(year.probability for year in years)
        return replace(self, years=tuple(replace(year, probability=year.probability / total) for year in years))


def build_system(study: Study, scenario_set: ScenarioSet, *, temperature_derating: bool = True) -> System:
    rows: dict[_ShapeSource, int] = {None: CONSTANT_SHAPE}
    shaped = [_shape(resource, temperature_derating) for resource in study.resources]
    shape_row = np.array([rows.setdefault(source, len(rows)) for source, _ in shaped], dtype=np.int64)
    years = tuple(
        Year(
            name=scenario.name,
            probability=scenario_set.probabilities[index],
            load_mw=_load(study, scenario),
            shapes=np.stack([_hourly(source, scenario) for source in rows]),
            start=scenario.start,
            stream=index,
        )
        for index, scenario in enumerate(scenario_set.scenarios)
    )
    return System(study.resources, shape_row, np.array([scale for _, scale in shaped]), years)


def _shape(resource: Resource, temperature_derating: bool) -> tuple[_ShapeSource, float]:
    if isinstance(resource, Renewable):
        return (resource.profile, None), 1.0
    if not isinstance(resource, Thermal):
        return None, 0.0
    if temperature_derating and resource.outage_curve is not None:
        return (resource.temperature_series, curve_points(resource.outage_curve)), 1.0
    return None, 1.0 - (resource.forced_outage_rate or 0.0)


def _hourly(source: _ShapeSource, scenario: Scenario) -> Floats:
    if source is None:
        return np.ones(scenario.hours)
    series, curve = source
    return scenario.series[series] if curve is None else 1.0 - outage_rates(curve, scenario.series[series])


def _load(study: Study, scenario: Scenario) -> Floats:
    # Always a fresh array: a read-only or strided one would make Numba compile every kernel again.
    load = np.array(scenario.series[study.load_series])
    return load if study.peak_load_mw is None else load / load.max() * study.peak_load_mw
