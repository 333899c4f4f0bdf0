"""The wording files: `wording/<language>/*.toml` in each folder of the package.

A file has up to five tables: `errors`, `notes` and `messages` by code, a report's `labels` by key, and `names` by their
English. Whatever a language lacks is given in English.
"""

import sys
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ENGLISH = "en"
_PACKAGE = Path(__file__).parents[1]


@cache
def languages() -> tuple[str, ...]:
    """The codes of all languages that have a wording file, English first."""
    found = {folder.name for folder in _PACKAGE.glob("*/wording/*") if folder.is_dir()}
    return (ENGLISH, *sorted(found - {ENGLISH}))


def find_template(language: str, table: str, key: str) -> str | None:
    """One entry, or None if this language lacks it. An error's parts have keys such as `code.remedy`."""
    for folder in _folders():
        template = _tables_of(folder, language).get(table, {}).get(key)
        if template is not None:
            return template
    return None


@cache
def all_templates(language: str, table: str) -> dict[str, str]:
    """One table of one language, from all folders."""
    return {key: text for folder in _folders() for key, text in _tables_of(folder, language).get(table, {}).items()}


def _folders() -> list[str]:
    """Those that are imported come first, so that a command seldom reads the wording of others."""
    return sorted(_folders_with_wording(), key=lambda name: f"isoseist.{name}" not in sys.modules)


@cache
def _folders_with_wording() -> list[str]:
    return sorted(folder.parent.name for folder in _PACKAGE.glob("*/wording"))


@cache
def _tables_of(folder: str, language: str) -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = {}
    for path in sorted((_PACKAGE / folder / "wording" / language).glob("*.toml")):
        for table, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            tables.setdefault(table, {}).update(_flattened(entries))
    return tables


def _flattened(entries: dict[str, str | dict[str, str]]) -> Iterator[tuple[str, str]]:
    for key, entry in entries.items():
        if isinstance(entry, str):
            yield key, entry
        else:
            yield from ((f"{key}.{part}", text) for part, text in entry.items())
