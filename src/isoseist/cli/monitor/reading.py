"""The flags that say how a catalogue and the other tables of a command are read."""

from typing import TYPE_CHECKING

from isoseist.cli.catalog.flags import Reading

if TYPE_CHECKING:
    from isoseist.monitoring.operations.common import ReadingOptions


def reading_options(reading: Reading) -> "ReadingOptions":
    from isoseist.monitoring.operations.common import ReadingOptions

    return ReadingOptions(
        magnitude_scale=reading.scale,
        utc_offset_h=reading.utc_offset,
        date_order=reading.date_order and reading.date_order.value,  # type: ignore[arg-type]
        tables=reading.table_options,
    )
