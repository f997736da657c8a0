"""The manual's walk through the API with curl."""

import csv
import shutil

import pytest

from tests.api.serving import CREDITS
from tests.manual import blocks
from tests.needs import missing


def test_the_manuals_curl_examples(run, tmp_path):
    if not shutil.which("curl"):
        missing("curl is absent")
    (tmp_path / "weather.csv").unlink()
    script = "".join(block for block in blocks("docs/api.md", "sh") if "openapi" not in block)

    run("bash", "-eo", "pipefail", "-c", script)

    with (tmp_path / "credits.csv").open() as table:
        assert {row["resource"]: float(row["credit"]) for row in csv.DictReader(table)} == pytest.approx(CREDITS)
