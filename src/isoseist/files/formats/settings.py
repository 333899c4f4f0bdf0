"""Settings files: TOML checked by a Pydantic model, with one clear message for a mistake."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from isoseist.core.errors import InputError, at_key, choose_from
from isoseist.core.messages import Message, message

# The code of the remedy for each of Pydantic's types of error. It gets the error's context as its values.
_REMEDIES = {
    "bool_type": "give_true_or_false",
    "finite_number": "give_number",
    "float_type": "give_number",
    "greater_than": "give_more_than",
    "greater_than_equal": "give_at_least",
    "int_type": "give_whole_number",
    "less_than": "give_less_than",
    "less_than_equal": "give_at_most",
    "list_type": "give_list",
    "string_too_short": "give_text",
    "string_type": "give_text",
    "too_long": "give_shorter_list",
    "too_short": "give_longer_list",
}


class Section(BaseModel):
    """A table of a settings file, or the whole file. An unknown key is an error, and no value changes its type."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)


class TableFile(Section):
    """The keys that name one of the user's tables."""

    file: str
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}


Settings = TypeVar("Settings", bound=Section)


def validate_settings(model: type[Settings], content: Mapping[str, Any], path: Path | None = None) -> Settings:
    """Check the content of a settings file.

    The error names the dotted key, and has the refused value as its argument `value`. An `InputError` that one of the
    model's own validators raises is passed on with that key.
    """
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        details = min(error.errors(), key=lambda problem: (problem["type"] != "extra_forbidden", -len(problem["loc"])))
        key, sections = _trace(model, details["loc"], content)
        explained = _explain(details, sections)
        explained.file = explained.file or path
        if key and not explained.where:
            explained.where = at_key(key)
        raise explained from None


def _trace(model: type[Section], location: tuple[int | str, ...], content: Any) -> tuple[str, list[type[Section]]]:
    """The key as the user wrote it, and the kinds of section that it may stand in.

    Pydantic's location also names the members of unions, which are no keys.
    """
    key, parents, sections = "", [model], [model]
    for step in location:
        if isinstance(step, int):
            key = f"{key}[{step + 1}]"
            content = content[step] if step < len(content) else None
        elif not isinstance(content, Mapping):
            continue
        elif step == content.get("kind") and step not in content:
            sections = [kind for kind in sections if step in get_args(kind.model_fields["kind"].annotation)]
        elif step in content or any(step in _fields_by_key(kind) for kind in sections):
            key, content, parents = f"{key}.{step}", content.get(step), sections
            fields = [_fields_by_key(kind)[step] for kind in sections if step in _fields_by_key(kind)]
            sections = [kind for field in fields for kind in _sections_in(field.annotation)]
    return key.removeprefix("."), parents


def _fields_by_key(section: type[Section]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in section.model_fields.items()}


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)


def _explain(details: ErrorDetails, sections: list[type[Section]]) -> InputError:
    context = details.get("ctx", {})
    if isinstance(own_error := context.get("error"), InputError):
        return own_error
    match details["type"]:
        case "extra_forbidden":
            known = dict.fromkeys(key for section in sections for key in _fields_by_key(section))
            return InputError.from_code("key_unknown", remedy=choose_from(str(details["loc"][-1]), known))
        case "missing":
            return InputError.from_code("key_missing")
        case "union_tag_not_found":
            return InputError.from_code("key_kind_missing")
        case "union_tag_invalid":
            return InputError.from_code("key_kind_unknown", kind=context["tag"], choices=context["expected_tags"])
        case "model_type" | "model_attributes_type" | "dict_type":
            return InputError.from_code("key_not_a_table")
        case "list_type" if isinstance(details["input"], dict):
            return InputError.from_code("key_not_a_list_of_tables")
    value = details["input"]
    return InputError.from_code("key_value_refused", remedy=_remedy(details), value=value, shown=str(value)[:60])


def _remedy(details: ErrorDetails) -> Message:
    context = details.get("ctx", {})
    if details["type"] in ("literal_error", "enum"):
        return message("choose_from", choices=context["expected"].replace(" or ", ", "))
    return message(_REMEDIES.get(details["type"], "correct_the_value"), **context)
