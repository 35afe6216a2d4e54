"""The base of every validated bundle of user options."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from modelcore.errors import InputError

_ISO_DAY = re.compile(r"(\d{4})-(\d{1,2})-(\d{1,2})(?:[T ]00:00(?::00(?:\.0+)?)?)?")
_PLAINER = {"int_parsing": "should be a whole number", "float_parsing": "should be a number"}


def parse_day(value: object, name: str = "date") -> date:
    """A calendar day from a date, a timestamp or YYYY-MM-DD text."""
    try:
        if isinstance(value, datetime):
            return date(value.year, value.month, value.day)
        if isinstance(value, date):
            return value
        if found := _ISO_DAY.fullmatch(str(value).strip()):
            return date(*map(int, found.groups()))
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} {shown(value)} is not a date. Write it as YYYY-MM-DD.")


Day = Annotated[date, BeforeValidator(lambda value, info: parse_day(value, info.field_name))]


def ungrouped(marks: str) -> BeforeValidator:
    """Lets a whole number be typed as 3,200,000 or 32,00,000, with any of these marks."""
    grouped = re.compile(rf"\d+(?:[{marks}]\d\d\d?)*[{marks}]\d{{3}}")

    def plain(value: object) -> object:
        is_grouped = isinstance(value, str) and grouped.fullmatch(value)
        return re.sub(r"\D", "", str(value)) if is_grouped else value

    return BeforeValidator(plain)


# A point groups nothing here, since a program may write 300 as 300.000.
Count = Annotated[int, ungrouped(", ")]


def shown(value: object, limit: int = 60) -> str:
    """A user's value, quoted for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "…")


class Options(BaseModel):
    """Immutable, refuses unknown names, and reports a bad value as an InputError."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(self._explain(error.errors()[0])) from None

    def but(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(kept | changes))

    @classmethod
    def _explain(cls, problem: ErrorDetails) -> str:
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            return str(cause)
        name = str(problem["loc"][0]) if problem["loc"] else cls.__name__
        field = cls.model_fields.get(name)
        if field is None:
            known = ", ".join(cls.model_fields)
            return f"There is no option {shown(name)}. The options are: {known}."
        meaning = f" It is {field.description}." if field.description else ""
        if problem["type"] == "missing":
            return f"{name} is missing.{meaning}"
        rule = problem["msg"].removeprefix("Input ").removeprefix("Value error, ")
        rule = _PLAINER.get(problem["type"], rule)
        return f"{name} {shown(problem['input'])} cannot be used: it {rule}.{meaning}"
