"""The choice of an event's magnitude and origin. Expected values follow from the rule in docs/catalog-files.md."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoseist.catalog import homogenize, read_bulletin, read_catalog
from isoseist.catalog.regression import Regression
from isoseist.core import Scale
from isoseist.files.formats.preference import rank_magnitudes
from isoseist.files.formats.quakeml import magnitude_notes, quakeml_events
from isoseist.files.formats.xml import read_xml

from support.builders import codes, write
from support.scenarios import quakeml

CASES = Path(__file__).parent / "cases"
AGENCIES = ("ISC", "GCMT", "NEIC", "MOS", "BJI", "IDC", "FAR")
LABELS = ("Mw", "MW", "Mww", "Mwp", "Mw(mB)", "MS", "Ms_20", "mb", "mB", "ML", "MLv", "MPV", "Md")
REPORTS = st.lists(
    st.tuples(st.sampled_from(LABELS), st.integers(20, 85).map(lambda tenths: tenths / 10), st.sampled_from(AGENCIES)),
    min_size=1,
    max_size=8,
)


def reports_of(text):
    return [(label, float(value), agency) for label, value, agency in map(str.split, text.split(","))]


def ranked(reports, **options):
    cells = [{"magnitude_type": label, "magnitude": str(value), "agency": agency} for label, value, agency in reports]
    ranking = rank_magnitudes(cells, {"agency": "ISC"}, **options)
    return [reports[index] for index in ranking.order], ranking.disagreement


def isf(reports):
    head = (CASES / "first_mw.isf").read_text(encoding="utf-8").partition("MW     4.2")[0]
    return head + "".join(f"{label:6}{value:4.1f}{'':10}{agency:10}00000009\n" for label, value, agency in reports)


def isc_csv(reports):
    sizes = ",".join(f"{agency},{label},{value}" for label, value, agency in reports)
    return (
        "EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n"
        f"7000001,ke,ISC,2014-05-17,21:10:06.20,40.61,72.12,13,,{sizes}\n"
    )


def origin(agency, lon=72.12, more="", created=""):
    return (
        f'<origin publicID="{agency}{created}"><time><value>2014-05-17T21:10:06.2Z</value></time>'
        f"<longitude><value>{lon}</value></longitude><latitude><value>40.61</value></latitude>"
        f"<depth><value>13000</value></depth>{more}"
        f"<creationInfo><author>{agency}</author><creationTime>{created}</creationTime></creationInfo></origin>"
    )


def event(reports=(("Mw", 5.0, "ISC"),), origins=None, more="", key="smi:agency/1"):
    sizes = "".join(
        f'<magnitude publicID="m{number}"><mag><value>{value}</value></mag><type>{label}</type>'
        f"<creationInfo><author>{agency}</author></creationInfo></magnitude>"
        for number, (label, value, agency) in enumerate(reports)
    )
    return f'<event publicID="{key}">{more}{origins or origin("FAR", 72.9) + origin("ISC")}{sizes}</event>'


def test_the_first_listed_mw_does_not_win():
    bulletin = read_bulletin(CASES / "first_mw.isf")
    assert (bulletin.magnitude.value[0], bulletin.magnitude.agency[0]) == (6.6, "GCMT")
    assert codes(bulletin.notes) == {"magnitudes_spread"}
    assert homogenize(bulletin).bulletin.magnitude.value[0] == 6.6


@pytest.mark.parametrize(
    ("listed", "expected", "warns"),
    [
        ("Mw 3.7 A, Mw 5.9 B, Mw 6.0 C, Mw 6.1 D, Mw 6.0 E", 6.0, True),
        ("Mw 6.3 A, Mw 6.1 NEIC, Mw 6.2 GCMT", 6.2, False),
        ("Mw 4.1 GCMT, Mw 6.1 A, Mw 6.2 B", 6.2, True),
        ("Mw 3.7 A, mb 5.9 ISC, MS 6.0 ISC", 6.0, True),
        ("Mw 7.9 A, mb 4.4 ISC, MS 4.1 ISC", 4.1, True),
        ("Mw 4.2 A, Mw 6.5 B", 6.5, True),
        ("Mw 4.2 A, Mw 4.3 A, Mw 6.6 GCMT, mb 6.1 ISC, MS 6.6 ISC", 6.6, True),
        ("mb 6.9 ISC, mb 6.8 NEIC, ML 6.5 A, Mw 9.0 GCMT", 9.0, False),
        ("mb 6.1 ISC, MS 7.2 MOS", 7.2, False),
        ("MS 4.1 MOS, mb 4.5 ISC", 4.5, False),
        ("Mw(mB) 5.6 GFZ, Mwp 5.7 NEIC, Mw 5.3 A", 5.3, False),
        ("M 5.4 A, mB 5.6 A, mb 5.1 A", 5.1, False),
        ("MW 5.0 FAR, mb 5.9 ISC, MS 6.5 ISC, mb 5.9 NEIC", 6.5, True),
        ("Mw 5.3 FAR, mb 6.0 ISC, mb 6.1 NEIC, MS 6.7 ISC, MS 6.8 NEIC, mb 6.0 MOS, ML 5.8 A", 6.7, True),
        ("MW 5.2 FAR, MS 6.6 ISC", 6.6, True),
        ("MW 5.2 A, MS 6.6 B", 5.2, True),
        ("ML 5.2 ISC, mb 6.3 NEIC, mb 6.2 MOS", 6.3, True),
        ("Mw 5.2 A, mb 5.1 ISC, MS 5.0 ISC, MS 6.4 B", 5.2, True),
        ("Mw 6.8 A, mb 5.3 ISC, MS 5.4 ISC", 6.8, True),
        ("Mw 5.3 GCMT, mb 6.2 ISC, MS 6.5 ISC, MS 6.5 MOS", 5.3, False),
        ("Mww 5.4 us, MS 6.6 MOS", 5.4, False),
        ("Mw 7.0 A, mb 6.3 ISC, MS 5.9 ISC", 7.0, False),
        ("MS 5.0 ISC, mb 6.1 ISC, mb 6.2 NEIC", 5.0, False),
        ("Mw 3.6 A, mb 4.4 ISC, mb 4.5 NEIC, MS 3.3 ISC", 3.6, False),
        ("Mw 99.9 GCMT, Mw 0.0 NEIC, Mw 5.0 A", 5.0, False),
    ],
)
def test_the_rule(listed, expected, warns):
    order, disagreement = ranked(reports_of(listed))
    assert (order[0][1], bool(disagreement)) == (expected, warns)


def test_a_preferred_magnitude_stands_but_is_doubted_if_it_is_an_outlier():
    reports = reports_of("Mw 6.1 GCMT, Mw 3.7 A, Mw 6.0 B")
    assert ranked(reports, preferred=1)[0][0][1] == 3.7
    assert [bool(ranked(reports, preferred=index)[1]) for index in range(3)] == [False, True, False]


@given(REPORTS, st.randoms())
def test_the_order_of_listing_changes_nothing(reports, random):
    assert ranked(random.sample(reports, len(reports))) == ranked(reports)


@given(
    st.floats(4, 7.5),
    st.lists(st.floats(-0.2, 0.2), min_size=2, max_size=6),
    st.sampled_from([-3, -1.3, 1.3, 2]),
    st.sampled_from(AGENCIES),
)
def test_one_outlier_never_wins_whoever_reports_it(size, errors, slip, agency):
    reports = [("Mw", round(size + error, 2), f"A{number}") for number, error in enumerate(errors)]
    order, disagreement = ranked([("Mw", round(size + slip, 2), agency), *reports])
    assert abs(order[0][1] - size) < 0.21
    assert disagreement


@given(reports=REPORTS, random=st.randoms())
def test_every_format_and_the_scenario_agree(tmp_path_factory, reports, random):
    path, found = tmp_path_factory.mktemp("formats") / "event", set()
    reports = [(label[:5], value, agency) for label, value, agency in reports]  # ISF has five columns for a type
    for layout in (isf, isc_csv, lambda listed: quakeml(event(listed))):
        bulletin = read_bulletin(write(path, layout(random.sample(reports, len(reports)))))
        warns = "magnitudes_spread" in codes(bulletin.notes)
        found.add((bulletin.magnitude.value[0], bulletin.magnitude.type[0], bulletin.origin.lon[0], warns))
    table = quakeml_events(read_xml(path))
    warns = "event_magnitudes_spread" in codes(magnitude_notes(table, 0))
    found.add((table.numbers("magnitude")[0], table.text("magnitude_type")[0], table.numbers("lon")[0], warns))
    assert len(found) == 1


def test_homogenizing_passes_over_a_lone_outlying_mw(tmp_path):
    table = "date,lon,lat,Mw,Ms,mb\n2020-01-01,69,41,3.7,6.0,5.9\n"
    for text, code in (
        (isf(reports_of("Mw 3.7 A, mb 5.9 ISC, MS 6.0 ISC")), "magnitudes_spread"),
        (table, "magnitudes_outlying"),
    ):
        done = homogenize(read_bulletin(write(tmp_path / "a.txt", text))).bulletin
        assert done.magnitude.value[0] == pytest.approx(0.67 * 6.0 + 2.07)  # Scordilis (2006)
        assert {code, "outlying_mw_passed_over"} <= codes(done.notes)


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("MW 5.0 FAR, mb 5.9 ISC, MS 6.5 ISC, mb 5.9 NEIC", 0.99 * 6.5 + 0.08),
        ("MW 5.2 FAR, MS 6.6 ISC", 0.99 * 6.6 + 0.08),
        ("MW 5.3 GCMT, mb 6.2 ISC, MS 6.5 ISC", 5.3),
    ],
)
def test_homogenizing_passes_over_an_outvoted_mw(tmp_path, listed, expected):
    done = homogenize(read_bulletin(write(tmp_path / "a.isf", isf(reports_of(listed))))).bulletin
    assert done.magnitude.value[0] == pytest.approx(expected)


def test_real_bulletins_get_no_warning(catalogs):
    for name in ("isf_isc_yunnan.isf", "isf_isc_caucasus_1967_with_phases.isf", "quakeml_emsc_2012.xml"):
        assert "magnitudes_spread" not in codes(catalogs(f"formats/{name}").notes)


@pytest.mark.parametrize(
    "origins",
    [
        origin("A", 75) + origin("B", 72.12) + origin("C", 72.1),
        origin("A", 75, created="2014-05-17T21:15:00Z") + origin("A", created="2014-05-18T06:00:00Z"),
        origin("GCMT", 72.3) + origin("NEIC"),
    ],
)
def test_an_origin_is_chosen_where_none_is_preferred(tmp_path, origins):
    assert read_bulletin(write(tmp_path / "a.xml", quakeml(event(origins=origins)))).origin.lon[0] == 72.12


def typed_table(path, label):
    return write(path, f"date,lon,lat,mag,magType\n2020-01-01,69,41,5.0,{label}\n")


# Mw of 5.0 by Scordilis (2006) for mb and Ms, and by Mokrushina et al. (2020) for ML.
@pytest.mark.parametrize(
    ("labels", "scale", "mw", "is_approximate"),
    [
        ("Mw(mB) Mw(Mwp) Mwp Mw(avg)", "Mw", 5.0, False),
        ("MLv mlv MLh MLc", "ML", 5.378, False),
        ("MPSP mb MB", "mb", 5.28, False),
        ("MPV MPVA MPLP mB МРV", "mb", 5.28, True),
        ("MLV", "Ms", 5.42, True),
    ],
)
def test_agencies_types(tmp_path, labels, scale, mw, is_approximate):
    for label in labels.split():
        # A stated scale is for magnitudes of no known type, and must not override these.
        bulletin = read_bulletin(typed_table(tmp_path / "a.csv", label), magnitude_scale="MLH")
        done, events = homogenize(bulletin).bulletin, bulletin.to_catalog()
        assert (events.magnitude_type[0], done.magnitude.value[0]) == (scale, pytest.approx(mw, abs=1e-3))
        for notes in (done.notes, events.notes):
            assert ("magnitude_type_approximated" in codes(notes)) == is_approximate


def test_a_relation_of_ones_own_replaces_the_approximation(tmp_path):
    own = Regression(source="MPVA", target=Scale.MW, slope=1.0, intercept=-0.4, scatter=0.2, valid=(3, 7))
    for label, mw in (("MPVA", 4.6), ("mb", 5.28)):
        done = homogenize(read_bulletin(typed_table(tmp_path / "a.csv", label)), regressions=[own]).bulletin
        assert done.magnitude.value[0] == pytest.approx(mw)
        assert "magnitude_type_approximated" not in codes(done.notes)


def of_types(path, kinds, key="smi:agency/", agency="A"):
    events = (
        event(origins=origin(agency, 70 + number / 10), more=f"<type>{kind}</type>", key=f"{key}{number}")
        for number, kind in enumerate(kinds)
    )
    return write(path, quakeml(*events))


def test_quakemls_whole_vocabulary_of_types(tmp_path):
    from obspy.core.event.header import EventType

    kinds = list(EventType.keys())
    events = read_catalog(of_types(tmp_path / "a.xml", kinds))
    assert {kinds[index] for index in np.rint((events.lon - 70) * 10).astype(int)} == {
        "earthquake",
        "not reported",
        "induced or triggered event",
        "reservoir loading",
        "fluid injection",
        "fluid extraction",
    }
    assert {"rows_disowned", "rows_not_earthquakes"} <= codes(events.notes)


@pytest.mark.parametrize(
    ("kinds", "key", "count", "code"),
    [
        (["earthquake", "other", "other event"], "smi:ISC/evid=", 3, None),
        (["earthquake", "other event"], "smi:org.gfz/", 1, "rows_disowned"),
        (["earthquake", "other"], "smi:agency/", 2, "other_events_counted"),
        (["other event", "other event"], "smi:agency/", 2, "other_events_counted"),
    ],
)
def test_the_two_meanings_of_other(tmp_path, kinds, key, count, code):
    events = read_catalog(of_types(tmp_path / "a.xml", kinds, key))
    assert (len(events), codes(events.notes)) == (count, {code} - {None})


@pytest.mark.parametrize("preferred", ["", "<preferredOriginID>A</preferredOriginID>"])
def test_an_event_with_a_rejected_origin_is_set_aside(tmp_path, preferred):
    origins = origin("A", 70, "<evaluationStatus>rejected</evaluationStatus>") + (origin("B") if preferred else "")
    path = write(
        tmp_path / "a.xml", quakeml(event(origins=origins, more=f"<type>earthquake</type>{preferred}"), event())
    )
    events, table = read_catalog(path), quakeml_events(read_xml(path))
    assert (events.lon.tolist(), codes(events.notes)) == ([72.12], {"rows_disowned"})
    assert (table.text("evaluation_status"), table.text("event_type")) == (["rejected", ""], ["earthquake", ""])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("EventType", "earthquake,ice quake,not existing"),
        ("type", "ke,sqb,sn"),
        ("status", "reviewed,deleted,rejected"),
        ("Тип события", "землетрясение,оползень,ложное"),
    ],
)
def test_types_and_statuses_in_tables(tmp_path, header, cells):
    rows = "".join(f"200{number}-01-01,69,41,5,{cell}\n" for number, cell in enumerate(cells.split(",")))
    assert len(read_catalog(write(tmp_path / "a.csv", f"date,lon,lat,Mw,{header}\n{rows}"))) == 1


def test_a_rejected_preferred_magnitude_gives_way_or_is_warned_of(tmp_path):
    for listed, expected, notes in (
        ("Mw 6.5 A, Mw 5.1 B", 5.1, set()),
        ("Mw 6.5 A", 6.5, {"event_magnitude_rejected"}),
    ):
        text = event(reports_of(listed), more="<preferredMagnitudeID>m0</preferredMagnitudeID>")
        text = text.replace("</mag>", "</mag><evaluationStatus>rejected</evaluationStatus>", 1)
        table = quakeml_events(read_xml(write(tmp_path / "a.xml", quakeml(text))))
        assert (table.numbers("magnitude")[0], codes(magnitude_notes(table, 0))) == (expected, notes)
        bulletin = read_bulletin(tmp_path / "a.xml")
        assert (bulletin.magnitude.value[0], "magnitudes_rejected" in codes(bulletin.notes)) == (expected, bool(notes))
