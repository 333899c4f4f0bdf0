"""Nordic, GSE2, SeisComP XML and CMTSOLUTION. Expected values are those written in the files, or ObsPy's own."""

from pathlib import Path

import numpy as np
import obspy
import pytest
from robustness import samples

from isoseist.catalog import read_bulletin
from isoseist.core import InputError
from isoseist.scenario import read_earthquake

from support.builders import codes, write

CASES, OBSPY = Path(__file__).parent / "cases", Path(obspy.__file__).parent / "io"
FIRST, SECOND = (CASES / "nordic.out").read_text(encoding="utf-8").splitlines()[::2]


@pytest.fixture
def read(tmp_path):
    return lambda text: read_bulletin(write(tmp_path / "events", text))


def sizes(bulletin):
    return list(zip(bulletin.magnitude.kinds, bulletin.magnitude.value.tolist(), strict=True))


def test_the_nordic_case():
    bulletin = read_bulletin(CASES / "nordic.out")
    assert (bulletin.format, sizes(bulletin), bulletin.notes) == ("Nordic", [("ML", 3.1), ("ML", 2.6)], ())
    assert (bulletin.origin.lon.tolist(), bulletin.origin.depth_km.tolist()) == ([74.31, 75.12], [12, 8])
    assert bulletin.origin.time[0] == np.datetime64("2017-03-04T05:06:07.8")


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}\n{SECOND}\n\n\n",
        f"{FIRST[:-1].rstrip()}\r\n\r\n{SECOND[:-1].rstrip()}",
        f"{FIRST}\n{'Фергана':>79}3\n{SECOND}\n",
    ],
    ids=["compact", "without line types", "without a blank line"],
)
def test_nordic_events_are_kept_apart(read, text):
    assert sizes(read(text)) == [("ML", 3.1), ("ML", 2.6)]


def test_nordic_with_both_layouts_of_phases_and_several_agencies(read):
    bulletin = read(samples.NORDIC)
    assert (sizes(bulletin), bulletin.origins.agency.tolist()) == ([("Mw", 3.4), ("ML", 2.6)], ["ABC", "XYZ", "ABC"])
    assert (bulletin.text("id"), len(bulletin.to_catalog())) == (["20170304050607", ""], 1)


def test_nordic_of_the_last_century_with_an_untyped_magnitude(read):
    bulletin = read(FIRST.replace("2017", "  93").replace("3.1L", "3.1 "))
    assert (str(bulletin.origin.time[0])[:4], sizes(bulletin)) == ("1993", [("M", 3.1)])
    assert codes(bulletin.notes) == {"nordic_short_years"}


def test_gse2_with_several_origins_and_a_magnitude_without_stations(read):
    bulletin = read(samples.GSE2)
    assert (sizes(bulletin), bulletin.origins.agency.tolist()) == ([("Ms", 6.9), ("ML", 3.0)], ["NEIC", "AAA", "AAA"])
    assert (bulletin.origin.depth_km.tolist(), bulletin.text("event_type")) == ([33, 0], ["", "mining explosion"])


@pytest.mark.parametrize("version", ["0.6", "0.12", "0.99"])
def test_seiscomp_keeps_the_mw_of_a_moment_tensor(read, version):
    bulletin = read(samples.SEISCOMP.replace("0.12", version))
    assert (sizes(bulletin), bulletin.text("id"), bulletin.text("place")) == (
        [("Mw", 5.4)],
        ["aaa2020abcd"],
        ["Ташкент"],
    )
    assert (bulletin.origin.lon[0], bulletin.origin.depth_km[0], bulletin.origin.depth_error_km[0]) == (69.3, 12.5, 3)


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        (">earthquake<", ">duplicate<", "duplicate"),
        ("<creationInfo>", "<evaluationStatus>rejected</evaluationStatus><creationInfo>", "rejected"),
    ],
)
def test_seiscomps_disowned_events(read, old, new, kind):
    assert read(samples.SEISCOMP.replace(old, new)).text("event_type") == [kind]


def test_seiscomp_with_entities_is_refused(read):
    text = samples.SEISCOMP.replace("<seiscomp ", '<!DOCTYPE seiscomp [<!ENTITY a "b">]><seiscomp ')
    with pytest.raises(InputError, match="entities"):
        read(text.replace("Ташкент", "&a;"))


@pytest.mark.parametrize("start", [" PDEW2010  1 18", "PDE 2010 01 18", "PDEW2010 1 18"])
def test_cmtsolution_equals_the_same_event_in_ndk(read, start):
    own, ndk = read(samples.CMTSOLUTION.replace(" PDEW2010  1 18", start)), read(samples.NDK)
    for name in ("time", "lon", "lat", "depth_km"):
        assert getattr(own.origins, name).tolist() == getattr(ndk.origins, name).tolist()
    assert sizes(own) == sizes(ndk) == [("Mw", 5.27)]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (samples.NORDIC.replace(" 2017  4 5", " 2017 13 5"), 8),
        (samples.NORDIC.replace("42.010  75.120", "42.010 75.120"), 8),
        (samples.GSE2.replace("00.0     41.5", "00.0   41.5"), 21),
        (samples.CMTSOLUTION.replace(" 1 18 15", " 2 30 15"), 1),
        (samples.CMTSOLUTION + samples.CMTSOLUTION.replace("depth:          19.0000\n", ""), 14),
        (samples.SEISCOMP.replace("41.3", "41,3"), 6),
    ],
    ids=range(6),
)
def test_damage_is_named_by_its_line(read, text, line):
    with pytest.raises(InputError, match=f"line {line}:"):
        read(text)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "nordic/tests/data/03-0345-23L.S202101",
        "nordic/tests/data/01-0411-15L.S201309",
        "nordic/tests/data/collect.out",
        "nordic/tests/data/sfile_highaccuracy",
        "gse2/tests/data/bulletin/gse_2.0_2_events.txt",
        "cmtsolution/tests/data/MULTIPLE_EVENTS",
        "seiscomp/tests/data/quakeml_1.2_quarryblast.scml",
    ],
)
def test_obspys_samples_read_as_obspy_reads_them_whole(name):
    ours, theirs = read_bulletin(OBSPY / name), obspy.read_events(OBSPY / name)
    origins = sorted((event.preferred_origin() for event in theirs), key=lambda origin: origin.time)
    assert ours.origin.time.tolist() == [origin.time.datetime for origin in origins]
    assert ours.origin.lon == pytest.approx([origin.longitude for origin in origins])
    assert ours.origin.depth_km == pytest.approx([origin.depth / 1000 for origin in origins])
    assert sorted(ours.magnitudes.value) == sorted(one.mag for event in theirs for one in event.magnitudes if one.mag)


@pytest.mark.parametrize(
    ("text", "magnitude"),
    [((CASES / "first_mw.isf").read_text(encoding="utf-8"), 6.6), (samples.SEISCOMP, 5.4), (samples.CMTSOLUTION, 5.27)],
    ids=["ISF", "SeisComP", "CMTSOLUTION"],
)
def test_any_format_gives_a_scenarios_earthquake(tmp_path, text, magnitude):
    earthquake = read_earthquake(write(tmp_path / "event", text))
    assert (earthquake.scale, earthquake.magnitude, earthquake.time is None) == ("Mw", magnitude, False)
