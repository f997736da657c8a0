"""JSON, read without the usual silent losses: a repeated key is refused rather than overwritten."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from api.refusals import too_large
from api.validation import Location, quote
from solver_core.errors import InputError, Problem

MOST_STRUCTURES = 500_000
_SURROGATE = re.compile("[\ud800-\udfff]")
_LONGEST_INTEGER = 30
_PLAIN = {int, float, bool, type(None)}


class _RepeatedKeys(dict[str, Any]):
    repeats: dict[str, int]


def read_json(content: bytes, max_depth: int, max_values: int = MOST_STRUCTURES) -> object:
    """NaN and Infinity pass, so that validation can say where they are.

    Parsed values take many times their bytes, so they are counted first, by their punctuation. That also counts
    punctuation inside text, which only matters within a hair of a limit.
    """
    if content.count(b",") > max_values + MOST_STRUCTURES:
        raise too_large(f"The JSON has more than this service's limit of {max_values:,} values.")
    if content.count(b"[") + content.count(b"{") + content.count(b'"') // 2 > MOST_STRUCTURES:
        raise too_large(f"The JSON has more than the limit of {MOST_STRUCTURES:,} lists, objects and texts.")
    try:
        document = json.loads(content, object_pairs_hook=_object, parse_int=_integer)
    except RecursionError:
        raise InputError([_too_deep((), max_depth)]) from None
    except UnicodeDecodeError as error:
        raise InputError([Problem((), f"JSON must be UTF-8, but byte {error.start} is not.")]) from None
    except json.JSONDecodeError as error:
        fault = f"This is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}."
        raise InputError([Problem((), fault)]) from None
    if problems := list(_problems(document, (), max_depth)):
        raise InputError(problems)
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked = _RepeatedKeys(members)
    marked.repeats = {key: count for key, count in Counter(key for key, _ in pairs).items() if count > 1}
    return marked


def _integer(digits: str) -> int | float:
    # Long integers overflow a float, or Python's limit on digits; as floats they are refused like any other.
    return int(digits) if len(digits) <= _LONGEST_INTEGER else float(digits)


def _too_deep(place: Location, max_depth: int) -> Problem:
    return Problem(place, f"The JSON is nested deeper than this service's limit of {max_depth} levels.")


def _problems(node: object, place: Location, max_depth: int) -> Iterator[Problem]:
    if isinstance(node, str):
        if _SURROGATE.search(node):
            yield Problem(place, f"Text may not hold half of a surrogate pair; got {quote(node)}.")
    elif isinstance(node, list | dict) and len(place) >= max_depth:
        yield _too_deep(place, max_depth)
    elif isinstance(node, dict):
        for key, count in getattr(node, "repeats", {}).items():
            yield Problem((*place, key), f"Duplicate key: {quote(key)} is given {count} times; give it once.")
        for key, value in node.items():
            yield from _problems(key, (*place, key), max_depth)
            yield from _problems(value, (*place, key), max_depth)
    elif isinstance(node, list) and not _PLAIN.issuperset(map(type, node)):
        for index, value in enumerate(node):
            if type(value) not in _PLAIN:
                yield from _problems(value, (*place, index), max_depth)
