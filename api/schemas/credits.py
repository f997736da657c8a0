"""Credits across jobs."""

from typing import Annotated

from api.schemas.fields import NextCursor
from solver_core.schema import Schema, about
from store.credits import CreditRow


class CreditPage(Schema):
    """A page of credits."""

    items: Annotated[tuple[CreditRow, ...], about("Oldest result first.", [])]
    next_cursor: NextCursor
