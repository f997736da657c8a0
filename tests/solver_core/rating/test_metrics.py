from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from tests.solver_core.rating.fleets import rate, store, thermal, year

FIRM = thermal("firm", 100)


def load_with(hours, shortfalls):
    load = np.full(hours, 50.0)
    load[list(shortfalls)] = 100 + np.array(list(shortfalls.values()))
    return load


def test_metrics_by_hand():
    start = datetime(2020, 2, 28, 22, tzinfo=timezone(timedelta(hours=-6)))
    # An event across midnight into 29 February, one later that day, and one on 1 March.
    leap = year(load_with(60, {1: 5, 2: 30, 3: 5, 20: 35, 26: 2}), "leap", 0.25, start)
    mild = year(load_with(40, {39: 8}), "mild", 0.75, datetime(2021, 7, 1))
    rating = rate([FIRM], leap, mild)
    found = rating.reliability
    assert (found.eue_mwh, found.lolh_hours, found.lole_days, found.events_per_year) == (25.25, 2, 1.5, 1.5)
    assert found.neue_ppm == pytest.approx(25.25e6 / (0.25 * 3327 + 0.75 * 2058))
    assert (found.longest_event_hours, found.deepest_event_mw, rating.year.loss_hours_seen) == (3, 35, 6)
    assert [(each.scenario, each.eue_mwh) for each in found.eue_by_scenario] == [("leap", 77), ("mild", 8)]
    cells = {cell: mwh for cell, mwh in np.ndenumerate(found.eue_by_month_hour) if mwh}
    assert cells == {(1, 23): 1.25, (1, 0): 7.5, (1, 1): 1.25, (1, 18): 8.75, (2, 0): 0.5, (6, 15): 6}
    assert [(each.start, each.duration_hours, each.unserved_mwh, each.depth_mw) for each in found.worst_events] == [
        ("2020-02-28T23:00:00-06:00", 3, 40, 30),
        ("2020-02-29T18:00:00-06:00", 1, 35, 35),
        ("2021-07-02T15:00:00", 1, 8, 8),
        ("2020-03-01T00:00:00-06:00", 1, 2, 2),
    ]
    assert [hour.hour for hour in found.worst_event_hours] == list(range(16))
    assert found.eue_mwh_stderr is found.worst_events[0].draw is None


def test_without_a_start_days_begin_at_hour_zero():
    found = rate([FIRM], year(load_with(50, {0: 1, 23: 1, 24: 1}))).reliability
    assert (found.lole_days, found.eue_by_month_hour, found.worst_events[0].start) == (2, None, None)


@pytest.mark.parametrize(
    "stores", [[store("one", 10, 1)], [store("a", 5, 1), store("b", 5, 1, charge_rate=2)]], ids=["kernel", "lp"]
)
def test_stores_discharge_as_early_as_possible(stores):
    found = rate([FIRM, *stores], year([80, 110, 110, 80])).reliability
    assert (found.eue_mwh, found.lolh_hours) == (10, 1)
    rows = [(hour.storage_mw, hour.stored_mwh, hour.unserved_mw) for hour in found.worst_event_hours]
    assert rows == [(-5, 10, 0), (10, 0, 0), (0, 0, 10), (-10, 10, 0)]


def test_long_lists_are_cut_to_the_worst():
    shortfalls = dict.fromkeys(range(100, 600), 1) | {700 + 2 * count: count + 1 for count in range(20)}
    found = rate([FIRM], year(load_with(800, shortfalls))).reliability
    assert [event.unserved_mwh for event in found.worst_events] == [500, *range(20, 11, -1)]
    assert [hour.hour for hour in found.worst_event_hours] == list(range(88, 88 + 336))
