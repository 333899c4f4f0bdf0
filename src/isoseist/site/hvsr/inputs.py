"""Tell whether a list of files holds one station, several stations, or a table of stations."""

import glob
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.progress import Progress
from isoseist.files.formats.waveforms import format_of, read_traces
from isoseist.files.tables.headers import distinct_headers
from isoseist.files.tables.options import TableOptions
from isoseist.site.hvsr.curve import Hvsr
from isoseist.site.hvsr.curve_files import GEOPSY, is_curve_table, read_hvsr
from isoseist.site.hvsr.record import component_of
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.hvsr.stations import Batch, Station, is_table, load_curve, run_files, run_stations


def curve_or_batch(
    names: Sequence[Path],
    settings: HvsrSettings,
    one_station: bool,
    options: TableOptions,
    threads: int | None,
    progress: Progress,
) -> Hvsr | Batch:
    """Compute one station's curve, or a batch.

    Files that each hold three components are taken as separate stations, because one recorder is moved from place to
    place.
    """
    files = [file for name in names for file in _expanded(name)]
    if len(files) == 1 and is_table(files[0]):
        if is_curve_table(files[0], options):
            return read_hvsr(files[0], settings, **options.keywords)
        return run_stations(files[0], settings, threads=threads, progress=progress, **options.keywords)
    if len(files) == 1 or one_station or not any(map(_is_whole_station, files[:3])):
        return load_curve(files, settings, options)
    stations = [Station(name) for name in distinct_headers([file.stem for file in files])]
    return run_files(stations, files, settings, options, threads, progress)


def _expanded(name: Path) -> list[Path]:
    """Expand a pattern with * as a shell does, without hidden files. Windows' console leaves that to the program."""
    if "*" not in name.name:
        return [name]
    matches = sorted(glob.glob(name.name, root_dir=name.parent))  # noqa: PTH207
    return [name.parent / match for match in matches] or [name]


def _is_whole_station(path: Path) -> bool:
    with suppress(InputError):
        return format_of(path) == GEOPSY or len({component_of(trace.channel) for trace in read_traces(path)[0]}) >= 3
    return False
