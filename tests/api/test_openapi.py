"""The OpenAPI document is committed, and complete enough to generate documented clients from."""

import json
import re

import jsonschema_rs
import pytest

from api.openapi import openapi_json
from tests.needs import ROOT

DOCUMENT = json.loads(openapi_json())
SCHEMAS = DOCUMENT["components"]["schemas"]
OPERATIONS = {f"{method} {path}": item[method] for path, item in DOCUMENT["paths"].items() for method in item}
FIELDS = {
    f"{model}.{name}": field
    for model, schema in SCHEMAS.items()
    for name, field in schema.get("properties", {}).items()
}
# Numbers that name or count things rather than measure them.
UNITLESS = re.compile(r"\.(seed|loc|\w*rows?|year_start_month)$")


def holds_numbers(schema):
    parts = [*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")]
    return schema.get("type") in ("number", "integer") or any(holds_numbers(p) for p in parts if isinstance(p, dict))


def test_the_committed_document_is_the_served_one(http):
    committed = json.loads((ROOT / "openapi.json").read_text())
    assert committed == http.get("/openapi.json").json(), "Run: python -m api.openapi > openapi.json"


def test_every_model_and_field_is_described_with_an_example():
    assert len(FIELDS) > 300
    assert [name for name, schema in SCHEMAS.items() if not schema.get("description")] == []
    assert [name for name, field in FIELDS.items() if not (field.get("description") and field.get("examples"))] == []


def test_every_quantity_has_a_unit():
    quantities = {name: field for name, field in FIELDS.items() if holds_numbers(field) and not UNITLESS.search(name)}
    assert len(quantities) > 100
    assert [name for name, field in quantities.items() if "x-unit" not in field] == []


def test_every_example_is_valid():
    def is_valid(schema, example):
        return jsonschema_rs.is_valid({**schema, "components": {"schemas": partial_models}}, example)

    # An example of a nested response may show a few of its fields only.
    partial_models = {name: {**schema, "required": []} for name, schema in SCHEMAS.items()}
    assert [name for name, field in FIELDS.items() if not is_valid(field, field["examples"][0])] == []


def test_a_model_is_defined_once_under_its_own_name():
    assert [name for name in SCHEMAS if not name.isalnum()] == []
    assert "HTTPValidationError" not in SCHEMAS


def test_a_default_is_told_in_words_and_never_required():
    assert SCHEMAS["JobSpec"]["required"] == ["resources", "scenario_set_id"]
    assert FIELDS["Market.voll"]["description"].endswith("Default: 15000.")
    assert [name for name, field in FIELDS.items() if "default" in field] == []


def test_a_start_is_not_promised_to_have_an_offset():
    assert [name for name, field in FIELDS.items() if name.endswith("start") and "date-time" in json.dumps(field)] == []


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_is_documented_with_its_errors_and_key(name):
    operation = OPERATIONS[name]
    assert re.fullmatch(r"[a-z]+(_[a-z]+){1,2}", operation["operationId"])
    assert operation["description"]
    for parameter in operation.get("parameters", ()):
        assert parameter["description"]
        assert parameter["schema"]["examples"]
    errors = {status: response for status, response in operation["responses"].items() if status >= "400"}
    assert all(list(response["content"]) == ["application/problem+json"] for response in errors.values())
    if name not in ("get /healthz", "get /readyz"):
        assert errors.keys() >= {"401", "403", "422", "503"}
        assert operation["security"] == [{"apiKey": []}]
        assert DOCUMENT["components"]["securitySchemes"]["apiKey"]["scheme"] == "bearer"
