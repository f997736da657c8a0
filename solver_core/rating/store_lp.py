"""The least unserved energy with several stores: a linear program over the hours around shortfalls."""

import highspy
import numpy as np

from solver_core.arrays import Floats
from solver_core.engines.highs import new_highs, solved
from solver_core.errors import SolveError
from solver_core.rating import dispatch
from solver_core.rating.dispatch import BOUNDARY, CHARGE_MWH, DISCHARGE_MW, FULL, RISE, STORED_MWH
from solver_core.rating.stores import are_several

_TOLERANCE = 1e-9
# Power is rescaled so that the stores have about this much, as HiGHS's tolerances are absolute.
_SCALED_POWER = 1024.0


class StoreLp:
    """Serves as much of the shortfall as it can, for `least_surplus` or any surplus above it.

    In each hour, `taken + sum(discharge - charge) = served`, with `taken` at most the surplus and `served` at most
    the shortfall; and `energy = energy before + round trip * charge - discharge`, in MWh that can be delivered.
    The windows are joined end to end, as the stores are full where each one ends and the next begins.
    """

    def __init__(self, least_surplus: Floats, table: Floats) -> None:
        windows = dispatch.independent_windows(least_surplus, table)
        self._table = table
        self._hours = np.concatenate([np.arange(0), *(np.arange(first, end) for first, end in windows)])
        if not self._hours.size:
            return
        self._stores = stores = table[:, table[DISCHARGE_MW] > 0]
        self._unit_mw = 2.0 ** np.round(np.log2(stores[DISCHARGE_MW].sum() / _SCALED_POWER))
        hours, count = self._hours.size, stores.shape[1]
        self._columns = np.arange((2 + 3 * count) * hours, dtype=np.int32)
        blocks = self._columns.reshape(-1, hours)
        self._taken, self._served = blocks[:2]
        self._charge, self._discharge, self._energy = blocks[2:].reshape(3, count, hours)

        power = stores[DISCHARGE_MW, :, None] / self._unit_mw
        self._lower, self._upper = np.zeros((2, self._columns.size))
        self._upper[self._charge] = (stores[RISE] * stores[CHARGE_MWH])[:, None] / self._unit_mw
        self._upper[self._discharge] = power
        self._upper[self._energy] = power * stores[FULL, :, None]
        last = np.cumsum(windows[:, 1] - windows[:, 0]) - 1
        closing = np.where(windows[:, 1] == least_surplus.size, BOUNDARY, FULL)
        self._lower[self._energy[:, last]] = power * stores[closing].T
        self._highs = self._build(power[:, 0] * stores[BOUNDARY if windows[0, 0] == 0 else FULL])

    def unserved(self, surplus: Floats, *, timed: bool) -> Floats:
        """Load shed in each hour. Unless `timed`, only its sum means anything."""
        unserved = np.zeros(surplus.size)
        if self._hours.size:
            served = self._solve(surplus, objectives=2 if timed else 1)[self._served]
            unserved[self._hours] = np.maximum(-surplus[self._hours] - np.maximum(served, 0), 0)
        return unserved

    def trace(self, surplus: Floats) -> Floats:
        """As `dispatch.trace`, which holds outside the windows."""
        rows = dispatch.trace(surplus, self._table)
        if self._hours.size:
            values = self._solve(surplus, objectives=3)
            stored_per_mwh = self._stores[STORED_MWH] / self._stores[DISCHARGE_MW]
            rows[0, self._hours] = np.maximum(-surplus[self._hours] - values[self._served], 0)
            rows[1, self._hours] = values[self._served] - values[self._taken]
            rows[2, self._hours] = stored_per_mwh @ values[self._energy]
        return rows

    def _build(self, opening_energy: Floats) -> highspy.Highs:
        highs = new_highs(
            presolve="off", primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        highs.addVars(self._columns.size, self._lower, self._upper)

        def add_equations(total: float, *terms: tuple[float, np.ndarray]) -> None:
            rows = terms[0][1].size
            index = np.stack([columns for _, columns in terms], axis=1).ravel()
            values = np.tile([factor for factor, _ in terms], rows)
            starts = np.arange(rows, dtype=np.int32) * len(terms)
            highs.addRows(rows, np.full(rows, total), np.full(rows, total), index.size, starts, index, values)

        flows = [(1.0, columns) for columns in self._discharge] + [(-1.0, columns) for columns in self._charge]
        add_equations(0.0, (1.0, self._taken), (-1.0, self._served), *flows)
        round_trips = self._stores[DISCHARGE_MW] / self._stores[CHARGE_MWH]
        for energy, charge, discharge, round_trip, opening in zip(
            self._energy, self._charge, self._discharge, round_trips, opening_energy, strict=True
        ):
            add_equations(opening, (1.0, energy[:1]), (-round_trip, charge[:1]), (1.0, discharge[:1]))
            add_equations(0.0, (1.0, energy[1:]), (-round_trip, charge[1:]), (1.0, discharge[1:]), (-1.0, energy[:-1]))
        return highs

    def _solve(self, surplus: Floats, objectives: int) -> Floats:
        """Serve the most; of such dispatches, serve earliest; of those, keep the stores fullest."""
        costs = np.zeros((3, self._columns.size))
        costs[0, self._served] = -1.0
        costs[1, self._served] = np.arange(self._hours.size)
        costs[2, self._energy] = -1.0
        # Or a full store could charge and discharge at once.
        costs[2, self._discharge] = 1e-3
        lower, upper = self._lower.copy(), self._upper.copy()
        upper[self._taken] = np.maximum(surplus[self._hours], 0) / self._unit_mw
        upper[self._served] = np.maximum(-surplus[self._hours], 0) / self._unit_mw
        for stage in range(objectives):
            if stage:
                # The optimal dispatches are those that leave every column with a reduced cost at its bound.
                reduced = np.array(self._highs.getSolution().col_dual)
                lower, upper = (
                    np.where(reduced < -_TOLERANCE, upper, lower),
                    np.where(reduced > _TOLERANCE, lower, upper),
                )
            self._highs.changeColsBounds(self._columns.size, self._columns, lower, upper)
            self._highs.changeColsCost(self._columns.size, self._columns, costs[stage])
            self._run()
        return np.asarray(np.array(self._highs.getSolution().col_value) * self._unit_mw)

    def _run(self) -> None:
        if not solved(self._highs):
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolveError(
                "dispatch_failed",
                f"HiGHS could not dispatch the stores ({status}). "
                "Check that their sizes, durations and rates are not many orders of magnitude apart.",
            )


def least_unserved(surplus: Floats, table: Floats, *, timed: bool) -> Floats:
    """Load shed in each hour under perfect foresight, with any number of stores."""
    if are_several(table):
        return StoreLp(surplus, table).unserved(surplus, timed=timed)
    return np.asarray(dispatch.trace(surplus, table)[0])
