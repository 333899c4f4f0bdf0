"""Layers, rasters, workbooks and records as people keep them."""

import shutil
import zipfile
from urllib.parse import urlparse

import numpy as np
import pyogrio
import pytest
import shapely
from robustness.readers import EXAMPLES
from robustness.workbooks import ods, ods_row

from isoseist.catalog import read_bulletin
from isoseist.core import InputError
from isoseist.files.formats.waveforms import read_traces
from isoseist.files.gis.gdal_paths import readable_path
from isoseist.files.gis.layers import read_layer
from isoseist.files.gis.rasters import sample_raster
from isoseist.files.output.writers import write_csv, write_geopackage
from isoseist.files.tables.counts import read_counts
from isoseist.files.tables.headers import NAME, Field
from isoseist.files.tables.read import read_table

from support.builders import write, write_features
from support.scenarios import write_raster

POINT, ODD_NAME = shapely.Point(69.25, 41.5), "Срочно! [1] #2; 50%"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / ODD_NAME).mkdir()
    return tmp_path / ODD_NAME


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".kml", ".gml", ".zip"])
def test_layers_under_any_name(tmp_path, folder, suffix):
    own = ".shp" if suffix == ".zip" else suffix
    options = {"crs": "EPSG:4326", "geometry_type": "Point", "driver": "KML" if own == ".kml" else None}
    pyogrio.raw.write(tmp_path / f"a{own}", shapely.to_wkb([POINT]), [np.array(["Ош"], object)], ["name"], **options)
    with zipfile.ZipFile(folder / f"{ODD_NAME}.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
            part.rename(folder / f"{ODD_NAME}{part.suffix}")
    layer = read_layer(folder / f"{ODD_NAME}{suffix}", [NAME])
    assert (layer.geometries, layer.attributes.text("name")) == ([POINT], ["Ош"])


@pytest.mark.parametrize("name", ["zones [old].zip", "ZONES.ZIP"])
def test_an_archive_under_a_name_that_is_no_address(tmp_path, name):
    options = {"crs": "EPSG:4326", "geometry_type": "Point"}
    pyogrio.raw.write(tmp_path / "a.shp", shapely.to_wkb([POINT]), [np.array(["Ош"], object)], ["name"], **options)
    with zipfile.ZipFile(tmp_path / name, "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
    assert read_layer(tmp_path / name, [NAME]).geometries == [POINT]
    with readable_path(tmp_path / name) as path:
        assert urlparse(f"zip://C:\\{path.name}").scheme == "zip"  # as pyogrio does on Windows


def test_a_geopackage_is_written_under_any_name(folder):
    write_geopackage(folder / "a.gpkg", {name: [(POINT, {"name": name})] for name in ("one", "two")})
    assert read_layer(folder / "a.gpkg", [NAME], layer="two").attributes.text("name") == ["two"]


def test_times_in_layers_keep_their_zone_and_their_era(tmp_path):
    values = [np.array(["2020-01-01T03:00"], "datetime64[ms]"), np.array([5.0])]
    options = {"crs": "EPSG:4326", "geometry_type": "Point", "gdal_tz_offsets": {"time": np.array([120])}}  # UTC+5
    pyogrio.raw.write(tmp_path / "a.gpkg", shapely.to_wkb([POINT]), values, ["time", "Mw"], **options)
    assert read_bulletin(tmp_path / "a.gpkg").origin.time == np.datetime64("2019-12-31T22:00")
    ancient = write_features(tmp_path / "a.geojson", (POINT, {"time": "-999-01-01 03:04", "Mw": 7}))
    assert read_bulletin(ancient).origin.time == np.datetime64("-0999-01-01T03:04")


def test_rasters_and_records_under_any_name(tmp_path, folder):
    raster = write_raster(tmp_path / "a.tif", [[7.5]], step=1).rename(folder / f"{ODD_NAME}.tif")
    assert sample_raster(raster, np.array([69.5]), np.array([41.0])).tolist() == [7.5]
    traces, _ = read_traces(shutil.copy(EXAMPLES / "sensor" / "event.mseed", folder / f"{ODD_NAME}.mseed"))
    assert len(traces) == 3


def test_an_ascii_grid_that_is_cut_short(tmp_path):
    text, place = "ncols 2\nnrows 2\nxllcorner 69\nyllcorner 41\ncellsize 1\n1 2\n3 4\n", np.array([[69.5], [41.5]])
    assert sample_raster(write(tmp_path / "a.asc", text), *place, "EPSG:4326").tolist() == [3]
    with pytest.raises(InputError, match="fewer values"):
        sample_raster(write(tmp_path / "a.asc", text.replace("nrows 2", "nrows 20")), *place, "EPSG:4326")


@pytest.mark.parametrize("in_degrees", [True, False])
@pytest.mark.parametrize("value", ["NaN", "Infinity", "1e300"])
def test_a_coordinate_that_is_no_number(tmp_path, value, in_degrees):
    path = write(tmp_path / "a.geojson", f'{{"type": "LineString", "coordinates": [[69, 41], [{value}, 42]]}}')
    with pytest.raises(InputError, match="feature 1: one of its coordinates"):
        read_layer(path, (), in_degrees=in_degrees)


def test_merged_cells_of_an_ods(tmp_path):
    rows = ods_row("", rows=2) + ods_row("n", "name") + ods_row("1", ("Ош", 2)) + ods_row("2", None)
    path, fields = ods(tmp_path / "a.ods", rows + ods_row("3", "Сох")), [NAME, Field("n", "n")]
    assert read_table(path, fields, required=["name"], fill_merged=True).text("name") == ["Ош", "Ош", "Сох"]
    assert read_table(path, fields, required=["name"]).text("name") == ["Ош", "", "Сох"]


def table_with(tmp_path, values, others):
    write_csv(tmp_path / "a.csv", ["value", "other"], zip(values, others, strict=True))
    return read_table(tmp_path / "a.csv", [Field(name, name) for name in ("value", "other")], required=["value"])


@pytest.mark.parametrize(
    ("values", "others"),
    [(["420", "1,300"], "12"), (["420", "1.300"], "12"), (["10,000"], ["47.3"]), (["10.000"], ["47,3"])],
)
def test_thousands_are_not_taken_for_a_fraction(tmp_path, values, others):
    with pytest.raises(InputError, match="may be thousands or a fraction"):
        table_with(tmp_path, values, others).numbers("value")


@pytest.mark.parametrize(
    ("values", "others", "expected"),
    [
        (["820,500", "821,250"], "12", [820.5, 821.25]),
        (["420", "1,300", "2,5"], "123", [420, 1.3, 2.5]),
        (["1.300"], ["47.3"], [1.3]),
        (["1\xa0300,5", "1,300.5", "1.300,5", "1,300,000"], "1234", [1300.5, 1300.5, 1300.5, 1.3e6]),
    ],
)
def test_marks_that_leave_no_doubt(tmp_path, values, others, expected):
    assert table_with(tmp_path, values, others).numbers("value").tolist() == expected


@pytest.mark.parametrize("cell", ["1,300", "1.300"])
def test_a_count_is_doubted_even_when_it_stands_alone(tmp_path, cell):
    with pytest.raises(InputError, match="may be thousands"):
        read_counts(table_with(tmp_path, [cell], "1"), "value")


def test_a_header_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "a.csv", ["=1+1"], [[2]])
    assert (tmp_path / "a.csv").read_text(encoding="utf-8-sig") == "'=1+1\n2\n"
