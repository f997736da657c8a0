"""The thermal plants whose outages are sampled, split into units."""

import hashlib
import math

import numpy as np

from solver_core.arrays import Floats
from solver_core.errors import SolveError
from solver_core.rating.dispatch import Draws
from solver_core.rating.sampling import FLAT, Processes, cumulate_hazards, sample_outages
from solver_core.spec import Thermal
from solver_core.spec.resources import MOST_UNITS
from solver_core.system import CONSTANT_SHAPE, System, Year

MOST_OUTAGES_PER_DRAW = 10_000_000
# Repair times are rounded down to this many steps per doubling, to keep the tables of hazards few.
_TABLES_PER_DOUBLING = 4


class Units:
    """Whole units and one smaller remainder per plant. An unbuilt plant has one unit, of no size."""

    def __init__(self, system: System, capacity_mw: Floats, *, sampled: bool) -> None:
        self.system = system
        self.plants = _plants_that_fail(system) if sampled else {}
        self.indices = np.array(list(self.plants), dtype=np.int64)
        plant_mw = capacity_mw[self.indices]
        whole_mw = np.array([plant.unit_size_mw for plant in self.plants.values()], dtype=np.float64)
        counts = np.maximum(np.ceil(plant_mw / whole_mw), 1).astype(np.int64)
        if counts.sum() > MOST_UNITS:
            raise SolveError(
                "too_many_units",
                f"The fleet has {counts.sum():,} units, {counts.max():,} of them in "
                f"{system.resources[self.indices[counts.argmax()]].name!r}; at most {MOST_UNITS:,} can be sampled. "
                "Raise unit_size_mw.",
            )
        self.first_unit = np.concatenate([[0], np.cumsum(counts)])
        plant = np.repeat(np.arange(counts.size), counts)
        before_mw = (np.arange(plant.size) - self.first_unit[plant]) * whole_mw[plant]
        size_mw = np.clip(plant_mw[plant] - before_mw, 0, whole_mw[plant])
        self.share = np.divide(size_mw, plant_mw[plant], out=np.ones(plant.size), where=plant_mw[plant] > 0)
        self.quantum_mw = 2.0 ** (math.frexp(max(plant_mw.sum(), 1.0))[1] - 60)
        self.quanta = np.round(size_mw / self.quantum_mw).astype(np.int64)

    @property
    def are_random(self) -> bool:
        """Whether draws can differ: some plant, in some hour, is neither sure to run nor sure to be out."""
        offers = (self.system.availability(index, year) for index in self.plants for year in self.system.years)
        return any(((offer > 0) & (offer < 1)).any() for offer in offers)


class YearOutages:
    """Draws any of one year's outage histories, on demand."""

    def __init__(self, units: Units, year: Year, seed: int) -> None:
        self._units, self._hours = units, year.hours
        self._keys = np.array([_key(seed, year, plant) for plant in units.plants.values()], dtype=np.uint64)
        self._processes, per_unit = _processes(units, year)
        self.expected_outages = float((per_unit * np.diff(units.first_unit)).sum())
        if self.expected_outages > MOST_OUTAGES_PER_DRAW:
            raise SolveError(
                "too_many_outages",
                f"One draw of scenario {year.name!r} would hold about {self.expected_outages:,.0f} outages; at most "
                f"{MOST_OUTAGES_PER_DRAW:,} can be sampled. Raise unit_size_mw or mean_repair_hours.",
            )

    def sample(self, draws: range) -> Draws:
        units = self._units
        bounds = np.zeros((len(draws), self._keys.size + 1), dtype=np.int64)
        outages = np.empty((int(1.25 * self.expected_outages * len(draws)) + 16, 3), dtype=np.int32)
        while self._keys.size and not sample_outages(
            self._processes, self._keys, units.first_unit, self._hours, draws.start, bounds, outages
        ):
            outages = np.empty((2 * len(outages), 3), dtype=np.int32)
        return Draws(bounds, outages, units.share, units.quanta, units.quantum_mw)


def _plants_that_fail(system: System) -> dict[int, Thermal]:
    lowest = np.min([year.shapes.min(axis=1) for year in system.years], axis=0)
    return {
        index: resource
        for index, resource in enumerate(system.resources)
        if isinstance(resource, Thermal) and system.shape_scale[index] * lowest[system.shape_row[index]] < 1
    }


def _key(seed: int, year: Year, plant: Thermal) -> int:
    """By name, so that a plant keeps its histories when others are added, removed or reordered."""
    text = f"{seed} {year.stream} {plant.name}".encode()
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little")


def _processes(units: Units, year: Year) -> tuple[Processes, Floats]:
    """Also returns about how many outages one unit of each plant will have."""
    rows, scales = units.system.shape_row[units.indices], units.system.shape_scale[units.indices]
    repair_hours = np.array([plant.mean_repair_hours for plant in units.plants.values()], dtype=np.float64)
    opening_rate = 1.0 - scales * year.shapes[rows, 0]
    hazard, expected, two_hours = np.zeros((rows.size, 2)), np.empty(rows.size), np.empty((2, 2))
    for plant in np.flatnonzero(rows == CONSTANT_SHAPE):
        rate = opening_rate[plant]
        expected[plant] = (
            rate + (cumulate_hazards(np.full(2, rate), repair_hours[plant], two_hours) - rate) * year.hours
        )
        hazard[plant] = two_hours[:, 1]

    curved = rows != CONSTANT_SHAPE
    shorter_hours = 2.0 ** (np.floor(_TABLES_PER_DOUBLING * np.log2(repair_hours)) / _TABLES_PER_DOUBLING)
    table = np.full(rows.size, FLAT)
    kinds, table[curved] = np.unique(
        np.stack([rows, scales, shorter_hours], axis=1)[curved], axis=0, return_inverse=True
    )
    rates = 1.0 - kinds[:, 1:2] * year.shapes[kinds[:, 0].astype(np.int64)]
    table_repair_hours, cumulative = kinds[:, 2].copy(), np.empty((len(kinds), 2, year.hours))
    by_table = [cumulate_hazards(*each) for each in zip(rates, table_repair_hours, cumulative, strict=True)]
    expected[curved] = np.array(by_table)[table[curved]]
    return Processes(opening_rate, repair_hours, hazard, table, table_repair_hours, rates, cumulative), expected
