"""The paper's dispatch for a frozen fleet, written plainly and sharing no code with the product."""

import highspy
import numpy as np


def _availability(generator, scenario):
    return scenario.series.get(generator["name"], np.full(scenario.hours, 1 - generator.get("forced_outage_rate", 0)))


def _model(resources, scenario, extra_load_mw):
    load = scenario.series["load_mw"] + max(extra_load_mw, 0)
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    hours = range(len(load))
    shed = [model.addVariable() for _ in hours]
    supply = [variable + model.addVariable(0, max(-extra_load_mw, 0)) for variable in shed]
    for resource in resources:
        mw = resource["existing_mw"]
        if resource["type"] == "storage":
            most = mw * resource["duration_hours"]
            energy = boundary = most * resource.get("initial_soc", 0.5)
            for hour in hours:
                charge = model.addVariable(0, mw * resource.get("charge_rate", 1))
                discharge = model.addVariable(0, mw * resource.get("discharge_rate", 1))
                after = model.addVariable(*((boundary, boundary) if hour == hours[-1] else (0, most)))
                gain = resource["charge_efficiency"] * charge - discharge * (1 / resource["discharge_efficiency"])
                model.addConstr(after - gain - energy == 0)
                energy = after
                supply[hour] = supply[hour] + discharge - charge
        else:
            share = _availability(resource, scenario)
            for hour in hours:
                supply[hour] = supply[hour] + model.addVariable(0, mw * share[hour])
    for hour in hours:
        model.addConstr(supply[hour] == load[hour])
    return model, shed


def _minimum(model, objective):
    model.minimize(objective)
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def least_eue(resources, scenario, extra_load_mw=0.0):
    model, shed = _model(resources, scenario, extra_load_mw)
    return _minimum(model, model.qsum(shed))


def latest_shedding(resources, scenario):
    """Hourly load shed at the least EUE, put off as long as it can be without shedding to charge a store."""
    model, shed = _model(resources, scenario, 0.0)
    generation = sum(
        each["existing_mw"] * _availability(each, scenario) for each in resources if each["type"] != "storage"
    )
    for variable, shortfall in zip(shed, scenario.series["load_mw"] - generation, strict=True):
        model.addConstr(variable <= max(shortfall, 0))
    model.addConstr(model.qsum(shed) <= _minimum(model, model.qsum(shed)) + 1e-9)
    _minimum(model, model.qsum((len(shed) - hour) * variable for hour, variable in enumerate(shed)))
    return np.array(model.vals(shed))


def changes(resources, scenario, step_mw):
    """In the order of `fleets.changes`."""
    base, found = least_eue(resources, scenario), []
    for sign in (1, -1):
        found.append(sign * (base - least_eue(resources, scenario, -sign * step_mw)))
        for resource in resources:
            mw = resource["existing_mw"] + sign * step_mw
            stepped = [other | {"existing_mw": mw} if other is resource else other for other in resources]
            found.append(sign * (base - least_eue(stepped, scenario)) if mw >= 0 else None)
    return found
