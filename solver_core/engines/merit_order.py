"""Generators pooled by price, which is all that dispatch needs to know of them."""

import numpy as np

from solver_core.arrays import Floats
from solver_core.system import System


class MeritOrder:
    """A level is a distinct price; an offer is the generators of one level that share a shape.

    `prices` rises from 0 and ends with the shedding price. Offers are sorted by level.
    """

    def __init__(self, system: System, shedding_price: float) -> None:
        self.generators = np.array([i for i in range(len(system.resources)) if i not in system.stores], dtype=np.int64)
        costs = np.array([system.resources[i].variable_cost for i in self.generators])
        self.prices = np.append(np.unique(np.append(costs, 0.0)), shedding_price)
        rows = system.shape_row[self.generators]
        # Offers follow their shapes' first users, not row numbers, which depend on the order given by the user.
        _, first_user, shape_of = np.unique(rows, return_index=True, return_inverse=True)
        keys = np.column_stack([np.searchsorted(self.prices, costs), first_user[shape_of]])
        offers, self._offer_of = np.unique(keys, axis=0, return_inverse=True)
        self.offer_level = np.ascontiguousarray(offers[:, 0])
        self.offer_row = rows[offers[:, 1]]
        self._scale = system.shape_scale[self.generators]

    def offer_mw(self, capacity_mw: Floats) -> Floats:
        weights = capacity_mw[self.generators] * self._scale
        return np.bincount(self._offer_of, weights, self.offer_level.size).astype(np.float64)

    def generator_rents(self, offer_rents: Floats) -> Floats:
        """Earnings per MW of each generator, from those per MW of each offer."""
        return np.asarray(offer_rents[self._offer_of] * self._scale)
