"""Read a job or options file, in JSON, YAML or TOML, into what JSON can carry."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Callable
from datetime import date, time
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.reader import ReaderError

from cli.errors import CommandError

Fields = dict[str, Any]

_JSON_KEY_OR_BRACE = re.compile(r'(?P<text>"(?:[^"\\]|\\.)*")(?P<colon>\s*:)?|[{}]')


class _Fault(Exception):
    """Something wrong on one line of the file."""

    def __init__(self, line: int, cause: str, column: int | None = None) -> None:
        super().__init__(f"line {line}{f', column {column}' if column else ''}: {cause}")


def is_job_file(path: Path) -> bool:
    return path.suffix.lower() in _PARSERS


def read_fields(path: Path) -> Fields:
    """The file's fields. What they mean, and whether they are valid, is for the service to say."""
    parse = _PARSERS.get(path.suffix.lower())
    if parse is None:
        raise CommandError(f"{path}: the name must end in one of {', '.join(_PARSERS)}, to give the file's format.")
    text = ""
    try:
        text = _decode(path.read_bytes())
        fields = json.loads(json.dumps(parse(text), default=_date_as_text)) if text.strip() else None
    except _Fault as fault:
        raise CommandError(f"{path}, {fault}", _lookalikes(text)) from None
    except RecursionError:
        raise CommandError(f"{path}: the values are nested too deeply.") from None
    except (TypeError, ValueError) as error:
        raise CommandError(f"{path}: {error}.") from None
    if fields is None:
        raise CommandError(f"{path} is empty.")
    if not isinstance(fields, dict):
        raise CommandError(f"{path} must hold named fields at its top level, not a list or a single value.")
    return fields


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _lookalikes(text: str) -> list[str]:
    """What a web page or a word processor puts in place of spaces and quotes, which no eye can tell apart."""
    found = re.search("[\u00a0\u2007\u200b\u202f\ufeff\u201c\u201d]", text)
    if found is None:
        return []
    return [f"Line {_line_at(text, found.start())} has a {unicodedata.name(found[0]).lower()}, which may be the cause."]


def _decode(content: bytes) -> str:
    try:
        # Goes by the byte-order mark or the first character's zero bytes, so it suits all three formats.
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = _line_at(error.object[: error.start].decode(error.encoding), error.start)
        cause = f"byte 0x{error.object[error.start]:02X} is not valid {error.encoding.upper()}"
        raise _Fault(line, f"{cause}. Save the file as UTF-8.") from None
    return re.sub(r"\r\n?", "\n", text)


def _date_as_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    raise ValueError(f"{value!r:.60} is not text, a number, a list or a set of fields")


def _parse_json(text: str) -> Any:
    try:
        parsed = json.loads(text)
    except json.JSONDecodeError as error:
        raise _Fault(error.lineno, _json_cause(error), error.colno) from None
    _refuse_repeated_json_keys(text)
    return parsed


def _json_cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove this one, or write the file in YAML or TOML."
    if before.endswith(",") and rest.startswith(("]", "}")):
        return f"JSON allows no comma before this {rest[0]}."
    found = repr(rest.partition("\n")[0][:30]) if rest else "the end of the file"
    return f"{error.msg.removesuffix(' at')} at {found}."


def _refuse_repeated_json_keys(text: str) -> None:
    """The json module's own hook could find them too, but not their line."""
    open_objects: list[set[str]] = []
    for token in _JSON_KEY_OR_BRACE.finditer(text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token["colon"]:
            key = json.loads(token["text"])
            if key in open_objects[-1]:
                raise _Fault(_line_at(text, token.start()), f"duplicate key {key!r}.")
            open_objects[-1].add(key)


class _JsonLikeConstructor(SafeConstructor):
    """Keeps keys and dates as they were typed: a credit set named 1.10 is not the number 1.1."""

    def flatten_mapping(self, node: Any) -> None:
        seen = set()
        for key, _ in node.value if node.merge is None else ():
            if not isinstance(key, ScalarNode):
                raise _Fault(key.start_mark.line + 1, "a key must be plain text.")
            if key.value in seen:
                raise _Fault(key.start_mark.line + 1, f"duplicate key {key.value!r}.")
            seen.add(key.value)
            if key.tag != "tag:yaml.org,2002:merge":
                key.tag = "tag:yaml.org,2002:str"
        super().flatten_mapping(node)


_JsonLikeConstructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _parse_yaml(text: str) -> Any:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _JsonLikeConstructor
    try:
        return yaml.load(text)
    except ReaderError as error:
        raise _Fault(_line_at(text, error.position), f"character U+{error.character:04X} is not allowed.") from None
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = error.problem or error.context
        if text[mark.index : mark.index + 1] == "\t":
            cause = "YAML allows no tab here; use spaces"
        elif error.problem and error.context and error.context_mark:
            cause += f" ({error.context}, from line {error.context_mark.line + 1})"
        raise _Fault(mark.line + 1, f"{cause}.", mark.column + 1) from None


def _parse_toml(text: str) -> Any:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line, column = map(int, re.findall(r"\d+", place) or (_line_at(text, len(text.rstrip())), 0))
        raise _Fault(line, f"{cause.replace('Cannot overwrite a value', 'duplicate key')}.", column) from None


_PARSERS: dict[str, Callable[[str], Any]] = {
    ".json": _parse_json,
    ".yaml": _parse_yaml,
    ".yml": _parse_yaml,
    ".toml": _parse_toml,
}
