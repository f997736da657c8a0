"""A reliability metric as it falls with relief, and the least relief that meets a target."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from solver_core.arrays import Floats
from solver_core.rating import clock, dispatch
from solver_core.rating.dispatch import LOSS_DAYS, LOSS_HOURS, UNSERVED_MWH
from solver_core.rating.estimate import Estimate, moments, tidy
from solver_core.rating.frozen import Block, FrozenFleet
from solver_core.rating.store_lp import least_unserved
from solver_core.runtime import Runtime
from solver_core.spec import Metric

Relief = Literal["perfect_capacity", "load_scale"]

_ROWS = {"neue_ppm": UNSERVED_MWH, "lolh_hours": LOSS_HOURS, "lole_days": LOSS_DAYS}
LOAD_SCALES = (1e-4, 1e6)
# As shares of peak demand: how near a pilot search comes, and the rounding that a search does not take for a loss.
# A search ignores the loss threshold, or it would stop with a shortfall just under it.
_NEAR = 0.02
_ROUNDING = 1e-11
_PILOT_SHARE, _MOST_PILOT_DRAWS = 16, 500


class Unreachable(Exception):
    """The metric is on one side of the target at every level. `value` is the nearest that it comes."""

    def __init__(self, value: float) -> None:
        self.value = value


class RiskCurve:
    """A level of relief is MW of perfect capacity added, or the share of load taken away. All levels share draws."""

    def __init__(self, fleet: FrozenFleet, metric: Metric, relief: Relief, *, pilot: bool = False) -> None:
        self._fleet, self._metric, self._relief, self._pilot = fleet, metric, relief, pilot
        self._by_lp = not pilot and fleet.needs_lp(fleet.stores.table)
        # Levels in a pass: drawing outages costs more than many levels do, whereas each level is a new LP.
        self._width = 1 if self._by_lp else 48 if fleet.outages and not pilot else 7
        self._points: dict[float, tuple[float, float]] = {}
        self._rounding_mw = _ROUNDING * fleet.system.peak_demand_mw
        if relief == "load_scale":
            self.peak_level, self._limits = 1.0, (1.0 - LOAD_SCALES[1], 1.0 - LOAD_SCALES[0])
        else:
            self.peak_level = fleet.system.peak_demand_mw
            highest_load_mw = max(year.load_mw.max() for year in fleet.system.years)
            most_supply_mw = fleet.capacity_mw.sum() + fleet.stores.table[dispatch.DISCHARGE_MW].sum()
            self._limits = (
                math.floor(-most_supply_mw - fleet.perfect_mw - 1),
                math.ceil(highest_load_mw - fleet.perfect_mw + 1),
            )

    def unrelieved(self, runtime: Runtime) -> float:
        """The metric as a rating would report it."""
        return self._measure(np.zeros(1), self._fleet.loss_threshold_mw, runtime)[0][0]

    def at(self, level: float, runtime: Runtime) -> float:
        self._learn(np.array([level]), runtime)
        return self._points[level][0]

    def least_level(self, target: float, guess: float, span: float, resolution: float, runtime: Runtime) -> float:
        """The least level that meets the target, in the decimals of `resolution`. It may lie outside the span."""
        near = _NEAR * self.peak_level
        if span > near and (pilot := self._pilot_curve()):
            try:
                guess, span = pilot.least_level(target, guess, span, near / 10, runtime.within(0.0, 0.1)), near
            except Unreachable:
                span = self.peak_level
        decimals = -math.floor(math.log10(resolution))
        low, high = self._bracket(target, guess, max(span, resolution), decimals, runtime.within(0.1, 0.4))
        passes = max(1.0, math.log((high - low) * 10.0**decimals, self._width + 1)) + 1
        done = 0
        while True:
            levels = np.linspace(low, high, self._width + 2).round(decimals)
            if not (levels := levels[(low < levels) & (levels < high)]).size:
                return high + 0.0
            start, end = (0.4 + 0.6 * min(1.0, count / passes) for count in (done, done + 1))
            self._learn(levels, runtime.within(start, end))
            low, high = self._neighbours(target)
            done += 1

    def stderr(self, level: float, runtime: Runtime) -> float | None:
        """How far the level moves when the metric moves by its standard error (Woodruff's method)."""
        value, error = self._points[level]
        if error == 0:
            error = self._points[max(known for known in self._points if known < level)][1]
        moves = []
        for side, target in enumerate((value + error, max(0.0, value - error))):
            try:
                low, high = self._bracket(
                    target, level, _NEAR * self.peak_level, 12, runtime.within(side / 2, (side + 1) / 2)
                )
            except Unreachable:
                continue
            above, below = self._points[low][0], self._points[high][0]
            moves.append(abs(high - (high - low) * (target - below) / (above - below) - level))
        return sum(moves) / len(moves) if moves else None

    def _pilot_curve(self) -> "RiskCurve | None":
        """A cheap likeness, so that the costly passes never visit levels at which the whole year is short."""
        fleet = self._fleet
        if fleet.outages and not self._pilot and fleet.draws >= _PILOT_SHARE:
            draws = min(fleet.draws // _PILOT_SHARE, _MOST_PILOT_DRAWS)
            fleet = replace(fleet, outages=fleet.outages.model_copy(update={"draws": draws}))
        elif not self._by_lp:
            return None
        return RiskCurve(fleet, self._metric, self._relief, pilot=True)

    def _neighbours(self, target: float) -> tuple[float, float]:
        """The least level known to meet the target, after the one before it. Infinite where there is none."""
        high = min((level for level, (value, _) in self._points.items() if value <= target), default=math.inf)
        return max((level for level in self._points if level < high), default=-math.inf), high

    def _bracket(
        self, target: float, guess: float, span: float, decimals: int, runtime: Runtime
    ) -> tuple[float, float]:
        rest = 1.0
        while True:
            low, high = self._neighbours(target)
            if math.isfinite(low) and math.isfinite(high):
                return low, high
            if math.isfinite(low) and low >= self._limits[1]:
                raise Unreachable(self._points[low][0])
            if math.isfinite(high) and high <= self._limits[0]:
                raise Unreachable(self._points[high][0])
            if math.isfinite(low):
                ends = low, low + span
            else:
                ends = (high - span, high) if math.isfinite(high) else (guess - span, guess + span)
            levels = np.linspace(*ends, self._width + 1).round(decimals).clip(*self._limits)
            self._learn(levels, runtime.within(1 - rest, 1 - rest / 2))
            span, rest = 4 * span, rest / 2

    def _learn(self, levels: Floats, runtime: Runtime) -> None:
        if new := sorted(set(levels.tolist()) - self._points.keys()):
            self._points.update(zip(new, self._measure(np.array(new), self._rounding_mw, runtime), strict=True))

    def _measure(self, levels: Floats, threshold_mw: float, runtime: Runtime) -> list[tuple[float, float]]:
        """The metric and its standard error at each level, from one pass."""
        fleet, table = self._fleet, self._fleet.stores.table

        def measure_block(block: Block, _: Runtime) -> Floats:
            year, surplus_mw = block.year, block.intact_surplus_mw
            relief_mw = year.load_mw if self._relief == "load_scale" else np.ones(year.hours)
            day = clock.day_and_hour(year, np.arange(year.hours))[0]
            if self._by_lp:
                totals = np.empty((1, 3, levels.size))
                for place, level in enumerate(levels):
                    shed_mw = least_unserved(surplus_mw + level * relief_mw, table, timed=True)
                    lost = shed_mw > threshold_mw
                    totals[0, :, place] = shed_mw[lost].sum(), lost.sum(), np.unique(day[lost]).size
            else:
                draws = block.outages.sample(block.draws)
                totals = dispatch.measure_draws(surplus_mw, draws, table, relief_mw, levels, day, threshold_mw)
            return moments(totals[:, _ROWS[self._metric]])

        estimate = Estimate(fleet.draws, levels.shape)
        for block, block_moments in fleet.run(measure_block, 1, runtime):
            estimate.add(block, block_moments)
        factor = np.ones(levels.size)
        if self._metric == "neue_ppm":
            factor *= 1e6 / fleet.system.demand_mwh / (1 - levels if self._relief == "load_scale" else 1)
        errors = factor * np.sqrt(estimate.variance)
        return [(tidy(value), float(error)) for value, error in zip(factor * estimate.mean, errors, strict=True)]
