"""Columns that are read as they stand, but may mean something else."""

import pytest

from isoseist.catalog import read_bulletin
from isoseist.core import InputError

from support.builders import codes, write


def notes_of(path, depths=(5, 6, 7), types=("Mw",) * 3):
    rows = [f"200{row}-01-01,69,41,{depths[row]},4.0,{types[row]}\n" for row in range(3)]
    return codes(read_bulletin(write(path, "date,lon,lat,depth,mag,magType\n" + "".join(rows))).notes)


@pytest.mark.parametrize(("depths", "warns"), [((-2, -3, -4), True), ((-2, -3, ""), True), ((-1, 3, 4), False)])
def test_mostly_negative_depths(tmp_path, depths, warns):
    assert ("depths_mostly_negative" in notes_of(tmp_path / "a.csv", depths)) == warns


@pytest.mark.parametrize(
    ("types", "warns"), [("mlh mlv ml", True), ("MLV mlv ML", True), ("MLh MLv MLH", False), ("mlh mb ml", False)]
)
def test_types_that_have_lost_their_case(tmp_path, types, warns):
    assert ("magnitude_case_ambiguous" in notes_of(tmp_path / "a.csv", types=types.split())) == warns


def test_garbled_headers_point_to_the_encoding(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("Дата;Широта;Долгота;К;Район\n18.04.1976;40,31;63,77;12,1;Газли\n".encode("mac_cyrillic"))
    with pytest.raises(InputError, match="encoding="):
        read_bulletin(path)
    assert read_bulletin(path, encoding="mac_cyrillic").origin.lon[0] == 63.77
