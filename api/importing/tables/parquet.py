"""A Parquet file as a table."""

import io

import numpy as np
import polars as pl

from api.importing.headers import tidy
from api.importing.problems import file_error
from api.importing.tables.damage import refusing_damage
from api.importing.tables.table import Origin, Table
from api.importing.uploads import ImportLimits, UploadedFile


def read_parquet(file: UploadedFile, limits: ImportLimits) -> Table:
    with refusing_damage(file, "Parquet"):
        scan = pl.scan_parquet(io.BytesIO(file.content))
        schema = scan.collect_schema()
        for name, kind in schema.items():
            if kind.is_nested() or kind in (pl.Binary, pl.Object, pl.Duration):
                raise file_error(file.name, f"it holds {kind.base_type()} values, not numbers or text.", column=name)
        # Both counts come from the footer, so nothing is unpacked yet.
        rows = scan.select(pl.len()).collect().item()
        limits.check_table(file.name, rows, len(schema))
        limits.check_unpacked(file.name, 8 * rows * len(schema))
        cells = scan.collect()
    headers = [tidy(name) for name in cells.columns]
    cells.columns = [str(column) for column in range(cells.width)]
    return Table(Origin(file.name, "parquet"), headers, cells, np.arange(1, cells.height + 1))
