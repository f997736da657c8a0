"""Small studies for tests: built by hand, or drawn at random with the awkward cases made likely."""

import numpy as np
from hypothesis import strategies as st

from solver_core import Scenario, ScenarioSet, Study

MARKET = {"voll": 3000, "price_cap": 1000}


def thermal(name, **fields):
    return {"name": name, "type": "thermal", **fields}


def renewable(name, **fields):
    return {"name": name, "type": "renewable", "profile": name, **fields}


def store(name, **fields):
    lossless = {"duration_hours": 1, "charge_efficiency": 1, "discharge_efficiency": 1}
    return {"name": name, "type": "storage", **lossless, **fields}


def study_of(*resources, **fields):
    return Study.model_validate({"resources": resources, **fields})


def one_year(load_mw, **series):
    return ScenarioSet([Scenario("year", {"load_mw": load_mw, **series})])


def by_name(case):
    return {resource.name: resource for resource in case.resources}


def random_weather(rng, scenarios, hours, ties=False):
    def year(name, probability):
        series = {
            "load_mw": rng.uniform(20, 100, hours),
            "temperature_c": rng.uniform(-20, 40, hours),
            "wind": rng.uniform(0, 1, hours),
            "solar": rng.uniform(-0.6, 1, hours).clip(0),
        }
        if ties:
            series = {key: values.round(-1 if key == "load_mw" else 1) for key, values in series.items()}
        return Scenario(name, series, probability)

    weights = rng.uniform(1, 3, scenarios)
    return ScenarioSet(year(f"s{index}", weight / weights.sum()) for index, weight in enumerate(weights))


@st.composite
def systems(draw, stores=(0, 3), ties=None, existing=None, buildable=True, scenarios=(1, 3), plants=(1, 3)):
    """A study and its weather. Without ties every number is generic, so the optimum is unique."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    ties = draw(st.booleans()) if ties is None else ties
    existing = draw(st.booleans()) if existing is None else existing
    hours = draw(st.integers(1 if ties else 12, 30))

    def number(low, high, awkward=()):
        return float(rng.choice(awkward)) if ties and awkward else rng.uniform(low, high)

    def capacity(cost, share, always=False):
        fields = {"existing_mw": number(0, 60 * share, [0, 10, 20]) if existing or not buildable else 0}
        if buildable and (always or rng.random() < 0.85):
            fields["investment_cost"] = number(0.3 * cost, cost, [cost / 2, cost]) * (hours + 10) / 30
            if not always and rng.random() < 0.25:
                fields["max_build_mw"] = number(0, 30, [0, 10])
        return fields

    count = draw(st.integers(*plants))
    resources = [
        thermal(
            f"plant{index}",
            forced_outage_rate=number(0, 0.2, [0, 0.5]),
            outage_curve="steam" if index % 2 else None,
            variable_cost=number(1, 60, [0, 20, 20, 50]),
            **capacity(12_000, 2 / count, always=index == 0),
        )
        for index in range(count)
    ]
    resources += [renewable("wind", **capacity(6000, 0.5)), renewable("solar", **capacity(3000, 0.5))]
    resources += [
        store(
            f"store{index}",
            duration_hours=number(0.5, 6, [1, 2, 4]),
            charge_efficiency=number(0.75, 1, [1, 0.8]),
            discharge_efficiency=number(0.75, 1, [1, 0.8]),
            initial_soc=number(0, 1, [0, 0.5, 1]),
            charge_rate=number(0.5, 1.5, [1, 0.5]),
            discharge_rate=number(0.5, 1.5, [1, 2]),
            variable_cost=number(0, 2, [0, 0, 1]),
            **capacity(5000, 0.3),
        )
        for index in range(draw(st.integers(*stores)))
    ]
    return study_of(*resources, market=MARKET), random_weather(rng, draw(st.integers(*scenarios)), hours, ties)
