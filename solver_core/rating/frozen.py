"""A fleet of fixed capacities, and a pass over all its years and draws."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TypeVar

import numpy as np

from solver_core.arrays import Floats
from solver_core.rating.stores import Stores, are_several
from solver_core.rating.units import Units, YearOutages
from solver_core.runtime import Runtime
from solver_core.spec import Outages
from solver_core.system import CONSTANT_SHAPE, System, Year

Answer = TypeVar("Answer")

# A block of draws holds about this many hours (of each store), outages or results, whichever fills it first.
_BLOCK_HOURS = 2_500_000
_BLOCK_VALUES = 250_000


@dataclass(frozen=True, eq=False)
class Block:
    """Some draws of one year. Under smooth derating a year has one draw, in which nothing fails."""

    year: Year
    # Supply less load, before storage, with every sampled unit in service.
    intact_surplus_mw: Floats
    outages: YearOutages
    draws: range


@dataclass(frozen=True, eq=False)
class FrozenFleet:
    system: System
    capacity_mw: Floats
    outages: Outages | None = None
    perfect_mw: float = 0.0

    @property
    def draws(self) -> int:
        return self.outages.draws if self.outages else 1

    @property
    def loss_threshold_mw(self) -> float:
        """Less than this is not a loss: an optimal mix meets some hours exactly, to within its solver's noise."""
        return max(1e-5, 1e-7 * self.system.peak_demand_mw)

    @cached_property
    def stores(self) -> Stores:
        return Stores(self.system, self.capacity_mw)

    @cached_property
    def units(self) -> Units:
        return Units(self.system, self.capacity_mw, sampled=self.outages is not None)

    def needs_lp(self, store_table: Floats) -> bool:
        return self.outages is None and are_several(store_table)

    def intact_supply_mw(self, year: Year, capacity_mw: Floats) -> Floats:
        """What these capacities of the generators offer, with every sampled unit in service."""
        rows, scales = self.system.shape_row.copy(), self.system.shape_scale.copy()
        rows[self.units.indices], scales[self.units.indices] = CONSTANT_SHAPE, 1.0
        # Not a matrix product, whose rounding can depend on the threads that BLAS uses.
        return np.asarray(np.einsum("r,rt->t", np.bincount(rows, capacity_mw * scales, len(year.shapes)), year.shapes))

    def intact_surplus_mw(self, year: Year) -> Floats:
        return self.intact_supply_mw(year, self.capacity_mw) - year.load_mw + self.perfect_mw

    def year_outages(self, year: Year) -> YearOutages:
        return YearOutages(self.units, year, self.outages.seed if self.outages else 0)

    def run(
        self, work: Callable[[Block, Runtime], Answer], values_per_draw: int, runtime: Runtime
    ) -> Iterator[tuple[Block, Answer]]:
        """Yield each block's answer in order. Blocks are cut without regard to threads, and few are held at once."""
        blocks = self._blocks(values_per_draw)
        total, done = len(self.system.years) * self.draws, 0
        # A derated year takes microseconds, or else many linear programs that report progress from this thread.
        at_once = runtime.threads if self.outages else 1
        while wave := list(islice(blocks, at_once)):
            runtime.report(done / total)
            start, done = done, done + sum(len(block.draws) for block in wave)
            if len(wave) == 1:
                yield wave[0], work(wave[0], runtime.within(start / total, done / total))
            else:
                yield from zip(wave, runtime.map(lambda block: work(block, Runtime()), wave), strict=True)

    def _blocks(self, values_per_draw: int) -> Iterator[Block]:
        for year in self.system.years:
            surplus_mw, outages = self.intact_surplus_mw(year), self.year_outages(year)
            values = max(values_per_draw, outages.expected_outages, self.units.share.size)
            hours = year.hours * max(1, self.stores.table.shape[1])
            size = max(1, min(_BLOCK_HOURS // hours, int(_BLOCK_VALUES / values)))
            for first in range(0, self.draws, size):
                yield Block(year, surplus_mw, outages, range(first, min(first + size, self.draws)))
