"""Treat a request to terminate, or a closed terminal, as Ctrl-C."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """Each signal unwinds the command as a KeyboardInterrupt, and the exit status says which came first."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        # Wrappers such as make pass on a signal that the whole group got; only Ctrl-C cuts the clean-up short.
        if len(received) == 1 or number == signal.SIGINT:
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(128 + (received[0] if received else signal.SIGINT))
