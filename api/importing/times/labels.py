"""A table's time columns, read as they are written: a day, a time of that day, and perhaps a UTC offset.

A file has few distinct dates and times of day, so each is parsed once and spread over its rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from api.importing.headers import REPEAT_FLAG_KEYS, ZONE_KEYS
from api.importing.options import DateOrder
from api.importing.problems import EXAMPLES, quoted, refuse_any
from api.importing.tables.table import Table
from api.importing.times.columns import NUMERIC_STAMP
from api.importing.times.spellings import EXCEL_EPOCH_DAY, TIME_OF_DAY, TimeOfDay, date_readings, hour_cell, time_of_day
from api.importing.times.zones import DAY, wall_time
from solver_core.arrays import Ints

Rows = slice | Ints

_TIMESTAMP = "a date and time, such as 2021-01-31 13:00"
_COMPACT = r"^([0-9]{4})(0[1-9]|1[0-2])([0-3][0-9])[T:_ ]?([0-2][0-9])([0-5][0-9])?(?:00)?(Z?)$"


@dataclass(frozen=True)
class Labels:
    """`offsets` has each row's UTC offset, and `standard_offsets` that of its standard time."""

    days: Ints
    seconds: Ints
    repeated: NDArray[np.bool_]
    offsets: Ints | None = None
    standard_offsets: Ints | None = None
    date_order: DateOrder | None = None

    def of(self, rows: Rows) -> Self:
        arrays = {name: values[rows] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]

    @property
    def wall(self) -> Ints:
        return self.days * DAY + self.seconds


def read_labels(table: Table, columns: Sequence[int], given: DateOrder | None, customary: DateOrder | None) -> Labels:
    first = columns[0]
    if len(columns) >= 4:
        parts = [table.text(column).str.replace(r"\.0+$", "") for column in columns[:3]]
        dates, clock = parts[0] + "-" + parts[1] + "-" + parts[2], columns[3:]
        given = "year_first"
    else:
        stamps, clock = _written_out(table, first), columns[1:]
        times = stamps.str.extract(TIME_OF_DAY).fill_null("")
        dates = stamps.str.strip_suffix(times)
    days, order = _days(table, first, dates, given, customary)
    if clock:
        times = table.text(clock[0])
        read: Callable[[str], TimeOfDay | None] = partial(hour_cell, packed=_is_packed(times))
    else:
        # Excel leaves the time off a midnight.
        times, read = times.set(times == "", "0:00"), time_of_day
    labels = _with_times(table, clock[0] if clock else first, days, times, read)
    if len(clock) > 1:
        labels = replace(labels, seconds=labels.seconds + 60 * whole_numbers(table, clock[1], "a minute", 60))
    if (flag := table.first_of(REPEAT_FLAG_KEYS)) is not None:
        flagged = table.text(flag).str.contains("(?i)^(?:y|yes|true|1)$").fill_null(False).to_numpy()
        labels = replace(labels, repeated=labels.repeated | flagged)
    return replace(labels, date_order=order)


def whole_numbers(table: Table, column: int, meaning: str, most: int) -> Ints:
    cells = table.column(column)
    values = (cells if cells.dtype.is_numeric() else table.text(column)).cast(pl.Float64, strict=False).to_numpy()
    _refuse(table, column, ~((values >= 0) & (values <= most) & (values == np.floor(values))), meaning)
    return values.astype(np.int64)


def _refuse(table: Table, column: int, bad: NDArray[np.bool_], meaning: str) -> None:
    if not bad.any():
        return
    text = table.text(column)
    refuse_any(
        table.problem(
            f"{quoted(text[index]) if text[index] else 'the blank cell'} is not {meaning}. Correct it, choose other "
            "`time_columns`, or leave the row out with `last_row` or `filters`.",
            index,
            column,
        )
        for index in np.flatnonzero(bad)[:EXAMPLES].tolist()
    )


def _distinct(texts: pl.Series) -> tuple[list[str], NDArray[np.unsignedinteger]]:
    """The distinct texts, and each row's place among them."""
    texts = texts.fill_null("")
    distinct = texts.unique(maintain_order=True)
    return distinct.to_list(), texts.cast(pl.Enum(distinct)).to_physical().to_numpy()


