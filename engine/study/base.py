"""The frozen base of every stored record, and validation with messages for planners."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    ValidationError,
    model_validator,
)

from engine.errors import InputError
from engine.limits import MAX_AMOUNT, MAX_ID_CHARACTERS, MAX_LISTED_PROBLEMS


def _refuse_yes_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


_NUMERIC = BeforeValidator(_refuse_yes_no)
_INFINITY_AS_NULL = PlainSerializer(lambda value: None if value == math.inf else value)

Id = Annotated[str, StringConstraints(min_length=1, max_length=MAX_ID_CHARACTERS, pattern=r"\S")]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT), _NUMERIC]
Positive = Annotated[float, Field(ge=1e-9, le=MAX_AMOUNT), _NUMERIC]
Count = Annotated[int, Field(ge=0, le=1_000_000), _NUMERIC]
# "No limit" is math.inf in memory and null (or nothing) in a file.
Limit = Annotated[Amount, _INFINITY_AS_NULL]
PositiveLimit = Annotated[Positive, _INFINITY_AS_NULL]


class Record(BaseModel):
    """Immutable, refuses unknown keys, and reads null as the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _null_means_default(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            return {key: value for key, value in data.items() if value is not None}
        return data

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate plain data, or raise an InputError that names table, row and field."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(*_describe(error, data)) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed; None restores a field's default."""
        current = {name: value for name, value in self if value != math.inf}
        return self.parse(current | changes)

    def to_data(self) -> dict[str, Any]:
        """Plain data, ready for JSON, that `parse` reads back."""
        return self.model_dump(mode="json", exclude_none=True)


_WORDING = {
    "missing": "is required",
    "extra_forbidden": "is not a known field",
    "finite_number": "must be a finite number (leave it empty for no limit)",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "string_pattern_mismatch": "must not be empty",
    "tuple_type": "must be a list",
    "model_type": "must be an object with named fields",
    "dict_type": "must be an object with named fields",
}


def _describe(error: ValidationError, data: Any) -> list[str]:
    problems = []
    for fault in error.errors(include_url=False):
        place = _place(fault["loc"], data)
        given = fault.get("input")
        shown = isinstance(given, str | int | float) and fault["type"] != "extra_forbidden"
        suffix = f" (got {str(given)[:40]!r})" if shown else ""
        for cause in _cause(fault).splitlines():
            problems.append(f"{place}: {cause}{suffix}" if place else f"{cause}{suffix}")
    hidden = len(problems) - MAX_LISTED_PROBLEMS
    return problems if hidden <= 0 else [*problems[:MAX_LISTED_PROBLEMS], f"… and {hidden} more problems"]


def _cause(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "greater_than_equal":
        lowest = fault["ctx"]["ge"]
        if 0 <= lowest < 1e-6:
            return "must be above 0" if lowest else "must not be negative"
        return f"must be at least {lowest:g}"
    if fault["type"] == "less_than_equal":
        return f"must be at most {fault['ctx']['le']:g}"
    plain = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return _WORDING.get(fault["type"], plain)


def _place(location: tuple[int | str, ...], data: Any) -> str:
    """Spell a pydantic location as 'fleet, row 2 (heavy), payload_kg'."""
    parts = []
    for step in location:
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            data = None
        if isinstance(step, str):
            parts.append(step)
            continue
        row_id = data.get("id") if isinstance(data, Mapping) else None
        parts.append(f"row {step + 1}" + (f" ({str(row_id)[:40]})" if row_id else ""))
    return ", ".join(parts)
