"""Bring a fleet to a reliability target, and find the load that each class carries there."""

from dataclasses import dataclass, replace

from solver_core.errors import SolveError
from solver_core.rating.estimate import tidy
from solver_core.rating.frozen import FrozenFleet
from solver_core.rating.perturbations import class_members
from solver_core.rating.risk_curve import LOAD_SCALES, RiskCurve, Unreachable
from solver_core.rating.types import CLASS_NOT_INSTALLED
from solver_core.results import CalibrationResult, Reliability
from solver_core.runtime import Runtime
from solver_core.spec import Calibration

# Where a search starts to look, as a share of peak demand.
_FIRST_SPAN = 0.05
# An ELCC is found to within this share of its class's capacity, or better.
_ELCC_RESOLUTION = 1e-4


@dataclass(frozen=True)
class Calibrated:
    """The adjusted fleet, and how it came about."""

    fleet: FrozenFleet
    calibration: Calibration
    before: float
    load_scale: float
    stderr: float | None

    def result(self, rated: Reliability) -> CalibrationResult:
        scaled = self.calibration.adjust == "load_scale"
        return CalibrationResult(
            metric=self.calibration.metric,
            target=self.calibration.target,
            before=self.before,
            achieved=tidy(getattr(rated, self.calibration.metric)),
            perfect_capacity_mw=self.fleet.perfect_mw,
            perfect_capacity_mw_stderr=None if scaled else self.stderr,
            load_scale=self.load_scale,
            load_scale_stderr=self.stderr if scaled else None,
        )


def calibrate(fleet: FrozenFleet, calibration: Calibration, runtime: Runtime) -> Calibrated:
    """Find the least perfect capacity, or the most load, with which the fleet meets the target."""
    if fleet.system.demand_mwh == 0:
        raise SolveError("calibration_unreachable", "The load is zero in every hour, so there is nothing to calibrate.")
    curve = RiskCurve(fleet, calibration.metric, calibration.adjust)
    before = curve.unrelieved(runtime.within(0.0, 0.2))
    span, resolution = _FIRST_SPAN * curve.peak_level, _resolution(fleet) * curve.peak_level
    try:
        level = curve.least_level(calibration.target, 0.0, span, resolution, runtime.within(0.2, 0.95))
    except Unreachable as nearest:
        raise SolveError("calibration_unreachable", _why_unreachable(calibration, nearest.value)) from None
    stderr = curve.stderr(level, runtime.within(0.95, 1.0)) if fleet.outages else None
    if calibration.adjust == "perfect_capacity":
        return Calibrated(replace(fleet, perfect_mw=level), calibration, before, 1.0, stderr)
    scale = round(1.0 - level, 12)
    years = tuple(replace(year, load_mw=scale * year.load_mw) for year in fleet.system.years)
    return Calibrated(replace(fleet, system=replace(fleet.system, years=years)), calibration, before, scale, stderr)


def average_elcc_mw(
    fleet: FrozenFleet, calibration: Calibration | None, eue_mwh: float, runtime: Runtime
) -> dict[str, float | str]:
    """The flat load that the rated fleet carries with each class, less what it carries without.

    Both are held to the calibration's target, or else to the fleet's own EUE.
    """
    classes = class_members(fleet.system)
    if calibration is None and eue_mwh == 0:
        return dict.fromkeys(classes, "The fleet sheds no load, so it has no reliability to hold. Add a calibration.")
    class_mw = {name: float(fleet.capacity_mw[members].sum()) for name, members in classes.items()}
    installed = [name for name in classes if class_mw[name] > fleet.loss_threshold_mw]
    elcc_mw: dict[str, float | str] = dict.fromkeys(classes, CLASS_NOT_INSTALLED)
    if not installed:
        return elcc_mw
    peak_mw, steps = fleet.system.peak_demand_mw, len(installed) + 1
    resolution_mw = {name: min(_resolution(fleet) * peak_mw, _ELCC_RESOLUTION * class_mw[name]) for name in installed}
    metric = calibration.metric if calibration else "neue_ppm"
    whole, first_step = RiskCurve(fleet, metric, "perfect_capacity"), runtime.within(0.0, 1 / steps)
    if calibration is None:
        target, needed_mw = whole.at(0.0, first_step), 0.0
    else:
        # Counts move in steps, so a calibrated fleet may carry a little more load at the same target.
        target, finest_mw = calibration.target, min(resolution_mw.values())
        needed_mw = whole.least_level(target, 0.0, _resolution(fleet) * peak_mw, finest_mw, first_step)
    for step, name in enumerate(installed, start=1):
        capacity_mw, half_mw = fleet.capacity_mw.copy(), class_mw[name] / 2
        capacity_mw[classes[name]] = 0.0
        without = RiskCurve(replace(fleet, capacity_mw=capacity_mw), metric, "perfect_capacity")
        this_step = runtime.within(step / steps, (step + 1) / steps)
        level_mw = without.least_level(target, needed_mw + half_mw, half_mw, resolution_mw[name], this_step)
        elcc_mw[name] = tidy(level_mw - needed_mw)
    return elcc_mw


def _resolution(fleet: FrozenFleet) -> float:
    """As a share of peak demand. Under sampling, finer would cost passes and be lost in the standard error."""
    return 1e-5 if fleet.outages else 1e-9


def _why_unreachable(calibration: Calibration, nearest: float) -> str:
    goal = f"The target of {calibration.target:g} {calibration.metric} cannot be reached"
    if nearest > calibration.target:
        return (
            f"{goal}: with load scaled by {LOAD_SCALES[0]:g} it is still {nearest:.6g}, as some hours have no supply. "
            "Adjust perfect_capacity instead."
        )
    return f"{goal}: however short the system is made, it comes to only {nearest:.6g}. Choose a lower target."
