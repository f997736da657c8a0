"""One case: find the energy-only fleet, freeze it, and rate it."""

import numpy as np

from solver_core.arrays import Floats
from solver_core.engines.decomposition import Decomposition
from solver_core.engines.expansion import Engine
from solver_core.rating.fleet import rate_fleet
from solver_core.runtime import Runtime
from solver_core.spec import Study
from solver_core.study.effort import expansion_seconds, rating_seconds
from solver_core.study.solutions import CaseSolution, EueSlopes
from solver_core.system import System


def open_engine(study: Study, system: System, shedding_price: float, start_mw: Floats | None) -> Engine:
    if study.engine_used == "decomposition":
        return Decomposition(system, shedding_price, start_mw)
    # Pyomo takes a second to load, and most studies never need it.
    from solver_core.engines.extensive_form import ExtensiveForm

    return ExtensiveForm(system, shedding_price)


def solve_case(study: Study, system: System, runtime: Runtime, start_mw: Floats | None = None) -> CaseSolution:
    hours = sum(year.hours for year in system.years)
    expanding, rating = expansion_seconds(study, hours), rating_seconds(study, hours)
    split = expanding / (expanding + rating)
    built_mw, total_cost, gap, slopes = np.zeros(len(system.resources)), None, 0.0, None
    if study.has_costs:
        engine = open_engine(study, system, study.market.voll, start_mw)
        expansion = engine.solve(runtime.within(0.0, split))
        built_mw, total_cost, gap = expansion.built_mw, expansion.total_cost, expansion.optimality_gap
        if isinstance(engine, Decomposition) and study.why_no_equilibrium is None:
            perfect_hours, resource_hours = engine.equilibrium_slopes()
            slopes = EueSlopes(perfect_hours=perfect_hours, resource_hours=tuple(resource_hours))
        # The rating does not need the engine's LPs, which may hold most of the memory.
        del engine
    return CaseSolution(
        built_mw=tuple(built_mw),
        total_cost=total_cost,
        peak_demand_mw=system.peak_demand_mw,
        demand_mwh=system.demand_mwh,
        rating=rate_fleet(system, system.existing_mw + built_mw, study, runtime.within(split, 1.0)),
        slopes=slopes,
        optimality_gap=gap,
    )
