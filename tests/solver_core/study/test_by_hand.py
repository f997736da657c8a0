"""Cases small enough to work out on paper, on both engines."""

from datetime import datetime

import numpy as np
import pytest

from solver_core import Scenario, ScenarioSet, accredit
from tests.systems import by_name, one_year, renewable, store, study_of, thermal

KINK_LOAD, KINK_PROFILE = [100, 90, 80, 70, 60], [0.1, 0.2, 0.9, 0.5, 0.5]
KINK_MARKET = {"voll": 1000, "price_cap": 500}
FIRM = thermal("firm", existing_mw=100)


@pytest.fixture(params=["decomposition", "extensive_form"])
def solve(request):
    def run(weather, *resources, **fields):
        result = accredit(study_of(*resources, engine=request.param, **fields), weather)
        assert result.provenance.engine == request.param
        return result

    return run


def codes(result):
    return {warning.code for warning in result.warnings}


def test_kink(solve):
    resources = thermal("firm", investment_cost=2500), renewable("wind")
    result = solve(one_year(KINK_LOAD, wind=KINK_PROFILE), *resources, market=KINK_MARKET)
    case = result.cases[0]
    firm, wind = case.resources
    assert (firm.built_mw, case.eue_mwh, case.total_cost) == pytest.approx((80, 30, 80 * 2500 + 30 * 1000))
    assert (wind.credit, wind.credit_up, wind.eue_up_mwh) == pytest.approx((0.15, 0.15, 29.7))
    assert (case.neue_ppm, firm.accredited_mw) == pytest.approx((30 / 400 * 1e6, 80))
    assert wind.credit_down is None
    assert "Less than one step" in wind.null_reasons["credit_down"]
    assert "horizon_not_a_year" in codes(result)
    if result.provenance.engine == "decomposition":
        assert (wind.credit_equilibrium, case.eue_perfect_slope_hours) == pytest.approx((0.30, 2.5))
    else:
        assert wind.credit_equilibrium is None
        assert "extensive_form" in wind.null_reasons["credit_equilibrium"]


def test_kink_with_the_profile_installed_earns_more_down_than_up(solve):
    load = np.add(KINK_LOAD, KINK_PROFILE)
    resources = thermal("firm", investment_cost=2500), renewable("wind", existing_mw=1)
    result = solve(one_year(load, wind=KINK_PROFILE), *resources, market=KINK_MARKET, credit_rule="down")
    wind = result.cases[0].resources[1]
    assert (wind.credit_up, wind.credit_down, wind.credit) == pytest.approx((0.15, 0.40, 0.40))
    assert "'wind' (0.15 and 0.40 in scc)" in {w.code: w.message for w in result.warnings}["credit_directions_differ"]


def test_energy_limited(solve):
    weather = one_year([50] * 4 + [120] * 6 + [50] * 4)
    case = solve(weather, FIRM, store("store", existing_mw=10, duration_hours=4)).cases[0]
    assert (case.eue_mwh, case.total_cost) == pytest.approx((80, 80 * 15_000))
    assert (case.resources[1].credit_up, case.resources[1].credit_down) == pytest.approx((2 / 3, 2 / 3))
    assert "nothing can be built" in case.resources[1].null_reasons["credit_equilibrium"]


def test_tie_discharges_early(solve):
    case = solve(one_year([80, 110, 110, 80]), FIRM, store("store", existing_mw=10)).cases[0]
    assert (case.eue_mwh, case.lolh_hours) == pytest.approx((10, 1))
    assert case.worst_events[0].start_hour == 2


@pytest.mark.parametrize("load_mw", [50, 0])
def test_no_shortfall(solve, load_mw):
    result = solve(one_year([load_mw] * 4), FIRM)
    case, firm = result.cases[0], result.cases[0].resources[0]
    assert (case.eue_mwh, case.neue_ppm) == (0, 0)
    assert (firm.credit, firm.credit_up, firm.credit_down, firm.accredited_mw) == (None,) * 4
    assert "no shortfall" in firm.null_reasons["credit"]
    assert codes(result) == {"no_shortfall"}
    assert "calibration" in result.warnings[0].message


def test_existing_capacity_is_sunk_and_build_limits_hold(solve):
    plant = thermal("firm", existing_mw=50, investment_cost=2500, max_build_mw=20, variable_cost=10)
    case = solve(one_year(KINK_LOAD), plant, market=KINK_MARKET).cases[0]
    assert (case.resources[0].built_mw, case.resources[0].capacity_mw) == (20, 70)
    assert case.total_cost == pytest.approx(20 * 2500 + 340 * 10 + 60 * 1000)


