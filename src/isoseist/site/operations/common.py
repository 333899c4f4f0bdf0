"""What the operations of `site` share."""

from collections.abc import Callable
from typing import Any, TypeVar

from isoseist.site.plausible import checking_settings

Settings = TypeVar("Settings")


def make_settings(kind: Callable[..., Settings], **values: Any) -> Settings:
    """Make settings of a user's values. The error for a refused value names the unit that would explain it."""
    with checking_settings(values):
        return kind(**values)