def _written_out(table: Table, column: int) -> pl.Series:
    """Timestamps as text, also where the file has them as numbers."""
    text = table.text(column)
    sample = text.head(50).drop_nulls()
    if not sample.str.contains(f"{NUMERIC_STAMP}|^[0-9]{{5}}$").any():
        return text
    numbers = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    if sample.str.contains(r"^[0-9]{5}(?:[.,]|$)").any():
        table.notes.append("The times are Excel's serial numbers, counted from 1900.")
        seconds, zone = ((numbers + EXCEL_EPOCH_DAY) * DAY / 60).round() * 60, ""
    elif sample.str.contains(_COMPACT).all() and not (
        sample.len() > 2 and (numbers.head(50) % 300 == 0).fill_null(False).all() and sample.str.len_bytes().max() == 10
    ):
        return text.str.replace(_COMPACT, "${1}-${2}-${3} ${4}:${5}${6}").str.replace(r":(Z?)$", ":00${1}")
    else:
        table.notes.append("The times are Unix time.")
        seconds, zone = numbers / (1000 if sample.str.contains("^[0-9]{12}").any() else 1), "Z"
    seconds = seconds.set(~seconds.is_between(-1e10, 1e11).fill_null(True), None)
    written = (seconds * 1000).cast(pl.Int64, strict=False).cast(pl.Datetime("ms")).dt.strftime(f"%F %T{zone}")
    return written.fill_null(text)


def _days(
    table: Table, column: int, dates: pl.Series, given: DateOrder | None, customary: DateOrder | None
) -> tuple[Ints, DateOrder | None]:
    texts, places = _distinct(dates)
    readings = [date_readings(text) for text in texts]
    open_readings = [reading for reading in readings if reading and None not in reading]
    order = given if open_readings else None
    if open_readings and given is None:
        day_first, month_first = (
            [reading.get(order) for reading in open_readings] for order in ("day_first", "month_first")
        )
        doubtful = next(index for index, reading in enumerate(readings) if reading is open_readings[0])
        if day_first.count(None) != month_first.count(None):
            order = "day_first" if day_first.count(None) < month_first.count(None) else "month_first"
        elif texts[doubtful].count(".") >= 2:
            order = "day_first"  # Nobody writes month.day.year.
        elif customary or day_first == month_first or None in day_first:
            order = customary or "month_first"
        else:
            doubtful = next(
                index
                for index, reading in enumerate(readings)
                if reading.get("day_first") != reading.get("month_first")
            )
            either, other = (wall_time(readings[doubtful][order] * DAY) for order in ("day_first", "month_first"))
            raise table.error(
                f"{quoted(texts[doubtful].strip())} may be {either:%d %B %Y} or {other:%d %B %Y}, and no date in the "
                'file settles which. Set `date_order` to "day_first" or "month_first".',
                int(np.argmax(places == doubtful)),
                column,
            )
    days = [reading.get(None, reading.get(order)) for reading in readings]
    meaning = f"a date with `date_order` {order}" if order else _TIMESTAMP
    _refuse(table, column, np.array([day is None for day in days])[places], meaning)
    return np.array(days, dtype=np.int64)[places], order


def _is_packed(hours: pl.Series) -> bool:
    """Whether hours are written as 0, 100, 200, and so on."""
    return bool(hours.str.contains("^[0-2]?[0-9]00$").sum() > hours.len() / 13)


def _with_times(
    table: Table, column: int, days: Ints, times: pl.Series, read: Callable[[str], TimeOfDay | None]
) -> Labels:
    zone = table.first_of(ZONE_KEYS)
    if zone is not None and not table.text(zone, 1).str.contains("/").any():
        with_zone = times + " " + table.text(zone)
        times = with_zone if read(with_zone[0] or "") else times
    texts, places = _distinct(times)
    parsed = [read(text) for text in texts]
    _refuse(table, column, np.array([time is None for time in parsed])[places], "a time that can be read")
    known = [time for time in parsed if time]
    labels = Labels(
        days,
        np.array([time.seconds for time in known], dtype=np.int64)[places],
        np.array([time.repeated for time in known])[places],
    )
    if not any(time.offsets for time in known):
        return labels
    lacking = np.array([time.offsets is None for time in known])[places]
    _refuse(table, column, lacking, "a time with a UTC offset, as other rows have")
    offsets = np.array([time.offsets for time in known], dtype=np.int64)
    return replace(labels, offsets=offsets[places, 0], standard_offsets=offsets[places, 1])
