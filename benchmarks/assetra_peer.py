"""Time assetra on a fleet given as JSON on standard input. Runs in any environment that has assetra."""

import json
import resource
import sys
import time

import numpy as np
from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
from assetra.simulation import ProbabilisticSimulation
from assetra.system import EnergySystemBuilder
from assetra.units import DemandUnit, StochasticUnit
from assetra.utils import get_hourly_time_series_xr


def main() -> None:
    case = json.load(sys.stdin)
    load = get_hourly_time_series_xr(case["load_mw"])
    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, load))
    for number, (size_mw, outage_rate) in enumerate(case["units"], start=1):
        builder.add_unit(StochasticUnit(number, size_mw, 0 * load + size_mw, 0 * load + outage_rate))
    simulation = ProbabilisticSimulation(load.time.values[0], load.time.values[-1], case["draws"])
    simulation.assign_energy_system(builder.build())
    np.random.seed(0)
    started = time.perf_counter()
    simulation.run()
    eue_mwh, lolh_hours = (metric(simulation).evaluate() for metric in (ExpectedUnservedEnergy, LossOfLoadHours))
    figures = {
        "seconds": time.perf_counter() - started,
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6,
        "eue_mwh": eue_mwh,
        "lolh_hours": lolh_hours,
    }
    json.dump(figures, sys.stdout)


if __name__ == "__main__":
    main()
