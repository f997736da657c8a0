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
    """Also returns the outages to expect of one unit of each plant."""
    system = units.system
    kinds = [
        (system.shape_row[index], system.shape_scale[index], plant.mean_repair_hours)
        for index, plant in units.plants.items()
    ]
    kind_of = {kind: place for place, kind in enumerate(dict.fromkeys(kinds))}
    curved = [kind for kind in kind_of if kind[0] != CONSTANT_SHAPE]
    curve_of = {kind: place for place, kind in enumerate(curved)}
    cumulative = np.empty((len(curved), 2, year.hours))
    opening_rate, expected = np.empty((2, len(kind_of)))
    hazard = np.zeros((len(kind_of), 2))
    for kind, place in kind_of.items():
        row, scale, repair_hours = kind
        assert repair_hours is not None
        opening_rate[place] = rate = 1.0 - scale * year.shapes[row, 0]
        if kind in curve_of:
            expected[place] = cumulate_hazards(1.0 - scale * year.shapes[row], repair_hours, cumulative[curve_of[kind]])
        else:
            two_hours = np.empty((2, 2))
            expected[place] = rate + (cumulate_hazards(np.full(2, rate), repair_hours, two_hours) - rate) * year.hours
            hazard[place] = two_hours[:, 1]
    places = np.array([kind_of[kind] for kind in kinds], dtype=np.int64)
    curves = np.array([curve_of.get(kind, FLAT) for kind in kinds], dtype=np.int64)
    return Processes(opening_rate[places], hazard[places], curves, cumulative), expected[places]
