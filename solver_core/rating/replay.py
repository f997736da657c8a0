"""One loss event, hour by hour."""

import numpy as np

from solver_core.rating import clock, dispatch
from solver_core.rating.frozen import FrozenFleet
from solver_core.rating.store_lp import StoreLp
from solver_core.results import EventHour, LossEvent
from solver_core.spec import Renewable, Thermal
from solver_core.system import Year

_HOURS_EITHER_SIDE = 12
_MOST_HOURS = 336


def replay_event(fleet: FrozenFleet, event: LossEvent, year: Year) -> tuple[EventHour, ...]:
    """Draws the event's outages again, so that none need be kept."""
    thermal_mw, renewable_mw = (
        fleet.intact_supply_mw(year, fleet.capacity_mw * [isinstance(each, kind) for each in fleet.system.resources])
        for kind in (Thermal, Renewable)
    )
    surplus_mw, table = fleet.intact_surplus_mw(year), fleet.stores.table
    if event.draw is not None:
        draws = fleet.year_outages(year).sample(range(event.draw, event.draw + 1))
        for series in (thermal_mw, surplus_mw):
            dispatch.subtract_outages(series, draws, 0, np.zeros(year.hours + 1, dtype=np.int64), series)
    if fleet.needs_lp(table):
        shed_mw, storage_mw, stored_mwh = StoreLp(surplus_mw, table).trace(surplus_mw)
    else:
        shed_mw, storage_mw, stored_mwh = dispatch.trace(surplus_mw, table)
    first = max(0, event.start_hour - _HOURS_EITHER_SIDE)
    end = min(year.hours, event.start_hour + event.duration_hours + _HOURS_EITHER_SIDE, first + _MOST_HOURS)
    return tuple(
        EventHour(
            hour=hour,
            start=clock.timestamp(year, hour),
            load_mw=year.load_mw[hour],
            thermal_mw=max(0.0, thermal_mw[hour]),
            renewable_mw=renewable_mw[hour],
            perfect_mw=fleet.perfect_mw,
            storage_mw=storage_mw[hour],
            stored_mwh=max(0.0, stored_mwh[hour]),
            unserved_mw=shed_mw[hour] if shed_mw[hour] > fleet.loss_threshold_mw else 0.0,
        )
        for hour in range(first, end)
    )
