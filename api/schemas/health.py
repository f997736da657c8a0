"""The answer to a health check."""

from typing import Annotated, Literal

from solver_core.schema import Schema, about


class Health(Schema):
    """The check passed."""

    status: Annotated[Literal["ok"], about("Always ok; a failed check is a 503.", "ok")] = "ok"
