"""A fleet's storage, as the table that dispatch works on."""

from typing import NamedTuple

import numpy as np

from solver_core.arrays import Floats
from solver_core.rating.dispatch import BOUNDARY, CHARGE_MWH, DISCHARGE_MW, FULL, RISE, STORED_MWH
from solver_core.spec import Storage
from solver_core.system import System


class _Design(NamedTuple):
    duration_hours: float
    charge_efficiency: float
    discharge_efficiency: float
    initial_soc: float
    charge_rate: float
    discharge_rate: float


class Stores:
    """Stores of one design act as one, and designs are sorted, so that the order of resources cannot matter."""

    def __init__(self, system: System, capacity_mw: Floats) -> None:
        designs = {index: _design(store) for index, store in system.stores.items()}
        self._designs = sorted(set(designs.values()))
        self.column = {index: self._designs.index(design) for index, design in designs.items()}
        self._size_mw = np.zeros(len(self._designs))
        for index, column in self.column.items():
            self._size_mw[column] += capacity_mw[index]
        self.table = self._table(self._size_mw)

    def stepped(self, step_mw: float) -> Floats:
        """The tables with each design a step larger, then with each a step smaller where it has that much."""
        count = len(self._designs)
        sizes = [self._size_mw + sign * step for sign in (1, -1) for step in step_mw * np.eye(count)]
        return np.array([self._table(size) for size in sizes]).reshape(2, count, *self.table.shape)

    def _table(self, size_mw: Floats) -> Floats:
        table = np.zeros((STORED_MWH + 1, size_mw.size))
        for column, design, size in zip(table.T, self._designs, size_mw, strict=True):
            if size > 0:
                round_trip = design.charge_efficiency * design.discharge_efficiency
                column[FULL] = design.duration_hours * design.discharge_efficiency / design.discharge_rate
                column[BOUNDARY] = design.initial_soc * column[FULL]
                column[RISE] = design.charge_rate * round_trip / design.discharge_rate
                column[DISCHARGE_MW] = size * design.discharge_rate
                column[CHARGE_MWH] = column[DISCHARGE_MW] / round_trip
                column[STORED_MWH] = column[DISCHARGE_MW] / design.discharge_efficiency
        return table


def are_several(table: Floats) -> bool:
    return bool(np.count_nonzero(table[DISCHARGE_MW]) > 1)


def _design(store: Storage) -> _Design:
    return _Design(*(getattr(store, name) for name in _Design._fields))
