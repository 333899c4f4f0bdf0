"""A raster of people in each pixel."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.geodesy import distance_km
from isoseist.core.notes import assumption
from isoseist.files.gis.rasters import summed_raster
from isoseist.files.text import checksum
from isoseist.geodata.atlas import settlements
from isoseist.scenario.exposure.assets import Exposure, Places
from isoseist.scenario.exposure.built_in import by_class, local_names, mix_note, nearest_settlements
from isoseist.scenario.loss.model import LossModel

_URBAN_PEOPLE_PER_KM2 = 1500.0
_NEAR_KM = 60.0


@dataclass(frozen=True, eq=False)
class RasterExposure:
    """Pixels are listed by their nearest built-in settlement."""

    path: Path
    model: LossModel
    crs: str | None = None

    def around(self, lon: float, lat: float, reach_km: float, year: float | None) -> Exposure:
        lons, lats, people, area_km2 = summed_raster(self.path, lon, lat, reach_km, self.crs)
        data, row = settlements(), nearest_settlements(lons, lats)
        countries = np.append(data["country"], "")[row]
        is_near = (row >= 0) & (distance_km(lons, lats, data["lon"][row], data["lat"][row]) < _NEAR_KM)
        keys = np.where(is_near, row, -1 - np.floor(lons % 360 * 4) * 1000 - np.floor((lats + 90) * 4))
        _, first, place = np.unique(keys, return_index=True, return_inverse=True)
        named_rows = np.where(is_near, row, -1)[first]
        names = np.append(data["name"], "")[named_rows].tolist()
        kinds = np.where(is_near[first], "area", "site").tolist()
        people_by_class = by_class(people, countries, people / area_km2 >= _URBAN_PEOPLE_PER_KM2, self.model)
        note = assumption("raster_exposure", file=self.path.name)
        return Exposure(
            lon=lons,
            lat=lats,
            people=people_by_class,
            buildings=people_by_class / self.model.people_per_building,
            place=place,
            places=Places(names, kinds, countries[first].tolist(), local_names(named_rows)),
            notes=(note, mix_note()),
            inputs={self.path: checksum(self.path)},
        )
