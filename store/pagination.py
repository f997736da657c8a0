"""Keyset pagination: rows added or deleted between pages never shift the others."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Column, Connection, RowMapping, Select

from solver_core.errors import InputError, Problem

Item = TypeVar("Item")
CURSOR_PATTERN = "^[0-9]{1,18}$"


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: list[Item]
    next_cursor: str | None


def fetch_page(
    connection: Connection,
    query: Select[*tuple[Any, ...]],
    serial: Column[int],
    build: Callable[[RowMapping], Item],
    *,
    limit: int,
    cursor: str | None,
    newest_first: bool = True,
) -> Page[Item]:
    if cursor is not None:
        if not re.fullmatch(CURSOR_PATTERN, cursor):
            raise InputError([Problem(("cursor",), f"{cursor!r:.50} is not the next_cursor of an earlier page.")])
        query = query.where(serial < int(cursor) if newest_first else serial > int(cursor))
    query = query.add_columns(serial.label("cursor")).order_by(serial.desc() if newest_first else serial)
    rows = connection.execute(query.limit(limit + 1)).mappings().all()
    return Page([build(row) for row in rows[:limit]], str(rows[limit - 1]["cursor"]) if len(rows) > limit else None)
