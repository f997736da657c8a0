"""The API process and its helpers never load a solver."""

import subprocess
import sys

from tests.needs import ROOT

SESSION = """
import sys
from pathlib import Path

from store.settings import Settings
from tests.api.serving import GAS, SETS, WEATHER_CSV, serving, store_weather, submit

with serving(Settings(data_dir=Path(sys.argv[1]), database_url=None, broker_url=None)) as api:
    set_id = store_weather(api.http)
    gas = GAS | {"investment_cost": 1, "outage_curve": "steam", "temperature_series": "wind", "resource_class": "gas"}
    methods = ["scc", "scc_no_tdf", "dcc", "avgcc", "evcc"]
    submit(api.http, set_id, resources=[gas], methods=methods, assessment={"scenario_set_id": set_id})
    units = gas | {"unit_size_mw": 10, "mean_repair_hours": 10}
    submit(api.http, set_id, resources=[units], outages={"draws": 2}, calibration={"target": 1}, average_elcc=True)
    api.http.post(f"{SETS}/import", files={"files": ("weather.csv", WEATHER_CSV)}).raise_for_status()
    for path in ("/", "/openapi.json", "/metrics", "/v1/credits?format=csv", f"{SETS}/{set_id}/export"):
        api.http.get(path).raise_for_status()

    import psutil

    processes = [psutil.Process(), *psutil.Process().children()]
    assert len(processes) > 1
    libraries = " ".join(each.path for process in processes for each in getattr(process, "memory_maps", list)())
    print([name for name in ("numba", "highspy", "pyomo") if name in sys.modules or f"/{name}/" in libraries])
"""


def test_serving_loads_no_solver(tmp_path):
    done = subprocess.run([sys.executable, "-c", SESSION, tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
