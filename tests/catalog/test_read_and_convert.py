import numpy as np
import pytest

from isoseist.catalog import convert_magnitudes, read_catalog
from isoseist.core import InputError

from support.builders import codes, note_called, write


def read(tmp_path, header, *rows, **options):
    lines = "".join(f"{2000 + index}-01-01,69,41,{row}\n" for index, row in enumerate(rows))
    return read_catalog(write(tmp_path / "events.csv", f"date,lon,lat,{header}\n{lines}"), **options)


def test_each_event_takes_its_best_magnitude_and_no_value_marks_are_not_magnitudes(tmp_path):
    events = read(tmp_path, "mb,K,Ms,Mw", "5.0,13,5.5,5.7", "5.0,13,0,-999", "5.0,,-1,", "0,0,0,0")
    assert events.magnitude.tolist() == [5.7, 13, 5.0]
    assert events.magnitude_type.tolist() == ["Mw", "K", "mb"]
    assert "left out: 5" in str(note_called("rows_incomplete", events.notes))


def test_zero_is_a_magnitude_among_microearthquakes(tmp_path):
    assert read(tmp_path, "ML", "0.2", "0", "-0.3").magnitude.tolist() == [0.2, 0, -0.3]


def test_depths_of_zero_stay_and_missing_ones_are_unknown(tmp_path):
    depths = read(tmp_path, "depth,Mw", "0,5", ",5", "-999,5").depth_km
    assert depths[0] == 0
    assert np.isnan(depths[1:]).all()
    assert read(tmp_path, "Depth (m),Mw", "700,5").depth_km[0] == 0.7


def test_blasts_are_left_out(tmp_path):
    events = read(tmp_path, "Mw,type", "5,earthquake", "6,nuclear explosion", "3,quarry blast")
    assert len(events) == 1
    assert note_called("rows_not_earthquakes", events.notes).values["count"] == 2


def test_a_catalogue_that_names_no_scale_is_not_guessed_at(tmp_path):
    with pytest.raises(InputError, match="magnitude_scale"):
        convert_magnitudes(read(tmp_path, "magnitude", "5", "6"), "Mw")
    assert set(read(tmp_path, "magnitude", "5", "6", magnitude_scale="ML").magnitude_type) == {"ML"}


def test_a_stated_scale_does_not_override_the_files_own(tmp_path):
    events = read(tmp_path, "mag,magType", "5,mww", "5,md", "5,", magnitude_scale="ML")
    assert events.magnitude_type.tolist() == ["Mw", "ML", "ML"]


def test_energy_classes_under_a_plain_header_are_not_taken_for_magnitudes(tmp_path):
    with pytest.raises(InputError, match="energy classes"):
        read(tmp_path, "M", "9", "13", magnitude_scale="Mw")


def test_conversion_says_what_it_used_extrapolated_and_could_not_convert(tmp_path):
    events = convert_magnitudes(read(tmp_path, "mag,magType", "5,mb", "7,mb", "5,Ms", "4,md"), "Mw")
    assert events.magnitude == pytest.approx([5.28, 6.98, 5.42, 4.0])
    assert {"magnitudes_converted", "conversion_extrapolated", "scale_unknown"} <= codes(events.notes)
