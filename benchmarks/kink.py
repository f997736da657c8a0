"""A study whose answer is known by hand at any scale, so that a mixed-up or half-made result shows.

Load is 100, 90, 80, 70, 60 times the scale. Firm capacity costs 2,500 $/MW and shedding 1,000 $/MWh, so a MW pays
if it serves three hours: build 80, and shed 20 + 10. A profile of 0.1 and 0.2 in those two hours earns 0.3 / 2.
"""

from collections.abc import Sequence
from math import isclose
from typing import Any

import httpx

from benchmarks.deployment import post


def post_weather(client: httpx.Client, scales: Sequence[int]) -> str:
    scenarios = [
        {
            "name": str(scale),
            "series": {"load_mw": [scale * mw for mw in (100, 90, 80, 70, 60)], "wind": [0.1, 0.2, 0.9, 0.5, 0.5]},
        }
        for scale in scales
    ]
    return post(client, "/v1/scenario-sets", json={"scenarios": scenarios})


def job_body(scenario_set_id: str, **fields: Any) -> dict[str, Any]:
    return {
        "scenario_set_id": scenario_set_id,
        "methods": ["dcc"],
        "market": {"voll": 1000, "price_cap": 500},
        "resources": [
            {"name": "firm", "type": "thermal", "investment_cost": 2500},
            {"name": "wind", "type": "renewable", "profile": "wind"},
        ],
        **fields,
    }


def is_correct(result: dict[str, Any], scales: Sequence[int]) -> bool:
    cases = [case for case in result["cases"] if case["method"] == "dcc"]
    return [case["scenario"] for case in cases] == [str(scale) for scale in scales] and all(
        isclose(found, wanted, rel_tol=1e-6)
        for case, scale in zip(cases, scales, strict=True)
        for found, wanted in (
            (case["total_cost"], 230_000 * scale),
            (case["eue_mwh"], 30 * scale),
            (case["resources"][0]["built_mw"], 80 * scale),
            (case["resources"][1]["credit_up"], 0.15),
        )
    )
