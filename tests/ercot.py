"""The ERCOT study and its independently computed answers, from the reference data."""

import csv
import json
from datetime import datetime
from functools import cache

import pytest

from solver_core.scenarios import Scenario, ScenarioSet
from tests.needs import shared_path

IN_SAMPLE = (2015, 2016, 2017, 2018, 2019)
OUT_OF_SAMPLE = (2021, 2022, 2023)


def year_files(years):
    return [shared_path("data", "ercot", f"{year}.csv") for year in years]


@cache
def weather(years):
    scenarios = []
    for path in year_files(years):
        with path.open() as file:
            columns = {name: values for name, *values in zip(*csv.reader(file), strict=True)}
        start = datetime.fromisoformat(columns.pop("timestamp")[0])
        scenarios.append(Scenario(path.stem, columns, start=start))
    return ScenarioSet(scenarios)


def job():
    return json.loads(shared_path("cases", "ercot-job.json").read_text())


def expected():
    return json.loads(shared_path("cases", "ercot-expected.json").read_text())


def _label(row):
    return row["method"], row["scenario"]


def _assert_close(found, wanted, tolerances, where):
    for field, tolerance in tolerances.items():
        if field in wanted:
            value = None if wanted[field] is None else pytest.approx(wanted[field], **tolerance)
            assert found[field] == value, f"{where}: {field} is {found[field]}, not {wanted[field]}"


def assert_case_matches(case, wanted):
    _assert_close(case, wanted, {"total_cost": {"rel": 1e-8}, "eue_mwh": {"rel": 1e-3}}, _label(wanted))
    credits = {f"credit_{rule}": {"abs": 0.001} for rule in ("up", "down", "equilibrium")}
    for found, resource in zip(case["resources"], wanted["resources"], strict=True):
        assert found["name"] == resource["name"]
        _assert_close(found, resource, {"capacity_mw": {"abs": 0.5}, **credits}, (*_label(wanted), found["name"]))


def assert_matches_expected(result):
    """The full study's result, as JSON, against every expected figure at the published tolerances."""
    wanted = expected()
    assert [_label(case) for case in result["cases"]] == [_label(case) for case in wanted["cases"]]
    for case, wanted_case in zip(result["cases"], wanted["cases"], strict=True):
        assert_case_matches(case, wanted_case)
    tolerances = {"eue_mwh": {"rel": 5e-3}, "capped_cost": {"rel": 1e-5}, "social_cost": {"rel": 1e-5}}
    for assessment, wanted_assessment in zip(result["assessments"], wanted["assessments"], strict=True):
        rule = wanted_assessment["credit_rule"]
        assert assessment["credit_rule"] == rule
        assert assessment["reserve_margin"] == pytest.approx(wanted_assessment["reserve_margin"], abs=1e-4)
        for outcome, wanted_outcome in zip(assessment["outcomes"], wanted_assessment["outcomes"], strict=True):
            assert _label(outcome) == _label(wanted_outcome)
            _assert_close(outcome, wanted_outcome, tolerances, (rule, *_label(outcome)))
