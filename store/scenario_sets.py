"""Scenario sets: immutable, each with its hours in one compressed Parquet file."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import IO, Any

import numpy as np
import polars as pl
from sqlalchemy import Connection, RowMapping, delete, insert, or_, select

from solver_core.errors import InputError
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.summary import ScenarioSetSummary, summarise
from store.chunks import read_chunks, write_chunks
from store.database import Database, equals
from store.errors import Conflict, NotFound, UnreadableData, check_format
from store.pagination import Page, fetch_page
from store.submissions import ANONYMOUS, Submission, earlier_id, new_id, submission_columns
from store.tables import job, scenario_set, series_chunk

FORMAT_VERSION = 1


@dataclass(frozen=True)
class StoredScenarioSet:
    id: str
    name: str | None
    created_at: datetime
    key_name: str | None
    content_hash: str
    series_names: tuple[str, ...]
    summary: ScenarioSetSummary
    import_report: dict[str, Any] | None


def create_scenario_set(
    database: Database,
    name: str | None,
    scenarios: ScenarioSet,
    *,
    import_report: Mapping[str, Any] | None = None,
    submission: Submission = ANONYMOUS,
) -> StoredScenarioSet:
    """Store a set, or return the one that the same Idempotency-Key made before."""
    set_id = new_id()
    columns = {
        "id": set_id,
        "name": name,
        "format_version": FORMAT_VERSION,
        "content_hash": scenarios.content_hash,
        "series_names": scenarios.series_names,
        "summary_json": summarise(scenarios).model_dump_json(),
        "import_report_json": None if import_report is None else json.dumps(import_report),
    }
    with tempfile.TemporaryFile() as parquet:
        _write_parquet(scenarios, parquet)
        with database.write() as connection:
            if earlier := earlier_id(connection, scenario_set, submission):
                return _get(connection, earlier)
            connection.execute(insert(scenario_set), columns | submission_columns(connection, submission))
            write_chunks(connection, series_chunk.c.scenario_set_id, set_id, parquet)
            return _get(connection, set_id)


def get_scenario_set(database: Database, set_id: str) -> StoredScenarioSet:
    with database.read() as connection:
        return _get(connection, set_id)


def list_scenario_sets(database: Database, *, limit: int = 50, cursor: str | None = None) -> Page[StoredScenarioSet]:
    """Newest first."""
    with database.read() as connection:
        return fetch_page(connection, select(scenario_set), scenario_set.c.serial, _build, limit=limit, cursor=cursor)


def load_scenarios(database: Database, set_id: str) -> ScenarioSet:
    """The hours, checked against the hash that they were stored under."""
    damaged = UnreadableData(f"The stored hours of scenario set {set_id} do not match their hash. Import it again.")
    with tempfile.TemporaryFile() as parquet:
        with database.read() as connection:
            stored = _get(connection, set_id)
            if not read_chunks(connection, series_chunk.c.scenario_set_id, set_id, parquet):
                raise NotFound("scenario set", set_id)
        try:
            scenarios = _read_parquet(stored, parquet)
        except (pl.exceptions.PolarsError, OSError, InputError) as error:
            raise damaged from error
    if scenarios.content_hash != stored.content_hash:
        raise damaged
    return scenarios


def delete_scenario_set(database: Database, set_id: str) -> None:
    with database.write() as connection:
        # A submit shares this row's lock, so it ends before the search for users or starts after the deletion.
        query = select(scenario_set.c.id).where(equals(scenario_set.c.id, set_id))
        if connection.scalar(query.with_for_update()) is None:
            raise NotFound("scenario set", set_id)
        uses = or_(job.c.scenario_set_id == set_id, job.c.out_of_sample_set_id == set_id)
        if user := connection.scalar(select(job.c.id).where(uses).limit(1)):
            raise Conflict("scenario_set_in_use", f"Job {user} uses this scenario set. Delete the set's jobs first.")
        connection.execute(delete(scenario_set).where(scenario_set.c.id == set_id))


def _get(connection: Connection, set_id: str) -> StoredScenarioSet:
    row = connection.execute(select(scenario_set).where(equals(scenario_set.c.id, set_id))).mappings().first()
    if row is None:
        raise NotFound("scenario set", set_id)
    return _build(row)


def _build(row: RowMapping) -> StoredScenarioSet:
    check_format(f"Scenario set {row['id']}", row["format_version"], FORMAT_VERSION)
    return StoredScenarioSet(
        id=row["id"],
        name=row["name"],
        created_at=row["created_at"],
        key_name=row["key_name"],
        content_hash=row["content_hash"],
        series_names=tuple(row["series_names"]),
        summary=ScenarioSetSummary.model_validate_json(row["summary_json"]),
        import_report=json.loads(row["import_report_json"] or "null"),
    )


def _write_parquet(scenarios: ScenarioSet, target: IO[bytes]) -> None:
    """Scenarios lie end to end. Columns are named by position, as Polars reads some names as patterns."""
    columns = {
        str(position): np.concatenate([scenario.series[name] for scenario in scenarios.scenarios])
        for position, name in enumerate(scenarios.series_names)
    }
    pl.DataFrame(columns).write_parquet(target, compression="zstd", statistics=False)


def _read_parquet(stored: StoredScenarioSet, source: IO[bytes]) -> ScenarioSet:
    columns = pl.read_parquet(source).get_columns()
    series = {name: columns.pop(0).to_numpy(writable=True) for name in stored.series_names}
    ends = accumulate(scenario.hours for scenario in stored.summary.scenarios)
    return ScenarioSet(
        Scenario(
            scenario.name,
            {name: values[end - scenario.hours : end] for name, values in series.items()},
            scenario.probability,
            scenario.start,
        )
        for scenario, end in zip(stored.summary.scenarios, ends, strict=True)
    )
