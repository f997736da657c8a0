"""Reach a remote service, or start a private one for the length of a command."""

import ipaddress
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx

from cli.client import Client
from cli.display.text import messages, say, warn
from cli.errors import CommandError, explained_service_errors

# Long enough for a service or its database to restart. Nobody restarts an embedded one.
_REMOTE_PATIENCE_SECONDS = 120
_EMBEDDED_PATIENCE_SECONDS = 5


@contextmanager
def connect(url: str | None, data_dir: Path | None) -> Iterator[Client]:
    """With neither argument, the service keeps its data in a temporary folder."""
    if url is not None and data_dir is not None:
        raise CommandError("Give --url or --data-dir, not both: a remote service keeps its own data.")
    with ExitStack() as started:
        if url is not None:
            headers = _authorization()
            http = httpx.Client(base_url=_checked(url, sends_key=bool(headers)), headers=headers)
            client = Client(started.enter_context(http), _REMOTE_PATIENCE_SECONDS)
        else:
            # Keys may have been made in a data directory that lasts.
            headers = _authorization() if data_dir else {}
            local_url = started.enter_context(_embedded(data_dir))
            http = httpx.Client(base_url=local_url, headers=headers, trust_env=False)
            client = Client(started.enter_context(http), _EMBEDDED_PATIENCE_SECONDS)
        client.check_access()
        yield client


@contextmanager
def _embedded(data_dir: Path | None) -> Iterator[str]:
    say(messages, "Starting a local service. Its first start ever also compiles the solver.")
    # Imported here, as a remote service needs none of the server's libraries loaded.
    from cli.serve import embedded_service

    with ExitStack() as started:
        # After a second Ctrl-C the service may still be writing there.
        folder = data_dir or Path(
            started.enter_context(tempfile.TemporaryDirectory(prefix="firmcap-", ignore_cleanup_errors=True))
        )
        try:
            with explained_service_errors(), embedded_service(folder) as url:
                yield url
        except CommandError as error:
            if log := _log_of_a_fault(folder / "service.log", keep_copy=data_dir is None):
                error.details.append(f"The service's log is {log}")
            raise


def _log_of_a_fault(log: Path, *, keep_copy: bool) -> Path | None:
    """An error that says "see the log" is no use once the temporary folder is gone."""
    content = log.read_bytes() if log.exists() else b""
    if not re.search(rb'"level": "(ERROR|CRITICAL)"|^Traceback', content, re.MULTILINE):
        return None
    if not keep_copy:
        return log
    with tempfile.NamedTemporaryFile(prefix="firmcap-", suffix=".log", delete=False) as copy:
        copy.write(content)
    return Path(copy.name)


def _authorization() -> dict[str, str]:
    key = os.environ.get("FIRMCAP_API_KEY", "").strip()
    # Checked here, because the HTTP library would quote a bad header in its error.
    if not re.fullmatch(r"[!-~]*", key):
        raise CommandError("FIRMCAP_API_KEY holds a space or another character that no key has. Copy the key again.")
    return {"Authorization": f"Bearer {key}"} if key else {}


def _checked(text: str, *, sends_key: bool) -> httpx.URL:
    """The errors do not quote the address, which may hold a secret."""
    try:
        url = httpx.URL(text.strip())
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment or (url.port or 0) > 65535:
        raise CommandError("--url must be the service's address, such as http://127.0.0.1:8000.")
    if url.userinfo:
        raise CommandError("--url may not hold a name or password. Put the key in FIRMCAP_API_KEY.")
    if sends_key and url.scheme == "http" and not _is_loopback(url.host):
        warn(f"The key travels unencrypted to {url.host}. Use https:// unless you trust the network.")
    return url


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
