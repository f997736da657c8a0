"""What solving a part yields. Workers pass these to each other as JSON."""

from solver_core.rating.types import FleetRating
from solver_core.schema import Schema


class EueSlopes(Schema):
    """MWh of EUE saved per MW added, at equilibrium."""

    perfect_hours: float
    resource_hours: tuple[float, ...]


class CaseSolution(Schema):
    built_mw: tuple[float, ...]
    total_cost: float | None
    peak_demand_mw: float
    demand_mwh: float
    rating: FleetRating
    slopes: EueSlopes | None
    optimality_gap: float


class ClearedMarket(Schema):
    credits: tuple[float, ...]
    built_mw: tuple[float, ...]
    capped_cost: float
    eue_mwh: float
    demand_mwh: float
    # None where one more MW cannot be built.
    capacity_price: float | None
    optimality_gap: float


class NoMarket(Schema):
    reason: str
    missing_mw: float | None = None


class MarketSolution(Schema):
    reserve_margin: float | None
    answer: ClearedMarket | NoMarket


class PartSolution(Schema):
    solution: CaseSolution | MarketSolution
    seconds: float
