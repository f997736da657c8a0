"""Lining up years of different lengths, for the one method that averages them hour by hour."""

from datetime import datetime

import numpy as np

from solver_core.arrays import Bools


def on_leap_day(start: datetime, hours: int) -> Bools:
    """Which hours fall on 29 February, by the clock of `start`."""
    days = (np.datetime64(start.replace(tzinfo=None), "h") + np.arange(hours)).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    return np.asarray((months.astype(np.int64) % 12 == 1) & ((days - months).astype(np.int64) == 28))


def place_in_year(start: datetime) -> tuple[int, int, int]:
    return start.month, start.day, start.hour
