"""Answers at a frozen fleet from the paper's LP alone, with no kernel in the way."""

from dataclasses import replace

import numpy as np

from solver_core.engines.extensive_form import ExtensiveForm
from solver_core.runtime import Runtime


def frozen(system, capacity_mw, **changes):
    resources = tuple(
        resource.model_copy(update={"existing_mw": float(mw), "investment_cost": None, **changes})
        for resource, mw in zip(system.resources, capacity_mw, strict=True)
    )
    return replace(system, resources=resources)


def operating_cost(system, capacity_mw, shedding_price):
    return ExtensiveForm(frozen(system, capacity_mw), shedding_price).solve(Runtime()).total_cost


def least_eue(system, capacity_mw, perfect_mw=0.0):
    """With output free and shedding at 1, the least cost is the least EUE."""
    free = frozen(system, capacity_mw, variable_cost=0.0)
    # Perfect capacity beyond the load can still charge a store, so it is a plant rather than less load.
    perfect = free.resources[0].model_copy(update={"name": "perfect", "existing_mw": max(perfect_mw, 0.0)})
    whole = replace(
        free,
        resources=(*free.resources, perfect),
        shape_row=np.append(free.shape_row, 0),
        shape_scale=np.append(free.shape_scale, 1.0),
        years=tuple(replace(year, load_mw=year.load_mw + max(-perfect_mw, 0.0)) for year in free.years),
    )
    return ExtensiveForm(whole, 1.0).solve(Runtime()).total_cost


def stepped(capacity_mw, index, step_mw):
    moved = np.array(capacity_mw)
    moved[index] += step_mw
    return moved


def capacities(case):
    return np.array([resource.capacity_mw for resource in case.resources])
