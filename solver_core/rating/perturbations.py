"""One step more and one step less of each resource, and what each does to EUE."""

import numpy as np

from solver_core.arrays import Bools, Floats, Ints
from solver_core.rating import dispatch
from solver_core.rating.dispatch import DOWN, UP, Steps
from solver_core.rating.estimate import Estimate, moments
from solver_core.rating.frozen import Block, FrozenFleet
from solver_core.rating.store_lp import StoreLp, least_unserved
from solver_core.rating.types import Direction, EueChange
from solver_core.runtime import Runtime
from solver_core.system import CONSTANT_SHAPE, System

_SIGNS = {UP: 1.0, DOWN: -1.0}
# The share of a step by which a solver's noise may leave a capacity short of it.
_STEP_TOLERANCE = 1e-6
# The rounding in one hour's unserved energy, as a share of peak demand.
_ROUNDING = 1e-14


def class_members(system: System) -> dict[str, Ints]:
    members: dict[str, list[int]] = {}
    for index, resource in enumerate(system.resources):
        if resource.resource_class is not None:
            members.setdefault(resource.resource_class, []).append(index)
    return {name: np.array(indices) for name, indices in members.items()}


class Perturbations:
    """Resources that would move supply alike share a column. Perfect capacity has the first, and classes the last."""

    def __init__(self, fleet: FrozenFleet, step_mw: float, periods: int) -> None:
        self._fleet = fleet
        system, plants, stores = fleet.system, fleet.units.plants, fleet.stores
        shapes = {
            index: shape
            for index, shape in enumerate(zip(system.shape_row.tolist(), system.shape_scale.tolist(), strict=True))
            if index not in plants and index not in stores.column
        }
        distinct = dict.fromkeys([(CONSTANT_SHAPE, 1.0), *shapes.values()])
        shape_column = {shape: column for column, shape in enumerate(distinct)}
        rows, scales = zip(*distinct, strict=True)
        self._steps = Steps(float(step_mw), np.array(rows), np.array(scales), stores.stepped(step_mw))
        self._first_store = len(distinct) + len(plants)
        self._first_class = self._first_store + stores.table.shape[1]

        self._column = np.empty(len(system.resources), dtype=np.int64)
        self._column[list(shapes)] = [shape_column[shape] for shape in shapes.values()]
        self._column[list(plants)] = range(len(distinct), self._first_store)
        self._column[list(stores.column)] = [self._first_store + column for column in stores.column.values()]
        # Both by direction, then resource.
        self._possible = np.stack([fleet.capacity_mw >= 0, fleet.capacity_mw >= step_mw * (1 - _STEP_TOLERANCE)])
        self._weight_mw = self._possible * fleet.capacity_mw
        self._classes = class_members(system) if fleet.outages else {}
        columns = np.arange(self._first_class)
        # By column: a plant that never fails earns what perfect capacity does, whatever the draws.
        self._is_random = self._with_classes(columns > 0)
        self._may_fail = self._with_classes(
            (len(distinct) <= columns) & (columns < self._first_store) & fleet.units.are_random
        )
        self.estimate = Estimate(fleet.draws, (2, periods, self._is_random.size))

    def run(self, block: Block, periods: Bools, runtime: Runtime) -> tuple[Ints, Floats, Floats]:
        """The places and sizes of the block's shortfalls, and the moments of its changes for `estimate`."""
        fleet, steps, surplus_mw = self._fleet, self._steps, block.intact_surplus_mw
        table = fleet.stores.table
        if fleet.needs_lp(table):
            places, shed_mw, saved = self._run_lp(block, periods, runtime)
        else:
            draws = block.outages.sample(block.draws)
            places, shed_mw, saved = dispatch.rate_draws(surplus_mw, draws, table, block.year.shapes, steps, periods)
        for direction, store in np.ndindex(steps.stores.shape[:2]):
            if fleet.needs_lp(table) or fleet.needs_lp(steps.stores[direction, store]):
                runtime.report(1.0)
                moved = least_unserved(surplus_mw, steps.stores[direction, store], timed=len(periods) > 1)
                moved[places] -= shed_mw
                saved[0, direction, :, self._first_store + store] = -(periods * moved).sum(axis=1)
        saved[:, DOWN] *= -1.0
        classes = [self._class_mean(saved, members) for members in self._classes.values()]
        return places, shed_mw, moments(np.concatenate([saved, *classes], axis=-1))

    def directions(self, period: int, eue_mwh: float, loss_hours: float) -> tuple[Direction, Direction]:
        """Up, then down. The period's EUE and the year's loss hours tell which changes are only noise."""
        return self._direction(UP, period, eue_mwh, loss_hours), self._direction(DOWN, period, eue_mwh, loss_hours)

    def _run_lp(self, block: Block, periods: Bools, runtime: Runtime) -> tuple[Ints, Floats, Floats]:
        """As `dispatch.rate_draws`, but for the stores' own columns."""
        steps, surplus_mw, table = self._steps, block.intact_surplus_mw, self._fleet.stores.table
        base = least_unserved(surplus_mw, table, timed=True)
        program = StoreLp(surplus_mw - steps.mw, table)
        saved = np.zeros((1, 2, len(periods), self._first_class))
        for direction, sign in _SIGNS.items():
            for column, (row, scale) in enumerate(zip(steps.shape_row, steps.shape_scale, strict=True)):
                runtime.report((direction + column / self._first_store) / 2)
                stepped_mw = surplus_mw + sign * steps.mw * scale * block.year.shapes[row]
                moved = program.unserved(stepped_mw, timed=len(periods) > 1)
                saved[0, direction, :, column] = (periods * (base - moved)).sum(axis=1)
        return np.flatnonzero(base), base[base > 0], saved

    def _with_classes(self, flags: Bools) -> Bools:
        """Add a column for each class, set where any member's is."""
        return np.append(flags, [flags[self._column[members]].any() for members in self._classes.values()]) > 0

    def _class_mean(self, changes: Floats, members: Ints) -> Floats:
        weight_mw = self._weight_mw[:, None, members]
        total_mw = weight_mw.sum(axis=-1, keepdims=True)
        weights = weight_mw / np.where(total_mw > 0, total_mw, 1.0)
        return np.asarray((changes[..., self._column[members]] * weights).sum(axis=-1, keepdims=True))

    def _direction(self, direction: int, period: int, eue_mwh: float, loss_hours: float) -> Direction:
        fleet, estimate = self._fleet, self.estimate
        mean = estimate.mean[direction, period]
        is_real = np.abs(mean) > _ROUNDING * fleet.system.peak_demand_mw * max(loss_hours, 1 / fleet.draws)
        if eue_mwh == 0:
            # Shortfalls below the loss threshold are noise, and so is a step's effect on them.
            is_real &= direction == DOWN and mean[0] > min(fleet.loss_threshold_mw, 1e-3 * self._steps.mw) / fleet.draws
        mwh = np.where(is_real, mean, 0.0)
        if fleet.outages:
            variance, covariance = (
                is_real * errors[direction, period] for errors in (estimate.variance, estimate.covariance)
            )
            # A plant's own outages may be unseen even where every draw is short; others only need varied losses.
            unseen = np.where(self._may_fail, estimate.sum_of_squares[direction, period, 0], variance[0])
            unseen *= self._is_random
            changes = [
                EueChange(mwh=row[0], variance=row[1], covariance=row[2], unseen_variance=row[3])
                for row in np.stack([mwh, variance, covariance, unseen], axis=1).tolist()
            ]
        else:
            changes = [EueChange(mwh=value) for value in mwh.tolist()]
        return Direction(
            perfect=changes[0],
            resources=tuple(
                changes[column] if possible else None
                for column, possible in zip(self._column, self._possible[direction], strict=True)
            ),
            classes={
                name: change
                for (name, members), change in zip(self._classes.items(), changes[self._first_class :], strict=True)
                if self._weight_mw[direction, members].any()
            },
        )
