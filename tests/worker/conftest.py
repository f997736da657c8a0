from contextlib import closing, suppress

import psutil
import pytest

from benchmarks.servers import PASSWORD, PostgresServer, RedisServer
from tests.services import start_server
from tests.worker.rig import IMPATIENT, Rig


@pytest.fixture
def rig(module_rig):
    yield module_rig
    # A test that failed with a process frozen must not hang the rest.
    for worker in module_rig.workers():
        for process in worker.descendants():
            with suppress(psutil.NoSuchProcess):
                process.resume()


@pytest.fixture(scope="module")
def module_rig(tmp_path_factory):
    """PostgreSQL, Redis and the API, all this module's own. Tests start the workers."""
    with start_server(PostgresServer, durable=False) as postgresql, start_server(RedisServer) as redis:
        urls = {"database_url": postgresql.new_database(), "broker_url": redis.url}
        with closing(Rig(tmp_path_factory.mktemp("rig"), visibility_timeout_seconds=1, **urls, **IMPATIENT)) as rig:
            rig.postgresql, rig.redis = postgresql, redis
            rig.start("worker")
            rig.serve("--no-worker")
            yield rig
    assert not [command.log_path for command in rig.commands if PASSWORD in command.log_path.read_text()]
