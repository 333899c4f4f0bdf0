"""Shared ids, and large events that stay apart. The made-up pairs follow Karatag 1907: 10 s and 223 km apart."""

from pathlib import Path

import numpy as np
import pytest

from isoseist.catalog import merge_bulletins, read_bulletin, write_catalog
from isoseist.files.formats.event_ids import short_id

from support.builders import codes, note_called, write

CASES = Path(__file__).parent / "cases"
WEST, EAST = "1907-10-21 04:23:54,68.0,39.2,7.4", "1907-10-21 04:23:44,70.6,39.2,7.4"
USGS = "quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid={}&format=quakeml"
FLAGGED = "merge_possible_duplicate"


@pytest.fixture
def merge(tmp_path):
    def merged(*files, header="id"):
        bulletins = {
            f"f{number}": read_bulletin(
                write(tmp_path / f"f{number}.csv", f"time,lon,lat,mw,{header}\n" + "\n".join(rows))
            )
            for number, rows in enumerate(files)
        }
        return merge_bulletins(bulletins).bulletin

    return merged


@pytest.mark.parametrize(
    ("public_id", "expected"),
    [
        (USGS.format("usp0009q04"), "usp0009q04"),
        ("quakeml:earthquake.usgs.gov/fdsnws/event/1/query?format=quakeml&eventid=us7000mpge", "us7000mpge"),
        ("quakeml:earthquake.usgs.gov/earthquakes/feed/v1.0/detail/us7000mpge.quakeml", "us7000mpge"),
        ("quakeml:us.anss.org/event/7000mpge", "us7000mpge"),
        ("quakeml:nc.anss.org/Event/NC/71377596", "nc71377596"),
        ("quakeml:eu.emsc/event/20120404_0000041", "20120404_0000041"),
        ("smi:org.gfz-potsdam.de/geofon/gfz2021inzw", "gfz2021inzw"),
        ("smi:ISC/evid=600516598", "600516598"),
        ("smi:service.iris.edu/fdsnws/event/1/query?eventid=3337497", "3337497"),
        ("smi:webservices.ingv.it/fdsnws/event/1/query?eventId=863301", "863301"),
        ("smi:ch.ethz.sed/sc3a/2017eemfch", "2017eemfch"),
        ("2020/15", "2020/15"),
    ],
)
def test_the_agencies_own_ids(public_id, expected):
    """The forms are those of the services' replies."""
    assert short_id(public_id) == expected


@pytest.mark.parametrize("names", [("iscgem", "comcat"), ("comcat", "iscgem")])
def test_karatag_is_one_earthquake(names):
    """Both rows cite the ISC's event 16957975."""
    merged = merge_bulletins({name: read_bulletin(CASES / f"karatag_{name}.csv") for name in names}).bulletin
    assert (len(merged), len(merged.origins)) == (1, 2)
    assert note_called("merge_by_id", merged.notes).values["count"] == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("iscgemsup16957975", "16957975"),
        ("iscgem123", "smi:ISC/evid=123"),
        (USGS.format("iscgem16957975"), "16957975.0"),
        ('",us7000abcd,at00rxyz12,"', "AT00RXYZ12"),
        ("smi:org.gfz-potsdam.de/geofon/gfz2021inzw", "gfz2021inzw"),
        ("quakeml:eu.emsc/event/20120404_0000041", "20120404_0000041"),
    ],
)
@pytest.mark.parametrize("header", ["id", "ids"])
def test_forms_of_one_id(merge, one, other, header):
    assert len(merge([f"{WEST},{one}"], [f"{EAST},{other}"], header=header)) == 1


@pytest.mark.parametrize("form", ["{}", "ev{:03}", "1907{:04}", "smi:local/event/{}"])
def test_row_numbers_join_nothing(merge, form):
    files = [
        [f"1907-10-2{n} 04:23:{second},{lon},39.2,4.4,{form.format(n)}" for n in (1, 2, 3)]
        for second, lon in ((54, 68), (44, 71))
    ]
    assert len(merge(*files)) == 6


