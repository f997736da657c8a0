"""Made-up jobs and results. The store never checks that a result is a solution."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from sqlalchemy import func, select, update

from solver_core.results import StudyResult
from solver_core.scenarios import Scenario, ScenarioSet
from store import tasks
from store.job_spec import JobSpec
from store.jobs import WHOLE_STUDY, submit_job
from store.scenario_sets import create_scenario_set
from store.submissions import ANONYMOUS
from store.tables import job_task

WEATHER = ScenarioSet([Scenario("only", {"load_mw": [50, 120]})])
AWKWARD_NAME = "=wind'); DROP TABLE job; -- %s :x é風"
LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


def new_set(database):
    return create_scenario_set(database, "made up", WEATHER).id


def job_spec(set_id, **fields):
    return JobSpec(scenario_set_id=set_id, resources=[{"name": "gas", "type": "thermal"}], **fields)


def new_job(database, submission=ANONYMOUS, **fields):
    return submit_job(database, job_spec(new_set(database), **fields), submission).id


def _resource(name, credit):
    values = dict.fromkeys(("credit_down", "credit_equilibrium", "eue_up_mwh", "eue_down_mwh"))
    reasons = {} if credit else {"credit": "No load is shed."}
    sizes = {"capacity_mw": 100, "built_mw": 40, "accredited_mw": credit and 100 * credit}
    return (
        values
        | sizes
        | {"name": name, "type": "thermal", "credit": credit, "credit_up": credit, "null_reasons": reasons}
    )


def _case(method, scenario, credit):
    counts = dict.fromkeys(("lolh_hours", "lole_days", "events_per_year", "longest_event_hours"), 1)
    lists = dict.fromkeys(("eue_by_scenario", "worst_events", "worst_event_hours"), ())
    nulls = dict.fromkeys(("eue_by_month_hour", "eue_perfect_up_mwh", "eue_perfect_down_mwh"))
    figures = {"eue_mwh": 0.1 + 0.2, "neue_ppm": 5e-324, "deepest_event_mw": 20, "total_cost": 1e300}
    resources = [_resource("gas", credit), _resource(AWKWARD_NAME, None)]
    return (
        counts
        | lists
        | nulls
        | figures
        | {"method": method, "scenario": scenario, "peak_demand_mw": 120, "resources": resources}
    )


def made_up_result(credit=0.75):
    outcomes = [
        {"method": "scc", "eue_mwh": 7, "social_cost": 9, "social_cost_change_pct": 0.5},
        {"method": "user", "credit_set": "ours", "null_reasons": {"eue_mwh": "Short.", "social_cost": "Short."}},
    ]
    return StudyResult(
        cases=[_case("scc", None, credit), _case("dcc", "only", 0.5)],
        assessments=[{"credit_rule": "up", "reserve_margin": -0.125, "outcomes": outcomes, "equivalence": {}}],
        provenance={
            "firmcap_version": "0.0",
            "solver_versions": {},
            "engine": "decomposition",
            "input_hashes": {},
            "optimality_gap": 0,
            "seconds": 1,
        },
    )


def succeeded_job(database, credit=0.75, model=None, **fields):
    job_id = new_job(database, **fields)
    tasks.succeed(database, tasks.claim(database, job_id, WHOLE_STUDY), made_up_result(credit), "up", model)
    return job_id


def backdate(database, *columns):
    with database.write() as connection:
        for column in columns:
            connection.execute(update(job_task).where(job_task.c[column].is_not(None)).values({column: LONG_AGO}))


def count_rows(database, table):
    with database.read() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def at_once(*calls):
    """What each call returned or raised, when all start together."""
    barrier = threading.Barrier(len(calls))

    def run(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return [future.exception() or future.result() for future in [pool.submit(run, call) for call in calls]]
