"""Rough seconds on one core, fitted to the benchmarks. They weigh progress and bound work; they promise nothing."""

from solver_core.spec import Renewable, Storage, Study, Thermal

_YEAR_HOURS = 8760


def _store_kinds(study: Study) -> int:
    return len({resource.kind for resource in study.resources if isinstance(resource, Storage)})


def _profiles(study: Study) -> int:
    return len({resource.profile for resource in study.resources if isinstance(resource, Renewable)})


def expansion_seconds(study: Study, hours: int) -> float:
    years = hours / _YEAR_HOURS
    if not study.has_costs:
        return 0.0
    if study.engine == "extensive_form":
        return 0.02 + 4 * len(study.resources) * max(years, float(years**1.75))
    candidates = sum(resource.buildable_mw > 0 for resource in study.resources)
    rounds = 1 + min(6 * candidates, 50 + 3 * _profiles(study))
    levels = len({resource.variable_cost for resource in study.resources})
    if (kinds := _store_kinds(study)) > 1:
        dispatch = years * kinds * (0.4 + 0.03 * kinds + 0.03 * rounds) * (1 if levels < 8 else 8)
    else:
        dispatch = years * rounds * (2e-4 + 7e-5 * levels + 1e-5 * _profiles(study))
    return dispatch + rounds * (5e-4 + 1e-5 * candidates)


def rating_seconds(study: Study, hours: int) -> float:
    years = hours / _YEAR_HOURS
    classes = len({resource.resource_class for resource in study.resources} - {None})
    passes = 1 + 6 * (study.calibration is not None) + 3 * (classes if study.average_elcc else 0)
    several_stores = _store_kinds(study) > 1
    if study.outages is None:
        perturbations = 2 * (_profiles(study) + 8)
        return 0.005 + years * (perturbations + 5 * passes) * (4e-3 if several_stores else 1e-4)
    failures = sum(_failures_per_year(resource, study) for resource in study.resources if isinstance(resource, Thermal))
    per_year = 3e-5 + 5e-8 * failures + 1e-6 * len(study.resources)
    return 0.005 + study.outages.draws * (2e-6 + years * per_year) * passes


def _failures_per_year(resource: Thermal, study: Study) -> float:
    if not resource.can_fail or resource.unit_size_mw is None or resource.mean_repair_hours is None:
        return 0.0
    # What will be built is not known yet; take a system of the paper's size.
    capacity_mw = resource.existing_mw + min(resource.buildable_mw, study.peak_load_mw or 10_000)
    rate = resource.forced_outage_rate if resource.outage_curve is None else None
    return (1 + capacity_mw / resource.unit_size_mw) * (1 + _YEAR_HOURS * (rate or 0.1) / resource.mean_repair_hours)


def result_seconds(study: Study) -> float:
    """Building and storing one part's rows, which is most of the work when scenarios are short."""
    return 2e-4 * len(study.resources) * (1 + len(study.seasons))


def export_seconds(study: Study, hours: int) -> float:
    return 0.0 if study.export_model is None else 4e-5 * hours * (1 + len(study.resources))
