"""The second stage: dispatch every year for a fleet, and turn its prices into a Benders cut."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.engines.arbitrage import arbitrage_profit
from solver_core.engines.dispatch_kernel import Supply, dispatch_year, value_supply
from solver_core.engines.dispatch_lp import DispatchLp
from solver_core.engines.expansion import solver_failure
from solver_core.engines.merit_order import MeritOrder
from solver_core.engines.water_values import NO_STORE, StoreTerms, store_kinds, thresholds
from solver_core.runtime import Runtime
from solver_core.system import System

# HiGHS holds about 0.5 kB a column, so this keeps live LPs near 600 MB. Further years keep only a basis.
_LIVE_LP_COLUMNS = 1_200_000
_KERNEL_YEARS_PER_TASK = 32
# In hours times offers: about 2 ms. Waking a thread can take a quarter of that, so less is quicker done in place.
_LEAST_WORK_PER_THREAD = 400_000


@dataclass(frozen=True, eq=False)
class Cuts:
    """One fleet's operating cost in each year, and the bound Q(x) >= payment - rents . x that it proves."""

    capacity_mw: Floats
    cost: Floats
    payment: Floats
    rents: Floats
    # Sparse scarcity prices by year, kept from an LP, which might not find the same basis again.
    scarcity: dict[int, tuple[Ints, Floats]]


class SecondStage:
    """A fleet with at most one kind of store goes to the kernel; others go to a warm LP per year.

    A store of zero size cannot move prices, so it is valued as a price-taker. Its water values in a
    dispatch would be arbitrary, and its cut needlessly weak.
    """

    def __init__(self, system: System, shedding_price: float) -> None:
        self.system = system
        self._order = MeritOrder(system, shedding_price)
        self._members = store_kinds(system)
        self._steps = {store: thresholds(self._order.prices, store) for store in (NO_STORE, *self._members)}
        self._lps: dict[int, DispatchLp] = {}
        self._rounding = 1e-12 * shedding_price * max(float(year.load_mw.sum()) for year in system.years)

    def cuts(self, capacity_mw: Floats, runtime: Runtime, share: float) -> Cuts:
        years = len(self.system.years)
        cuts = Cuts(capacity_mw, np.empty(years), np.empty(years), np.empty((years, capacity_mw.size)), {})
        offer_mw, sized = self._order.offer_mw(capacity_mw), self._sized_stores(capacity_mw)

        def dispatch(numbers: Sequence[int]) -> None:
            for number in numbers:
                self._dispatch(number, offer_mw, sized, cuts)

        # In batches, so that a cancellation never waits for all of a long list of years.
        batch = runtime.threads * (_KERNEL_YEARS_PER_TASK if len(sized) <= 1 else 4)
        for first in range(0, years, batch):
            runtime.report(share)
            numbers = range(first, min(first + batch, years))
            tasks = self._kernel_tasks(numbers, runtime) if len(sized) <= 1 else len(numbers)
            runtime.map(dispatch, [numbers[task::tasks] for task in range(tasks)])
        self._prove_optimal(cuts)
        return cuts

    def scarcity_prices(self, cuts: Cuts, number: int) -> Floats:
        """The slope of a cut's prices in the shedding price: the EUE that one more MWh saves in each hour."""
        hours = self.system.years[number].hours
        if cuts.scarcity:
            scarcity = np.zeros(hours)
            scarce_hours, values = cuts.scarcity[number]
            scarcity[scarce_hours] = values
            return scarcity
        # Any shedding price above the cap leaves the thresholds in order, so the kernel takes the same steps.
        supply = self._supply(number, self._order.offer_mw(cuts.capacity_mw))
        doubled = supply._replace(prices=np.append(supply.prices[:-1], 2 * supply.prices[-1]))
        store, size_mw = _only_store(self._sized_stores(cuts.capacity_mw))
        price, raised = np.empty(hours), np.empty(hours)
        dispatch_year(supply, store, size_mw, self._steps[store], price)
        dispatch_year(doubled, store, size_mw, thresholds(doubled.prices, store), raised)
        return np.asarray((raised - price) / supply.prices[-1])

    def _kernel_tasks(self, numbers: range, runtime: Runtime) -> int:
        work = sum(self.system.years[number].hours for number in numbers) * self._order.offer_level.size
        return max(min(runtime.threads, len(numbers), work // _LEAST_WORK_PER_THREAD), 1)

    def _sized_stores(self, capacity_mw: Floats) -> dict[StoreTerms, float]:
        sizes = {store: float(capacity_mw[members].sum()) for store, members in self._members.items()}
        return {store: size_mw for store, size_mw in sizes.items() if size_mw > 0}

    def _supply(self, number: int, offer_mw: Floats) -> Supply:
        year, order = self.system.years[number], self._order
        return Supply(year.load_mw, year.shapes, order.prices, order.offer_level, order.offer_row, offer_mw)

    def _dispatch(self, number: int, offer_mw: Floats, sized: dict[StoreTerms, float], cuts: Cuts) -> None:
        supply, rents = self._supply(number, offer_mw), cuts.rents[number]
        known: dict[StoreTerms, float] = {}
        if len(sized) > 1:
            price = self._dispatch_several_stores(number, supply, sized, cuts)
        else:
            price = np.empty(supply.load_mw.size)
            store, size_mw = _only_store(sized)
            cuts.cost[number], known[store] = dispatch_year(supply, store, size_mw, self._steps[store], price)
        for store, members in self._members.items():
            rents[members] = known[store] if store in known else arbitrage_profit(price, store)
        offer_rents = np.empty(offer_mw.size)
        cuts.payment[number] = value_supply(supply, price, offer_rents)
        rents[self._order.generators] = self._order.generator_rents(offer_rents)

    def _dispatch_several_stores(
        self, number: int, supply: Supply, sized: dict[StoreTerms, float], cuts: Cuts
    ) -> Floats:
        if number not in self._lps:
            self._lps[number] = DispatchLp(supply.load_mw.size, supply.prices, list(self._members), self.system.unit_mw)
        lp = self._lps[number]
        dispatch = lp.solve(supply, np.array([sized.get(store, 0.0) for store in self._members]))
        if number and (number + 1) * lp.columns > _LIVE_LP_COLUMNS:
            lp.release()
        cuts.cost[number] = dispatch.cost
        cuts.scarcity[number] = dispatch.scarce_hours, dispatch.scarcity
        return dispatch.price

    def _prove_optimal(self, cuts: Cuts) -> None:
        """Any prices give a lower bound, so one that meets a dispatch's cost proves both optimal."""
        bound = cuts.payment - cuts.rents @ cuts.capacity_mw
        proven = np.abs(cuts.cost - bound) <= 1e-9 * cuts.payment + self._rounding
        if not proven.all():
            number = int(proven.argmin())
            raise solver_failure(
                f"The dispatch of scenario {self.system.years[number].name!r} costs {cuts.cost[number]:.12g} "
                f"but could be proved optimal only at {bound[number]:.12g}"
            )


def _only_store(sized: dict[StoreTerms, float]) -> tuple[StoreTerms, float]:
    return next(iter(sized.items()), (NO_STORE, 0.0))
