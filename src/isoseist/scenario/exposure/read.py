"""A user's exposure, from files of any of its kinds."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.files.gis.rasters import is_raster
from isoseist.files.text import checksum, require_file
from isoseist.scenario.exposure.assets import ExposureSource, Joined
from isoseist.scenario.exposure.raster import RasterExposure
from isoseist.scenario.exposure.tables import read_exposure_table
from isoseist.scenario.loss.model import LossModel, read_loss_model


def read_exposure(
    *paths: str | PathLike[str],
    model: LossModel | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | None = None,
) -> ExposureSource:
    """Tables of settlements or buildings, GEM's tables by province, or rasters of people; several are added up.

    `model` must be the one that the scenario takes, for its classes and its taxonomy.
    """
    model, files = model or read_loss_model(), [Path(path) for path in paths]
    for path in files:
        require_file(path)
    if not files or (len(files) > 1 and len(set(map(checksum, files))) < len(files)):
        raise InputError.from_code("exposure_files_repeated")
    parts: list[ExposureSource] = [
        RasterExposure(path, model, crs)
        if is_raster(path)
        else read_exposure_table(path, model, columns, sheet, encoding)
        for path in files
    ]
    return parts[0] if len(parts) == 1 else Joined(parts, model)
