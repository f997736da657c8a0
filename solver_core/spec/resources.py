"""The resources of a study."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solver_core.schema import LARGEST_MW, LARGEST_PRICE, Name, Number, Schema, about

MOST_UNITS = 1_000_000

BuiltInCurve = Literal["combined_cycle", "combustion_turbine", "diesel", "hydro", "nuclear", "steam"]


class OutageCurve(Schema):
    """Forced-outage rate against temperature: linear between the points, level beyond them."""

    temperature_c: Annotated[
        tuple[Annotated[Number, Field(ge=-273.15, le=1000)], ...],
        about("Temperatures, strictly rising.", [-15, 10, 35], "°C", min_length=1, max_length=1000),
    ]
    outage_rate: Annotated[
        tuple[Annotated[Number, Field(ge=0, le=1)], ...],
        about("Outage rate at each temperature.", [0.15, 0.03, 0.07], "share", min_length=1, max_length=1000),
    ]

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.temperature_c) != len(self.outage_rate):
            raise ValueError(
                f"temperature_c has {len(self.temperature_c)} values but outage_rate has {len(self.outage_rate)}"
            )
        for lower, upper in pairwise(self.temperature_c):
            if upper <= lower:
                raise ValueError(f"temperature_c must rise, but {upper:g} follows {lower:g}")
        return self


class _Resource(Schema):
    name: Annotated[Name, about("Unique within the study.", "ngct")]
    resource_class: Annotated[
        Name | None, about("Resources that name the same class are also rated together.", "gas")
    ] = None
    existing_mw: Annotated[
        Number, about("Capacity already installed. Its investment is sunk.", 500, "MW", ge=0, le=LARGEST_MW)
    ] = 0.0
    investment_cost: Annotated[
        Number | None,
        about("Cost of new capacity. Without it none is built.", 104472, "$/MW-year", ge=0, le=LARGEST_PRICE),
    ] = None
    max_build_mw: Annotated[
        Number | None, about("Most that may be built beyond what exists.", 5000, "MW", ge=0, le=LARGEST_MW)
    ] = None
    variable_cost: Annotated[
        Number,
        about("Cost of output; storage pays it on charge and discharge.", 30.5, "$/MWh", ge=0, le=LARGEST_PRICE),
    ] = 0.0

    @property
    def buildable_mw(self) -> float:
        if self.investment_cost is None:
            return 0.0
        return float("inf") if self.max_build_mw is None else self.max_build_mw


class Thermal(_Resource):
    """A dispatchable plant, derated by its forced outages."""

    type: Annotated[Literal["thermal"], about("The kind of resource.", "thermal")]
    forced_outage_rate: Annotated[
        Number | None,
        about(
            "Flat outage rate. Left out, it is 0, except that with an outage_curve it stays null, and "
            "scc_no_tdf is then refused.",
            0.028,
            "share",
            ge=0,
            le=1,
        ),
    ] = None
    outage_curve: Annotated[
        BuiltInCurve | OutageCurve | None,
        about(
            "Outage rate by temperature: a built-in curve's name, or your own points. It replaces the flat "
            "rate, except in scc_no_tdf.",
            "combustion_turbine",
        ),
    ] = None
    temperature_series: Annotated[Name, about("The series, in °C, that outage_curve reads.", "temperature_c")] = (
        "temperature_c"
    )
    unit_size_mw: Annotated[
        Number | None,
        about(
            "For sampled outages: the size of the units that fail independently. Any remainder of the "
            "capacity is one smaller unit.",
            100,
            "MW",
            ge=0.001,
            le=LARGEST_MW,
        ),
    ] = None
    mean_repair_hours: Annotated[
        Number | None,
        about("For sampled outages: how long an outage lasts on average.", 50, "h", ge=1, le=1e6),
    ] = None

    @model_validator(mode="after")
    def _fill_flat_rate(self) -> Self:
        if self.forced_outage_rate is None and self.outage_curve is None:
            vars(self)["forced_outage_rate"] = 0.0
        return self

    @property
    def can_fail(self) -> bool:
        return bool(self.forced_outage_rate) or self.outage_curve is not None


class Renewable(_Resource):
    """A plant whose output the weather limits."""

    type: Annotated[Literal["renewable"], about("The kind of resource.", "renewable")]
    profile: Annotated[Name, about("The series that holds its availability, 0 to 1.", "wind1")]


class Storage(_Resource):
    """A store, sized by its power. Its energy capacity is that power times `duration_hours`."""

    type: Annotated[Literal["storage"], about("The kind of resource.", "storage")]
    duration_hours: Annotated[Number, about("Energy capacity per MW.", 4, "h", ge=0.001, le=100_000)]
    charge_efficiency: Annotated[
        Number, about("Energy stored per MWh taken from the grid.", 0.92, "share", ge=0.01, le=1)
    ]
    discharge_efficiency: Annotated[
        Number, about("Energy delivered per MWh taken from the store.", 0.92, "share", ge=0.01, le=1)
    ]
    initial_soc: Annotated[Number, about("How full it is at both ends of each scenario.", 0.5, "share", ge=0, le=1)] = (
        0.5
    )
    charge_rate: Annotated[Number, about("Charging limit per MW of capacity.", 1, "MW/MW", gt=0, le=1000)] = 1.0
    discharge_rate: Annotated[Number, about("Discharging limit per MW of capacity.", 1, "MW/MW", gt=0, le=1000)] = 1.0

    @property
    def kind(self) -> str:
        """Equal for stores that differ only in size, which dispatch exactly as one."""
        return self.model_dump_json(
            exclude={"name", "resource_class", "existing_mw", "investment_cost", "max_build_mw"}
        )


Resource = Annotated[Thermal | Renewable | Storage, Field(discriminator="type")]
