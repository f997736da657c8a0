"""Which columns of a file become series, under what names, and converted how."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from api.importing.headers import (
    LOAD,
    case_is_styling,
    is_time_header,
    key,
    name_in,
    split_unit,
    usual_name,
)
from api.importing.layouts import Layout, stated_capacity
from api.importing.options import ColumnOptions, FileSettings, Unit
from api.importing.problems import listed, quoted
from api.importing.report import ImportNotice
from api.importing.tables.numbers import holds_only_words
from api.importing.tables.table import Table, matching
from api.importing.units import POWER_UNITS, TEMPERATURE_UNITS, unit_named


@dataclass(frozen=True)
class SeriesColumn:
    """A series and where its numbers are. In a long table they are in the rows that have `label`."""

    series: str
    column: int
    unit: Unit | None = None
    divisor: float | None = None
    divisor_column: int | None = None
    label: str | None = None


def wide_columns(
    table: Table, layout: Layout, settings: FileSettings, taken: Collection[int], warnings: list[ImportNotice]
) -> list[SeriesColumn]:
    """The series of a table that has a column for each."""
    usual = {
        column: found.expand(template)
        for column, header in enumerate(table.headers)
        for pattern, template in layout.series.items()
        if (found := re.fullmatch(pattern, key(header)))
    }
    lower = case_is_styling(table.headers)

    def choose(column: int, given: ColumnOptions | None = None) -> SeriesColumn:
        header = table.headers[column]
        name = split_unit(header)[0].lower() if lower and key(header) else split_unit(header)[0]
        return _converted(table, layout, column, usual.get(column) or usual_name(header) or name, given)

    _refuse_headless(table, taken)
    chosen = [choose(table.require(given.column, "columns"), given) for given in settings.columns or ()]
    if settings.columns is None or settings.keep_other_columns:
        used = {*taken, *(one.column for one in chosen), *(one.divisor_column for one in chosen)}
        named = {one.series for one in chosen}
        for column in usual or range(len(table.headers)):
            header = table.headers[column]
            # A second time column is no series; but `MO` is as likely Missouri as the month.
            is_time = is_time_header(header) and len(header) > 2
            if column in used or not header or is_time or usual.get(column) in named:
                continue
            if not usual and usual_name(header) is None and holds_only_words(table, column):
                message = f"Column {quoted(header)} of {quoted(table.origin.file)} holds no numbers and was left out."
                warnings.append(ImportNotice(code="column_not_read", message=message))
            else:
                chosen.append(choose(column))
    return _distinct(table, chosen)


def long_columns(
    table: Table, layout: Layout, settings: FileSettings, labels: list[str], column: int
) -> list[SeriesColumn]:
    """The series of a table whose rows each say which series they belong to."""

    def choose(label: str, given: ColumnOptions | None = None) -> SeriesColumn:
        is_load = layout.total is not None and (label.upper() == layout.total or len(labels) == 1)
        name = LOAD if is_load else usual_name(label) or split_unit(label)[0]
        return _converted(table, layout, column, name, given, label)

    chosen = []
    for given in settings.columns or ():
        found = matching(given.column, labels)
        if not found and len(labels) == 1 and table.find(given.column) == column:
            found = [0]
        if len(found) != 1:
            raise table.error(f"`columns` names {quoted(given.column)}, but the rows' series are {listed(labels)}.")
        chosen.append(choose(labels[found[0]], given))
    if settings.columns is None or settings.keep_other_columns:
        used = {one.label for one in chosen}
        chosen += [choose(label) for label in labels if label not in used]
    return _distinct(table, chosen)


def _converted(
    table: Table, layout: Layout, column: int, name: str, given: ColumnOptions | None, label: str | None = None
) -> SeriesColumn:
    header = table.headers[column]
    series = given.series if given and given.series else name
    if not series or re.search(r"[\x00-\x1f\x7f-\x9f]|.{201}", series):
        raise table.error(
            "a series' name must be 1 to 200 characters, none of them a control character. Name it in `columns`.",
            column=column,
        )
    if given and given.divisor_column:
        return SeriesColumn(series, column, None, None, table.require(given.divisor_column, "divisor_column"), label)
    if given and (given.unit or given.divisor):
        return SeriesColumn(series, column, given.unit, given.divisor, None, label)
    if key(header) == layout.output_column:
        capacity = stated_capacity(table, layout)
        if capacity is None:
            raise table.error("the file does not state its capacity. Give it as `divisor` in `columns`.", column=column)
        return SeriesColumn(series, column, None, capacity)
    unit = split_unit(label or "")[1] or split_unit(header)[1] or _unit_in_name(name_in(label or header), series)
    return SeriesColumn(series, column, unit, None, None, label)


def _unit_in_name(header: str, series: str) -> Unit | None:
    """A column `load_kw` that is to be the series `load_mw` must be converted; as `load_kw` it need not be."""
    source, target = (unit_named(re.split(r"[\s_(\[]", name.rstrip(")]"))[-1]) for name in (header, series))
    if source == "percent" and target is None and header != series:
        return source
    same_kind = any(source in units and target in units for units in (POWER_UNITS, TEMPERATURE_UNITS))
    return source if same_kind and source != target and target in ("MW", "C") else None


def _refuse_headless(table: Table, taken: Collection[int]) -> None:
    # A first column without a header is a data frame's index.
    for column in range(1, len(table.headers)):
        if not table.headers[column] and column not in taken:
            text = table.text(column)
            if (index := text.is_not_null().arg_max()) is not None and text[index]:
                raise table.error(
                    f"{quoted(text[index])} lies under no header. Numbers with commas in them must be in quotes. If "
                    f'the row is right, name the column or put "{table.label(column)}" in `ignore_columns`.',
                    index,
                    column,
                )


def _distinct(table: Table, chosen: list[SeriesColumn]) -> list[SeriesColumn]:
    if not chosen:
        raise table.error(
            f"it has no column of numbers to read; its columns are {listed(filter(None, table.headers))}. "
            "Check `delimiter` and `header_row`, or name a column in `columns`."
        )
    for name, count in Counter(one.series for one in chosen).items():
        if count > 1:
            same = listed(one.label or table.label(one.column) for one in chosen if one.series == name)
            raise table.error(
                f"the columns {same} would all be the series {quoted(name)}. Duplicate names need distinct headers, "
                "or a choice in `columns`."
            )
    return chosen
