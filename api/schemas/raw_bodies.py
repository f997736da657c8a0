"""OpenAPI descriptions of the bodies that FastAPI does not read or write itself."""

from typing import Any

from pydantic import BaseModel

CSV = "text/csv"
BINARY = "application/octet-stream"
LOCATION = {"Location": {"description": "The path of what was made.", "schema": {"type": "string"}}}
_FILE = {"type": "string", "format": "binary"}


def reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def json_request(model: type[BaseModel], example: dict[str, Any]) -> dict[str, Any]:
    content = {"application/json": {"schema": reference(model), "example": example}}
    return {"requestBody": {"required": True, "content": content}}


def form_request(form: type[BaseModel]) -> dict[str, Any]:
    part = {"schema": reference(form), "encoding": {"options": {"contentType": "application/json"}}}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": part}}}


def file_response(description: str, *media_types: str) -> dict[int | str, dict[str, Any]]:
    """List BINARY first for a format that generators do not know; they then hand over the bytes."""
    content = {kind: {"schema": {"type": "string"} if kind.startswith("text/") else _FILE} for kind in media_types}
    return {200: {"description": description, "content": content}}
