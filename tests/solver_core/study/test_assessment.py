"""The capacity market by hand.

Load is 100, 90, 80, 70, 60 and firm capacity costs 2,500. At VOLL 1,000 the energy-only market builds 80.
At the cap of 400 it would build less, so a requirement of R MW builds R.
"""

import pytest

from solver_core import SolveError, accredit
from solver_core.study.runner import StudyRunner
from tests.systems import one_year, renewable, store, study_of, thermal

WEATHER = one_year([100, 90, 80, 70, 60], wind=[0.1, 0.2, 0.9, 0.5, 0.5])
MARKET = {"voll": 1000, "price_cap": 400}


@pytest.fixture(params=["decomposition", "extensive_form"])
def assess(request):
    def run(in_sample=WEATHER, firm=None, **assessment):
        resources = thermal("firm", **(firm or {"investment_cost": 2500})), renewable("wind")
        study = study_of(*resources, market=MARKET, engine=request.param, assessment=assessment)
        return accredit(study, in_sample, WEATHER)

    return run


def test_the_benchmark_margin_returns_the_energy_only_mix(assess):
    result = assess()
    rules = ["up", "equilibrium"] if result.provenance.engine == "decomposition" else ["up"]
    assert [assessment.credit_rule for assessment in result.assessments] == rules
    assert [case.method for case in result.cases] == ["scc", "benchmark"]
    for assessment in result.assessments:
        assert assessment.reserve_margin == pytest.approx(-0.2)
        for outcome in assessment.outcomes:
            assert (outcome.eue_mwh, outcome.capped_cost, outcome.social_cost) == pytest.approx((30, 212_000, 230_000))
            assert outcome.capacity_price == pytest.approx(2500 - 2 * 400)
        assert assessment.equivalence.max_distance_mw == pytest.approx(0, abs=1e-9)


def test_a_users_credits_are_assessed_beside_the_methods(assess):
    scc, user, benchmark = assess(credit_sets={"harsh": {"firm": 80 / 95, "wind": 0}}).assessments[0].outcomes
    assert (scc.method, user.method, user.credit_set, benchmark.method) == ("scc", "user", "harsh", "benchmark")
    assert (user.resources[0].capacity_mw, user.resources[0].accredited_mw) == pytest.approx((95, 80))
    assert (user.eue_mwh, user.neue_ppm, user.social_cost) == pytest.approx((5, 12_500, 242_500))
    assert (user.eue_change_pct, user.social_cost_change_pct) == pytest.approx((-100 * 25 / 30, 100 * 12.5 / 230))
    assert user.capacity_price == pytest.approx((2500 - 400) * 95 / 80)


def test_an_imposed_margin_replaces_the_benchmarks_but_not_the_equivalence_test(assess):
    assessment = assess(reserve_margin=0.1).assessments[0]
    outcome = assessment.outcomes[0]
    assert (assessment.reserve_margin, assessment.equivalence.reserve_margin) == pytest.approx((0.1, -0.2))
    assert (outcome.resources[0].built_mw, outcome.eue_mwh, outcome.capacity_price) == pytest.approx((110, 0, 2500))


def test_a_slack_requirement_has_no_price(assess):
    outcome = assess(firm={"investment_cost": 1100}, reserve_margin=-0.5).assessments[0].outcomes[0]
    assert (outcome.resources[0].built_mw, outcome.capacity_price) == pytest.approx((80, 0))


def test_a_margin_out_of_reach_fails_and_says_what_is_missing(assess):
    with pytest.raises(SolveError, match="25 MW are missing") as failure:
        assess(firm={"investment_cost": 2500, "max_build_mw": 85}, reserve_margin=0.1)
    assert failure.value.code == "reserve_margin_unreachable"


def test_one_credit_set_out_of_reach_nulls_its_outcome_alone(assess):
    firm = {"investment_cost": 2500, "max_build_mw": 80}
    result = assess(firm=firm, credit_sets={"harsh": {"firm": 0.5, "wind": 1}})
    scc, user, _ = result.assessments[0].outcomes
    assert user.eue_mwh is None
    assert "40 MW are missing" in user.null_reasons["eue_mwh"]
    assert (scc.eue_mwh, scc.capacity_price) == (pytest.approx(30), None)
    assert "cannot be built" in scc.null_reasons["capacity_price"]
    assert "outcome_undefined" in [warning.code for warning in result.warnings]


def test_under_down_an_unbuilt_resource_takes_its_up_credit(assess):
    result = assess(credit_rules=["down"])
    assert result.assessments[0].outcomes[0].resources[1].credit == pytest.approx(0.15)
    assert "down_credit_replaced_by_up" in [warning.code for warning in result.warnings]


def test_a_null_credit_gives_a_null_outcome_with_the_reason(assess):
    calm = one_year([10], wind=[0.5])
    assessment = assess(calm, firm={"existing_mw": 50, "investment_cost": 2500}).assessments[0]
    scc, benchmark = assessment.outcomes
    assert (scc.eue_mwh, scc.resources, benchmark.eue_mwh) == (None, (), pytest.approx(30))
    assert "scc has no credit_up for 'firm'" in scc.null_reasons["eue_mwh"]
    assert assessment.equivalence.max_distance_mw is None


def test_methods_that_pose_the_same_problem_share_one_solve():
    methods = ["scc", "scc_no_tdf", "dcc", "avgcc", "evcc"]
    study = study_of(thermal("firm", investment_cost=2500), methods=methods, assessment={"credit_rules": ["up"]})
    assert [part.key for part in StudyRunner(study, WEATHER, WEATHER).parts] == [
        "case/scc",
        "case/benchmark",
        "market/up/scc",
        "market/up/benchmark",
        "market/up/equivalence",
    ]


def test_assessing_on_in_sample_weather_is_warned_of(assess):
    other = one_year([100, 90, 80, 70, 61], wind=[0.1, 0.2, 0.9, 0.5, 0.5])
    assert "assessed_in_sample" in [warning.code for warning in assess().warnings]
    assert "assessed_in_sample" not in [warning.code for warning in assess(other).warnings]


@pytest.mark.parametrize("efficiency", [0.85, 0.9])
def test_a_useless_store_earns_exactly_nothing_and_cannot_meet_a_margin(efficiency):
    """Every hour is short, so there is nothing to shift. Its profit rounds to 1e-16, of either sign."""
    lossy = {"charge_efficiency": efficiency, "discharge_efficiency": efficiency, "initial_soc": 1}
    resources = thermal("gas", investment_cost=100, max_build_mw=50), store("store", investment_cost=100, **lossy)
    weather = one_year([100, 100, 100])
    assert accredit(study_of(*resources), weather).cases[0].resources[1].credit_equilibrium == 0
    with pytest.raises(SolveError, match="50 MW are missing"):
        accredit(
            study_of(*resources, assessment={"credit_rules": ["equilibrium"], "reserve_margin": 0}), weather, weather
        )
