"""What the formats that ObsPy parses share.

ObsPy is given only bytes that were prepared here, with their format named. It never sees a path, which it might take
for a URL or an archive, nor XML that we did not write.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from isoseist.core.errors import InputError, at_line
from isoseist.files.formats.xml import Element, parse_xml
from isoseist.files.text import Text


@contextmanager
def translating_obspy_errors(format_name: str, line: int) -> Iterator[None]:
    """Silence ObsPy's remarks on fields that are not read, and turn its failures into an error that names the line."""
    try:
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    except Exception as error:  # its parsers raise every kind, a bare Exception included
        raise damaged(format_name, line) from error


def damaged(format_name: str, line: int) -> InputError:
    return InputError.from_code("bulletin_event_damaged", where=at_line(line), format_name=format_name)


def parsed_events(content: str, obspy_format: str, **options: Any) -> Any:
    """An `obspy.Catalog`. The fixed columns of the text formats count bytes, so other letters become question marks."""
    import obspy

    errors = "xmlcharrefreplace" if obspy_format == "SCML" else "replace"
    return obspy.read_events(io.BytesIO(content.encode("ascii", errors)), format=obspy_format, **options)


def as_elements(events: Any, path: Path, lines: list[int]) -> list[Element]:
    """Convert ObsPy's events to QuakeML elements, each of which carries its line number in the user's file."""
    stream = io.BytesIO()
    events.write(stream, format="QUAKEML")
    elements = parse_xml(Text(stream.getvalue(), "utf-8"), path).one("eventParameters").all("event")
    for element, line in zip(elements, lines, strict=True):
        for part in (element, *element.children):
            part.line = line
    return elements
