"""Texts as data: a code and named values, which a front end renders in its language.

A template is a Python format string with two additions. `{count:row|rows}` chooses the plural form that the number
takes, and `{@sheet}` names a setting (see `spelling`).
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from functools import cache
from string import Formatter
from typing import Any, Protocol, Self

from isoseist.core.spelling import Spelling, chosen_spelling
from isoseist.core.translations import ENGLISH, all_templates, find_template

_WITHOUT_SETTING = "_without_setting"
# The order in which a template lists the forms that its language has.
_PLURAL_CATEGORIES = ("zero", "one", "two", "few", "many", "other")


class Renderable(Protocol):
    def render(self, language: str) -> str: ...


class Message(str):
    """English text that knows its template and values, so that it can be rendered again in another language.

    Anything that makes a new string of it, such as an f-string, loses that. Use it as a value of another message, or
    put several together with `joined`.
    """

    table: str
    code: str
    values: Mapping[str, Any]
    spelling: Spelling | None

    @classmethod
    def make(cls, table: str, code: str, values: Mapping[str, Any], spelling: Spelling | None) -> Self:
        text = cls(_rendered(table, code, values, ENGLISH, spelling))
        text.table, text.code, text.values, text.spelling = table, code, values, spelling
        return text


def message(code: str, /, **values: object) -> Message:
    """An entry of the table `messages`: a stage of progress, a place in a file, an outcome, or a part of a sentence."""
    return Message.make("messages", code, values, chosen_spelling())


def term(english: str) -> Message:
    """A word or a name that is translated by its English, in the table `names`."""
    return Message.make("names", english, {}, None)


def setting_name(name: str) -> Message:
    """A setting whose name is known only at run time, as a value of another message. A message stays as it is."""
    if isinstance(name, Message):
        return name
    return Message.make("settings", name, {}, chosen_spelling())


def joined(parts: Iterable[object], separator: str = ", ") -> Message:
    """Texts in a row, each of which stays translatable. None and empty ones are left out."""
    kept = [part for part in parts if part is not None and part != ""]
    return Message.make("joined", separator, {"parts": kept}, None)


def quoted(note_or_error: Renderable) -> Message:
    """The whole text of a note or an error, as a value of another message."""
    return Message.make("quoted", "", {"quoted": note_or_error}, None)


def translated(text: object, language: str) -> str:
    """A message in `language`. Anything else, such as the user's own text, stays as it is."""
    if not isinstance(text, Message):
        return str(text)
    return _rendered(text.table, text.code, text.values, language, text.spelling)


def translated_name(text: str, language: str, own_names: Mapping[str, str] | None = None) -> str:
    """A name, or each in a list of names, translated where that is possible. `own_names` are the user's."""
    names, own = all_templates(language, "names") if language != ENGLISH else {}, own_names or {}
    if whole := own.get(text) or names.get(text):
        return whole
    parts = [own.get(part) or names.get(part, part) for part in text.split(", ")]
    return ", ".join(re.sub(r"(?<=\d )km$", names.get("km", "km"), part) for part in parts)


def template_of(table: str, code: str, language: str, spelling: Spelling) -> tuple[str, str] | None:
    """The template that fits the settings on offer, and the language that it is in. None if there is no such code."""
    for own_language in dict.fromkeys((language, ENGLISH)):
        template = find_template(own_language, table, code)
        if template is None:
            continue
        if not all(map(spelling.offers, settings_in(template))):
            other = find_template(own_language, table, code + _WITHOUT_SETTING)
            template = template if other is None else other
        return template, own_language
    return None


def settings_in(template: str) -> list[str]:
    """The names of the settings that a template mentions."""
    return re.findall(r"\{@([\w.]+)", template)


def filled(template: str, values: Mapping[str, Any], language: str, spelling: Spelling | None = None) -> str:
    """Put values into a template of the given language.

    >>> filled("{count} {count:row has|rows have} no date.", {"count": 1}, "en")
    '1 row has no date.'
    >>> [filled("{n} {n:год|года|лет|года}", {"n": n}, "ru") for n in (21, 72, 475, "0.5")]
    ['21 год', '72 года', '475 лет', '0.5 года']
    """
    return _TemplateFormatter(language, spelling or chosen_spelling() or Spelling()).vformat(template, (), values)


def _rendered(table: str, code: str, values: Mapping[str, Any], language: str, spelling: Spelling | None) -> str:
    if table == "joined":
        return code.join(translated(part, language) for part in values["parts"])
    if table == "quoted":
        return str(values["quoted"].render(language))
    if table == "names":
        return translated_name(code, language)
    spelling = spelling or chosen_spelling() or Spelling()
    if table == "settings":
        return spelling.spell(code)
    found = template_of(table, code, language, spelling)
    if found is None:
        raise LookupError(f"no wording file has '{code}' under [{table}]")
    return filled(found[0], values, found[1], spelling)


class _SettingName(str):
    __slots__ = ()


class _TemplateFormatter(Formatter):
    def __init__(self, language: str, spelling: Spelling) -> None:
        self._language, self._spelling = language, spelling

    def get_field(self, field_name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> tuple[Any, str]:
        if field_name.startswith("@"):
            return _SettingName(field_name[1:]), field_name
        value = kwargs[field_name]
        return translated(value, self._language) if isinstance(value, Message) else value, field_name

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, _SettingName):
            return self._spelling.spell(str(value), format_spec)
        if "|" in format_spec:
            return _plural_form(value, format_spec.split("|"), self._language)
        return format(value, format_spec)


def _plural_form(number: object, forms: list[str], language: str) -> str:
    """A number may be given as text, which keeps its decimals. If forms are missing, the last one serves."""
    rule = _plural_rule(language)
    try:
        category = rule(Decimal(number if isinstance(number, str) else format(number, ".15g")))
    except (InvalidOperation, ValueError, TypeError):
        category = "other"
    categories = [name for name in _PLURAL_CATEGORIES if name in rule.tags or name == "other"]
    return forms[min(categories.index(category), len(forms) - 1)]


@cache
def _plural_rule(language: str) -> Any:
    """Unicode CLDR's rule. A language that Babel does not know counts as English does."""
    from babel import Locale, UnknownLocaleError

    try:
        return Locale.parse(language).plural_form
    except (UnknownLocaleError, ValueError):
        return Locale(ENGLISH).plural_form
