"""Least-cost dispatch of one year with several stores: an LP that keeps its basis between fleets."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from solver_core.arrays import Bools, Floats, Ints
from solver_core.engines.dispatch_kernel import Supply, fill_surplus
from solver_core.engines.expansion import solver_failure
from solver_core.engines.highs import new_highs, solved
from solver_core.engines.water_values import StoreTerms
from solver_core.jit import kernel

# With more price levels than this, an hour gets a column only for the levels that it turns out to need.
_FEW_LEVELS = 8


@dataclass(frozen=True, eq=False)
class LpDispatch:
    cost: float
    price: Floats
    # The hours with a scarcity price, and those prices: the slope of `price` in the shedding price.
    scarce_hours: Ints
    scarcity: Floats


class DispatchLp:
    """Rows: each hour's balance, then each store's transitions. Columns: each store's charge, discharge and
    energy, then generation by hour and price level. Capacities appear in bounds only, so a basis stays dual
    feasible from one fleet to the next.
    """

    def __init__(self, hours: int, prices: Floats, stores: Sequence[StoreTerms], unit_mw: float) -> None:
        self._hours, self._prices, self._stores, self._unit_mw = hours, prices, stores, unit_mw
        self._active = np.full((prices.size, hours), prices.size <= _FEW_LEVELS)
        self._active[[0, -2, -1]] = True
        self._levels, self._level_hours = np.nonzero(self._active)
        self._highs: highspy.Highs | None = None
        self._basis: highspy.HighsBasis | None = None

    @property
    def columns(self) -> int:
        return 3 * self._hours * len(self._stores) + self._levels.size

    def release(self) -> None:
        """Free the solver's memory, keeping only the basis: a byte per row and column."""
        if self._highs is not None:
            self._basis, self._highs = self._highs.getBasis(), None

    def solve(self, supply: Supply, sizes_mw: Floats) -> LpDispatch:
        highs = self._highs = self._highs or self._build(supply.load_mw)
        capacity = np.empty((self._prices.size - 1, self._hours))
        fill_surplus(supply, 0, self._hours, capacity)
        capacity += supply.load_mw
        capacity /= self._unit_mw
        self._bound_stores(highs, sizes_mw / self._unit_mw)
        first = self.columns - self._levels.size
        while True:
            widths = _level_widths(self._prices, capacity, self._active)[self._levels, self._level_hours]
            _set_bounds(highs, first, np.zeros(widths.size), widths)
            if not solved(highs):
                raise solver_failure("HiGHS could not dispatch the stores")
            solution = highs.getSolution()
            if self._active.all():
                break
            output = np.bincount(self._level_hours, np.array(solution.col_value)[first:], self._hours).astype(
                np.float64
            )
            needed = _levels_missed(self._prices, capacity, self._active, output)
            if not (hours := np.flatnonzero(needed >= 0)).size:
                break
            self._activate(highs, needed[hours], hours)
        price = np.clip(solution.row_dual[: self._hours], 0.0, self._prices[-1])
        scarcity = self._scarcity_prices(highs, first)
        scarce = np.flatnonzero(scarcity > 1e-12)
        return LpDispatch(highs.getObjectiveValue() * self._unit_mw, price, scarce, scarcity[scarce])

    def _build(self, load_mw: Floats) -> highspy.Highs:
        highs = new_highs(presolve="off", simplex_dual_edge_weight_strategy=1)
        hours = np.arange(self._hours)
        transitions = np.zeros(self._hours * len(self._stores))
        lower = np.concatenate([load_mw / self._unit_mw, transitions])
        upper = np.concatenate([np.full(self._hours, np.inf), transitions])
        none = np.empty(0, np.int32)
        highs.addRows(lower.size, lower, upper, 0, none, none, np.empty(0))
        for number, store in enumerate(self._stores, start=1):
            rows, cost = hours + number * self._hours, np.full(self._hours, store.variable_cost)
            _add_columns(highs, cost, [hours, rows], [-1.0, -store.charge_efficiency])
            _add_columns(highs, cost, [hours, rows], [1.0, 1 / store.discharge_efficiency])
            _add_columns(highs, np.zeros(self._hours - 1), [rows[:-1], rows[1:]], [1.0, -1.0])
            _add_columns(highs, np.zeros(1), [rows[-1:]], [1.0])
        _add_columns(highs, self._prices[self._levels], [self._level_hours], [1.0])
        if self._basis is not None:
            highs.setBasis(self._basis)
        return highs

    def _bound_stores(self, highs: highspy.Highs, sizes: Floats) -> None:
        for number, (store, size) in enumerate(zip(self._stores, sizes, strict=True)):
            upper = np.repeat([store.charge_rate, store.discharge_rate, store.duration_hours], self._hours) * size
            lower = np.zeros(upper.size)
            lower[-1] = initial = store.initial_hours * size
            _set_bounds(highs, number * upper.size, lower, upper)
            highs.changeRowBounds((number + 1) * self._hours, initial, initial)

    def _activate(self, highs: highspy.Highs, levels: Ints, hours: Ints) -> None:
        self._active[levels, hours] = True
        self._levels, self._level_hours = np.append(self._levels, levels), np.append(self._level_hours, hours)
        _add_columns(highs, self._prices[levels], [hours], [1.0])

    def _scarcity_prices(self, highs: highspy.Highs, first_level_column: int) -> Floats:
        """Price the same basis with shedding as the only cost, which takes the same side of every kink."""
        shedding = first_level_column + np.flatnonzero(self._levels == self._prices.size - 1)
        _, basic = highs.getBasicVariables()
        status, duals = highs.getBasisTransposeSolve(np.isin(basic, shedding, kind="table").astype(np.float64))
        if status != highspy.HighsStatus.kOk:
            raise solver_failure("HiGHS gave no basis for the stores' dispatch")
        return np.asarray(duals[: self._hours])


