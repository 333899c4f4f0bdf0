"""Reading and writing TOML files. `settings` checks their keys."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from isoseist.core.errors import InputError, at_key
from isoseist.core.messages import joined, message
from isoseist.files.output.writers import plain
from isoseist.files.text import MAX_NESTING, check_nesting, read_text, too_deep

_MAX_BYTES = 5_000_000
# The parser's work grows as the square of a key's parts.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){{{MAX_NESTING}}}""")


def read_toml(path: Path, version: int, wanted: str | None = None) -> dict[str, Any]:
    """Read a settings file whose key `format`, if it has one, must be `version`.

    `wanted` is a message that names what the caller accepts, for the error about a file of another kind.
    """
    text = read_text(path, _MAX_BYTES)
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
    return content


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
