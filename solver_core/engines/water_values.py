"""The few values that a stored MWh can take in an optimal dispatch of one store."""

from typing import NamedTuple

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.spec import Storage
from solver_core.system import System


class StoreTerms(NamedTuple):
    """A store's limits per MW of capacity, in a form that kernels take."""

    charge_rate: float
    discharge_rate: float
    duration_hours: float
    initial_hours: float
    charge_efficiency: float
    discharge_efficiency: float
    variable_cost: float

    @classmethod
    def of(cls, store: Storage) -> "StoreTerms":
        return cls(
            float(store.charge_rate),
            float(store.discharge_rate),
            float(store.duration_hours),
            float(store.initial_soc * store.duration_hours),
            float(store.charge_efficiency),
            float(store.discharge_efficiency),
            float(store.variable_cost),
        )


NO_STORE = StoreTerms(0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0)


def store_kinds(system: System) -> dict[StoreTerms, list[int]]:
    """The resources that share each set of terms. They dispatch exactly as one store of their joint size."""
    kinds: dict[StoreTerms, list[int]] = {}
    for index, store in system.stores.items():
        kinds.setdefault(StoreTerms.of(store), []).append(index)
    return kinds


class Thresholds(NamedTuple):
    """Water values at which the best action changes, rising from 0, and the action just above each.

    Just above `values[j]` it pays to charge from levels up to `charge_level[j]` (-1: none), and to displace
    those beyond `keep_level[j]`. Values below 0 are never needed: a store that must end where it began
    gains nothing from being allowed to spill, and spilling is what a value of 0 permits.
    """

    values: Floats
    charge_level: Ints
    keep_level: Ints


def thresholds(prices: Floats, store: StoreTerms) -> Thresholds:
    charge = (prices + store.variable_cost) / store.charge_efficiency
    displace = (prices - store.variable_cost) * store.discharge_efficiency
    values = np.unique(np.concatenate([[0.0], charge, displace[displace > 0]]))
    return Thresholds(
        values, np.searchsorted(charge, values, side="right") - 1, np.searchsorted(displace, values, side="right") - 1
    )
