import json
import os
import pkgutil
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from robustness import samples
from robustness.workbooks import ods, ods_row, xlsx

from isoseist.catalog import read_bulletin
from isoseist.core import InputError
from isoseist.files.formats.xml import checked_xml, read_xml
from isoseist.files.gis.layers import read_layer
from isoseist.files.gis.rasters import sample_raster

from support.builders import write

TESTS = Path(__file__).parents[1]
# In the order of the page's table.
CONSTANTS = """
    files.text:_MAX_BYTES files.formats.toml:_MAX_BYTES hazard.openquake.ini:_MAX_BYTES
    files.archives:MAX_UNPACKED_BYTES monitoring.geomagnetic.iaga:_MAX_BYTES
    files.gis.layer_archives:MAX_MEMBERS files.gis.layer_archives:MAX_ARCHIVE_NESTING
    files.tables.rows:MAX_ROWS files.tables.rows:MAX_COLUMNS files.tables.rows:MAX_LINE_LENGTH
    files.tables.workbooks:MAX_CELLS
    files.text:MAX_NESTING files.formats.xml:MAX_TAGS
    files.gis.rasters:MAX_SIDE_PIXELS files.gis.rasters:MAX_TILE_PIXELS files.gis.rasters:MAX_PIXELS_IN_REACH
    core.sites:MAX_SITES hazard.tree:MAX_SOURCE_BRANCHES hazard.study:_MAX_PATHS_FOR_QUANTILES
    hazard.study:_MAX_MEASURES hazard.study:_MAX_LEVELS hazard.study:_MAX_POES hazard.study:_MAX_QUANTILES
    hazard.calculation:_MAX_DISTANCE_KM sources.cells:_MAX_CELLS hazard.disaggregation:MAX_PLACES
    scenario.run:_MAX_SAMPLES
    site.hvsr.record:_MAX_SAMPLES site.motions:_MAX_SAMPLES site.profile:MAX_LAYERS site.microzone.mesh:_MAX_CELLS
    survey.number_file:_MAX_BYTES survey.line:MAX_ROWS survey.line:MAX_STATIONS
    flood.terrain:MAX_CELLS flood.terrain:_MAX_PIXELS flood.places:MAX_PLACES
    stress.meshing:MAX_TRIANGLES stress.mechanism_file:MAX_MECHANISMS monitoring.calibration.records:MAX_SAMPLES
"""
DOCTYPE = '<!DOCTYPE x [<!ENTITY a "expanded">]>'
KML = "<kml><Placemark><name>&a;</name><Point><coordinates>69,41</coordinates></Point></Placemark></kml>"


def test_the_page_states_the_limits_of_the_code():
    page = (TESTS.parent / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = [int(cell.replace(",", "")) for cell in re.findall(r"(?m)\| ([\d,]+) \|$", page)]
    assert stated == [pkgutil.resolve_name(f"isoseist.{name}") for name in CONSTANTS.split()]


def test_what_is_too_large_is_refused_under_a_cap_on_memory(tmp_path):
    paths = os.pathsep.join([str(TESTS), *sys.path])
    done = subprocess.run(
        [sys.executable, "-m", "robustness.oversized"],
        capture_output=True,
        encoding="utf-8",
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
    )
    for path in tmp_path.iterdir():
        path.unlink()
    assert done.returncode == 0, done.stderr
    assert [(expected, said) for expected, said in json.loads(done.stdout) if expected not in said] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text", "read"),
    [
        ("model.xml", "<nrml>&a;</nrml>", read_xml),
        ("station.xml", "<FDSNStationXML>&a;</FDSNStationXML>", checked_xml),
        ("events.xml", samples.QUAKEML, read_bulletin),
        ("places.kml", KML, lambda path: read_layer(path, ())),
        ("places.gpx", '<gpx><wpt lon="69" lat="41"><name>&a;</name></wpt></gpx>', lambda path: read_layer(path, ())),
        ("soil.vrt", "<VRTDataset>&a;</VRTDataset>", lambda path: sample_raster(path, np.ones(1), np.ones(1))),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_entities_are_refused(tmp_path, name, text, read, encoding):
    (tmp_path / name).write_text(DOCTYPE + text, encoding=encoding)
    with pytest.raises(InputError, match="entities"):
        read(tmp_path / name)


def test_entities_are_refused_inside_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "places.kmz", "w") as archive:
        archive.writestr("doc.kml", DOCTYPE + KML)
    with pytest.raises(InputError, match="entities"):
        read_layer(tmp_path / "places.kmz", ())
    with zipfile.ZipFile(xlsx(tmp_path / "a.xlsx", {"A1": "time"}), "a") as archive:
        archive.writestr("xl/more.xml", DOCTYPE + "<x>&a;</x>")
    for path in (tmp_path / "a.xlsx", ods(tmp_path / "a.ods", ods_row("&a;"), DOCTYPE)):
        with pytest.raises(InputError, match="entities"):
            read_bulletin(path)


def test_an_entity_of_another_file_is_not_dropped_in_silence(tmp_path):
    with pytest.raises(InputError, match="entities"):
        read_xml(write(tmp_path / "a.xml", '<!DOCTYPE x SYSTEM "x.dtd"><x>1&a;5</x>'))


def test_obspy_gets_the_text_that_was_checked(tmp_path):
    (tmp_path / "a.xml").write_text('<?xml version="1.0" encoding="UTF-7"?><a>Ош</a>', encoding="cp1251")
    assert checked_xml(tmp_path / "a.xml") == "<a>Ош</a>".encode()
