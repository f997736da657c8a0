"""Where a scenario's hours fall in the day and the year. Without a start, hour 0 begins at midnight."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np

from solver_core.arrays import Bools, Ints
from solver_core.system import Year


def day_and_hour(year: Year, hours: Ints) -> tuple[Ints, Ints]:
    return np.divmod(hours + (year.start.hour if year.start else 0), 24)


def month_index(year: Year, hours: Ints) -> Ints:
    """From 0 for January."""
    assert year.start is not None
    moments = np.datetime64(year.start.replace(tzinfo=None), "h") + hours.astype("timedelta64[h]")
    return np.asarray(moments.astype("datetime64[M]").astype(np.int64) % 12)


def timestamp(year: Year, hour: int) -> str | None:
    return (year.start + timedelta(hours=hour)).isoformat() if year.start and year.dated else None


def period_masks(year: Year, seasons: Mapping[str, Sequence[int]]) -> Bools:
    """The hours of the whole year, then those of each season, a row each."""
    masks = np.ones((1 + len(seasons), year.hours), dtype=np.bool_)
    if seasons:
        month = month_index(year, np.arange(year.hours)) + 1
        masks[1:] = [np.isin(month, months) for months in seasons.values()]
    return masks
