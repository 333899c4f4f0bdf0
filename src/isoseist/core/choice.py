"""Named choices, such as methods, that users type."""

from enum import StrEnum
from typing import Any, Self

from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import term


class Choice(StrEnum):
    """Refuses an unknown name with the known ones. A subclass says `what` it is a choice of.

    >>> class Side(Choice, what="side"):
    ...     LEFT = "left"
    >>> Side("lift")
    Traceback (most recent call last):
    isoseist.core.errors.InputError: there is no side called 'lift'
    Did you mean 'left'? Choose from: left.
    """

    _what: str

    def __init_subclass__(cls, what: str, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls._what = what

    @classmethod
    def named(cls, label: str) -> Self | None:
        """Find the choice that a label stands for; None if there is none.

        Parameters
        ----------
        label : str
            The choice's value, in any spelling that a subclass allows.
        """
        return next((choice for choice in cls if choice == label), None)

    @classmethod
    def _missing_(cls, value: object) -> Self:
        if found := cls.named(str(value)):
            return found
        raise InputError.from_code(
            "choice_unknown", remedy=choose_from(str(value), cls), what=term(cls._what), value=value
        )
