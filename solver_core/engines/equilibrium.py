"""The slopes of EUE behind the equilibrium credit.

An optimal mix sits on a kink of EUE, where slopes differ by direction. The master's duals say how the
sides of the kink are blended at the optimum; with that blend, every resource built just earns its cost.
"""

from collections.abc import Sequence

import numpy as np

from solver_core.arrays import Floats
from solver_core.engines.arbitrage import arbitrage_profit
from solver_core.engines.second_stage import Cuts, SecondStage
from solver_core.engines.water_values import store_kinds

# As a share of perfect capacity's slope. Left in, a market would try to meet its margin with 1e17 MW of it.
_ROUNDING = 1e-11


def equilibrium_slopes(second_stage: SecondStage, binding: Sequence[tuple[Cuts, Floats]]) -> tuple[float, Floats]:
    """MWh of EUE saved per MW: of perfect capacity, and of each resource.

    A resource's slope is what it would earn at the blended scarcity prices, were its output free.
    Prices are blended before a store is valued. For a built store the order makes no difference; for an
    unbuilt one this is the limit as its size goes to 0, whichever cuts happen to bind.
    """
    system = second_stage.system
    perfect, slopes = 0.0, np.zeros(len(system.resources))
    for number, year in enumerate(system.years):
        scarcity = np.zeros(year.hours)
        for cuts, weights in binding:
            if weights[number] > 0:
                scarcity += weights[number] * second_stage.scarcity_prices(cuts, number)
        by_shape = year.shapes @ scarcity
        perfect += float(scarcity.sum())
        slopes += system.shape_scale * by_shape[system.shape_row]
        for store, members in store_kinds(system).items():
            slopes[members] += arbitrage_profit(scarcity, store._replace(variable_cost=0.0))
    return perfect, np.where(slopes > _ROUNDING * perfect, slopes, 0.0)
