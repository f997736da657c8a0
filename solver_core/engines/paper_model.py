"""The two-stage model as one LP in Pyomo, to be read beside Liu, Wang, Botterud and Anjos.

The paper's x is `existing + built` here, and only what is built is paid for.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from solver_core.engines.expansion import Adequacy
from solver_core.runtime import Runtime
from solver_core.spec import Storage
from solver_core.system import System, Year

Model = Any
Expression = Any

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}


def resource_label(system: System, index: int) -> str:
    """A name that LP and MPS files can hold. The number keeps it unique whatever the user's name was."""
    return f"r{index}_{re.sub('[^A-Za-z0-9]', '_', system.resources[index].name)[:40]}"


def build_model(system: System, shedding_price: float, adequacy: Adequacy | None, runtime: Runtime) -> Model:
    """min sum C x + sum over scenarios of pi Q(x)."""
    model = pyo.ConcreteModel(name="firmcap")
    labels = [resource_label(system, index) for index in range(len(system.resources))]
    limits = dict(zip(labels, system.buildable_mw.tolist(), strict=True))
    model.built_mw = pyo.Var(labels, bounds=lambda _, label: (0, limits[label]))
    built = [model.built_mw[label] for label in labels]
    capacity = [existing + new for existing, new in zip(system.existing_mw.tolist(), built, strict=True)]

    model.scenario = pyo.Block(range(len(system.years)))
    costs = [_weighted_sum(system.investment_cost.tolist(), built)]
    for block, year in zip(model.scenario.values(), system.years, strict=True):
        runtime.report(0.0)
        costs.append(year.probability * _second_stage(block, system, year, capacity, shedding_price))
    model.total_cost = pyo.Objective(expr=pyo.quicksum(costs))
    if adequacy is not None and adequacy.credits.any():
        model.adequacy = _adequacy(adequacy, capacity)
    return model


def write_model(model: Model, path: Path, file_format: str) -> None:
    options = {"symbolic_solver_labels": True}
    if file_format == "mps":
        # Minimising is the format's default, and several readers refuse the section that says so.
        options["skip_objective_sense"] = True
    model.write(str(path), format=_FORMATS[file_format], io_options=options)


def _second_stage(
    block: Model, system: System, year: Year, capacity: list[Expression], shedding_price: float
) -> Expression:
    """Q = sum over hours of VC p + VSC (c + d) + VOLL ue."""
    hours = range(year.hours)
    block.unserved_mw = pyo.Var(hours, within=pyo.NonNegativeReals)
    supply = [list(block.unserved_mw.values())]
    costs = [shedding_price * pyo.quicksum(block.unserved_mw.values())]
    for index, resource in enumerate(system.resources):
        plant = pyo.Block(concrete=True)
        block.add_component(resource_label(system, index), plant)
        if isinstance(resource, Storage):
            _storage(plant, resource, capacity[index], hours)
            supply.append([plant.discharge_mw[t] - plant.charge_mw[t] for t in hours])
            metered = [*plant.charge_mw.values(), *plant.discharge_mw.values()]
        else:
            _generation(plant, system.availability(index, year).tolist(), capacity[index])
            supply.append(metered := list(plant.output_mw.values()))
        costs.append(resource.variable_cost * pyo.quicksum(metered))
    block.energy_balance = _energy_balance(supply, year.load_mw.tolist())
    return pyo.quicksum(costs)


def _energy_balance(supply: list[list[Expression]], load_mw: list[float]) -> Model:
    """sum p + sum (d - c) + ue = D."""
    return pyo.Constraint(range(len(load_mw)), rule=lambda _, t: sum(source[t] for source in supply) == load_mw[t])


def _generation(plant: Model, availability: list[float], capacity: Expression) -> None:
    """p <= x phi for wind and solar, and p <= x (1 - TDF) for thermal plants. Either implies p <= x."""
    hours = range(len(availability))
    plant.output_mw = pyo.Var(hours, within=pyo.NonNegativeReals)
    plant.output_limit = pyo.Constraint(hours, rule=lambda _, t: plant.output_mw[t] <= availability[t] * capacity)


def _storage(plant: Model, store: Storage, capacity: Expression, hours: range) -> None:
    plant.charge_mw = pyo.Var(hours, within=pyo.NonNegativeReals)
    plant.discharge_mw = pyo.Var(hours, within=pyo.NonNegativeReals)
    plant.stored_mwh = pyo.Var(hours, within=pyo.NonNegativeReals)
    for name, constraint in _storage_limits(plant, store, capacity, hours):
        plant.add_component(name, constraint)
    _storage_transitions(plant, store, capacity, hours)


def _storage_limits(plant: Model, store: Storage, capacity: Expression, hours: range) -> Iterator[tuple[str, Model]]:
    """c <= SC x, d <= SD x, and e <= HD x."""

    def at_most(variable: Model, per_mw: float) -> Model:
        return pyo.Constraint(hours, rule=lambda _, t: variable[t] <= per_mw * capacity)

    yield "charge_limit", at_most(plant.charge_mw, store.charge_rate)
    yield "discharge_limit", at_most(plant.discharge_mw, store.discharge_rate)
    yield "energy_limit", at_most(plant.stored_mwh, store.duration_hours)


def _storage_transitions(plant: Model, store: Storage, capacity: Expression, hours: range) -> None:
    """e_t = e_(t-1) + eta_c c_t - d_t / eta_d, with e_0 = e_T = alpha x."""
    at_both_ends = store.initial_soc * store.duration_hours * capacity

    def transition(_: Model, t: int) -> Expression:
        before = plant.stored_mwh[t - 1] if t else at_both_ends
        gain = store.charge_efficiency * plant.charge_mw[t] - plant.discharge_mw[t] / store.discharge_efficiency
        return plant.stored_mwh[t] == before + gain

    plant.transition = pyo.Constraint(hours, rule=transition)
    plant.terminal_charge = pyo.Constraint(expr=plant.stored_mwh[hours[-1]] == at_both_ends)


def _adequacy(adequacy: Adequacy, capacity: list[Expression]) -> Model:
    """sum x CC >= PD (1 + PRM)."""
    return pyo.Constraint(expr=_weighted_sum(adequacy.credits.tolist(), capacity) >= adequacy.required_mw)


def _weighted_sum(weights: list[float], terms: list[Expression]) -> Expression:
    return pyo.quicksum(weight * term for weight, term in zip(weights, terms, strict=True))
