"""The numbers in a command's flags against their plausible ranges."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from isoseist.core.notes import Note
    from isoseist.core.plausible import PlausibleRange


def checking_flags(ranges: Mapping[str, "PlausibleRange"], **values: object) -> AbstractContextManager[list["Note"]]:
    """As `checking`, for ranges by flag and values by the name of a command's parameter."""
    from isoseist.core.setting_checks import checking

    return checking(ranges, {f"--{name.replace('_', '-')}": value for name, value in values.items()})
