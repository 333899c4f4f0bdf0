"""The keys of a file of relations between magnitudes."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from isoseist.core.errors import InputError
from isoseist.files.formats.settings import Section
from isoseist.files.tables.cells import MAX_NUMBER

_Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]


class Relation(Section):
    source: str
    target: str
    slope: _Number
    intercept: _Number
    scatter: _Number
    valid: list[_Number]
    slope_std: _Number | None = None
    intercept_std: _Number | None = None

    @field_validator("valid")
    @classmethod
    def _require_range(cls, values: list[float]) -> list[float]:
        if len(values) != 2 or values[0] > values[1]:
            raise InputError.from_code("relation_range_malformed", values=str(values)[:60])
        return values


class RelationsFile(Section):
    format: Any = None  # checked as the file is read
    relation: Annotated[list[Relation], Field(min_length=1)]
