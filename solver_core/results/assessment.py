"""What each set of credits leads to in a capacity market."""

from typing import Annotated, Literal

from solver_core.results.case import CaseMethod
from solver_core.results.fields import (
    AccreditedMw,
    BuiltMw,
    CapacityMw,
    DccScenario,
    NullReasons,
    ResourceName,
)
from solver_core.schema import Schema, about
from solver_core.spec import CreditRule

Change = Annotated[float | None, about("Change of the field of that name against the benchmark.", 0.11, "%")]
CapacityPrice = Annotated[float | None, about("The cost of one more required MW.", 68000, "$/MW-year")]


class MarketResource(Schema):
    """A resource in a capacity market's mix."""

    name: ResourceName
    capacity_mw: CapacityMw
    built_mw: BuiltMw
    credit: Annotated[float, about("The credit that the market gave it.", 0.947, "MW/MW")]
    accredited_mw: AccreditedMw


MarketMix = Annotated[tuple[MarketResource, ...], about("The market's mix; empty if there is none.", [])]


class Outcome(Schema):
    """The out-of-sample capacity market under one set of credits. All null, with the reason, if it has none."""

    method: Annotated[Literal[CaseMethod, "user"], about("Where the credits came from.", "scc")]
    scenario: DccScenario = None
    credit_set: Annotated[str | None, about("The name of a user's credit set.", "current ratings")] = None
    eue_mwh: Annotated[float | None, about("Expected unserved energy.", 1759.5, "MWh/year")] = None
    neue_ppm: Annotated[float | None, about("EUE over expected demand.", 32.1, "ppm")] = None
    capped_cost: Annotated[float | None, about("Total cost with shedding at the price cap.", 2152177604, "$/year")] = (
        None
    )
    social_cost: Annotated[float | None, about("Total cost with shedding at VOLL.", 2169772852, "$/year")] = None
    eue_change_pct: Change = None
    capped_cost_change_pct: Change = None
    social_cost_change_pct: Change = None
    capacity_price: CapacityPrice = None
    resources: MarketMix = ()
    null_reasons: NullReasons = {}


class Equivalence(Schema):
    """The in-sample capacity market under SCC, which in theory returns the energy-only mix."""

    reserve_margin: Annotated[
        float | None, about("The energy-only mix's own margin under SCC.", -0.15, "share of peak demand")
    ] = None
    max_distance_mw: Annotated[
        float | None, about("Largest difference in any resource from the energy-only mix.", 0.001, "MW")
    ] = None
    capacity_price: CapacityPrice = None
    resources: MarketMix = ()
    null_reasons: NullReasons = {}


class AssessmentResult(Schema):
    """Every set of credits in the same market, under one credit rule."""

    credit_rule: Annotated[CreditRule, about("Which credits the markets used.", "up")]
    reserve_margin: Annotated[
        float | None,
        about("Accredited capacity required, over peak demand, less 1.", -0.137, "share of peak demand"),
    ]
    outcomes: Annotated[tuple[Outcome, ...], about("The methods, then your credit sets, then the benchmark.", [])]
    equivalence: Annotated[Equivalence, about("The paper's equivalence result, tested.", {"max_distance_mw": 0})]
    null_reasons: NullReasons = {}
