"""The one exception family."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from os import PathLike
from typing import Any, Self

from isoseist.core.messages import Message, joined, message, setting_name, settings_in, translated
from isoseist.core.spelling import chosen_spelling
from isoseist.core.translations import ENGLISH, find_template


class IsoseistError(Exception):
    """A problem that the user can correct: its cause, the remedy, and the file and row or key where it lies.

    Parameters
    ----------
    cause : str
        What is wrong, in English.
    remedy : str
        What to do about it, in English.
    file : str or path-like, optional
        The file in which the problem lies.
    where : str, optional
        The row, line, feature or key in that file.

    Attributes
    ----------
    code : str
        A stable name of the problem, for programs to test. It is empty for an error that was made from plain text.
    arguments : mapping of str to object
        The named values that the cause and the remedy quote.
    settings : tuple of str
        The names of the settings that the cause and the remedy mention.

    Examples
    --------
    >>> from isoseist.core import Scale
    >>> try:
    ...     Scale("Mx")
    ... except IsoseistError as error:
    ...     print(error.code, error.arguments["value"])
    choice_unknown Mx
    """

    def __init__(
        self, cause: str, remedy: str = "", *, file: str | PathLike[str] | None = None, where: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.where = where
        self.code = ""
        self.arguments: Mapping[str, Any] = {}
        self.settings: tuple[str, ...] = ()

    @classmethod
    def from_code(
        cls,
        code: str,
        /,
        *,
        file: str | PathLike[str] | None = None,
        where: str | None = None,
        remedy: str | None = None,
        **arguments: object,
    ) -> Self:
        """Make one of the errors that the wording files describe.

        Parameters
        ----------
        code : str
            Its key in the table `errors`.
        file : str or path-like, optional
            The file in which the problem lies.
        where : str, optional
            The row, line, feature or key in that file.
        remedy : str, optional
            A remedy in place of the entry's own.
        **arguments
            The values of the entry's placeholders.
        """
        spelling = chosen_spelling()
        templates = [find_template(ENGLISH, "errors", f"{code}.cause") or ""]
        if remedy is None and (own_remedy := find_template(ENGLISH, "errors", f"{code}.remedy")):
            remedy = Message.make("errors", f"{code}.remedy", arguments, spelling)
            templates.append(own_remedy)
        error = cls(Message.make("errors", f"{code}.cause", arguments, spelling), remedy or "", file=file, where=where)
        error.code, error.arguments = code, arguments
        error.settings = tuple(dict.fromkeys(settings_in(" ".join(templates))))
        return error

    def render(self, language: str = ENGLISH) -> str:
        """Give the whole message: the place and the cause, and the remedy on a second line.

        Parameters
        ----------
        language : str
            A language's code, such as "ru".
        """
        located_cause = joined([joined([self.file, self.where]), self.cause], ": ")
        text = translated(joined([located_cause, self.remedy], "\n"), language)
        # A damaged file may have a name or a number of any length.
        return re.sub(r"(\S{500})\S+", r"\1…", text)

    def __str__(self) -> str:
        return self.render()


class InputError(IsoseistError, ValueError):
    """A file or a value cannot be used. It has the parameters and attributes of `IsoseistError`."""


class OutputError(IsoseistError):
    """Results cannot be written. It has the parameters and attributes of `IsoseistError`."""


def import_extra(name: str, package: str = "") -> Any:
    """Import a library that only an extra installs. `package` is its name for pip, if that differs."""
    try:
        return import_module(name)
    except ImportError as error:
        raise IsoseistError.from_code("extra_missing", package=package or name) from error


@contextmanager
def located(file: str | PathLike[str] | None = None, where: str | None = None) -> Iterator[None]:
    """Give a place to the errors raised inside, unless they name a file already.

    Values check themselves without knowing where they were read; readers wrap them in this.
    """
    try:
        yield
    except IsoseistError as error:
        if error.file is None:
            error.file = file
            error.where = error.where or where
        raise


def at_row(number: object) -> Message:
    """The `where` of a table's row, numbered as Excel shows it."""
    return message("at_row", number=number)


def at_line(number: object) -> Message:
    return message("at_line", number=number)


def at_feature(number: object) -> Message:
    return message("at_feature", number=number)


def at_sheet(name: str) -> Message:
    return message("at_sheet", name=name)


def at_key(key: str) -> Message:
    """The `where` of a dotted key of a settings file."""
    return message("at_key", key=key)


def key_of(error: IsoseistError) -> str:
    """The dotted key at which an error lies; empty if it lies at none."""
    if isinstance(error.where, Message) and error.where.code == "at_key":
        return str(error.where.values["key"])
    return ""


def choose_from(word: str, choices: Iterable[str]) -> Message:
    """The remedy for a name that is not one of `choices`."""
    names = list(choices)
    if nearest := get_close_matches(word, names, n=1):
        return message("choose_nearest", nearest=nearest[0], choices=", ".join(names))
    return message("choose_from", choices=", ".join(names))


def abridge(items: Sequence[object], most: int = 8) -> str:
    """A list for a message, cut after `most` items.

    >>> abridge(range(1, 6), most=3)
    '1, 2, 3, … (5)'
    """
    shown = list(items[:most])
    if len(items) > most:
        shown.append(f"… ({len(items)})")
    if any(isinstance(item, Message) for item in shown):
        return joined(shown)
    return ", ".join(map(str, shown))


def require_within(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside `low` to `high`, NaN included. `name` is that of the setting that gave it."""
    if not low <= value <= high:
        raise InputError.from_code("value_out_of_range", setting=setting_name(name), value=value, low=low, high=high)
