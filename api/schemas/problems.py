"""Error bodies, after RFC 9457."""

from typing import Annotated

from solver_core.schema import Schema, about


class ProblemDetails(Schema):
    """Why a request was not carried out."""

    type: Annotated[str, about("Always about:blank; match on `code`.", "about:blank")] = "about:blank"
    title: Annotated[str, about("The name of the HTTP status.", "Not Found")]
    status: Annotated[int, about("The HTTP status.", 404, "status code")]
    detail: Annotated[str, about("What went wrong, and what to do.", "There is no job with the id 'abc'.")]
    code: Annotated[str, about("Stable, for programs to match on.", "not_found")]


class InputFault(Schema):
    """One fault in a request."""

    loc: Annotated[
        tuple[str | int, ...],
        about("Where: body, query, path or header, then keys and indexes from 0.", ["body", "resources", 0, "name"]),
    ]
    msg: Annotated[str, about("The rule, and the value that breaks it.", "Input should be a valid string; got 5.")]


class InvalidRequest(ProblemDetails):
    """A refused request, with the faults found in it."""

    errors: Annotated[
        tuple[InputFault, ...],
        about("The faults.", [{"loc": ["body", "step_mw"], "msg": "Input should be a finite number; got NaN."}]),
    ]
    more_errors: Annotated[int, about("How many further faults were left out of a long list.", 0, "faults")] = 0
