"""What must not change a result."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import Assessment, Scenario, ScenarioSet, accredit
from solver_core.study.runner import StudyRunner
from tests.systems import by_name, systems

FIELDS = ("capacity_mw", "credit_up", "credit_down", "credit_equilibrium")
unique_systems = systems(ties=False)


def assert_same_case(case, other, rename=lambda name: name):
    for field in ("total_cost", "eue_mwh", "lolh_hours"):
        assert getattr(other, field) == pytest.approx(getattr(case, field), rel=1e-9, abs=1e-6), field
    for resource in case.resources:
        twin = by_name(other)[rename(resource.name)]
        for field in FIELDS:
            assert getattr(twin, field) == pytest.approx(getattr(resource, field), abs=1e-6), (resource.name, field)


@settings(max_examples=60)
@given(unique_systems, st.randoms(use_true_random=False))
def test_reordering_and_renaming_change_nothing(drawn, random):
    study, weather = drawn
    resources = [resource.model_copy(update={"name": resource.name[::-1]}) for resource in study.resources]
    scenarios = [Scenario(each.name[::-1], each.series, each.probability) for each in weather.scenarios]
    random.shuffle(resources)
    random.shuffle(scenarios)
    shuffled = accredit(study.model_copy(update={"resources": tuple(resources)}), ScenarioSet(scenarios))
    assert_same_case(accredit(study, weather).cases[0], shuffled.cases[0], lambda name: name[::-1])


@settings(max_examples=60)
@given(unique_systems)
def test_splitting_a_scenario_in_halves_changes_nothing(drawn):
    study, weather = drawn
    first, *rest = weather.scenarios
    halves = [Scenario(name, first.series, first.probability / 2) for name in ("half", "other half")]
    assert_same_case(accredit(study, weather).cases[0], accredit(study, ScenarioSet([*halves, *rest])).cases[0])


@settings(max_examples=20)
@given(systems(ties=False, scenarios=(1, 1)), st.sampled_from([1, 2]))
def test_with_one_weather_year_all_methods_coincide(drawn, copies):
    """One scenario is solved once for all; given twice, each method is solved on its own."""
    study, weather = drawn
    years = ScenarioSet(Scenario(f"copy {index}", weather.scenarios[0].series) for index in range(copies))
    scc, *others = accredit(study.model_copy(update={"methods": ("scc", "dcc", "avgcc", "evcc")}), years).cases
    assert [case.method for case in others] == [*["dcc"] * copies, "avgcc", "evcc"]
    for case in others:
        assert_same_case(scc, case)


@settings(max_examples=8)
@given(systems(scenarios=(3, 3)))
def test_threads_and_processes_change_no_digit(drawn):
    study, weather = drawn
    study = study.model_copy(update={"methods": ("avgcc",), "assessment": Assessment(credit_rules=("equilibrium",))})
    finished = {}
    for part in StudyRunner(study, weather, weather).parts:
        needed = {key: finished[key] for key in part.needs}
        finished[part.key] = StudyRunner(study, weather, weather).solve(part.key, needed, threads=3)
    apart = StudyRunner(study, weather, weather).assemble(finished)
    together = accredit(study, weather, weather, threads=1)
    timeless = {"provenance": {"seconds"}}
    assert apart.model_dump(exclude=timeless) == together.model_dump(exclude=timeless)


@settings(max_examples=20)
@given(systems(ties=False, stores=(1, 1), existing=True))
def test_a_store_split_into_like_units_earns_the_same(drawn):
    study, weather = drawn
    *others, whole = study.resources
    whole = whole.model_copy(update={"investment_cost": None, "max_build_mw": None})
    units = [whole.model_copy(update={"name": name, "existing_mw": whole.existing_mw / 2}) for name in "ab"]
    one, two = (
        accredit(study.model_copy(update={"resources": (*others, *stores)}), weather).cases[0]
        for stores in ([whole], units)
    )
    assert two.total_cost == pytest.approx(one.total_cost, rel=1e-10)
    first, second = two.resources[-2:]
    assert [first.credit_up, second.credit_up] == pytest.approx([one.resources[-1].credit_up] * 2, abs=1e-6)
    assert first.credit_equilibrium == second.credit_equilibrium
