"""Values from users' rasters."""

import warnings
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located
from isoseist.core.geodesy import wrap_longitude
from isoseist.files.text import require_file


def sample_raster(path: Path, lon: Floats, lat: Floats, crs: str | None = None) -> Floats:
    """The first band's pixel under each place, in any coordinate system; NaN outside it and where it has no data."""
    import rasterio
    from pyproj import Transformer
    from pyproj.exceptions import ProjError
    from rasterio.errors import RasterioError

    require_file(path)
    with located(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a raster without a position is refused below
        try:
            with rasterio.open(path) as raster:
                if raster.transform.is_identity or not (crs or raster.crs):
                    raise InputError(
                        "it names no coordinate system", 'State it beside the file, such as crs = "EPSG:4326".'
                    )
                to_raster = Transformer.from_crs("EPSG:4326", crs or raster.crs.to_wkt(), always_xy=True)
                x, y = to_raster.transform(lon, lat)
                if to_raster.target_crs and to_raster.target_crs.is_geographic:
                    x = wrap_longitude(x, (raster.bounds.left + raster.bounds.right) / 2)
                a, b, c, d, e, f = (~raster.transform)[:6]
                # A place on a pixel's edge, as grid nodes often are, must not depend on rounding.
                column, row = (
                    np.floor(np.nan_to_num(v, nan=-1, posinf=-1) + 1e-6) for v in (a * x + b * y + c, d * x + e * y + f)
                )
                inside = (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
                values = np.full(len(lon), np.nan)
                # Row by row, so that a world-wide raster is never read whole.
                for line in np.unique(row[inside]):
                    (here,) = np.nonzero(inside & (row == line))
                    first, last = int(column[here].min()), int(column[here].max())
                    pixels = raster.read(1, window=((int(line), int(line) + 1), (first, last + 1)), masked=True)
                    values[here] = pixels.astype(np.float64).filled(np.nan)[0, column[here].astype(int) - first]
                return floats(values * raster.scales[0] + raster.offsets[0])
        except (RasterioError, ProjError) as error:
            raise InputError(f"it cannot be read as a raster ({error})", "Export it again as GeoTIFF.") from error
