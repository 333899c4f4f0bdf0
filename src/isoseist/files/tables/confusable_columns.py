"""Columns that are easily confused with those of another quantity, as depths are with thicknesses.

The usual advice for a missing column is to rename one. For these it would turn a refusal into a wrong number.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.files.tables.header_search import Required
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table


@dataclass(frozen=True)
class Confusable:
    """A quantity that may be given as any of `fields`. The message `remedy` says what such a column must hold.

    A header that matches the pattern `other_quantity` is refused, even if the user named it.
    """

    fields: tuple[str, ...]
    remedy: str
    other_quantity: str = ""


def read_with_confusables(
    path: Path,
    fields: Sequence[Field],
    required: Sequence[Required],
    options: TableOptions,
    confusables: Sequence[Confusable],
    numeric: bool = True,
) -> Table:
    """As `read_table`, but a confusable column that is missing or holds something else gets its own remedy."""
    try:
        table = read_table(path, fields, required=required, numeric=numeric, **options.keywords)
    except InputError as error:
        missing = _missing_confusable(path, fields, required, options, confusables)
        if missing is None:
            raise
        missing.file, missing.where = error.file, error.where
        raise missing from error
    for confusable in confusables:
        for name in confusable.fields:
            if confusable.other_quantity and re.search(confusable.other_quantity, table.label(name).lower()):
                raise InputError.from_code(
                    "column_holds_other_quantity",
                    file=path,
                    remedy=confusable.remedy,
                    header=table.label(name),
                    field=name,
                )
    return table


def _missing_confusable(
    path: Path,
    fields: Sequence[Field],
    required: Sequence[Required],
    options: TableOptions,
    confusables: Sequence[Confusable],
) -> InputError | None:
    """Read the table again with fewer required columns, to learn whether it lacks a confusable one."""
    choices = [(names,) if isinstance(names, str) else names for names in required]
    for names in choices:
        remedies = [confusable.remedy for confusable in confusables if set(names) & set(confusable.fields)]
        if not remedies:
            continue
        # The other required columns identify the sheet, unless they are missing too.
        for fewer in ([others for others in choices if others != names], []):
            with suppress(InputError):
                table = read_table(path, fields, required=fewer, numeric=False, **options.keywords)
                if any(name in table for name in names):
                    break
                return missing_column(names[0], table.all_headers, {}, remedies[0])
    return None