def test_the_papers_thermal_credits(solve):
    curves = {"combustion_turbine": 0.028, "combined_cycle": 0.033, "nuclear": 0.016}
    plants = [
        thermal(name, existing_mw=30, outage_curve=name, forced_outage_rate=flat) for name, flat in curves.items()
    ]
    weather = one_year([50, 120, 130], temperature_c=[-30, 34.5, 41])
    result = solve(weather, *plants, methods=["scc", "scc_no_tdf"])
    derated, flat = result.cases
    assert [resource.credit for resource in derated.resources] == pytest.approx([0.934, 0.928, 0.876])
    assert [resource.credit for resource in flat.resources] == pytest.approx([0.972, 0.967, 0.984])
    assert flat.resources[2].credit_change_pct == pytest.approx(100 * (0.984 / 0.876 - 1))
    assert (
        "2 h of 'temperature_c' (-30 to 41 °C)"
        in {w.code: w.message for w in result.warnings}["temperature_beyond_curve"]
    )


@pytest.mark.parametrize(("temperature_c", "credit"), [(2.4, 0.8), (2.5, 0.7), (-0.5, 1.0), (99, 0.0)])
def test_a_users_curve_is_read_at_whole_degrees(solve, temperature_c, credit):
    plant = thermal("plant", existing_mw=10, outage_curve={"temperature_c": [0, 10], "outage_rate": [0, 1]})
    case = solve(one_year([100], temperature_c=[temperature_c]), plant).cases[0]
    assert case.resources[0].credit == pytest.approx(credit)


def two_years():
    """Against 100 MW firm, one loss hour with wind at 0.1, and three with wind at 0.5."""
    mild = Scenario("mild", {"load_mw": [120, 50, 50], "wind": [0.1, 1, 1]}, 0.75)
    harsh = Scenario("harsh", {"load_mw": [140, 140, 140], "wind": [0.5, 0.5, 0.5]}, 0.25)
    return ScenarioSet([mild, harsh])


def test_avgcc_is_a_ratio_of_weighted_means_and_evcc_averages_the_hours(solve):
    result = solve(two_years(), FIRM, renewable("wind"), methods=["evcc", "dcc", "avgcc"])
    evcc, mild, harsh, avgcc = result.cases
    assert [(case.method, case.scenario) for case in (mild, harsh)] == [("dcc", "mild"), ("dcc", "harsh")]
    assert [by_name(case)["wind"].credit for case in (mild, harsh)] == pytest.approx([0.1, 0.5])
    assert by_name(avgcc)["wind"].credit == pytest.approx((0.75 * 0.1 + 0.25 * 1.5) / (0.75 * 1 + 0.25 * 3))
    assert (avgcc.eue_mwh, avgcc.lolh_hours, avgcc.deepest_event_mw) == pytest.approx((45, 1.5, 40))
    assert (evcc.eue_mwh, by_name(evcc)["wind"].credit) == pytest.approx((25, 0.2))
    assert by_name(evcc)["wind"].credit_change_pct is None


def test_evcc_averages_the_derating_factor_after_peak_scaling(solve):
    curve = {"temperature_c": [0, 20, 40], "outage_rate": [0.4, 0, 0.2]}
    years = [Scenario("cold", {"load_mw": [10, 5], "temperature_c": [0, 0]})]
    years += [Scenario("hot", {"load_mw": [400, 40], "temperature_c": [40, 40]})]
    plant = thermal("plant", existing_mw=20, outage_curve=curve)
    case = solve(ScenarioSet(years), plant, methods=["evcc"], peak_load_mw=100).cases[0]
    assert (case.resources[0].credit, case.eue_mwh) == pytest.approx((0.7, 100 + 30 - 2 * 14))


def test_only_evcc_leaves_out_29_february(solve):
    leap = Scenario("leap", {"load_mw": [50] * 24 + [200] * 24 + [110] * 24}, start=datetime(2020, 2, 28))
    plain = Scenario("plain", {"load_mw": [50] * 24 + [130] * 24}, start=datetime(2021, 2, 28))
    scc, evcc = solve(ScenarioSet([leap, plain]), FIRM, methods=["scc", "evcc"], seasons={"march": [3]}).cases
    assert scc.eue_mwh == pytest.approx(24 * (110 + 30) / 2)
    assert (evcc.eue_mwh, evcc.seasons[0].eue_mwh) == pytest.approx((24 * 20, 24 * 20))


