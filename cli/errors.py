"""How a command ends early."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class CommandError(Exception):
    """A failure that the user can act on. It is printed with its `details`, one to a line, and no traceback."""

    def __init__(self, message: str, details: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.details = list(details)


@contextmanager
def explained_service_errors() -> Iterator[None]:
    """For commands that start the service, or open its database, themselves."""
    from cli.serve import StartError
    from solver_core.errors import InputError
    from store.errors import StoreError

    try:
        yield
    except (StartError, StoreError, InputError) as error:
        message, *details = str(error).splitlines()
        raise CommandError(message, details) from None