def _add_columns(highs: highspy.Highs, cost: Floats, rows: Sequence[Ints], values: Sequence[float]) -> None:
    """Columns alike but for their cost and rows; their bounds come later."""
    count, zeros = cost.size, np.zeros(cost.size)
    starts = np.arange(count, dtype=np.int32) * len(rows)
    indices = np.column_stack(rows).ravel().astype(np.int32)
    highs.addCols(count, cost, zeros, zeros, indices.size, starts, indices, np.tile(values, count))


def _set_bounds(highs: highspy.Highs, first: int, lower: Floats, upper: Floats) -> None:
    highs.changeColsBounds(lower.size, np.arange(first, first + lower.size, dtype=np.int32), lower, upper)


@kernel
def _level_widths(prices: Floats, capacity: Floats, active: Bools) -> Floats:
    """MW on offer at each active level, such that an hour's cost is the greatest of those levels' tangents.

    That never exceeds the true cost, and equals it where the marginal level is active. `capacity` is
    cumulative; two tangents cross at its mean between them, weighted by the steps in price.
    """
    levels, hours = active.shape
    widths = np.zeros((levels, hours))
    for t in range(hours):
        previous, offered, weighted = 0, 0.0, 0.0
        for level in range(1, levels):
            weighted += (prices[level] - prices[level - 1]) * capacity[level - 1, t]
            if active[level, t]:
                crossing = max(weighted / (prices[level] - prices[previous]), offered)
                widths[previous, t] = crossing - offered
                previous, offered, weighted = level, crossing, 0.0
        widths[levels - 1, t] = np.inf
    return widths


@kernel
def _levels_missed(prices: Floats, capacity: Floats, active: Bools, output: Floats) -> Ints:
    """Each hour's marginal level, where it is inactive and the LP therefore paid too little; otherwise -1."""
    missed = np.full(output.size, -1)
    for t in range(output.size):
        cost, paid, marginal = 0.0, 0.0, 0
        while marginal < prices.size - 1 and output[t] > capacity[marginal, t]:
            marginal += 1
        # The height of each level's tangent at this output: the marginal level's is the true cost.
        height = 0.0
        for level in range(1, prices.size):
            height += (prices[level] - prices[level - 1]) * (output[t] - capacity[level - 1, t])
            cost = max(cost, height)
            if active[level, t]:
                paid = max(paid, height)
        if cost - paid > 1e-13 * cost and not active[marginal, t]:
            missed[t] = marginal
    return missed
