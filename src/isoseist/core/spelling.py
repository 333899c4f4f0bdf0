"""How a message spells the name of a setting: as a Python argument, a key of a settings file, or a flag.

A template names a setting as `{@sheet}`, or with a value as `{@sheet:Catalog}`. The front end chooses the spelling for
the time of a call. Code in between may rename a setting, or say that its caller cannot give it.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Literal

_UNIT_SUFFIX = re.compile(r"_(km|m|m_s|deg|s|h|hz|years|days|percent|mpa|g)$")
_BARE_VALUE = re.compile(r"true|false|[-+]?\d+(\.\d+)?([eE][-+]?\d+)?|\[.*\]")


@dataclass(frozen=True)
class Spelling:
    """`flags` are a command's flags by setting. `renamed` gives a setting's outer name, or None if it has none."""

    style: Literal["argument", "key", "flag"] = "argument"
    flags: Mapping[str, str] = field(default_factory=dict)
    renamed: Mapping[str, str | None] = field(default_factory=dict)

    def offers(self, setting: str) -> bool:
        """Whether the user can give this setting here."""
        name = self.renamed.get(setting, setting)
        return name is not None and (self.style != "flag" or self._flag_of(name) is not None)

    def spell(self, setting: str, value: str = "") -> str:
        """The setting as the user would type it. `columns` takes a value of the form `field=header`.

        >>> Spelling("argument").spell("columns", "lon=X"), Spelling("key").spell("columns", "lon=X")
        ('columns={"lon": "X"}', 'columns = { lon = "X" }')
        """
        name = self.renamed.get(setting) or setting
        flag = self._flag_of(name) if self.style == "flag" else None
        if not value:
            return flag or name
        if setting == "columns":
            column, _, header = value.partition("=")
            if flag:
                return f'{flag} {column}="{header}"'
            if self.style == "argument":
                return f'{name}={{"{column}": "{header}"}}'
            return f'{name} = {{ {column} = "{header}" }}'
        if flag:
            return _flag_with_value(flag, value)
        if not _BARE_VALUE.fullmatch(value) or setting in ("sheet", "layer"):
            value = f'"{value}"'
        if self.style == "argument":
            return f"{name}={value.capitalize() if value in ('true', 'false') else value}"
        return f"{name} = {value}"

    def _flag_of(self, name: str) -> str | None:
        """A flag often lacks the unit that ends a setting's name."""
        return self.flags.get(name) or self.flags.get(_UNIT_SUFFIX.sub("", name))


def _flag_with_value(flag: str, value: str) -> str:
    if value == "true":
        return flag
    if value == "false":
        return f"{flag[:2]}no-{flag[2:]}"
    if re.fullmatch(r"[\w.,:+-]+", value):
        return f"{flag} {value}"
    return f'{flag} "{value}"'


_chosen: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


def chosen_spelling() -> Spelling | None:
    """None for a Python caller, and in a worker thread."""
    return _chosen.get()


@contextmanager
def settings_spelled(spelling: Spelling | None) -> Iterator[None]:
    """Messages that are made inside the block spell their settings in this way."""
    token = _chosen.set(spelling)
    try:
        yield
    finally:
        _chosen.reset(token)


def settings_as_keys() -> AbstractContextManager[None]:
    """For reading what a settings file names: there the user mends a key, whichever the front end."""
    return settings_spelled(Spelling("key"))


@contextmanager
def renamed_settings(**outer_names: str | None) -> Iterator[None]:
    """Inside the block, each setting goes by the name that the caller knows. None means that it cannot be given.

    A message that names such a missing setting is replaced by its entry that ends in `_without_setting`.
    """
    outer = _chosen.get() or Spelling()
    renamed = dict(outer.renamed)
    for setting, name in outer_names.items():
        renamed[setting] = None if name is None else outer.renamed.get(name, name)
    with settings_spelled(replace(outer, renamed=renamed)):
        yield
