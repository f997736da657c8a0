"""A job's progress: a bar on a terminal, and a few plain lines anywhere else."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from cli.display.text import messages, printable, say

ShowProgress = Callable[[float, str], None]

_LONGEST_SILENCE_SECONDS = 30


@contextmanager
def progress_display() -> Iterator[ShowProgress]:
    """Yields a function that takes the share done and what is being done."""
    if not messages.is_interactive:
        yield _ProgressLines()
        return
    with Progress(
        BarColumn(bar_width=24),
        TextColumn("{task.percentage:>3.0f}%"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=messages,
        expand=True,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=printable(doing), refresh=True)


class _ProgressLines:
    """One line for each tenth of the work, and a sign of life when that is slow."""

    def __init__(self) -> None:
        self._tenths = -1
        self._printed_at = 0.0

    def __call__(self, share: float, doing: str) -> None:
        tenths = int(share * 10)
        if tenths != self._tenths or time.monotonic() - self._printed_at > _LONGEST_SILENCE_SECONDS:
            say(messages, f"{share:4.0%} {doing}")
            self._tenths, self._printed_at = tenths, time.monotonic()
