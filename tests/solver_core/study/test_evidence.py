"""A result says when its credits are less firm than they look, and its advice works."""

import json
import re
from datetime import datetime

import pytest

from solver_core import Scenario, ScenarioSet, accredit
from tests.systems import one_year, renewable, store, study_of, thermal

FIRM = thermal("firm", existing_mw=100)
SEASONS = {"january": [1], "february": [2]}


def messages(result):
    return {warning.code: warning.message for warning in result.warnings}


def unit(name, size_mw, rate, **fields):
    return thermal(name, unit_size_mw=size_mw, forced_outage_rate=rate, mean_repair_hours=1, **fields)


def into_february(load_mw, hours_of_january):
    return ScenarioSet([Scenario("year", {"load_mw": load_mw}, start=datetime(2021, 1, 31, 24 - hours_of_january))])


def test_a_credit_is_not_exact_where_every_draw_is_short():
    """The unit is out in none of ten draws, so it shows 1 where the truth is 0.999."""
    study = study_of(FIRM, unit("unit", 10, 0.001, existing_mw=10), outages={"draws": 10})
    firm, sampled = accredit(study, one_year([150])).cases[0].resources
    assert (sampled.credit, sampled.credit_stderr, firm.credit_stderr) == pytest.approx((1, 1 / 10, 0))


def test_nothing_has_an_error_where_nothing_can_fail():
    study = study_of(FIRM, renewable("wind"), unit("broken", 10, 1, existing_mw=10), outages={"draws": 10})
    resources = accredit(study, one_year([150], wind=[0.3])).cases[0].resources
    assert [resource.credit_stderr for resource in resources] == [0, 0, 0]


def test_avgcc_floors_its_error_on_all_years_draws_together():
    weather = ScenarioSet(Scenario(f"y{index}", {"load_mw": [50]}) for index in range(16))
    fleet = unit("large", 100, 0.05, existing_mw=100), unit("small", 1, 1e-6, existing_mw=1)
    scc, avgcc = accredit(study_of(*fleet, outages={"draws": 40}, methods=["scc", "avgcc"]), weather).cases
    losses = scc.lolh_hours * 16 * 40
    assert [case.resources[1].credit_stderr for case in (scc, avgcc)] == pytest.approx([1 / losses] * 2)


def test_avgcc_rates_a_class_that_only_some_years_build():
    """Only the harsh year builds: 20 MW, which never fail and so carry 20 MW."""
    peaker = thermal("peaker", investment_cost=20_000, resource_class="new")
    weather = ScenarioSet(
        [Scenario("mild", {"load_mw": [110, 50]}, 0.75), Scenario("harsh", {"load_mw": [130, 120]}, 0.25)]
    )
    study = study_of(FIRM, peaker, methods=["avgcc"], average_elcc=True, outages={"draws": 2})
    (rated,) = accredit(study, weather).cases[0].classes
    assert (rated.capacity_mw, rated.elcc_mw, rated.average_elcc) == pytest.approx((5, 5, 1), rel=1e-3)
    assert (rated.credit, rated.credit_stderr) == (1, 0)


@pytest.mark.parametrize("fields", [{}, {"outages": {"draws": 200}}, {"calibration": {"target": 0.1}}])
def test_the_calibration_that_a_riskless_fleet_is_advised_gives_it_credits(fields):
    fleet, weather = (FIRM, unit("unit", 10, 0.05, existing_mw=10)), one_year([50, 60, 70])
    advice = messages(accredit(study_of(*fleet, **fields), weather))["no_shortfall"]
    calibration = json.loads(re.search(r'"calibration": ({.*?})', advice)[1])
    case = accredit(study_of(*fleet, **fields | {"calibration": calibration}), weather).cases[0]
    assert case.resources[0].credit == 1


def test_a_derated_season_that_rests_on_few_hours_is_warned_of():
    result = accredit(study_of(FIRM, seasons=SEASONS), into_february([120] * 23, hours_of_january=3))
    assert "shortfalls: 'january' in scc on 3 h." in messages(result)["few_shortfall_hours"]


@pytest.mark.parametrize(
    ("step_mw", "credit", "codes"), [(100, 1, {"step_too_large"}), (1, 0.1, set()), (1e-6, 0.1, {"step_too_small"})]
)
def test_a_step_out_of_scale_with_the_system_is_warned_of(step_mw, credit, codes):
    result = accredit(study_of(FIRM, renewable("wind"), step_mw=step_mw), one_year([110] * 20, wind=[0.1] * 20))
    assert result.cases[0].resources[1].credit == pytest.approx(credit)
    assert set(messages(result)) == codes


def test_a_negative_credit_is_explained():
    """A larger store serves 0.5 MWh more in January, and must keep it back from February to end half full.

    Perfect capacity saves 1 MWh in January and 3 in February, two of them through the store.
    """
    weather = into_february([120, 95, 120, 95], hours_of_january=1)
    fleet = FIRM, store("store", existing_mw=12)
    result = accredit(study_of(*fleet, seasons=SEASONS), weather)
    assert [season.resources[1].credit for season in result.cases[0].seasons] == pytest.approx([0.5 / 1, -0.5 / 3])
    assert "'store'" in messages(result)["negative_credit"]
    assert "negative_credit" not in messages(accredit(study_of(*fleet), weather))


@pytest.mark.parametrize(("month", "warned"), [(1, False), (7, True)])
def test_averaging_winter_with_summer_is_warned_of(month, warned):
    starts = datetime(2020, 1, 1), datetime(2021, month, 1)
    weather = ScenarioSet(Scenario(str(start.year), {"load_mw": [120]}, start=start) for start in starts)
    assert ("evcc_starts_differ" in messages(accredit(study_of(FIRM, methods=["evcc"]), weather))) == warned
