"""A table with one resource a row."""

import csv
import io

from pydantic import TypeAdapter, ValidationError

from api.importing.options import FleetOptions
from api.importing.uploads import ImportLimits, UploadedFile
from solver_core.errors import InputError, Problem
from solver_core.spec.resources import Resource


def read_fleet(file: UploadedFile, options: FleetOptions, limits: ImportLimits) -> tuple[Resource, ...]:
    texts = ("name", "type", "resource_class", "profile", "outage_curve", "temperature_series")
    try:
        rows = [
            {key: cell if key in texts else float(cell) for key, cell in row.items() if cell}
            for row in csv.DictReader(io.StringIO(file.content.decode("utf-8-sig")))
        ]
        return TypeAdapter(tuple[Resource, ...]).validate_python(rows)
    except (ValueError, ValidationError) as error:
        raise InputError([Problem(("file",), str(error))]) from error
