"""Whatever can be known before solving is refused then, with its place and its value."""

import math
from datetime import datetime

import pytest
from pydantic import ValidationError

from solver_core import InputError, Scenario, ScenarioSet, accredit
from tests.systems import one_year, renewable, store, study_of, thermal

PLANT = thermal("plant", investment_cost=1000)
CURVED = thermal("curved", outage_curve="steam")
LOSSY = {"charge_efficiency": 0.5}
FINE = one_year([1, 2], temperature_c=[5, 6], wind=[0, 1])
JANUARY, JUNE = datetime(2021, 1, 1), datetime(2021, 6, 1)


def years(*spans):
    return ScenarioSet(
        Scenario(f"y{i}", {"load_mw": [1] * hours}, start=start) for i, (hours, start) in enumerate(spans)
    )


def problems(build):
    with pytest.raises(InputError) as refusal:
        build()
    return [str(problem) for problem in refusal.value.problems]


@pytest.mark.parametrize(
    ("resources", "fields", "weather", "place", "words"),
    [
        ([PLANT, PLANT], {}, FINE, "resources.1.name", "Duplicate resource name 'plant'"),
        ([PLANT], {"methods": ["dcc", "dcc"]}, FINE, "methods.1", "'dcc' is listed twice"),
        ([PLANT], {"market": {"voll": 5000}}, FINE, "market.price_cap", "below voll, 5000"),
        ([thermal("dear", variable_cost=5000)], {}, FINE, "resources.0.variable_cost", "'dear' is 5000"),
        (
            [thermal("dear", variable_cost=1300), store("a", **LOSSY), store("b", **LOSSY, variable_cost=10)],
            {},
            FINE,
            "market.price_cap",
            "costs 5260 after storage losses",
        ),
        ([CURVED], {"methods": ["scc_no_tdf"]}, FINE, "resources.0.forced_outage_rate", "'curved' has an outage_curve"),
        ([CURVED], {"credit_rule": "equilibrium"}, FINE, "credit_rule", "nothing can be built"),
        ([PLANT], {"credit_rule": "equilibrium", "engine": "extensive_form"}, FINE, "credit_rule", "extensive_form"),
        ([PLANT], {"credit_rule": "equilibrium", "outages": {"draws": 9}}, FINE, "credit_rule", "sampled"),
        ([PLANT], {"credit_rule": "equilibrium", "calibration": {"target": 1}}, FINE, "credit_rule", "calibration"),
        ([{**CURVED, "unit_size_mw": 1}], {"outages": {"draws": 9}}, FINE, "resources.0.mean_repair_hours", "needs"),
        (
            [thermal("frail", forced_outage_rate=0.8, unit_size_mw=1, mean_repair_hours=2)],
            {"outages": {"draws": 9}},
            FINE,
            "resources.0.mean_repair_hours",
            "at least 4 h",
        ),
        (
            [thermal("dust", existing_mw=2000, unit_size_mw=0.001)],
            {"outages": {"draws": 9}},
            FINE,
            "outages",
            "2,000,000",
        ),
        (
            [thermal(f"p{i}") for i in range(2500)],
            {"methods": ["dcc"]},
            years(*[(1, None)] * 1000),
            "methods",
            "2,502,500",
        ),
        ([PLANT], {"average_elcc": True}, FINE, "average_elcc", "resource_class"),
        ([PLANT], {"leave_one_out": True}, FINE, "leave_one_out", "two scenarios"),
        ([PLANT], {"assessment": {}}, FINE, "assessment", "needs out-of-sample"),
        ([PLANT], {"seasons": {"summer": [7]}}, FINE, "seasons", "'year' in the scenario set has no start"),
        ([PLANT], {"load_series": "demand"}, FINE, "load_series", "'demand' is missing"),
        ([PLANT], {}, one_year([5, -2.5]), "load_series", "-2.5 at hour 1 of scenario 'year'"),
        ([PLANT], {"peak_load_mw": 9}, one_year([0]), "peak_load_mw", "peak load of 0"),
        ([renewable("wind")], {}, one_year([1], wind=[1.2]), "resources.0.profile", "1.2 at hour 0"),
        ([renewable("wind")], {}, one_year([1], wind=[-0.1]), "resources.0.profile", "-0.1 at hour 0"),
        ([CURVED], {}, one_year([1]), "resources.0.temperature_series", "'temperature_c' is missing"),
        ([CURVED], {}, one_year([1], temperature_c=[-999]), "resources.0.temperature_series", "-999.0 at hour 0"),
        ([PLANT], {"methods": ["evcc"]}, years((2, None), (26, None)), "methods.0", "Give every scenario a start"),
        ([PLANT], {"methods": ["evcc"]}, years((2, JANUARY), (26, JANUARY)), "methods.0", "does not make the lengths"),
        (
            [PLANT],
            {"methods": ["evcc"], "seasons": {"s": [6]}},
            years((2, JANUARY), (2, JUNE)),
            "methods.0",
            "no seasons",
        ),
    ],
)
def test_a_study_is_refused(resources, fields, weather, place, words):
    (problem,) = problems(lambda: accredit(study_of(*resources, **fields), weather))
    assert problem.startswith(f"{place}: ")
    assert words in problem


