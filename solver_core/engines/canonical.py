"""A system in an order that its content alone decides.

The optimal cost is unique, but the mix and the duals behind the equilibrium credit need not be, and which
one a solver finds depends on the order of its input. Solving in this order means that no user can move a
credit by reordering or renaming, or by splitting a scenario.
"""

import zlib
from dataclasses import replace

import numpy as np

from solver_core.arrays import Ints
from solver_core.system import System, Year

# Names, and what has already gone into a resource's shape and scale.
_NOT_CONTENT = {
    "name",
    "resource_class",
    "profile",
    "temperature_series",
    "outage_curve",
    "forced_outage_rate",
    "unit_size_mw",
    "mean_repair_hours",
}


def canonical(system: System) -> tuple[System, Ints]:
    """The reordered system with identical years merged, and each of its resources' place in the given one."""
    checksums = [[zlib.crc32(row.data) for row in year.shapes] for year in system.years]
    by_row = [sorted(set(row)) for row in zip(*checksums, strict=True)]
    keys = [
        (resource.model_dump_json(exclude=_NOT_CONTENT), scale, by_row[row])
        for resource, scale, row in zip(system.resources, system.shape_scale, system.shape_row, strict=True)
    ]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
    rows = list(dict.fromkeys(system.shape_row[order].tolist()))
    year_keys = [
        (zlib.crc32(year.load_mw.data), [sums[row] for row in rows], year.probability)
        for year, sums in zip(system.years, checksums, strict=True)
    ]
    years = _merged([system.years[number] for number in sorted(range(len(year_keys)), key=year_keys.__getitem__)])
    resources = tuple(system.resources[index] for index in order)
    return System(resources, system.shape_row[order], system.shape_scale[order], years), order


def _merged(years: list[Year]) -> tuple[Year, ...]:
    merged = years[:1]
    for year in years[1:]:
        last = merged[-1]
        if np.array_equal(year.load_mw, last.load_mw) and np.array_equal(year.shapes, last.shapes):
            merged[-1] = replace(last, probability=last.probability + year.probability)
        else:
            merged.append(year)
    return tuple(merged)
