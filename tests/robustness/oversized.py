"""Input beyond each limit. As a program, it tries all under a cap on memory and prints what came of each."""

import gzip
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
from robustness import samples
from robustness.workbooks import ods, ods_row, xlsx

from isoseist.catalog import read_bulletin
from isoseist.core import IsoseistError
from isoseist.files.gis.layers import read_layer
from isoseist.files.gis.rasters import sample_raster, summed_raster
from isoseist.hazard import load_study

from support import jobs

CAP_BYTES = 800_000_000


def written(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


def sparse(name, size):
    with Path(name).open("wb") as stream:
        stream.truncate(size)
    return Path(name)


def study(old, new):
    for name, text in {
        "zones.geojson": samples.ZONES,
        "faults.geojson": samples.FAULTS,
        "law.toml": samples.LAW,
    }.items():
        written(name, text)
    assert old in samples.STUDY
    return load_study(written("study.toml", samples.STUDY.replace(old, new)))


def job(**parameters):
    return load_study(jobs.write_job(Path(), **parameters))


def tree(sets):
    steps = {f"{step / 100}": 0.1 for step in range(10)}
    made = jobs.branch_set("bGRRelative", steps)
    return job(more_sets=[made.replace('ID="b', f'ID="{number}b') for number in range(sets)])


def packed(name):
    """An archive that says it holds 2 GB."""
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("content", "")
        archive.infolist()[0].file_size = 2_000_000_000
    return Path(name)


def raster(side, band=""):
    return written(
        "a.vrt",
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}"><SRS>EPSG:4326</SRS><GeoTransform>69,{1 / side},0,42,0,'
        f'{-1 / side}</GeoTransform><VRTRasterBand dataType="Float32" band="1" {band}/></VRTDataset>',
    )


def listed(count, step):
    return str([round(step * (number + 1), 6) for number in range(count)])


HEADER, PLACE = "time,lon,lat,Mw\n", (np.array([69.5]), np.array([41.5]))
CASES = [
    ("500 MB", lambda: read_bulletin(sparse("large.csv", 500_000_001))),
    ("5 MB", lambda: load_study(sparse("large.toml", 5_000_001))),
    ("20 MB", lambda: load_study(sparse("large.ini", 20_000_001))),
    ("1000 MB", lambda: read_bulletin(packed("a.xlsx"))),
    ("1000 MB", lambda: read_layer(packed("a.zip"), ())),
    ("1000 MB", lambda: read_layer(written("a.gml.gz", gzip.compress(b"a")[:-4] + b"\xff" * 4), ())),
    ("3,000,000 rows", lambda: read_bulletin(written("a.csv", HEADER + "1,2,3\n" * 3_001_001))),
    ("16,384 columns", lambda: read_bulletin(written("a.csv", HEADER.strip() + "," * 16_384 + "\n2020,69,41,5\n"))),
    ("1,000,000 characters", lambda: read_bulletin(written("a.csv", HEADER + "1," * 500_001))),
    ("30,000,000 cells", lambda: read_bulletin(xlsx(Path("a.xlsx"), {"A1": "time", "XFD1048576": "x"}))),
    ("30,000,000 cells", lambda: read_bulletin(ods(Path("a.ods"), ods_row("x", rows=10**6, columns=16_000)))),
    ("50 deep", lambda: read_bulletin(written("a.xml", samples.QUAKEML.replace("<type>", "<a>" * 100_000)))),
    ("50 deep", lambda: read_layer(written("a.kml", "<kml>" + "<Folder>" * 100_000), ())),
    ("50 deep", lambda: read_layer(written("a.geojson", '{"a":' + "[" * 50 + "]" * 50 + "}"), ())),
    ("50 deep", lambda: read_layer(written("a.geojson", '{"a":' + "[" * 1_000_000), ())),
    ("50 deep", lambda: load_study(written("a.toml", "a = " + "[" * 100_000))),
    ("50 deep", lambda: load_study(written("a.toml", "a." * 1_000_000 + "a = 1"))),
    ("10,000,000 tags", lambda: job(sources="<a/>" * 10_000_000)),
    ("2,000,000 pixels", lambda: sample_raster(raster(2_000_001), *PLACE)),
    ("200,000,000 pixels", lambda: sample_raster(raster(16_000, 'blockXSize="16000" blockYSize="16000"'), *PLACE)),
    ("2,000,000,000 of its pixels", lambda: summed_raster(raster(1_000_000), 69.5, 41.5, 100)),
    ("limit of 2,000,000", lambda: study("step_deg = 0.5", "step_deg = 0.00001")),
    ("limit of 2,000,000", lambda: job(sites=None, region="60 35, 80 35, 80 45, 60 45", region_grid_spacing=0.1)),
    ("limit of 5,000", lambda: tree(12)),
    ("limit of 5,000", lambda: study("[soil]", f"[depths]\nkm = {[5 + n / 100 for n in range(2501)]}\n[soil]")),
    ("2000", lambda: job(intensity_measure_types_and_levels='{"MMI": logscale(1, 12, 1000000000)}')),
    ("30", lambda: study("[hazard]", f"[hazard]\npoes = {listed(31, 0.01)}")),
    ("10", lambda: study("[0.16, 0.84]", listed(11, 0.05))),
    ("3000", lambda: study("[hazard]", "[hazard]\nmax_distance_km = 3001")),
]


def outcome(case):
    try:
        case()
    except IsoseistError as error:
        return f"{error.cause} {error.remedy}"
    return "accepted"


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource  # noqa: TID251

        resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    print(json.dumps([(expected, outcome(case)) for expected, case in CASES]))
