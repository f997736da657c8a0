"""From uploaded files to a scenario set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from api.importing.options import ImportOptions
from api.importing.report import ImportedColumn, ImportedFile, ImportedSeries, ImportReport
from api.importing.uploads import ImportLimits, TooLarge, UploadedFile
from solver_core.errors import InputError, Problem
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.summary import summarise


@dataclass(frozen=True)
class ImportedSet:
    name: str
    scenario_set: ScenarioSet
    report: ImportReport


def import_scenarios(files: Sequence[UploadedFile], options: ImportOptions, limits: ImportLimits) -> ImportedSet:
    scenarios: list[Scenario] = []
    reports = []
    for file in files:
        parquet = file.content.startswith(b"PAR1")
        try:
            frame = pl.read_parquet(file.content) if parquet else pl.read_csv(file.content, infer_schema=False)
            scenarios += _scenarios(frame)
        except (pl.exceptions.PolarsError, ValueError, TypeError) as error:
            raise InputError([Problem(("files", file.name), str(error))]) from error
        columns = tuple(ImportedColumn(column=name, series=name) for name in scenarios[-1].series)
        reports.append(
            ImportedFile(
                file=file.name,
                format="parquet" if parquet else "csv",
                layout="general",
                rows=frame.height,
                columns=columns,
            )
        )
    if len(scenarios) > limits.max_scenarios:
        raise TooLarge(f"The files hold {len(scenarios)} scenarios; the limit is {limits.max_scenarios}.")
    scenario_set = ScenarioSet(scenarios)
    series = tuple(
        ImportedSeries(name=name, minimum=summary.minimum.value, mean=summary.mean, maximum=summary.maximum.value)
        for name, summary in summarise(scenario_set).series.items()
    )
    return ImportedSet(options.name or files[0].name, scenario_set, ImportReport(files=tuple(reports), series=series))


def _scenarios(frame: pl.DataFrame) -> Iterator[Scenario]:
    if "scenario" not in frame.columns:
        frame = frame.with_columns(scenario=pl.col("timestamp").str.head(4), start=pl.col("timestamp"))
    for rows in frame.partition_by("scenario"):
        first = rows.row(0, named=True)
        values = rows.drop("scenario", "probability", "start", "hour", "timestamp", strict=False).cast(pl.Float64)
        yield Scenario(
            first["scenario"].removeprefix("'"),
            {column.name.removeprefix("'"): column.to_numpy() for column in values},
            float(first["probability"]) if "probability" in first else None,
            datetime.fromisoformat(first["start"]) if first.get("start") else None,
        )
