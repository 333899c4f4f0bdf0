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
    """Read the user's people and buildings. Several files are added up.

    Parameters
    ----------
    *paths : str or path-like
        Tables of settlements or buildings, GEM's tables by province, or rasters of people in each pixel.
    model : LossModel, optional
        The loss model that the scenario will use, for its classes and its taxonomy; by default the built-in one.
    columns : mapping of str to str, optional
        Headers by field, for columns that are not recognised.
    sheet, encoding : str, optional
        The sheet and the encoding of the tables. They are detected by default.
    crs : str, optional
        The coordinate system of the rasters, in place of their own.

    Returns
    -------
    ExposureSource
        The exposure, for `run_scenario`.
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