def test_all_problems_come_together_and_cover_the_out_of_sample_weather():
    study = study_of(PLANT, renewable("wind"), assessment={"credit_sets": {"ours": {"plant": 1, "typo": 0.2}}})
    assert problems(lambda: accredit(study, FINE, one_year([1]))) == [
        "assessment.credit_sets.ours.typo: Credit set 'ours' rates 'typo', which is not a resource.",
        "assessment.credit_sets.ours.wind: Credit set 'ours' has no credit for resource 'wind'.",
        "resources.1.profile: The availability series 'wind' is missing from the out-of-sample scenario set, "
        "which has 'load_mw'.",
    ]


def test_a_fleet_of_many_stores_is_not_refused_for_their_compounded_losses():
    batteries = [store(f"battery{index}", existing_mw=1, charge_efficiency=0.85) for index in range(200)]
    study = study_of(thermal("peaker", existing_mw=10, variable_cost=300), *batteries)
    assert accredit(study, one_year([10, 10])).cases[0].total_cost == pytest.approx(6000)


@pytest.mark.parametrize(
    "resource",
    [
        thermal("plant", variable_cost=-1),
        thermal("plant", investment_cost=math.nan),
        thermal("plant", existing_mw=True),
        thermal("plant", existing_mw="5"),
        thermal("plant", capacity=5),
        thermal("nul\x00"),
        thermal("plant", outage_curve={"temperature_c": [5, 5], "outage_rate": [0, 0]}),
        thermal("plant", outage_curve={"temperature_c": [5], "outage_rate": [0, 0]}),
        store("store", charge_efficiency=92),
    ],
)
def test_a_resource_is_refused(resource):
    with pytest.raises(ValidationError, match=r"resources\.0"):
        study_of(resource)


@pytest.mark.parametrize(
    ("scenarios", "place", "words"),
    [
        ([], "scenarios", "at least one"),
        ([("a", {"x": [1, math.nan]})], "scenarios.0.series.x.1", "is NaN at hour 1"),
        ([("a", {"x": [-math.inf]})], "scenarios.0.series.x.0", "is -Infinity at hour 0"),
        ([("a", {"x": [1], "y": [1, 2]})], "scenarios.0.series.y", "has 2 hours but 'x' has 1"),
        ([("a", {"x": []})], "scenarios.0.series.x", "at least one value"),
        ([("a", {"x": [1]}), ("a", {"x": [1]})], "scenarios.1.name", "Duplicate scenario name 'a'"),
        ([("a", {"x": [1], "y": [1]}), ("b", {"x": [1]})], "scenarios.1.series.y", "missing from 'b'"),
        ([("a", {"x": [1]}, 0.5), ("b", {"x": [1]}, 0.4)], "scenarios", "sum to 0.9"),
        ([("a", {"x": [1]}, 1.0), ("b", {"x": [1]})], "scenarios.1.probability", "for all or for none"),
        ([("a", {"x": [1]}, 1.0), ("b", {"x": [1]}, 0.0)], "scenarios.1.probability", "is 0.0"),
    ],
)
def test_a_scenario_set_is_refused(scenarios, place, words):
    (problem,) = problems(lambda: ScenarioSet(Scenario(*fields) for fields in scenarios))
    assert problem.startswith(f"{place}: ")
    assert words in problem


def test_like_stores_count_once_in_the_compounded_losses():
    """As one store, energy at 300 arrives at 600; through ten in turn it would be 307,200."""
    batteries = [store(f"battery{index}", existing_mw=1 + index, **LOSSY) for index in range(10)]
    study = study_of(thermal("peaker", existing_mw=10, variable_cost=300), *batteries)
    assert accredit(study, one_year([6, 12])).cases[0].total_cost == pytest.approx(20 * 300)


def test_storage_losses_do_not_refuse_a_study_that_uses_no_costs():
    resources = thermal("peaker", existing_mw=10, variable_cost=3000), store("battery", existing_mw=4, **LOSSY)
    assert accredit(study_of(*resources, outages={"draws": 2}), one_year([8, 13])).cases[0].eue_mwh == pytest.approx(2)
    assert "costs 6000" in problems(lambda: accredit(study_of(*resources), one_year([8, 13])))[0]