def test_unrelated_numberings_that_meet_by_chance_join_nothing(merge):
    one = [f"{WEST},500100", "1910-01-01 10:00:00,68,39,5,500200", "1911-01-01 10:00:00,68,39,5,500300"]
    other = [f"{EAST},500100", "1920-01-01 10:00:00,68,39,5,500200", "1921-01-01 10:00:00,68,39,5,500300"]
    assert merge(one, other).text("possible_duplicate") == ["yes", "yes", "", "", "", ""]


def test_an_id_comes_before_a_closer_neighbour(merge):
    merged = merge([f"{WEST},us1000aaaa", f"{EAST},us1000bbbb"], [f"{EAST},us1000aaaa"])
    assert merged.text("sources") == ["f0.csv us1000bbbb", "f0.csv us1000aaaa; f1.csv us1000aaaa"]


def test_a_revision_within_one_file_is_one_event(merge):
    assert len(merge([f"{WEST},us1000aaaa", f"{EAST},us1000aaaa"])) == 1


def test_a_second_merge_knows_the_ids_of_the_first(merge, tmp_path):
    write_catalog(merge([f"{WEST},7"], [f"{WEST},iscgem16957975"]), tmp_path / "first.csv")
    files = {"first": tmp_path / "first.csv", "iscgem": CASES / "karatag_iscgem.csv"}
    assert len(merge_bulletins({name: read_bulletin(path) for name, path in files.items()}).bulletin) == 1


@pytest.mark.parametrize(
    "other",
    [
        f"{EAST},",
        "1907-10-21 04:25:54,68.0,39.2,7.2,",
        "1907-10-21 09:23:50,68.1,39.2,7.2,",
        "1907-10-21 04:23:50,68.1,39.2,5.0,",
        "1907-10-21,70.6,39.2,7.4,",
        "1907-11-21 04:23:54,68.0,39.2,7.4,us1000aaaa",
    ],
    ids=["far", "two minutes", "local time", "a low magnitude", "a date alone", "the same id in another month"],
)
def test_a_large_event_that_stays_two_is_named(merge, other):
    common = "1950-01-01 10:00:00,68,39,5,"
    merged = merge([f"{WEST},us1000aaaa", common], [other, common])
    assert merged.text("possible_duplicate") == ["yes", "yes", ""]
    assert "f0.csv us1000aaaa (1907-10-21T04:23:54, Mw 7.4)" in str(note_called(FLAGGED, merged.notes))


def test_a_doublet_that_one_file_lists_is_not_doubted(merge):
    assert FLAGGED not in codes(merge([f"{WEST},", "1907-10-21 04:24:06,68.1,39.2,7.3,"], [f"{WEST},"]).notes)


@pytest.mark.parametrize("seed", range(3))
def test_with_ids_any_scatter_gives_each_event_once(merge, seed):
    rng = np.random.default_rng(seed)
    times = np.datetime64("2020-01-01T00:00:01") + rng.integers(0, 86400, 60).astype("m8[s]")
    files = [
        [
            f"{times[n] + rng.integers(-90, 90)},{rng.uniform(66, 72):.2f},40,5,us7000a{n:03}"
            for n in rng.permutation(60)[:count]
        ]
        for count in (60, 40, 20)
    ]
    merged = merge(*files)
    assert len(merged) == 60
    assert all(len({source.split()[1] for source in cell.split("; ")}) == 1 for cell in merged.text("sources"))


def test_real_catalogues(catalogs):
    """ISC-GEM shares ids with ComCat. NOAA has none of them, and puts two large events 253 and 445 km off."""
    comcat = catalogs("usgs_comcat_1902_2025.csv")
    merged = merge_bulletins({"comcat": comcat, "iscgem": catalogs("iscgem_v3_hmtk_1902_2012.csv")}).bulletin
    assert sum("16957975" in cell for cell in merged.text("sources")) == 1
    assert FLAGGED not in codes(merged.notes)
    merged = merge_bulletins({"comcat": comcat, "noaa": catalogs("noaa_significant.tsv")}).bulletin
    days = merged.origin.time[np.array(merged.text("possible_duplicate")) == "yes"].astype("M8[D]")
    assert {"1908-10-23", "2002-04-12"} <= set(map(str, days))
