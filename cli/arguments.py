"""Flags that several commands share, and flags that take many files."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

Url = Annotated[
    str | None,
    typer.Option(
        "--url", metavar="URL", help="Use this service, with the key in FIRMCAP_API_KEY, instead of starting one."
    ),
]
KeepIn = Annotated[
    Path | None,
    typer.Option(
        "--data-dir",
        metavar="DIR",
        file_okay=False,
        help="Keep the local service's data here, for later runs and `firmcap serve`. Default: discard it.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's JSON instead of tables.")]


def input_file(description: str, metavar: str = "FILE") -> Any:
    return typer.Option(metavar=metavar, exists=True, dir_okay=False, help=description)


def output_file(description: str) -> Any:
    return typer.Option(metavar="FILE", dir_okay=False, readable=False, help=description)


class ManyFilesCommand(TyperCommand):
    """Lets a repeatable flag take every value up to the next flag, as a shell's wildcard gives them.

    The job file may still come last, as no table has its suffix.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from cli.job_files import is_job_file

        repeatable = {flag for parameter in self.params if parameter.multiple for flag in parameter.opts}
        spelled_out: list[str] = []
        open_flag = None
        for position, word in enumerate(args):
            if word == "--":
                spelled_out += args[position:]
                break
            if word.startswith("-"):
                flag = word.partition("=")[0]
                open_flag = flag if flag in repeatable else None
            elif open_flag and spelled_out[-1] != open_flag:
                spelled_out += [] if is_job_file(Path(word)) else [open_flag]
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)
