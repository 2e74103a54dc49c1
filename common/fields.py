"""What the models of all our files share: strict types, and one message for what is wrong."""

import difflib
from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Strict, ValidationError

from .errors import InputError

_SHOWN_PROBLEMS = 5


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Strict()]
Count = Annotated[int, Strict(), BeforeValidator(_whole)]


class Record(BaseModel):
    """The base of every table in our files. It is frozen, and an unknown key or a NaN is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


R = TypeVar("R", bound=BaseModel)


def validate(model: type[R], data: Any, source: str) -> R:
    """Build a pydantic model, or raise an `InputError` that names `source`, each wrong field and what is allowed."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [_describe(problem, model) for problem in _causes(error.errors())]
        more = f"; and {len(problems) - _SHOWN_PROBLEMS} more" if len(problems) > _SHOWN_PROBLEMS else ""
        raise InputError(f"{source}: {'; '.join(problems[:_SHOWN_PROBLEMS])}{more}") from None


def validate_format(model: type[R], data: Any, source: str, *, known: int, kind: str) -> R:
    """Check a file's format number and then its content, so that a newer format's keys are not called mistakes.

    `known` is the number that this version reads. `kind` is what the file should be, such as "an instance".
    """
    found = data.get("format") if isinstance(data, dict) else None
    if found is None:
        raise InputError(f"{source}: format: is required, and must be {known}; without it the file is not {kind}")
    if found != known:
        advice = ": it needs a newer shipfront" if isinstance(found, int) and found > known else ""
        raise InputError(f"{source}: format: is {found!r:.60}, but this version reads only the number {known}{advice}")
    return validate(model, data, source)


def _causes(problems: Sequence[Any]) -> list[Any]:
    """Drop the complaint that a list is too short where pydantic makes it only because it refused an item."""
    parents = {problem["loc"][:depth] for problem in problems for depth in range(len(problem["loc"]))}
    return [problem for problem in problems if problem["type"] != "too_short" or problem["loc"] not in parents]


def _describe(problem: Any, model: type[BaseModel]) -> str:
    # Lists count from 1, as calls and voyages do everywhere else. A <tag> is a branch of a union, not a key.
    parts = [part for part in problem["loc"] if not str(part).startswith("<")]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")
    kind = problem["type"]
    given = repr(problem["input"])
    if kind == "missing":
        text = "is required"
    elif kind in ("extra_forbidden", "unexpected_keyword_argument"):
        allowed = _keys_at(model, parts[:-1])
        close = difflib.get_close_matches(str(parts[-1]), allowed, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        text = f"unknown key{hint}; allowed: {', '.join(allowed)}"
    elif kind == "value_error":
        text = str(problem["ctx"]["error"])
    else:
        wanted = {"tuple_type": "should be a list", "model_type": "should be a table of keys and values"}
        text = wanted.get(kind, str(problem["msg"]).removeprefix("Input ").replace("Tuple", "the list"))
        text = f"{text.replace(' after validation', '')}, got {given if len(given) <= 60 else given[:57] + '...'}"
    return f"{place}: {text}" if place else text


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    schema = model.model_json_schema()

    def table(node: dict[str, Any]) -> dict[str, Any]:
        while "properties" not in node:
            if "$ref" in node:
                node = schema["$defs"][node["$ref"].rsplit("/", 1)[1]]
            elif "oneOf" in node:  # The error's place does not say which branch it was, so allow the keys of all.
                return {key: value for branch in node["oneOf"] for key, value in table(branch).items()}
            else:
                node = node["anyOf"][0] if "anyOf" in node else node["items"]
        return node["properties"]

    keys = table(schema)
    for part in path:
        if isinstance(part, str):
            keys = table(keys[part])
    return list(keys)
