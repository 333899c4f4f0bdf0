"""Numbers typed after a flag."""

import re


def numbers_of(text: str, count: int, flag: str, example: str) -> list[float]:
    """Apart by commas, slashes or spaces; with any but the first, a comma may be the decimal sign."""
    from isoseist.core.errors import InputError
    from isoseist.files.tables.cells import parse_number

    for apart in (r"\s*,\s*", r"[/;\s]+"):
        try:
            values = [parse_number(part) for part in re.split(apart, text.strip())]
        except ValueError:
            continue
        if len(values) == count and all(value == value for value in values):
            return values
    raise InputError(f"{flag} {text} is not {count} numbers", f"Write it as {flag} {example}.")
