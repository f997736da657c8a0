"""What rating a fleet yields. Everything here survives JSON, as it passes between workers."""

from solver_core.results import CalibrationResult, Reliability
from solver_core.schema import Schema

CLASS_NOT_INSTALLED = "None of the class is installed."


class EueChange(Schema):
    """How far one step moves EUE, signed so that it is positive in both directions for a useful resource."""

    mwh: float
    # Under sampled outages: the variance of `mwh` as an estimate, and its covariance with perfect capacity's.
    variance: float | None = None
    covariance: float | None = None
    # Over the square of perfect capacity's change, the least error of the credit. It pools as a variance does.
    unseen_variance: float | None = None


class Direction(Schema):
    """The changes from one step up, or one step down."""

    perfect: EueChange
    # In the order of the resources. None going down, where less than a step is installed.
    resources: tuple[EueChange | None, ...]
    # By class, under sampled outages: the members' capacity-weighted mean, whose errors are correlated.
    classes: dict[str, EueChange] = {}


class PeriodRating(Schema):
    """Perturbations counted over the whole year, or over one season."""

    eue_mwh: float
    up: Direction
    down: Direction
    # Unweighted, over all scenarios and draws: the evidence that the credits rest on.
    loss_hours_seen: int
    # Under sampled outages: how many draws, over all scenarios, shed any load in the period.
    loss_draws_seen: int | None = None


class FleetRating(Schema):
    reliability: Reliability
    year: PeriodRating
    seasons: dict[str, PeriodRating] = {}
    calibration: CalibrationResult | None = None
    # By class, on request: the extra load it carries in MW, or the reason that is undefined.
    elcc_mw: dict[str, float | str] = {}
