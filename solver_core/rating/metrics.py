"""From the hours that shed load to reliability metrics."""

from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Bools, Floats, Ints
from solver_core.rating import clock
from solver_core.rating.estimate import Estimate, moments, tidy
from solver_core.rating.frozen import Block, FrozenFleet
from solver_core.rating.replay import replay_event
from solver_core.results import LossEvent, Reliability, ScenarioEue
from solver_core.results.reliability import WORST_EVENTS
from solver_core.system import Year

# Columns of the sums. Each period's unserved energy follows, the whole year's first.
_HOURS, _DAYS, _EVENTS, _ENERGY = range(4)


@dataclass(frozen=True)
class BlockLosses:
    moments: Floats
    loss_hours_by_period: Ints
    loss_draws_by_period: Ints
    month_hour_mwh: Floats
    longest_hours: int
    deepest_mw: float
    worst_events: list[LossEvent]


def count_losses(fleet: FrozenFleet, block: Block, places: Ints, shed_mw: Floats, periods: Bools) -> BlockLosses:
    """`places` are `draw * hours + hour`, rising, with draws counted from the block's first."""
    year, is_loss = block.year, shed_mw > fleet.loss_threshold_mw
    shed_mw = shed_mw[is_loss]
    if not shed_mw.size:
        none = np.zeros(len(periods), dtype=np.int64)
        return BlockLosses(np.zeros((3, _ENERGY + len(periods))), none, none, np.zeros((12, 24)), 0, 0.0, [])
    draw, hour = np.divmod(places[is_loss], year.hours)
    day, hour_of_day = clock.day_and_hour(year, hour)
    opens_day, opens_event = np.ones((2, hour.size), dtype=np.bool_)
    new_draw = draw[1:] != draw[:-1]
    opens_day[1:] = new_draw | (day[1:] != day[:-1])
    opens_event[1:] = new_draw | (hour[1:] != hour[:-1] + 1)
    columns = [None, opens_day, opens_event, *(shed_mw * period[hour] for period in periods)]
    by_draw = np.stack([np.bincount(draw, column) for column in columns], axis=1, dtype=np.float64)

    month_hour_mwh = np.zeros(12 * 24)
    if year.start is not None:
        month_hour_mwh += np.bincount(clock.month_index(year, hour) * 24 + hour_of_day, shed_mw, 12 * 24)

    opens = np.flatnonzero(opens_event)
    duration = np.diff(opens, append=hour.size)
    energy, depth = np.add.reduceat(shed_mw, opens), np.maximum.reduceat(shed_mw, opens)
    worst = [
        LossEvent(
            scenario=year.name,
            draw=block.draws[draw[opens[event]]] if fleet.outages else None,
            start_hour=int(hour[opens[event]]),
            start=clock.timestamp(year, int(hour[opens[event]])),
            duration_hours=int(duration[event]),
            unserved_mwh=energy[event],
            depth_mw=depth[event],
        )
        for event in np.argsort(-energy, kind="stable")[:WORST_EVENTS]
    ]
    loss_hours = np.count_nonzero(periods[:, hour], axis=1)
    loss_draws = np.count_nonzero(by_draw[:, _ENERGY:], axis=0)
    return BlockLosses(
        moments(by_draw),
        loss_hours,
        loss_draws,
        month_hour_mwh.reshape(12, 24),
        int(duration.max()),
        depth.max(),
        worst,
    )


class LossTally:
    """Adds up the blocks, in order."""

    def __init__(self, fleet: FrozenFleet, periods: int) -> None:
        self._fleet = fleet
        self._estimate = Estimate(fleet.draws, (_ENERGY + periods,))
        self._unserved_mwh: dict[Year, float] = dict.fromkeys(fleet.system.years, 0.0)
        self._month_hour_mwh = np.zeros((12, 24))
        self._longest_hours, self._deepest_mw = 0, 0.0
        self._worst: list[tuple[LossEvent, Year]] = []
        self.loss_hours_seen = np.zeros(periods, dtype=np.int64)
        self.loss_draws_seen = np.zeros(periods, dtype=np.int64)

    def add(self, block: Block, losses: BlockLosses) -> None:
        self._estimate.add(block, losses.moments)
        self.loss_hours_seen += losses.loss_hours_by_period
        self.loss_draws_seen += losses.loss_draws_by_period
        self._unserved_mwh[block.year] += losses.moments[0, _ENERGY]
        self._month_hour_mwh += block.year.probability / self._fleet.draws * losses.month_hour_mwh
        self._longest_hours = max(self._longest_hours, losses.longest_hours)
        self._deepest_mw = max(self._deepest_mw, losses.deepest_mw)
        self._worst += [(event, block.year) for event in losses.worst_events]
        self._worst = sorted(self._worst, key=lambda pair: -pair[0].unserved_mwh)[:WORST_EVENTS]

    def eue_mwh(self, period: int) -> float:
        return float(self._estimate.mean[_ENERGY + period])

    def reliability(self) -> Reliability:
        fleet, mean = self._fleet, self._estimate.mean
        ppm_per_mwh = 1e6 / fleet.system.demand_mwh if fleet.system.demand_mwh else 0.0

        def stderr(column: int, factor: float = 1.0) -> float | None:
            return factor * float(np.sqrt(self._estimate.variance[column])) if fleet.outages else None

        return Reliability(
            eue_mwh=mean[_ENERGY],
            eue_mwh_stderr=stderr(_ENERGY),
            neue_ppm=mean[_ENERGY] * ppm_per_mwh,
            neue_ppm_stderr=stderr(_ENERGY, ppm_per_mwh),
            lolh_hours=tidy(mean[_HOURS]),
            lolh_hours_stderr=stderr(_HOURS),
            lole_days=tidy(mean[_DAYS]),
            lole_days_stderr=stderr(_DAYS),
            events_per_year=tidy(mean[_EVENTS]),
            events_per_year_stderr=stderr(_EVENTS),
            longest_event_hours=self._longest_hours,
            deepest_event_mw=self._deepest_mw,
            eue_by_scenario=tuple(
                ScenarioEue(scenario=year.name, probability=year.probability, eue_mwh=total / fleet.draws)
                for year, total in self._unserved_mwh.items()
            ),
            eue_by_month_hour=self._month_hour_mwh.tolist() if all(year.start for year in fleet.system.years) else None,
            worst_events=tuple(event for event, _ in self._worst),
            worst_event_hours=replay_event(fleet, *self._worst[0]) if self._worst else (),
        )
