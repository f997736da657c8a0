from datetime import datetime
from functools import partial

import numpy as np
import pytest
from sqlalchemy import update

from solver_core.errors import InputError
from solver_core.scenarios import Scenario, ScenarioSet
from solver_core.summary import summarise
from store import chunks, jobs, tables
from store.errors import Conflict, IdempotencyMismatch, NotFound, UnreadableData
from store.scenario_sets import (
    create_scenario_set,
    delete_scenario_set,
    get_scenario_set,
    list_scenario_sets,
    load_scenarios,
)
from store.submissions import Submission
from tests.store.samples import AWKWARD_NAME, WEATHER, at_once, count_rows, job_spec, new_set


def test_a_set_comes_back_bit_for_bit_across_chunks(database, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 10_000)
    random = np.random.default_rng(1)
    names = ("z", "*", "^a.*$", AWKWARD_NAME, "0")
    starts = [datetime.fromisoformat("2015-01-01T00:00:00-06:00"), datetime(2016, 1, 1), None]
    given = ScenarioSet(
        Scenario(str(hours), {name: [-0.0, *random.normal(size=hours)] for name in names}, None, start)
        for hours, start in zip((1000, 1024, 0), starts, strict=True)
    )
    stored = create_scenario_set(database, AWKWARD_NAME, given, import_report={"files": ["a.csv"]})

    assert count_rows(database, tables.series_chunk) > 5
    assert get_scenario_set(database, stored.id) == stored
    assert (stored.name, stored.series_names, stored.import_report) == (AWKWARD_NAME, names, {"files": ["a.csv"]})
    assert stored.summary == summarise(given)
    for loaded, original in zip(load_scenarios(database, stored.id).scenarios, given.scenarios, strict=True):
        assert (loaded.name, loaded.start, loaded.probability) == (original.name, original.start, 1 / 3)
        assert [loaded.series[name].tobytes() for name in names] == [original.series[name].tobytes() for name in names]


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        (tables.series_chunk, {"content": b"rot"}, "do not match their hash"),
        (tables.scenario_set, {"content_hash": "other"}, "do not match their hash"),
        (tables.scenario_set, {"format_version": 99}, "format 99"),
    ],
)
def test_damaged_or_newer_data_is_refused(database, table, change, message):
    set_id = new_set(database)
    with database.write() as connection:
        connection.execute(update(table).values(change))
    with pytest.raises(UnreadableData, match=message):
        load_scenarios(database, set_id)


def test_pages_do_not_shift_when_sets_come_and_go(database):
    ids = [new_set(database) for _ in range(4)]
    first = list_scenario_sets(database, limit=2)
    delete_scenario_set(database, ids[2])
    new_set(database)
    second = list_scenario_sets(database, limit=2, cursor=first.next_cursor)
    assert [stored.id for stored in first.items + second.items] == ids[::-1]
    assert second.next_cursor is None
    for cursor in ("", "-1", "9" * 19, "1\n"):
        with pytest.raises(InputError, match="cursor"):
            list_scenario_sets(database, cursor=cursor)


def test_a_set_can_be_deleted_only_once_no_job_uses_it(database):
    inside, outside = new_set(database), new_set(database)
    job = jobs.submit_job(database, job_spec(inside, assessment={"scenario_set_id": outside}))
    jobs.cancel_job(database, job.id)
    for set_id in (inside, outside):
        with pytest.raises(Conflict, match=job.id):
            delete_scenario_set(database, set_id)
    jobs.delete_job(database, job.id)
    for set_id in (inside, outside):
        delete_scenario_set(database, set_id)
    assert count_rows(database, tables.series_chunk) == 0
    with pytest.raises(NotFound):
        load_scenarios(database, inside)


def test_of_a_submit_and_a_deletion_at_once_exactly_one_wins(database):
    for _ in range(15):
        set_id = new_set(database)
        answers = at_once(
            partial(jobs.submit_job, database, job_spec(set_id)), partial(delete_scenario_set, database, set_id)
        )
        assert [type(answer) for answer in answers] in ([jobs.StoredJob, Conflict], [InputError, type(None)])


def test_the_same_upload_at_once_makes_one_set(database):
    upload = partial(create_scenario_set, database, None, WEATHER)
    answers = at_once(*[partial(upload, submission=Submission(None, "k", "body"))] * 6)
    assert len({stored.id for stored in answers}) == count_rows(database, tables.scenario_set) == 1
    with pytest.raises(IdempotencyMismatch):
        upload(submission=Submission(None, "k", "another body"))
