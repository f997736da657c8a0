"""Child processes that never outlive their parent: it holds their stdin, and they end when that closes."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import IO

from store.settings import Settings

_STOP_WITHIN_SECONDS = 15


def start_child(
    module: str, settings: Settings, *, log: IO[bytes] | None = None, descriptors: Sequence[int] = ()
) -> subprocess.Popen[bytes]:
    """It has a session of its own, so Ctrl-C reaches only the parent. `descriptors` are also its arguments."""
    return subprocess.Popen(
        # -P keeps a user's own `api` or `store` folder from being imported instead of ours.
        [sys.executable, "-P", "-m", module, *map(str, descriptors)],
        env=os.environ | settings.as_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=log,
        pass_fds=descriptors,
        start_new_session=True,
    )


def stop_child(child: subprocess.Popen[bytes]) -> None:
    try:
        child.communicate(timeout=_STOP_WITHIN_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def terminate_when_stdin_closes() -> None:
    def wait() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait, daemon=True).start()
