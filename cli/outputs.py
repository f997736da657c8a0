"""The files that a run saves: checked before any solving, and written after it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cli.errors import CommandError
from cli.job_files import Fields

_MODEL_FORMATS = ("lp", "mps")


@dataclass(frozen=True)
class Outputs:
    report: Path
    workbook: Path | None = None
    model: Path | None = None

    @property
    def files(self) -> dict[str, Path]:
        """By the name that the flag and the job's route share."""
        return {what: path for what, path in vars(self).items() if path is not None}

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse now what would fail after a long solve, or would destroy an input."""
        taken = {path.resolve(): "an input of this run" for path in inputs}
        for what, path in self.files.items():
            target = path.resolve()
            if target in taken:
                raise CommandError(f"The {what} cannot be saved as {path}, which is {taken[target]}.")
            if not target.parent.is_dir():
                raise CommandError(f"The {what} cannot be saved as {path}: there is no folder {path.parent}.")
            if target.is_dir() or not os.access(target if target.exists() else target.parent, os.W_OK):
                raise CommandError(f"The {what} cannot be saved as {path}. Give --{what} a file that can be written.")
            taken[target] = f"the {what}"


def with_model_export(job: Fields, model: Path | None, default_stem: str) -> tuple[Fields, Path | None]:
    """The job and the model's file, where asking for either one asks for the other."""
    asked = job.get("export_model")
    if model is None:
        return job, Path(f"{default_stem}.{asked}") if asked in _MODEL_FORMATS else None
    named = model.suffix.lower().removeprefix(".")
    if named not in _MODEL_FORMATS:
        raise CommandError(f"--model {model} must end in .lp or .mps, to give the format.")
    if asked not in (None, named):
        raise CommandError(f"--model {model} disagrees with the job's export_model, which is {asked!r}.")
    return job | {"export_model": named}, model
