"""Lists of numbers that a user types as one text, such as the components of a tensor."""

import math
import re

from isoseist.core.errors import InputError
from isoseist.core.messages import setting_name
from isoseist.files.tables.cells import parse_number


def parse_numbers(text: str | None, count: int, setting: str, example: str) -> list[float] | None:
    """Commas separate the numbers, or else slashes, semicolons or spaces do and a comma may be the decimal sign."""
    if not text:
        return None
    for separator in (r"\s*,\s*", r"[/;\s]+"):
        try:
            values = [parse_number(part) for part in re.split(separator, text.strip())]
        except ValueError:
            continue
        if len(values) == count and not any(map(math.isnan, values)):
            return values
    raise InputError.from_code(
        "stress_numbers_malformed", setting=setting_name(setting), text=text, count=count, example=example
    )
