"""The nested settings of a study."""

from typing import Annotated, Literal

from pydantic import Field

from solver_core.schema import LARGEST_PRICE, Count, Name, Number, Schema, about

CreditRule = Literal["up", "down", "equilibrium"]
Metric = Literal["lole_days", "lolh_hours", "neue_ppm"]


class Market(Schema):
    """What shedding load costs."""

    voll: Annotated[
        Number,
        about(
            "Value of lost load: the energy-only market's highest price.",
            15000,
            "$/MWh",
            gt=0,
            le=LARGEST_PRICE,
        ),
    ] = 15000.0
    price_cap: Annotated[
        Number,
        about("The energy-capacity market's highest price; below voll.", 5000, "$/MWh", gt=0, le=LARGEST_PRICE),
    ] = 5000.0


class Assessment(Schema):
    """Try each method's credits in a capacity market, on weather they were not computed from."""

    credit_rules: Annotated[
        tuple[CreditRule, ...] | None,
        about(
            "The rules to assess. Default: up, and equilibrium where it is defined.",
            ["up", "equilibrium"],
            min_length=1,
            max_length=3,
        ),
    ] = None
    reserve_margin: Annotated[
        Number | None,
        about("A margin to impose instead of the benchmark's.", 0.05, "share of peak demand", ge=-1, le=1000),
    ] = None
    credit_sets: Annotated[
        dict[Name, dict[Name, Annotated[Number, Field(ge=0, le=1000)]]],
        about(
            "Your own credits to assess beside the methods: by set name, a credit for every resource.",
            {"current ratings": {"ngct": 0.95, "wind1": 0.2}},
            "MW/MW",
            max_length=100,
        ),
    ] = {}


class Outages(Schema):
    """Sample each thermal unit's failures instead of derating it smoothly."""

    draws: Annotated[Count, about("Outage histories per scenario.", 200, "draws", ge=2, le=100_000_000)]
    seed: Annotated[Count, about("The same seed gives the same result.", 1, ge=0, le=2**53 - 1)] = 0


class Calibration(Schema):
    """Bring the system to a reliability target before it is accredited."""

    metric: Annotated[Metric, about("The metric that the target is set in.", "lole_days")] = "lole_days"
    target: Annotated[Number, about("The value to reach.", 0.1, "that of the metric", gt=0, le=1e6)]
    adjust: Annotated[
        Literal["perfect_capacity", "load_scale"],
        about("Add or remove perfect capacity, or scale the load.", "perfect_capacity"),
    ] = "perfect_capacity"
