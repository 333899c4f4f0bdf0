"""The flags that say how a catalogue and the other tables of a command are read."""

from typing import TYPE_CHECKING

from isoseist.cli.catalog.flags import Reading
from isoseist.cli.options import pairs_of

if TYPE_CHECKING:
    from isoseist.monitoring.operations.common import ReadingOptions


def reading_options(reading: Reading) -> "ReadingOptions":
    from isoseist.files.tables.options import TableOptions
    from isoseist.monitoring.operations.common import ReadingOptions

    return ReadingOptions(
        magnitude_scale=reading.scale,
        utc_offset_h=reading.utc_offset,
        date_order=reading.date_order and reading.date_order.value,  # type: ignore[arg-type]
        tables=TableOptions(pairs_of(reading.column, "--column", "lat=Широта"), reading.sheet, reading.encoding),
    )
