import signal
from collections import Counter
from graphlib import TopologicalSorter
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from benchmarks import kink
from benchmarks.deployment import JOBS, job_result, post
from benchmarks.servers import wait_for
from store.jobs import WHOLE_STUDY
from tests.worker.rig import warm_solver
from worker.batches import plan_tasks

SCALES = range(1, 25)
SPREAD_EVERYTHING = {"FIRMCAP_SPREAD_ABOVE_SECONDS": "0"}


@st.composite
def plans(draw):
    return [
        SimpleNamespace(
            key=str(index),
            needs=tuple(map(str, draw(st.sets(st.integers(0, index - 1), max_size=3)))) if index else (),
            seconds=draw(st.sampled_from([0, 0.01, 0.3, 20])),
        )
        for index in range(draw(st.integers(1, 30)))
    ]


@given(plans())
def test_tasks_hold_every_part_once_and_wait_for_what_it_needs(parts):
    tasks = plan_tasks(parts, spread_above_seconds=15)
    assert bool(tasks) == (len(parts) > 1 and sum(part.seconds for part in parts) > 15)
    if not tasks:
        return
    assert sorted(key for task in tasks for key in task.part_keys) == sorted(part.key for part in parts)
    task_of = {key: task for task in tasks for key in task.part_keys}
    assert all(task_of[part.key].number in task_of[key].unblocks for part in parts for key in part.needs)
    waits = Counter(number for task in tasks for number in task.unblocks)
    assert all(task.blocked_by == waits[task.number] for task in tasks)
    assert next(TopologicalSorter({task.number: task.unblocks for task in tasks}).static_order()) == WHOLE_STUDY


def test_short_parts_share_a_task():
    parts = [SimpleNamespace(key=str(index), needs=(), seconds=0.125) for index in range(160)]
    assert [len(task.part_keys) for task in plan_tasks(parts, spread_above_seconds=15)] == [8] * 20


def test_a_spread_study_survives_a_crash_and_equals_the_study_in_one_piece(rig):
    set_id = kink.post_weather(rig.client, SCALES)
    body = kink.job_body(set_id, methods=["scc", "dcc", "avgcc"], assessment={"scenario_set_id": set_id})
    alone = rig.worker()
    whole = job_result(rig.client, post(rig.client, JOBS, json=body))
    assert not alone.logged("Job spread")
    alone.stop()

    doomed, survivor = workers = [rig.start("worker", environment=SPREAD_EVERYTHING) for _ in range(2)]
    for worker in workers:
        warm_solver(worker)
    job_id = post(rig.client, JOBS, json=body)
    wait_for(lambda: len(doomed.logged("Part saved")) > 2, "parts to be saved")
    doomed.stop(signal.SIGKILL)
    assert rig.job(job_id)["status"] == "running"
    spread = job_result(rig.client, job_id)

    saved = [[line["part"] for line in worker.logged("Part saved")] for worker in workers]
    assert survivor.logged("Part saved")
    assert len(saved[0] + saved[1]) == len({*saved[0], *saved[1]}), "a saved part was solved again"
    assert kink.is_correct(spread, SCALES)
    del whole["provenance"]["seconds"], spread["provenance"]["seconds"]
    assert spread == whole
