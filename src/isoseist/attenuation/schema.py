"""The keys of the TOML files of laws, ellipses and weighted sets of laws."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from isoseist.core.errors import InputError
from isoseist.files.formats.settings import Section
from isoseist.files.tables.cells import MAX_NUMBER


def _check_span(values: list[float]) -> list[float]:
    if len(values) != 2 or values[0] > values[1]:
        raise InputError.from_code("law_range_malformed", shown=str(values)[:60])
    return values


Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]
Span = Annotated[list[Number], AfterValidator(_check_span)]


class _File(Section):
    # `read_toml` has checked the format's number, and the reader checks the kind before it chooses a schema.
    format: Any = None
    kind: str = "law"


class EllipseFile(_File):
    """`fit` holds the statistics of the fit that wrote the file. They are for people, and are not read."""

    name: str | None = None
    reference: str = ""
    scale: str
    scale_is_assumed: bool = False
    sigma: Number | None = None
    coefficients: dict[str, Number]
    fit: Any = None


class LawRange(Section):
    magnitude: Span | None = None
    depth_km: Span | None = None
    distance_km: Number | None = None


class LawFile(EllipseFile):
    sigma_between: Number | None = None
    fixed_depth_km: Number | None = None
    range: LawRange | None = None


class WeightedLaw(Section):
    """A model by its `name`, or the law in a `file`. If both are given, the file is used."""

    name: str = ""
    file: str | None = None
    weight: Number

    @model_validator(mode="after")
    def _require_name_or_file(self) -> Self:
        if self.file is None and not self.name:
            raise InputError.from_code("law_set_entry_unnamed")
        return self


class LawSetFile(_File):
    equations: Annotated[list[WeightedLaw], Field(min_length=1)]
