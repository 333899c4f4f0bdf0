"""A file of another format, given as a table, is named. Libraries write the samples where they can."""

import gzip
import io
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import obspy
import pytest
import scipy.io

from isoseist.core import InputError
from isoseist.files import read_sites


def zipped(member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(member, "lon,lat\n69,41\n")
    return packed.getvalue()


def assert_named(path, name):
    with pytest.raises(InputError, match=f"this is not a table, but .*{name}"):
        read_sites(path)


SAMPLES = {
    "PDF": b"%PDF-1.7\n",
    "RTF": b"{\\rtf1\\ansi lon lat}",
    "Word": zipped("word/document.xml"),
    "KMZ": zipped("doc.kml"),
    "zip archive": zipped("sites.csv"),
    "gzip": gzip.compress(b"lon,lat\n69,41\n", mtime=0),
    "RAR": b"Rar!\x1a\x07\x00",
    "HTML": b"<table><tr><td>lon</td></tr></table>",
    "SeisComP": b'<?xml version="1.0"?>\n<seiscomp version="0.12"/>',
    "XML": b"<sites>\n<site/>\n</sites>",
    "GeoJSON": b'{"type": "FeatureCollection"}',
    "JSON": b'[{"lon": 69, "lat": 41}]',
    "dBase": b"\x03\x7c\x01\x01\x01\0\0\0\x41\0\x0b\0" + bytes(20) + b"lon".ljust(11, b"\0") + b"N" + bytes(20),
    "ESRI ASCII grid": b"ncols 2\nnrows 1\nxllcorner 0\n",
    "GSE2 bulletin": b"BEGIN GSE2.0\nMSG_TYPE DATA\nEVENT 1\n   Date  Time  Latitude Longitude Depth\n",
}


@pytest.mark.parametrize("name", SAMPLES)
def test_documents_and_archives(tmp_path, name):
    (tmp_path / "sites.csv").write_bytes(SAMPLES[name])
    assert_named(tmp_path / "sites.csv", name)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("form", "name"), [("MSEED", "miniSEED"), ("SAC", "SAC"), ("SEGY", "SEG-Y"), ("GSE2", "GSE2")])
def test_records(tmp_path, form, name):
    trace = obspy.Trace(np.arange(100, dtype=np.int32 if form == "GSE2" else np.float32), {"sampling_rate": 100})
    trace.stats.starttime = obspy.UTCDateTime(2020, 1, 1)
    trace.write(str(tmp_path / "record"), format=form)
    assert_named(tmp_path / "record", name)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("form", "name"), [("NORDIC", "Nordic"), ("QUAKEML", "QuakeML")])
def test_bulletins(tmp_path, form, name):
    obspy.read_events().write(str(tmp_path / "events"), format=form)
    assert_named(tmp_path / "events", name)


def test_a_cmt_solution(typed):
    text = " PDE 2003 12 26 1 56 52.4 29.0 58.3 10 6.0 6.8 IRAN|event name: 1|latitude: 29.1|longitude: 58.2|Mrr: 1e25"
    assert_named(typed(text), "CMTSOLUTION")


def test_phase_files(typed):
    assert_named(typed("# 2014  5 17 21 10  6.00  40.6 72.1 13.0  4.2  0.0 0.0 0.0   4574|TAS 3.1 1.0 P"), "hypoDD")
    assert_named(typed("140517 2110  6.00 40.6000N  72.1000E  13.00   4.20 0|TAS P0  3.10"), "VELEST")


def test_databases(tmp_path):
    scipy.io.savemat(tmp_path / "sites.mat", {"lon": [69]})
    assert_named(tmp_path / "sites.mat", "MAT-file")
    with closing(sqlite3.connect(tmp_path / "sites.db")) as database:
        database.execute("create table sites (lon, lat)")
    assert_named(tmp_path / "sites.db", "SQLite")
