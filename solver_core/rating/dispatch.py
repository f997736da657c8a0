"""Kernels that run the stores through a year, and again around its shortfalls for each perturbation.

The rule: stores charge from any surplus and discharge into any shortfall, as early as possible, but never below
the reserve they need to regain their starting charge by the last hour. With one store that gives the least EUE.
Several stores are levelled by hours to go (energy over power): the longest discharges first, the shortest charges
first. More surplus then never leaves a store emptier, so the run with the least surplus shows where all the others
can shed load.

These kernels call each other, and so share a file: see `solver_core.jit`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core.arrays import Bools, Floats, Ints
from solver_core.jit import kernel

# Rows of a store table, which has a column per store. Charge is counted in hours to go at full discharge.
FULL, BOUNDARY, RISE, DISCHARGE_MW, CHARGE_MWH, STORED_MWH = range(6)
# Rows of the scratch array. The reserve for the end of hour t is in row _RESERVE + t.
_STATE, _LOW, _HIGH, _NO_RESERVE, _RESERVE = range(5)
UP, DOWN = range(2)
UNSERVED_MWH, LOSS_HOURS, LOSS_DAYS = range(3)


class Draws(NamedTuple):
    """Outage histories of one year. Those of plant p in draw d are rows `bounds[d, p]` to `bounds[d, p + 1]`."""

    bounds: Ints
    # Columns: the unit, its first hour out, and its first hour back.
    outages: NDArray[np.int32]
    unit_share: Floats
    # Sizes as whole numbers of `quantum_mw`, so that a repair undoes its failure exactly.
    unit_quanta: Ints
    quantum_mw: float


class Steps(NamedTuple):
    """The perturbations, in the order of their columns: shapes (perfect capacity first), sampled plants, stores."""

    mw: float
    shape_row: Ints
    shape_scale: Floats
    # A store table for each direction and each perturbed store.
    stores: Floats


@kernel
def _scratch(hours: int, stores: Floats) -> Floats:
    return np.zeros((_RESERVE + hours, stores.shape[1]))


@kernel
def _level(work: Floats, stores: Floats, weight: int, amount: float, target: int) -> None:
    """Raise the lowest stores together, from _LOW towards _HIGH, by `amount` in all (Bitran and Hax's method)."""
    count = stores.shape[1]
    floor, ceiling = -np.inf, np.inf
    free_before = count + 1
    while True:
        free, free_weight, rest = 0, 0.0, amount
        for s in range(count):
            if work[_HIGH, s] <= floor:
                rest -= stores[weight, s] * (work[_HIGH, s] - work[_LOW, s])
            elif work[_LOW, s] < ceiling:
                free += 1
                free_weight += stores[weight, s]
                rest += stores[weight, s] * work[_LOW, s]
        if free >= free_before or free_weight == 0.0:
            break
        # Only rounding could take the level outside its bracket.
        free_before, level, used = free, min(max(rest / free_weight, floor), ceiling), 0.0
        for s in range(count):
            work[target, s] = min(max(level, work[_LOW, s]), work[_HIGH, s])
            used += stores[weight, s] * (work[target, s] - work[_LOW, s])
        if used > amount:
            ceiling = level
        else:
            floor = level


@kernel
def _hour(surplus: float, stores: Floats, work: Floats, reserve: int) -> tuple[float, bool]:
    """Advance one hour. Returns the load shed, and whether every store is then full."""
    count = stores.shape[1]
    room = 0.0
    if surplus < 0.0:
        for s in range(count):
            drop = max(0.0, min(1.0, work[_STATE, s] - work[reserve, s]))
            work[_HIGH, s] = work[_STATE, s]
            work[_STATE, s] -= drop
            work[_LOW, s] = work[_STATE, s]
            room += stores[DISCHARGE_MW, s] * drop
        if room > -surplus:
            _level(work, stores, DISCHARGE_MW, room + surplus, _STATE)
        return max(0.0, -surplus - room), count == 0
    full = True
    for s in range(count):
        work[_HIGH, s] = min(work[_STATE, s] + stores[RISE, s], stores[FULL, s])
        work[_LOW, s] = min(max(work[_STATE, s], work[reserve, s]), work[_HIGH, s])
        surplus -= stores[CHARGE_MWH, s] * (work[_LOW, s] - work[_STATE, s])
        room += stores[CHARGE_MWH, s] * (work[_HIGH, s] - work[_LOW, s])
        work[_STATE, s] = work[_HIGH, s]
        full &= work[_HIGH, s] == stores[FULL, s]
    if room > surplus:
        _level(work, stores, CHARGE_MWH, max(0.0, surplus), _STATE)
        return 0.0, False
    return 0.0, full


@kernel
def _begin(surplus: Floats, first: int, end: int, stores: Floats, work: Floats) -> int:
    """Set the stores for a run of hours, full unless it opens the year. Returns the first hour with a reserve."""
    count = stores.shape[1]
    for s in range(count):
        work[_STATE, s] = stores[BOUNDARY if first == 0 else FULL, s]
        work[_RESERVE + end - 1, s] = stores[BOUNDARY, s]
    if end < surplus.size:
        return end
    for hour in range(end - 1, first - 1, -1):
        row, needed, room = _RESERVE + hour, False, 0.0
        for s in range(count):
            needed |= work[row, s] > 0.0
            work[_HIGH, s] = work[row, s]
            work[_LOW, s] = max(0.0, work[row, s] - stores[RISE, s])
            room += stores[CHARGE_MWH, s] * (work[_HIGH, s] - work[_LOW, s])
        if not needed:
            return hour + 1
        if hour > first:
            for s in range(count):
                work[row - 1, s] = work[_LOW if surplus[hour] > 0.0 else _HIGH, s]
            if 0.0 < surplus[hour] < room:
                _level(work, stores, CHARGE_MWH, room - surplus[hour], row - 1)
    return first


@kernel
def _run(surplus: Floats, first: int, end: int, stores: Floats, work: Floats, unserved: Floats) -> float:
    """Fill `unserved` from `first` to `end`, and return its sum."""
    reserved = _begin(surplus, first, end, stores, work)
    total, full = 0.0, False
    for hour in range(first, end):
        shed = 0.0
        if surplus[hour] < 0.0 or not full:
            shed, full = _hour(surplus[hour], stores, work, _RESERVE + hour if hour >= reserved else _NO_RESERVE)
            total += shed
        unserved[hour] = shed
    return total


@kernel
def _windows(surplus: Floats, stores: Floats, work: Floats, any_dispatch: bool, found: Ints) -> int:
    """Fill `found` with the runs of hours that shed load between times when all stores are full, and count them.

    For `any_dispatch` a run lasts until the stores could be full again even if its shortfalls had emptied them.
    """
    reserved = _begin(surplus, 0, surplus.size, stores, work)
    count, hour = 0, 0
    while hour < surplus.size:
        first, full, sheds, to_the_end = hour, False, False, False
        while hour < surplus.size and (to_the_end or not full):
            shed, full = _hour(surplus[hour], stores, work, _RESERVE + hour if hour >= reserved else _NO_RESERVE)
            sheds |= shed > 0.0
            if surplus[hour] < 0.0:
                to_the_end |= hour >= reserved
                if sheds and any_dispatch:
                    for s in range(stores.shape[1]):
                        work[_STATE, s] = 0.0
            hour += 1
        if sheds:
            found[count, 0], found[count, 1] = first, hour
            count += 1
        while hour < surplus.size and surplus[np.uint64(hour)] >= 0.0:
            hour += 1
    return count


@kernel
def independent_windows(surplus: Floats, stores: Floats) -> Ints:
    """First and end hours of the runs outside which no load need be shed, with this surplus or any more.

    Stores can be full at each run's start, and again at its end however they were used in it.
    """
    found = np.empty((surplus.size, 2), np.int64)
    return found[: _windows(surplus, stores, _scratch(surplus.size, stores), True, found)]


@kernel
def trace(surplus: Floats, stores: Floats) -> Floats:
    """Three rows, hour by hour: load shed, discharge less charge, and energy in store."""
    work = _scratch(surplus.size, stores)
    reserved = _begin(surplus, 0, surplus.size, stores, work)
    rows, before, full = np.zeros((3, surplus.size)), np.empty(stores.shape[1]), False
    for hour in range(surplus.size):
        if full and surplus[hour] >= 0.0:
            rows[2, hour] = rows[2, hour - 1]
            continue
        for s in range(before.size):
            before[s] = work[_STATE, s]
        rows[0, hour], full = _hour(surplus[hour], stores, work, _RESERVE + hour if hour >= reserved else _NO_RESERVE)
        for s in range(before.size):
            drop = before[s] - work[_STATE, s]
            rows[1, hour] += drop * stores[DISCHARGE_MW if drop > 0.0 else CHARGE_MWH, s]
            rows[2, hour] += work[_STATE, s] * stores[STORED_MWH, s]
    return rows


@kernel
def subtract_outages(intact: Floats, draws: Draws, draw: int, jumps: Ints, surplus: Floats) -> None:
    """Fill `surplus` with `intact` less what is out. `jumps`, an hour longer, is scratch that is left as zeros."""
    outages, quanta, quantum_mw = draws.outages, draws.unit_quanta, draws.quantum_mw
    for row in range(draws.bounds[draw, 0], draws.bounds[draw, -1]):
        jumps[outages[row, 1]] += quanta[outages[row, 0]]
        jumps[outages[row, 2]] -= quanta[outages[row, 0]]
    out = 0
    for hour in range(intact.size):
        out += jumps[hour]
        jumps[hour] = 0
        surplus[hour] = intact[hour] - out * quantum_mw
    jumps[intact.size] = 0


@kernel
def _plant_output(draws: Draws, draw: int, plant: int, first: int, end: int, output: Floats) -> None:
    """Fill `output` with the share of a plant that is in service."""
    outages, share = draws.outages, draws.unit_share
    for hour in range(first, end):
        output[hour] = 1.0
    for row in range(draws.bounds[draw, plant], draws.bounds[draw, plant + 1]):
        for hour in range(max(first, outages[row, 1]), min(end, outages[row, 2])):
            output[hour] -= share[outages[row, 0]]


@kernel
def _saved(base: Floats, moved: Floats, first: int, end: int, periods: Bools, by_period: Floats) -> None:
    """Subtracts hour by hour, so that a small change does not drown in a large total."""
    for period in range(by_period.size):
        total = 0.0
        for hour in range(first, end):
            if moved[hour] != base[hour] and periods[period, hour]:
                total += base[hour] - moved[hour]
        by_period[period] = total


@kernel
def rate_draws(
    intact: Floats, draws: Draws, stores: Floats, shapes: Floats, steps: Steps, periods: Bools
) -> tuple[Ints, Floats, Floats]:
    """Each hour that sheds load, as `draw * hours + hour`; the MW shed in it; and the MWh that each step saves.

    The last is indexed by draw, direction, period and column.
    """
    hours, count, shaped = intact.size, draws.bounds.shape[0], steps.shape_row.size
    generators = shaped + draws.bounds.shape[1] - 1
    saved = np.zeros((count, 2, periods.shape[0], generators + steps.stores.shape[1]))
    places, shed_mw, losses = np.empty(count * hours, np.int64), np.empty(count * hours), 0
    surplus, moved, output, shed = np.empty(hours), np.empty(hours), np.empty(hours), np.empty(hours)
    base, jumps, windows = np.zeros(hours), np.zeros(hours + 1, np.int64), np.empty((hours, 2), np.int64)
    work, perfect, own = _scratch(hours, stores), np.empty((2, periods.shape[0])), np.empty(periods.shape[0])
    for draw in range(count):
        subtract_outages(intact, draws, draw, jumps, surplus)
        for hour in range(hours):
            moved[hour] = surplus[hour] - steps.mw
        found = _windows(moved, stores, work, False, windows)
        for window in range(found):
            first, end = windows[window, 0], windows[window, 1]
            _run(surplus, first, end, stores, work, base)
            for hour in range(first, end):
                if base[hour] > 0.0:
                    places[losses], shed_mw[losses] = draw * hours + hour, base[hour]
                    losses += 1
            for column in range(generators):
                if column < shaped:
                    for hour in range(first, end):
                        output[hour] = steps.shape_scale[column] * shapes[steps.shape_row[column], hour]
                else:
                    _plant_output(draws, draw, column - shaped, first, end, output)
                # Most plants are whole throughout a window, and so do just what perfect capacity did.
                as_perfect = column > 0
                for hour in range(first, end):
                    as_perfect &= output[hour] == 1.0
                for direction in range(2):
                    if not as_perfect:
                        step_mw = steps.mw if direction == UP else -steps.mw
                        for hour in range(first, end):
                            moved[hour] = surplus[hour] + step_mw * output[hour]
                        _run(moved, first, end, stores, work, shed)
                        _saved(base, shed, first, end, periods, own)
                    for period in range(own.size):
                        if column == 0:
                            perfect[direction, period] = own[period]
                        change = perfect[direction, period] if as_perfect else own[period]
                        saved[draw, direction, period, column] += change
        for store in range(steps.stores.shape[1]):
            for direction in range(2):
                _run(surplus, 0, hours, steps.stores[direction, store], work, shed)
                _saved(base, shed, 0, hours, periods, own)
                for period in range(own.size):
                    saved[draw, direction, period, generators + store] = own[period]
        for window in range(found):
            for hour in range(windows[window, 0], windows[window, 1]):
                base[hour] = 0.0
    return places[:losses], shed_mw[:losses], saved


@kernel
def measure_draws(
    intact: Floats, draws: Draws, stores: Floats, relief: Floats, levels: Floats, day: Ints, threshold_mw: float
) -> Floats:
    """Unserved MWh, loss hours and loss days, by draw, with each of the rising `levels` times `relief` added."""
    hours, count = intact.size, draws.bounds.shape[0]
    totals, last_day = np.zeros((count, 3, levels.size)), np.empty(levels.size, np.int64)
    surplus, moved, shed = np.empty(hours), np.empty(hours), np.empty(hours)
    jumps, windows, work = np.zeros(hours + 1, np.int64), np.empty((hours, 2), np.int64), _scratch(hours, stores)
    for draw in range(count):
        subtract_outages(intact, draws, draw, jumps, surplus)
        for hour in range(hours):
            moved[hour] = surplus[hour] + levels[0] * relief[hour]
        last_day[:] = -1
        for window in range(_windows(moved, stores, work, False, windows)):
            first, end = windows[window, 0], windows[window, 1]
            for level in range(levels.size):
                for hour in range(first, end):
                    moved[hour] = surplus[hour] + levels[level] * relief[hour]
                if _run(moved, first, end, stores, work, shed) == 0.0:
                    break
                for hour in range(first, end):
                    if shed[hour] > threshold_mw:
                        totals[draw, UNSERVED_MWH, level] += shed[hour]
                        totals[draw, LOSS_HOURS, level] += 1.0
                        totals[draw, LOSS_DAYS, level] += day[hour] != last_day[level]
                        last_day[level] = day[hour]
    return totals
