"""The decomposition against the paper's LP, on random systems."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import SolveError, accredit
from solver_core.engines import second_stage
from solver_core.engines.decomposition import Decomposition
from solver_core.engines.expansion import Adequacy
from solver_core.engines.extensive_form import ExtensiveForm
from solver_core.engines.second_stage import SecondStage
from solver_core.runtime import Runtime, open_runtime
from solver_core.system import build_system
from tests.solver_core.reference import capacities, least_eue, operating_cost, stepped
from tests.systems import MARKET, random_weather, renewable, store, study_of, systems, thermal

VOLL = MARKET["voll"]


def both_engines(system, price=VOLL, adequacy=None):
    return [engine(system, price).solve(Runtime(), adequacy) for engine in (Decomposition, ExtensiveForm)]


def assert_same_cost(fast, reference):
    assert fast.total_cost == pytest.approx(reference.total_cost, rel=1e-9, abs=1e-6)
    assert fast.optimality_gap <= 1e-10


@settings(max_examples=150)
@given(systems(buildable=False), st.integers(0, 1000))
def test_a_cut_meets_the_cost_at_its_fleet_and_lies_below_it_elsewhere(drawn, seed):
    system = build_system(*drawn)
    cuts = SecondStage(system, VOLL).cuts(system.existing_mw, Runtime(), 0.0)
    cost = operating_cost(system, system.existing_mw, VOLL)
    assert system.probabilities @ cuts.cost == pytest.approx(cost, rel=1e-10, abs=1e-6)
    elsewhere = np.abs(system.existing_mw + np.random.default_rng(seed).normal(0, 2, system.existing_mw.size))
    bound = system.probabilities @ (cuts.payment - cuts.rents @ elsewhere)
    assert bound <= operating_cost(system, elsewhere, VOLL) * (1 + 1e-10) + 1e-6


@settings(max_examples=150)
@given(systems())
def test_engines_agree_on_cost(drawn):
    assert_same_cost(*both_engines(build_system(*drawn)))


@settings(max_examples=60)
@given(systems(ties=False))
def test_engines_agree_on_a_unique_mix(drawn):
    fast, reference = both_engines(build_system(*drawn))
    assert fast.built_mw == pytest.approx(reference.built_mw, abs=1e-5)


@settings(max_examples=60)
@given(systems(), st.integers(0, 1000))
def test_engines_agree_on_the_capacity_market_and_on_one_more_megawatt(drawn, seed):
    system, rng = build_system(*drawn), np.random.default_rng(seed)
    credits, required_mw = rng.uniform(0, 1, len(system.resources)), rng.uniform(20, 150)
    engines = [engine(system, MARKET["price_cap"]) for engine in (Decomposition, ExtensiveForm)]
    for adequacy in (Adequacy(credits, required_mw), Adequacy(credits, required_mw + 1)):
        fast, reference = (engine.solve(Runtime(), adequacy) for engine in engines)
        assert_same_cost(fast, reference)
        assert adequacy.lacking_mw(system.existing_mw + fast.built_mw) <= 1e-8


@settings(max_examples=25)
@given(systems())
def test_credits_are_those_of_the_frozen_lp(drawn):
    system, case = build_system(*drawn), accredit(*drawn).cases[0]
    fleet = capacities(case)
    assert case.eue_mwh == pytest.approx(least_eue(system, fleet), abs=1e-6)
    assert case.eue_perfect_up_mwh == pytest.approx(least_eue(system, fleet, 1.0), abs=1e-6)
    assert case.eue_perfect_down_mwh == pytest.approx(least_eue(system, fleet, -1.0), abs=1e-6)
    for index, resource in enumerate(case.resources):
        assert resource.eue_up_mwh == pytest.approx(least_eue(system, stepped(fleet, index, 1.0)), abs=1e-6)
        if resource.credit_up is not None:
            saved = case.eue_mwh - resource.eue_up_mwh
            assert resource.credit_up == pytest.approx(saved / (case.eue_mwh - case.eue_perfect_up_mwh), abs=1e-9)
        if fleet[index] >= 1:
            assert resource.eue_down_mwh == pytest.approx(least_eue(system, stepped(fleet, index, -1.0)), abs=1e-6)


@settings(max_examples=15)
@given(systems(stores=(1, 3), plants=(12, 30), ties=False, existing=True))
def test_engines_agree_with_many_price_levels(drawn):
    assert_same_cost(*both_engines(build_system(*drawn)))


@settings(max_examples=3)
@given(systems(stores=(0, 2), scenarios=(65, 80)))
def test_engines_agree_when_scenarios_share_cuts(drawn):
    assert_same_cost(*both_engines(build_system(*drawn)))


def long_system(hours=700, mw=1.0, dollars=1.0):
    """Long enough to cross the kernel's blocks of hours."""
    lossy = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    resources = [
        thermal("gas", investment_cost=30_000 * dollars, variable_cost=40 * dollars),
        renewable("wind", investment_cost=12_000 * dollars),
        store("short", investment_cost=3000 * dollars, **lossy),
        store("long", investment_cost=9000 * dollars, duration_hours=30, charge_efficiency=0.6),
    ]
    study = study_of(*resources, peak_load_mw=100 * mw)
    return build_system(study, random_weather(np.random.default_rng(1), 2, hours))


@pytest.fixture(scope="module")
def long_optimum():
    reference = ExtensiveForm(long_system(), VOLL).solve(Runtime())
    assert (reference.built_mw[2:] > 1).all(), "both stores must be built for the LP path to be tried"
    return reference


@pytest.mark.parametrize(("mw", "dollars"), [(1, 1), (1e-4, 1), (1e4, 1), (1, 1e-3), (1, 1e4)])
def test_the_answer_does_not_depend_on_the_size_of_the_units(long_optimum, mw, dollars):
    scaled = Decomposition(long_system(mw=mw, dollars=dollars), VOLL * dollars).solve(Runtime())
    assert scaled.total_cost / (mw * dollars) == pytest.approx(long_optimum.total_cost, rel=1e-10)
    assert scaled.built_mw / mw == pytest.approx(long_optimum.built_mw, abs=1e-4)


def test_years_beyond_the_memory_bound_are_rebuilt_from_their_basis(long_optimum, monkeypatch):
    monkeypatch.setattr(second_stage, "_LIVE_LP_COLUMNS", 0)
    assert_same_cost(Decomposition(long_system(), VOLL).solve(Runtime()), long_optimum)


def test_a_dispatch_that_its_prices_do_not_prove_is_refused(monkeypatch):
    real = second_stage.dispatch_year

    def dearer(*arguments):
        cost, rent = real(*arguments)
        return cost * (1 + 1e-6), rent

    monkeypatch.setattr(second_stage, "dispatch_year", dearer)
    with pytest.raises(SolveError, match="could be proved optimal only at"):
        Decomposition(long_system(), VOLL).solve(Runtime())


def test_threads_change_no_digit_when_there_is_enough_work_to_share(monkeypatch):
    monkeypatch.setattr(second_stage, "_LEAST_WORK_PER_THREAD", 1)
    with open_runtime(threads=2) as runtime:
        shared = Decomposition(long_system(), VOLL).solve(runtime)
    alone = Decomposition(long_system(), VOLL).solve(Runtime())
    assert (shared.total_cost, *shared.built_mw) == (alone.total_cost, *alone.built_mw)
