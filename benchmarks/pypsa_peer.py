"""The same expansion in PyPSA with HiGHS at its defaults, for `benchmarks.expansion` to time."""

import logging
import time
from typing import Any

import numpy as np
import pandas as pd
import pypsa

from solver_core import Storage
from solver_core.system import System


def solve_in_pypsa(system: System, voll: float) -> tuple[float, float]:
    """Seconds to build and solve, and the least cost. Greenfield systems only."""
    logging.disable(logging.WARNING)
    started = time.perf_counter()
    network = _network(system, voll)
    status, _ = network.optimize(
        solver_name="highs",
        extra_functionality=lambda built, _: _fix_charge_between_years(built, system),
        include_objective_constant=False,
        log_to_console=False,
        progress=False,
    )
    if status != "ok":
        raise RuntimeError(f"PyPSA ended with {status}")
    return time.perf_counter() - started, float(network.objective)


def _network(system: System, voll: float) -> Any:
    """The years run end to end, as they differ in length, and each hour weighs its year's probability."""
    load_mw = np.concatenate([year.load_mw for year in system.years])
    network = pypsa.Network(snapshots=pd.RangeIndex(load_mw.size))
    network.snapshot_weightings["objective"] = np.repeat(system.probabilities, [year.hours for year in system.years])
    network.add("Bus", "grid")
    network.add("Load", "demand", bus="grid", p_set=load_mw)
    network.add("Generator", "shedding", bus="grid", p_nom=load_mw.max(), marginal_cost=voll)
    for index, plant in enumerate(system.resources):
        common = {"bus": "grid", "p_nom_extendable": True, "capital_cost": plant.investment_cost}
        if isinstance(plant, Storage):
            # PyPSA prices discharge only. Over a closed cycle, charge is discharge over the round-trip efficiency.
            network.add(
                "StorageUnit",
                plant.name,
                max_hours=plant.duration_hours,
                efficiency_store=plant.charge_efficiency,
                efficiency_dispatch=plant.discharge_efficiency,
                marginal_cost=plant.variable_cost * (1 + 1 / (plant.charge_efficiency * plant.discharge_efficiency)),
                cyclic_state_of_charge=True,
                **common,
            )
        else:
            availability = np.concatenate([system.availability(index, year) for year in system.years])
            network.add("Generator", plant.name, p_max_pu=availability, marginal_cost=plant.variable_cost, **common)
    return network


def _fix_charge_between_years(network: Any, system: System) -> None:
    last_hours = np.cumsum([year.hours for year in system.years]) - 1
    model = network.model
    for store in system.stores.values():
        charge = model["StorageUnit-state_of_charge"].sel(name=store.name, snapshot=last_hours, drop=True)
        size = model["StorageUnit-p_nom"].sel(name=store.name, drop=True)
        model.add_constraints(charge == store.initial_soc * store.duration_hours * size, name=f"{store.name}-ends")
