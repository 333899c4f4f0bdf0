"""TOML files: their keys with clear errors, and writing them."""

import json
import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from isoseist.core.errors import InputError, at_key, choose_from, located, require_within
from isoseist.core.messages import joined, message
from isoseist.files.output.writers import plain
from isoseist.files.tables.cells import LARGEST_NUMBER
from isoseist.files.text import DEEPEST_NESTING, check_nesting, read_text, too_deep

_LARGEST_BYTES = 5_000_000
# The parser's work grows as the square of a key's parts.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){{{DEEPEST_NESTING}}}""")


@dataclass(frozen=True)
class Keys:
    """A table of a TOML file. `path` is its dotted name there."""

    content: dict[str, Any]
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def __iter__(self) -> Iterator[str]:
        return iter(self.content)

    def refuse(self, key: str, cause: str, remedy: str) -> NoReturn:
        raise InputError(cause, remedy, where=f"key {self._dotted(key)}")

    def located(self, key: str = "") -> AbstractContextManager[None]:
        """Errors inside name this key, or else the table."""
        return located(where=f"key {self._dotted(key) if key else self.path}")

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self:
            if key not in keys:
                self.refuse(key, "there is no such key here", choose_from(key, keys))

    def text(self, key: str, default: str | None = None) -> str:
        return str(self._value(key, str, "text in quotes")) if default is None or key in self else default

    def flag(self, key: str) -> bool:
        return key in self and bool(self._value(key, bool, "true or false"))

    def number(self, key: str) -> float:
        if not _is_number(value := self._value(key, object, "")):
            self.refuse(key, f"it is {str(value)[:60]!r}", "Give a number, with a decimal point and no quotes.")
        return float(value)

    def number_within(self, key: str, low: float, high: float) -> float | None:
        """None if it is not given."""
        if key not in self:
            return None
        with self.located(key):
            require_within(key, value := self.number(key), low, high)
        return value

    def numbers(self, key: str) -> list[float]:
        if not all(map(_is_number, values := self._value(key, list, "a list of numbers in square brackets"))):
            self.refuse(key, f"it is {str(values)[:60]}", "Give only numbers.")
        return [float(value) for value in values]

    def span(self, key: str) -> tuple[float, float]:
        if len(values := self.numbers(key)) != 2 or values[0] > values[1]:
            self.refuse(key, f"it is {str(values)[:60]}", "Give the least and the greatest value.")
        return values[0], values[1]

    def positions(self, key: str, is_one: bool = False) -> list[list[float]]:
        """A line of positions, or else one that stands alone."""
        given = self._value(key, object, "")
        pairs = [given] if is_one else given
        if not (isinstance(pairs, list) and pairs and all(isinstance(one, list) and len(one) == 2 for one in pairs)):
            self.refuse(
                key, "it is not made of positions", "Write a position as [x, y], and a line as [[x, y], [x, y]]."
            )
        return [Keys({key: pair}, self.path).numbers(key) for pair in pairs]

    def table(self, key: str) -> "Keys":
        return Keys(self._value(key, dict, "a table of keys"), self._dotted(key))

    def table_or_empty(self, key: str) -> "Keys":
        return self.table(key) if key in self else Keys({}, self._dotted(key))

    def texts(self, key: str) -> dict[str, str]:
        """A table of texts, such as the headers under `columns`; empty if it is not given."""
        named = self.table_or_empty(key)
        return {name: named.text(name) for name in named}

    def tables(self, key: str) -> list["Keys"]:
        entries = self._value(key, list, "a list of tables")
        if not entries or not all(isinstance(entry, dict) for entry in entries):
            self.refuse(key, "this should be a list of tables", f"Write each under [[{key}]].")
        return [Keys(entry, f"{self._dotted(key)}[{number}]") for number, entry in enumerate(entries, start=1)]

    def _dotted(self, key: str) -> str:
        return f"{self.path}.{key}".removeprefix(".")

    def _value(self, key: str, kind: type, wanted: str) -> Any:
        if key not in self:
            self.refuse(key, "this key is missing", "Add it.")
        if not isinstance(self.content[key], kind):
            self.refuse(key, f"it is {str(self.content[key])[:60]!r}", f"Give {wanted}.")
        return self.content[key]


def _is_number(value: object) -> bool:
    return (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and abs(value) <= LARGEST_NUMBER
        and math.isfinite(value)
    )


def read_toml(path: Path, version: int, wanted: str | None = None) -> Keys:
    """Read a settings file whose key `format`, if it has one, must be `version`.

    `wanted` is a message that names what the caller accepts, for the error about a file of another kind.
    """
    text = read_text(path, _LARGEST_BYTES)
    if _DEEP_KEY.search(text):
        raise too_deep(path)
    try:
        content = tomllib.loads(text)
    except RecursionError as error:
        raise too_deep(path) from error
    except ValueError as error:
        reason = str(error)
        if path.suffix.lower() in (".toml", ".txt", ""):
            remedy = _syntax_hints(text, reason)
            raise InputError.from_code("toml_invalid", file=path, remedy=remedy, reason=reason) from error
        wanted = wanted or message("toml_file")
        raise InputError.from_code("toml_expected", file=path, reason=reason, wanted=wanted) from error
    check_nesting(content, path)
    given = content.get("format", version)
    if given != version:
        raise InputError.from_code(
            "toml_format_unsupported", file=path, where=at_key("format"), version=version, given=given
        )
    return Keys(content)


def _syntax_hints(text: str, parser_reason: str) -> str:
    hints = []
    if re.search(r"\\|hex|[Ee]scape", parser_reason):
        hints.append(message("toml_hint_slashes"))
    if "\xa0" in text:
        hints.append(message("toml_hint_spaces"))
    return joined([*hints, message("toml_hint_syntax")], " ")


def write_toml(path: Path, content: Mapping[str, object], comment: str) -> None:
    """Write values, tables of values and lists of such tables, under bare keys. None and NaN are left out."""

    def lines(table: Mapping[str, object]) -> list[str]:
        # JSON writes these values as TOML does, but for the character DEL.
        written = {key: json.dumps(value, ensure_ascii=False) for key, value in table.items()}
        kept = (key for key, text in written.items() if isinstance(table[key], str) or "null" not in text)
        return [f"{key} = {written[key]}".replace("\x7f", "\\u007f") for key in kept]

    values: dict[str, object] = {}
    tables: list[str] = []
    for key, value in ((key, plain(value)) for key, value in content.items()):
        if isinstance(value, dict):
            tables += ["", f"[{key}]", *lines(value)]
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            tables += [line for entry in value for line in ("", f"[[{key}]]", *lines(entry))]
        else:
            values[key] = value
    path.write_text("\n".join([f"# {comment}", *lines(values), *tables]) + "\n", encoding="utf-8")
