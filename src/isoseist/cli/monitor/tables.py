"""How --column, --sheet and --encoding serve a catalogue and the other tables of a command."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from isoseist.cli.catalog.flags import Reading
from isoseist.cli.options import pairs_of

if TYPE_CHECKING:
    from isoseist.files.tables.headers import Field
    from isoseist.files.tables.options import TableOptions


def shared_options(
    reading: Reading,
    catalog: Path | None,
    tables: Sequence[tuple[Path | None, Sequence["Field"]]],
    foreign_fields: Collection[str],
) -> tuple[Reading, list["TableOptions"]]:
    """The catalogue's flags, and the options of each other table. No catalogue has the `foreign_fields`."""
    from isoseist.files.tables.headers import Field
    from isoseist.files.tables.options import TableOptions

    given = TableOptions(pairs_of(reading.column, "--column", "lat=Широта"), reading.sheet, reading.encoding)
    catalog_fields = [Field(name, name) for name in given.columns if name not in foreign_fields]
    every = [(catalog, catalog_fields), *tables]
    present = {number: (path, fields) for number, (path, fields) in enumerate(every) if path}
    shared = dict(zip(present, given.shared_among(*present.values()), strict=True)) if present else {}
    of_catalog, *others = (shared.get(number, TableOptions(encoding=given.encoding)) for number in range(len(every)))
    for number, (path, _) in enumerate(tables):
        if catalog and path and path.resolve() == catalog.resolve():
            # Another sheet of the catalogue's own workbook.
            columns = {name: header for name, header in others[number].columns.items() if name in foreign_fields}
            others[number] = replace(others[number], columns=columns, sheet=None)
    column = [f"{name}={header}" for name, header in of_catalog.columns.items()]
    return replace(reading, column=column, sheet=of_catalog.sheet), others
