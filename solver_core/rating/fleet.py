"""Rate a frozen fleet: the package's entry points."""

import numpy as np

from solver_core.arrays import Floats
from solver_core.rating import clock
from solver_core.rating.calibration import average_elcc_mw, calibrate
from solver_core.rating.frozen import Block, FrozenFleet
from solver_core.rating.metrics import BlockLosses, LossTally, count_losses
from solver_core.rating.perturbations import Perturbations, class_members
from solver_core.rating.store_lp import least_unserved
from solver_core.rating.types import FleetRating, PeriodRating
from solver_core.runtime import Runtime
from solver_core.spec import Study
from solver_core.system import System

_CALIBRATION_PASSES, _ELCC_PASSES = 5, 3


def rate_fleet(system: System, capacity_mw: Floats, study: Study, runtime: Runtime) -> FleetRating:
    """The fleet's reliability and its response to a step of each resource, under the study's options."""
    fleet = FrozenFleet(system, np.maximum(capacity_mw, 0.0), study.outages)
    # Progress is shared out by the passes that each stage is likely to make.
    before = _CALIBRATION_PASSES if study.calibration else 0
    passes = before + 1 + (_ELCC_PASSES * len(class_members(system)) if study.average_elcc else 0)
    start, end = before / passes, (before + 1) / passes
    if study.calibration is None:
        rating = _rate(fleet, study, runtime.within(start, end))
    else:
        calibrated = calibrate(fleet, study.calibration, runtime.within(0.0, start))
        fleet = calibrated.fleet
        rating = _rate(fleet, study, runtime.within(start, end))
        rating = rating.model_copy(update={"calibration": calibrated.result(rating.reliability)})
    if study.average_elcc:
        elcc_mw = average_elcc_mw(fleet, study.calibration, rating.year.eue_mwh, runtime.within(end, 1.0))
        rating = rating.model_copy(update={"elcc_mw": elcc_mw})
    runtime.report(1.0)
    return rating


def expected_unserved_mwh(system: System, capacity_mw: Floats, runtime: Runtime) -> float:
    """The least EUE under smooth derating."""
    fleet = FrozenFleet(system, np.maximum(capacity_mw, 0.0))

    def unserved_mwh(block: Block, _: Runtime) -> float:
        shed_mw = least_unserved(block.intact_surplus_mw, fleet.stores.table, timed=False)
        return float(shed_mw[shed_mw > fleet.loss_threshold_mw].sum())

    return sum(block.year.probability * mwh for block, mwh in fleet.run(unserved_mwh, 1, runtime))


def _rate(fleet: FrozenFleet, study: Study, runtime: Runtime) -> FleetRating:
    period_count = 1 + len(study.seasons)
    perturbations, tally = Perturbations(fleet, study.step_mw, period_count), LossTally(fleet, period_count)

    def rate_block(block: Block, runtime: Runtime) -> tuple[BlockLosses, Floats]:
        periods = clock.period_masks(block.year, study.seasons)
        places, shed_mw, changes = perturbations.run(block, periods, runtime)
        return count_losses(fleet, block, places, shed_mw, periods), changes

    for block, (losses, changes) in fleet.run(rate_block, perturbations.estimate.mean.size, runtime):
        tally.add(block, losses)
        perturbations.estimate.add(block, changes)
    reliability = tally.reliability()

    def rate_period(period: int) -> PeriodRating:
        eue_mwh, loss_draws = tally.eue_mwh(period), tally.loss_draws_seen[period] if fleet.outages else None
        up, down = perturbations.directions(period, eue_mwh, reliability.lolh_hours)
        return PeriodRating(
            eue_mwh=eue_mwh, up=up, down=down, loss_hours_seen=tally.loss_hours_seen[period], loss_draws_seen=loss_draws
        )

    year, *seasons = map(rate_period, range(period_count))
    return FleetRating(
        reliability=reliability,
        year=year,
        seasons=dict(zip(study.seasons, seasons, strict=True)),
    )