def test_leave_one_out_gives_the_range_and_who_causes_it(solve):
    years = [Scenario(f"wind {wind}", {"load_mw": [120], "wind": [wind]}) for wind in (0.1, 0.2, 0.6)]
    case = solve(ScenarioSet(years), FIRM, renewable("wind"), leave_one_out=True).cases[0]
    span = by_name(case)["wind"].leave_one_out
    assert (span.low, span.high) == pytest.approx((0.15, 0.4))
    assert (span.low_without, span.high_without) == ("wind 0.6", "wind 0.1")


def test_leave_one_out_is_null_where_one_year_holds_all_the_risk(solve):
    years = [Scenario("calm", {"load_mw": [50]}), Scenario("storm", {"load_mw": [120]})]
    firm = solve(ScenarioSet(years), FIRM, leave_one_out=True).cases[0].resources[0]
    assert firm.leave_one_out is None
    assert "Without scenario 'storm'" in firm.null_reasons["leave_one_out"]


def test_a_class_rating_weighs_credits_by_capacity(solve):
    old = thermal("old", existing_mw=10, forced_outage_rate=0.5, resource_class="gas")
    new = thermal("new", existing_mw=30, forced_outage_rate=0.1, resource_class="gas")
    case = solve(one_year([100]), old, new, thermal("planned", resource_class="coal")).cases[0]
    gas, coal = case.classes
    assert (gas.capacity_mw, gas.credit, gas.accredited_mw) == pytest.approx((40, 0.8, 32))
    assert case.resources[0].class_credit == pytest.approx(0.8)
    assert coal.credit is None
    assert "no capacity" in coal.null_reasons["credit"]


def test_a_season_with_no_risk_has_null_credits(solve):
    year = Scenario("year", {"load_mw": [120, 50], "wind": [0.3, 1]}, start=datetime(2021, 1, 31, 23))
    case = solve(ScenarioSet([year]), FIRM, renewable("wind"), seasons={"january": [1], "february": [2]}).cases[0]
    january, february = (season.resources[1] for season in case.seasons)
    assert january.credit == pytest.approx(0.3)
    assert february.credit is None
    assert "season has no shortfall" in february.null_reasons["credit"]


def test_build_inputs_that_are_probably_slips_are_warned_of(solve):
    result = solve(one_year([100]), thermal("free", investment_cost=0), thermal("unpriced", max_build_mw=5))
    assert {"free_unlimited_capacity", "build_limit_without_cost"} <= codes(result)
    assert result.cases[0].total_cost == 0


@pytest.mark.parametrize(("hours", "warned"), [(19, True), (20, False)])
def test_credits_that_rest_on_few_hours_are_warned_of(solve, hours, warned):
    assert ("few_shortfall_hours" in codes(solve(one_year([120] * hours), FIRM))) == warned


def test_a_season_that_rests_on_few_draws_is_warned_of():
    """January's hour is short in every draw; February's only when the unit is out, in about 10 of 100."""
    unit = thermal("unit", existing_mw=100, unit_size_mw=100, forced_outage_rate=0.1, mean_repair_hours=1)
    weather = ScenarioSet([Scenario("year", {"load_mw": [120, 50]}, start=datetime(2021, 1, 31, 23))])
    result = accredit(study_of(unit, outages={"draws": 100}, seasons={"january": [1], "february": [2]}), weather)
    message = {warning.code: warning.message for warning in result.warnings}["few_shortfall_hours"]
    assert "'february' in scc" in message
    assert "january" not in message


def test_avgcc_pools_the_errors_of_independent_draws():
    unit = thermal("unit", existing_mw=100, unit_size_mw=50, forced_outage_rate=0.2, mean_repair_hours=2)
    study = study_of(unit, renewable("wind"), outages={"draws": 500}, methods=["scc", "avgcc"])
    scc, avgcc = accredit(study, two_years()).cases
    assert (avgcc.eue_mwh, avgcc.eue_mwh_stderr) == pytest.approx((scc.eue_mwh, scc.eue_mwh_stderr))
    assert avgcc.resources[0].credit_stderr == pytest.approx(scc.resources[0].credit_stderr)
    assert avgcc.total_cost is None
