"""The three properties that define the equilibrium credit, judged by the paper's LP."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from solver_core import accredit
from solver_core.engines.expansion import Adequacy
from solver_core.engines.extensive_form import ExtensiveForm
from solver_core.runtime import Runtime
from solver_core.system import build_system
from tests.solver_core.reference import capacities, least_eue, operating_cost, stepped
from tests.systems import MARKET, systems

every_kind_of_system = pytest.mark.parametrize(
    ("stores", "existing"),
    [((1, 1), False), ((1, 1), True), ((2, 3), False), ((2, 3), True)],
    ids=["one store, greenfield", "one store, brownfield", "several, greenfield", "several, brownfield"],
)


def solved(data, stores, existing):
    study, weather = data.draw(systems(stores=stores, existing=existing))
    case = accredit(study, weather).cases[0]
    assume(case.resources[0].credit_equilibrium is not None)
    return build_system(study, weather), case


@every_kind_of_system
@settings(max_examples=30)
@given(data=st.data())
def test_the_energy_only_mix_is_optimal_in_the_capacity_market(data, stores, existing):
    system, case = solved(data, stores, existing)
    fleet, credits = capacities(case), np.array([resource.credit_equilibrium for resource in case.resources])
    cap = MARKET["price_cap"]
    market = ExtensiveForm(system, cap).solve(Runtime(), Adequacy(credits, credits @ fleet))
    cost_of_mix = system.investment_cost @ (fleet - system.existing_mw) + operating_cost(system, fleet, cap)
    assert cost_of_mix == pytest.approx(market.total_cost, rel=1e-9)


@every_kind_of_system
@settings(max_examples=15)
@given(data=st.data())
def test_each_slope_lies_between_the_slopes_up_and_down(data, stores, existing):
    system, case = solved(data, stores, existing)
    fleet, step, noise = capacities(case), 0.01, 1e-5
    eue = least_eue(system, fleet)
    assert (eue - least_eue(system, fleet, step)) / step - noise <= case.eue_perfect_slope_hours
    assert (least_eue(system, fleet, -step) - eue) / step + noise >= case.eue_perfect_slope_hours
    for index, resource in enumerate(case.resources):
        assert resource.credit_equilibrium == resource.eue_slope_hours / case.eue_perfect_slope_hours
        assert (eue - least_eue(system, stepped(fleet, index, step))) / step - noise <= resource.eue_slope_hours
        if fleet[index] >= step:
            assert (least_eue(system, stepped(fleet, index, -step)) - eue) / step + noise >= resource.eue_slope_hours


@every_kind_of_system
@settings(max_examples=15)
@given(data=st.data())
def test_a_flat_outage_rate_earns_one_minus_that_rate(data, stores, existing):
    system, case = solved(data, stores, existing)
    assert case.resources[0].credit_equilibrium == pytest.approx(1 - system.resources[0].forced_outage_rate, abs=1e-12)
