"""Fields that several result models share."""

from typing import Annotated, Literal

from solver_core.schema import about

ResourceName = Annotated[str, about("The resource's name.", "ngct")]
ResourceType = Annotated[Literal["thermal", "renewable", "storage"], about("The kind of resource.", "thermal")]
CapacityMw = Annotated[float, about("Existing plus built capacity.", 2003.7, "MW")]
BuiltMw = Annotated[float, about("New capacity.", 1503.7, "MW")]
AccreditedMw = Annotated[float | None, about("Capacity times credit.", 1898.1, "MW")]
DccScenario = Annotated[str | None, about("The scenario of a dcc case; otherwise null.", "2019")]
StandardError = Annotated[
    float | None,
    about("Standard error of the field of that name; null without sampled outages.", 0.002, "that of the field"),
]
NullReasons = Annotated[
    dict[str, str],
    about("Why a value is null, by field name.", {"credit_down": "Less than one step is installed."}),
]
