"""pydantic models that refuse unknown keys, and their errors in plain words."""

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from cutwatch_core._internal import quote, suggest

from .wording import printable

_MOST_PROBLEMS = 3


class Strict(BaseModel):
    """A model in which a misspelt key is an error, not a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def explain(error: ValidationError, model: type[BaseModel], noun: str = "key") -> str:
    """Say what is wrong and where. No value is quoted, since one may be a secret."""
    details = error.errors(include_input=False, include_url=False)
    # A misspelt key is the reason for the missing one, so it goes first.
    details.sort(key=lambda detail: detail["type"] != "extra_forbidden")
    problems = [_sentence(detail, model, noun) for detail in details[:_MOST_PROBLEMS]]
    return " ".join(dict.fromkeys(problems))


def _sentence(detail: ErrorDetails, model: type[BaseModel], noun: str) -> str:
    path = detail["loc"]
    if detail["type"] == "extra_forbidden":
        known = _keys(model, path[:-1])
        hint = suggest(path[-1], known) or (f" There are: {', '.join(known)}." if known else "")
        return f"unknown {noun} {quote(_place(path))}.{hint}"
    if detail["type"] == "missing" and isinstance(path[-1], str):
        return f"{_place(path)} is missing."
    if detail["type"] == "model_type":
        problem = f"should be a set of {noun}s and their values"
    elif detail["type"] in ("list_type", "tuple_type"):
        problem = "should be a list"
    else:
        problem = detail["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    problem = problem[:1].lower() + problem[1:] + ("" if problem.endswith("?") else ".")
    return f"{_place(path)}: {problem}" if path else problem


def _place(path: Sequence[int | str]) -> str:
    """Write a path, counting the items of a list from 1."""
    steps = [f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path]
    return printable("".join(steps).removeprefix("."))


def _keys(model: type[BaseModel] | None, path: Sequence[int | str]) -> list[str]:
    for step in path:
        if model is not None and isinstance(step, str):
            field = model.model_fields.get(step)
            model = _model_in(field.annotation) if field else None
    return [field.alias or key for key, field in model.model_fields.items()] if model else []


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
