"""Kernels that draw each unit's outages, skipping from one change of state to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core.arrays import Floats, Ints
from solver_core.jit import kernel

FLAT = -1
_FAIL, _REPAIR = range(2)
# The hazard of a certain change: above any exponential variate that 52 bits can give.
_CERTAIN = 40.0
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Processes(NamedTuple):
    """How each plant's units fail and return in one year."""

    opening_rate: Floats
    # The hourly hazards of failure and of repair, for a plant whose `curve` is FLAT.
    hazard: Floats
    # Otherwise its place in `cumulative`, which sums those hazards hour by hour.
    curve: Ints
    cumulative: Floats


@kernel
def cumulate_hazards(rate: Floats, repair_hours: float, cumulative: Floats) -> float:
    """Fill in the hazards under which a unit is out in each hour with exactly that hour's `rate`.

    The chance of repair is 1 / `repair_hours`, or the nearest to it that lets the chance of failure lie in 0..1.
    Returns the number of outages to expect.
    """
    cumulative[_FAIL, 0] = cumulative[_REPAIR, 0] = 0.0
    outages, fail, fail_hazard, repair_hazard = rate[0], 0.0, 0.0, 0.0
    for hour in range(1, rate.size):
        before, now = rate[hour - 1], rate[hour]
        if hour == 1 or not rate[hour - 2] == before == now:
            repair = 1.0 / repair_hours
            if before > 0.0:
                repair = min(max(repair, 1.0 - now / before), (1.0 - now) / before)
            fail = min(max((now - before * (1.0 - repair)) / (1.0 - before), 0.0), 1.0) if before < 1.0 else 1.0
            fail_hazard, repair_hazard = min(-np.log1p(-fail), _CERTAIN), min(-np.log1p(-repair), _CERTAIN)
        cumulative[_FAIL, hour] = cumulative[_FAIL, hour - 1] + fail_hazard
        cumulative[_REPAIR, hour] = cumulative[_REPAIR, hour - 1] + repair_hazard
        outages += (1.0 - before) * fail
    return float(outages)


@kernel
def _mix(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function. NumPy's generators cannot be keyed afresh inside a kernel."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _substream(key: np.uint64, index: int) -> np.uint64:
    return _mix(key + _GOLDEN * np.uint64(index + 1))


@kernel
def _uniform(key: np.uint64, index: int) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(_substream(key, index) >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def sample_outages(
    processes: Processes,
    plant_keys: NDArray[np.uint64],
    first_unit: Ints,
    hours: int,
    first_draw: int,
    bounds: Ints,
    outages: NDArray[np.int32],
) -> bool:
    """Fill `bounds` and `outages` as `dispatch.Draws` describes them. False if `outages` is too short.

    A unit's history depends on its plant's key, its place in the plant and the draw, and on nothing else.
    """
    opening_rate, hazard, curves, cumulative = processes
    count = 0
    for draw in range(bounds.shape[0]):
        bounds[draw, 0] = count
        for plant in range(plant_keys.size):
            draw_key, curve = _substream(plant_keys[plant], first_draw + draw), curves[plant]
            for unit in range(first_unit[plant], first_unit[plant + 1]):
                key = _substream(draw_key, unit - first_unit[plant])
                state = _REPAIR if _uniform(key, 0) < opening_rate[plant] else _FAIL
                hour, changes = 0, 0
                while hour < hours:
                    changes += 1
                    exposure = -np.log(_uniform(key, changes))
                    if curve == FLAT:
                        change = hour + 1 + int(min(exposure / hazard[plant, state], hours - hour - 1))
                    else:
                        # Bisect for the first hour whose cumulative hazard passes the exposure.
                        exposure += cumulative[curve, state, hour]
                        change, span = hour, hours - hour
                        while span > 1:
                            half = span >> 1
                            change += half * (cumulative[curve, state, np.uint64(change + half)] <= exposure)
                            span -= half
                        change += 1
                    if state == _REPAIR:
                        if count == outages.shape[0]:
                            return False
                        outages[count, 0], outages[count, 1], outages[count, 2] = unit, hour, change
                        count += 1
                    hour, state = change, 1 - state
            bounds[draw, plant + 1] = count
    return True
