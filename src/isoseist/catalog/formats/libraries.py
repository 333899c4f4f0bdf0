"""Bulletins to and from pandas and ObsPy."""

import io
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from isoseist.catalog.formats import quakeml
from isoseist.catalog.formats.flat import flat_columns
from isoseist.catalog.formats.quakeml_writer import quakeml_lines
from isoseist.catalog.formats.table import bulletin_of_columns
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, import_extra, located
from isoseist.core.magnitude import Scale
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import time_texts
from isoseist.files.tables.headers import distinct_headers
from isoseist.files.tables.rows import cell_text
from isoseist.files.text import Text

if TYPE_CHECKING:
    import pandas


def to_dataframe(bulletin: EventRecords) -> "pandas.DataFrame":
    columns = flat_columns(bulletin) | {"time": bulletin.origin.time}
    arrays = {name: np.array(data) if isinstance(data, np.ndarray) else list(data) for name, data in columns.items()}
    frame: pandas.DataFrame = import_extra("pandas").DataFrame(arrays)
    return frame


def from_dataframe(
    frame: "pandas.DataFrame",
    *,
    magnitude_scale: Scale | str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
) -> EventRecords:
    if frame.index.dtype.kind == "M" and frame.index.name is None and "time" not in frame:
        frame = frame.rename_axis("time")
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headers = distinct_headers([str(header) for header in frame.columns])
    cells = {header: _cells(frame.iloc[:, index]) for index, header in enumerate(headers)}
    stated = None if magnitude_scale is None else Scale(magnitude_scale)
    with located(path := Path("DataFrame")):
        bulletin = bulletin_of_columns(path, cells, "row", stated, columns or {}, date_order)
    return replace(bulletin, format="DataFrame").in_order_of_time()


def _cells(column: "pandas.Series[Any]") -> list[str]:
    if column.dtype.kind == "M":
        times = (column.dt.tz_convert(None) if column.dt.tz else column).to_numpy("datetime64[us]")
        written = time_texts(np.where(np.isnat(times), np.datetime64(0, "us"), times))
    else:
        # Through NumPy's own text, so that a float32 of 4.7 does not become 4.69999981.
        values = column.to_numpy().astype(str).astype(float) if column.dtype == np.float32 else column
        written = values.tolist()
    return ["" if is_missing else cell_text(cell) for cell, is_missing in zip(written, column.isna(), strict=True)]


def to_obspy(bulletin: EventRecords) -> Any:
    import obspy

    ancient = bulletin.origins.time < np.datetime64("0001")
    if ancient.any():
        raise InputError.from_code("catalog_too_ancient_for_obspy", count=ancient.sum())
    return obspy.read_events(io.BytesIO("".join(quakeml_lines(bulletin)).encode()), format="QUAKEML")


def from_obspy(events: Any, *, magnitude_scale: Scale | str | None = None) -> EventRecords:
    stream = io.BytesIO()
    events.write(stream, format="QUAKEML")
    stated = None if magnitude_scale is None else Scale(magnitude_scale)
    return quakeml.read(Text(stream.getvalue()), Path("ObsPy"), stated).in_order_of_time()
