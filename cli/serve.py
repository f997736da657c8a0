"""Starting the service: the API with its worker, a worker alone, or a private service for one command."""

import ipaddress
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import httpx
from pydantic import ValidationError

from store.database import Database
from store.errors import DatabaseUnavailable, UnreadableData
from store.keys import has_keys
from store.logs import configure_logging
from store.migrate import migrate
from store.settings import Settings
from worker.child_processes import start_child, stop_child, terminate_when_stdin_closes

_START_WITHIN_SECONDS = 180
_WORKER_CHECK_SECONDS = 1.0

logger = logging.getLogger("cli.serve")


class StartError(Exception):
    """The service cannot start. The message says why, and holds no secret."""


def load_settings(data_dir: Path | None = None, **overrides: Any) -> Settings:
    """The environment's settings, with the data directory in place of FIRMCAP_DATA_DIR if one is given."""
    try:
        return Settings(**overrides) if data_dir is None else Settings(data_dir=data_dir, **overrides)
    except ValidationError as error:
        lines = (
            "".join(f"FIRMCAP_{name}: ".upper() for name in problem["loc"][:1])
            + problem["msg"].removeprefix("Value error, ")
            for problem in error.errors()
        )
        raise StartError("\n".join(lines)) from None


@contextmanager
def migrated_database(settings: Settings) -> Iterator[Database]:
    """The database, brought up to this release's schema."""
    try:
        with closing(Database(settings)) as database:
            migrate(database)
            yield database
    except DatabaseUnavailable as error:
        raise StartError(f"The database is unavailable: {error.reason}") from None
    except (UnreadableData, OSError) as error:
        raise StartError(f"The database cannot be opened: {error}") from None


def serve(host: str = "127.0.0.1", port: int = 8000, data_dir: Path | None = None, *, worker: bool = True) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    settings = load_settings(data_dir)
    configure_logging(settings)
    with migrated_database(settings) as database:
        has_key = has_keys(database, active_only=True)
    with _listen(host, port, loopback_only=not has_key) as listener:
        _serve_on(listener, settings, worker=worker)


def run_worker(data_dir: Path | None = None) -> None:
    """Work until SIGTERM or Ctrl-C. A database or broker that is down is waited for."""
    from worker.app import run

    try:
        run(load_settings(data_dir))
    except (UnreadableData, OSError) as error:
        raise StartError(f"The worker cannot run: {error}") from None


@contextmanager
def embedded_service(data_dir: Path, **settings: Any) -> Iterator[str]:
    """A service with its worker on a free loopback port, logging to `service.log`. Yields its base URL.

    It keeps to the data directory, whatever database and broker the environment names.
    """
    private = load_settings(data_dir, database_url=None, broker_url=None, **settings)
    log_path = data_dir / "service.log"
    with ExitStack() as stack:
        with migrated_database(private), _listen("127.0.0.1", 0) as listener, log_path.open("ab") as log:
            url = _url(listener)
            service = start_child("cli.serve", private, log=log, descriptors=[listener.fileno()])
        stack.callback(stop_child, service)
        try:
            # The socket is already listening, so this waits until the service answers or dies.
            httpx.get(f"{url}/healthz", timeout=_START_WITHIN_SECONDS, trust_env=False).raise_for_status()
        except httpx.HTTPError as error:
            ending = log_path.read_text(errors="replace")[-2000:]
            raise StartError(f"The service did not start ({error}). Its log ends:\n{ending}") from None
        yield url


def _listen(host: str, port: int, *, loopback_only: bool = True) -> socket.socket:
    try:
        candidates = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        # Where a name has both, IPv4 is what every client reaches.
        family, _, _, _, address = min(candidates, key=lambda candidate: candidate[0] != socket.AF_INET)
        if loopback_only and not ipaddress.ip_address(address[0]).is_loopback:
            raise StartError(
                f"Refusing to listen on {host} with no API key, as anyone who can reach it could use the service. "
                "Make one with `firmcap keys create NAME`, or listen on 127.0.0.1."
            )
        listener = socket.create_server(address, family=family)
    except (OSError, OverflowError, UnicodeError) as error:
        raise StartError(f"Cannot listen on {host} port {port}: {error}") from None
    # Connections inherit this. Without it each small response waits 40 ms for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if listener.family == socket.AF_INET6 else f"http://{host}:{port}"


def _serve_on(listener: socket.socket, settings: Settings, *, worker: bool) -> None:
    # Uvicorn raises the signal again once it has stopped; exiting this way lets the worker be stopped too.
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, lambda *_: sys.exit(0))
    # The API's helper processes must not import a user's own files from the working directory.
    os.environ["PYTHONSAFEPATH"] = "1"
    with ExitStack() as stack:
        if worker:
            stack.enter_context(_supervised_worker(settings))
        # Imported late, so that the worker warms up meanwhile, and a command's own process never pays for them.
        import uvicorn

        from api.app import create_app

        config = uvicorn.Config(
            create_app(settings), log_config=None, access_log=False, proxy_headers=False, timeout_graceful_shutdown=2
        )
        logger.info("Serving on %s", _url(listener))
        uvicorn.Server(config).run([listener])


@contextmanager
def _supervised_worker(settings: Settings) -> Iterator[None]:
    stopping = threading.Event()

    def supervise(worker: subprocess.Popen[bytes]) -> None:
        while not stopping.wait(_WORKER_CHECK_SECONDS):
            if worker.poll() is not None:
                logger.error("The worker ended with status %s; starting another", worker.returncode)
                stop_child(worker)
                worker = start_child("worker.app", settings)
        stop_child(worker)

    supervisor = threading.Thread(target=supervise, args=[start_child("worker.app", settings)], daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()


if __name__ == "__main__":
    terminate_when_stdin_closes()
    inherited = Settings()
    configure_logging(inherited)
    _serve_on(socket.socket(fileno=int(sys.argv[1])), inherited, worker=True)
