from contextlib import ExitStack

import pytest

from store.settings import Settings
from tests.api.serving import serving, store_weather


def _sqlite_settings(folder, **settings):
    return Settings(data_dir=folder, database_url=None, broker_url=None, **settings)


@pytest.fixture(scope="session")
def shared_api(tmp_path_factory):
    with serving(_sqlite_settings(tmp_path_factory.mktemp("api"))) as api:
        yield api


@pytest.fixture
def http(shared_api):
    """A client of a keyless API with no worker, which tests share."""
    return shared_api.http


@pytest.fixture
def set_id(http):
    return store_weather(http)


@pytest.fixture
def start_api(tmp_path):
    """Starts an API of the test's own, with the settings given."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(serving(_sqlite_settings(tmp_path / "data", **settings)))
