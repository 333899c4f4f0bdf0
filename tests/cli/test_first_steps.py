"""What a newcomer types first to the catalogue, the laws and the scenario works, or is told how to mend."""

from importlib import resources
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from isoseist.attenuation import find_law, read_calibration_zones
from isoseist.catalog import Preparation, Proximity, decluster_bulletin, read_bulletin
from isoseist.cli import app
from isoseist.core import IsoseistError, Sites
from isoseist.core.arrays import floats
from isoseist.hazard.operations import choose_places
from isoseist.scenario import Shaping
from isoseist.scenario.shaping import shaped_field

from support.builders import write
from support.scenarios import earthquake
from support.service import event_service

SURVEY = resources.files("isoseist.examples") / "macroseismic"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "events.csv", "time,lon,lat,mw\n2001-01-05T10:00,69,41,5.5\n2003-02-07T11:00,70.5,42,6.1\n")
    return lambda line, *more: CliRunner().invoke(app, [*line.split(), *map(str, more)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("catalog summary events.csv --region 55,34,81,47", "west, east, south and north, in this order"),
        (
            "catalog summary events.csv --min-magnitude 12",
            r"years 2001 to 2003, longitude 69 to 70.5, latitude 41 to 42, magnitude 5.5 to 6.1\.",
        ),
        ("attenuation curves --law events.csv --out out", "^events.csv: this is not a law"),
        ("scenario run events.csv --out out", "Name one with --event-id"),
        ("sources build events.csv --out out", r"Give a study \(.toml\),"),
    ],
)
def test_remedy_can_be_followed(run, line, words):
    with pytest.raises(IsoseistError, match=words):
        run(line)


def test_update_from_another_kind_of_folder_names_no_setting(run):
    with pytest.raises(IsoseistError, match="Give a folder that `attenuation zones` wrote"):
        run("attenuation zones --update . --out out", SURVEY / "points.csv", "--events", SURVEY / "events.csv")


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--samples 5 --out out", "samples is 5"), ("--seed -1 --out out", "seed"), ("--out events.csv", "not a folder")],
)
def test_watch_refuses_before_its_first_earthquake(run, flags, words):
    with event_service() as service:
        with pytest.raises(IsoseistError, match=words):
            run(f"scenario watch --once --service {service.url} {flags}")
        assert not service.requests


def test_folder_stands_for_its_law_or_zones(tmp_path):
    head = 'format = 1\nname = "own"\nscale = "Ms"\n'
    write(tmp_path / "law.toml", f"{head}sigma = 0.6\n[coefficients]\nm = 1.5\nlg_r = -3.5\nconstant = 3\n")
    (tmp_path / "zones.geojson").write_bytes((SURVEY / "areas.geojson").read_bytes())
    assert find_law(tmp_path).name == "own"
    assert list(read_calibration_zones(tmp_path).inputs) == [tmp_path / "zones.geojson"]


@pytest.mark.parametrize(
    ("lon", "lat", "is_doubted"), [(41.3, 69.3, True), (37.95, 58.4, True), (69.3, 41.3, False), (44.2, 40.9, False)]
)
def test_swapped_epicentre_is_doubted(lon, lat, is_doubted):
    notes = shaped_field(earthquake(lon=lon, lat=lat), Shaping()).notes
    assert any(note.code == "epicentre_swapped" and note.kind == "warning" for note in notes) == is_doubted


@pytest.mark.parametrize(
    ("settings", "is_unused"),
    [
        ({"proximity": Proximity(lg_threshold=-5)}, True),
        ({"foreshock_fraction": 0.5, "declustering": "none"}, True),
        ({"foreshock_fraction": 0.5}, False),
        ({}, False),
    ],
)
def test_setting_of_another_method_is_not_dropped_silently(run, settings, is_unused):
    notes = decluster_bulletin(read_bulletin("events.csv"), Preparation(**settings)).notes
    assert ("declustering_setting_unused" in {note.code for note in notes}) == is_unused


def test_town_is_found_as_the_russian_report_names_it():
    towns = Sites(floats([69.28, 70]), floats([41.31, 41]), ("Tashkent", "Dam"))
    study = SimpleNamespace(sites=towns, towns=towns, translations={"ru": {"Dam": "Плотина"}})
    assert choose_places(study, ["Ташкент", "плотина", "tashkent"], []).names == ("Tashkent", "Dam", "Tashkent")


def test_example_that_lacks_files_says_so(run):
    assert "Add the files" in run("example ibragimov2024 tree").output
