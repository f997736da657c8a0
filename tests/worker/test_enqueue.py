import socket
import subprocess
import sys

from store.settings import Settings
from worker.enqueue import QUEUE, JobQueue


def test_a_broker_that_refuses_or_never_answers_is_reported_and_not_waited_for():
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        queue = JobQueue(Settings(broker_url=f"redis://127.0.0.1:{mute.getsockname()[1]}"))
        assert (queue.enqueue("job"), queue.messages_waiting()) == (False, None)
        mute.listen()
        assert (queue.enqueue("job"), queue.messages_waiting()) == (False, None)


def test_the_embedded_broker_carries_json_in_order_past_a_broken_message(tmp_path):
    queue = JobQueue(Settings(data_dir=tmp_path, broker_url=None))
    assert queue.send([("a", 0), ("b", 7)])
    assert queue.messages_waiting() == 2
    (tmp_path / "queue" / f"0_{tmp_path.name}.{QUEUE}.msg").write_text('{"bo')
    with queue.celery.connection_for_read() as connection:
        broken, *messages = (connection.default_channel.basic_get(QUEUE, no_ack=True) for _ in range(3))
    assert broken is None
    assert [(each.content_type, each.payload[0]) for each in messages] == [
        ("application/json", ["a", 0]),
        ("application/json", ["b", 7]),
    ]


def test_celerys_own_variables_cannot_redirect_the_queue(monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://elsewhere")
    queue = JobQueue(Settings(broker_url="redis://127.0.0.1:1/3"))
    assert queue.celery.connection_for_write().hostname == "127.0.0.1"


def test_the_worker_loads_no_solver_and_the_solver_no_pyomo():
    check = (
        "import sys, worker.app; assert not {'highspy', 'numba', 'polars'} & sys.modules.keys();"
        "import worker.solver_main; assert not {'pyomo'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
