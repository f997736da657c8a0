"""`firmcap serve` with a worker of its own, on SQLite and the embedded broker unless a test says otherwise."""

import signal
import socket
from contextlib import ExitStack, closing

import pytest

from benchmarks.servers import RedisServer, wait_for
from cli.serve import StartError, load_settings, migrated_database
from store.keys import create_key, revoke_key
from tests.services import start_server
from tests.worker.rig import IMPATIENT, QUICK, SLOW, Rig, has_ended


@pytest.fixture
def rig(request, tmp_path):
    with ExitStack() as stack:
        urls = {"database_url": None, "broker_url": None}
        if getattr(request, "param", None) == "production":
            urls["database_url"] = request.getfixturevalue("postgresql").new_database()
            urls["broker_url"] = stack.enter_context(start_server(RedisServer)).url
        yield stack.enter_context(closing(Rig(tmp_path, **urls, **IMPATIENT)))


def wait_for_end(processes):
    wait_for(lambda: all(map(has_ended, processes)), "the service's children to end")


@pytest.mark.parametrize("rig", ["embedded", "production"], indirect=True)
def test_jobs_outlive_the_service_and_its_children_do_not(rig):
    service = rig.serve()
    running, _ = rig.pause_mid_solve(service)
    waiting = rig.submit(QUICK)
    children = service.descendants()
    service.stop(signal.SIGKILL)
    wait_for_end(children)

    service = rig.serve()
    rig.assert_one_right_result(running, SLOW, attempts=1)
    rig.assert_one_right_result(waiting, QUICK, attempts=1)

    running, solver = rig.pause_mid_solve(service)
    solver.parent().kill()
    rig.assert_one_right_result(running, SLOW, attempts=2)

    children = service.descendants()
    assert service.stop(signal.SIGINT) == 0
    assert has_ended(children[0])
    wait_for_end(children)
    assert all(line.startswith("{") for line in service.log_path.read_text().splitlines())


def test_listening_beyond_loopback_needs_an_active_key(rig):
    with migrated_database(rig.settings) as database:
        create_key(database, "old")
        revoke_key(database, "old")
    refused = rig.start("serve", "--host", "0.0.0.0", "--port", "0")
    assert refused.process.wait(120) == 1
    assert "no API key" in refused.log_path.read_text()


def test_a_port_in_use_is_explained(rig):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = rig.start("serve", "--port", str(taken.getsockname()[1]))
        assert refused.process.wait(120) == 1
    assert "Cannot listen" in refused.log_path.read_text()


def test_bad_settings_and_an_absent_database_are_explained_without_secrets(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("FIRMCAP_DATABASE_URL", f"postgresql://me:s3cret@127.0.0.1:{closed.getsockname()[1]}/db")
        with pytest.raises(StartError, match="unavailable") as absent, migrated_database(load_settings()):
            pass
    monkeypatch.setenv("FIRMCAP_BROKER_URL", "amqp://me:s3cret@127.0.0.1")
    with pytest.raises(StartError, match="FIRMCAP_BROKER_URL: must start with redis") as bad:
        load_settings()
    assert "s3cret" not in f"{absent.value} {bad.value}"
